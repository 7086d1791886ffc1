// Package service runs the jobs in turn: once for `run`, and on their schedules for `serve`.
// While it serves, it also empties the outbox, alerts the QA team, and answers monitoring systems.
package service

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/harvesting"
	"github.com/marcaudit/marcaudit/internal/store"
)

// Service runs the routine on the configured schedules.
type Service struct {
	Routine *Routine
	Monitor *Monitor
	// Sources names the configured sources.
	Sources  []string
	Schedule *config.Schedule
	// StartDesk is nil where the service runs no desk.
	StartDesk func(context.Context) (stop func(), err error)
	// Reload, if set, reads the configuration anew, and returns the service that it describes.
	Reload func() (*Service, error)

	Store *store.Store
	Locks job.Locks
	Clock job.Clock
	Log   *slog.Logger
}

func (s *Service) check() error {
	if len(s.Sources) == 0 {
		return harvesting.ErrNoSources
	}
	if s.Routine.Mail == nil {
		return nil
	}
	// A missing password is better found now than on the first of the month.
	_, err := s.Routine.Mail.Settings.Server()
	return err
}

// Run harvests, reports and mails on the schedules until the context ends, and then returns nil.
func (s *Service) Run(ctx context.Context) error {
	if err := s.check(); err != nil {
		return err
	}
	jobs := newScheduledJobs(s)
	release, err := s.lock()
	if err != nil {
		return err
	}
	defer release()
	runner, err := jobs.runner(ctx)
	if err != nil {
		return err
	}
	stopMonitor, err := s.Monitor.start(func() *Monitor { return jobs.current.Load().Monitor })
	if err != nil {
		return err
	}
	defer stopMonitor()
	if s.StartDesk != nil {
		stopDesk, err := s.StartDesk(ctx)
		if err != nil {
			return err
		}
		defer stopDesk()
	}

	s.Log.Info("service started", "timezone", s.Clock.Zone.String(), "mail", s.Routine.Mail != nil)
	var sending sync.WaitGroup
	sending.Go(func() { jobs.mailer.run(ctx) })
	runner.Run(ctx)
	sending.Wait()
	s.Log.Info("service stopped")
	return nil
}

// lock tries several times, since outside Linux a status command shares the lock for a moment to test it.
func (s *Service) lock() (release func(), err error) {
	for range 5 {
		release, err = s.Locks.Take(job.ServiceLock)
		if !errors.Is(err, job.ErrBusy) {
			break
		}
		time.Sleep(100 * time.Millisecond)
	}
	return release, err
}
