package service

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/harvesting"
	"github.com/marcaudit/marcaudit/internal/job/mailing"
	"github.com/marcaudit/marcaudit/internal/schedule"
	"github.com/marcaudit/marcaudit/internal/store"
)

// scheduledJobs is the work of a running service.
type scheduledJobs struct {
	// current is the service of the last good configuration.
	current atomic.Pointer[Service]
	mailer  *mailer
	// heldReport is the scheduled time of the report that an incomplete harvest has held, and heldFor is the reason.
	heldReport time.Time
	heldFor    error
}

func newScheduledJobs(first *Service) *scheduledJobs {
	s := &scheduledJobs{}
	s.current.Store(first)
	s.mailer = newMailer(s.current.Load, s.reload)
	return s
}

// reload returns the service of the configuration as it is now, or else of the last good one.
func (s *scheduledJobs) reload(ctx context.Context) *Service {
	last := s.current.Load()
	if last.Reload == nil {
		return last
	}
	next, err := last.Reload()
	if err == nil {
		err = next.check()
	}
	if err != nil {
		last.Log.Error("the configuration cannot be used, so the last good one stays in force", "error", err)
		s.mailer.alerts.jobFailed(ctx, configurationAlert, err)
		return last
	}
	s.current.Store(next)
	s.mailer.alerts.clear(ctx, configurationAlert)
	return next
}

// work is a scheduled job, under the configuration that was read just before it.
type work func(ctx context.Context, service *Service, due time.Time) error

// jobs returns the jobs of the current configuration, including those whose schedule is off.
func (s *scheduledJobs) jobs() []schedule.Job {
	current := s.current.Load()
	var jobs []schedule.Job
	for _, source := range current.Sources {
		harvest := func(ctx context.Context, service *Service, _ time.Time) error {
			if !slices.Contains(service.Sources, source) {
				return nil
			}
			return service.Routine.Harvest.Run(ctx, harvesting.Options{Sources: []string{source}})
		}
		name := job.HarvestName(source)
		jobs = append(jobs, schedule.Job{Name: name, Times: current.Schedule.HarvestTimes(source), Run: s.withAlerts(name, harvest)})
	}
	return append(jobs, schedule.Job{Name: job.ReportName, Times: current.Schedule.ReportTimes(),
		Run: s.withAlerts(job.ReportName, s.reportAndMail), Follows: true})
}

func (s *scheduledJobs) runner(ctx context.Context) (*schedule.Runner, error) {
	first := s.current.Load()
	// The states are read and saved even while the service is stopping. An early
	// stop is then no error, and a job that ends during a stop is still recorded.
	uncancelled := context.WithoutCancel(ctx)
	states, err := first.Store.Jobs(uncancelled)
	return &schedule.Runner{
		Jobs: s.jobs(), Update: s.jobs, States: states, Now: first.Clock.LocalNow, Log: first.Log,
		MaxWait: first.Schedule.MaxWait.Duration, RetryDelay: first.Schedule.RetryDelay.Duration,
		Save: func(name string, state schedule.State) error { return first.Store.SaveJob(uncancelled, name, state) },
		Busy: func() bool { return s.current.Load().aHarvestIsRunning() },
	}, err
}

// aHarvestIsRunning also sees the harvests of other processes.
func (s *Service) aHarvestIsRunning() bool {
	return slices.ContainsFunc(s.Sources, func(source string) bool { return s.Locks.IsHeld(job.HarvestLock(source)) })
}

// withAlerts wraps a job, so that the QA team is told of its first failure since it last succeeded.
func (s *scheduledJobs) withAlerts(name string, run work) func(context.Context, time.Time) error {
	return func(ctx context.Context, due time.Time) error {
		err := run(ctx, s.reload(ctx), due)
		switch {
		case errors.Is(err, job.ErrBusy):
			return fmt.Errorf("%w: %w", schedule.ErrPostponed, err)
		case ctx.Err() != nil:
			// The service is stopping.
		case errors.Is(err, mailing.ErrHeld):
			// The mailing has told the team already.
		case err == nil:
			s.mailer.alerts.clear(ctx, name)
		default:
			s.mailer.alerts.jobFailed(ctx, name, err)
		}
		return err
	}
}

// reportAndMail only queues the messages, so that a slow or dead mail server fails no job and holds up no harvest.
func (s *scheduledJobs) reportAndMail(ctx context.Context, service *Service, due time.Time) error {
	// Until the harvests are complete, another audit would only be held again.
	if due.Equal(s.heldReport) && !service.harvestsAreComplete(ctx) {
		return s.heldFor
	}
	if err := service.Routine.Audit.Run(ctx); err != nil {
		return err
	}
	if err := service.Routine.Report.Run(ctx); err != nil {
		return err
	}
	if service.Routine.Mail == nil {
		return nil
	}
	err := s.mailer.queueReports(ctx, service.Routine.Mail, due)
	if errors.Is(err, mailing.ErrHeld) {
		s.heldReport, s.heldFor = due, err
	}
	return err
}

func (s *Service) harvestsAreComplete(ctx context.Context) bool {
	for _, name := range s.Sources {
		source, err := s.Store.Source(ctx, name)
		if err != nil || source.State != store.StateComplete {
			return false
		}
	}
	return true
}
