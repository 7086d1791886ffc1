package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/schedule"
	"github.com/marcaudit/marcaudit/internal/store"
)

const (
	serviceLock = "the service"
	reportJob   = "report"
)

func harvestJob(source string) string { return "harvest " + source }

// service is the pipeline while it runs on its schedules.
type service struct {
	*Pipeline
	// courier is nil where there is no [mail] table.
	courier *courier
	// heldRound is the scheduled report that an incomplete harvest has held, and heldFor the reason.
	heldRound time.Time
	heldFor   error
}

// Serve harvests, reports and mails on the schedules until the context ends, and then returns nil.
func (p *Pipeline) Serve(ctx context.Context) error {
	if _, err := p.sourcesNamed(nil); err != nil {
		return err
	}
	s := &service{Pipeline: p}
	if p.config.Mail != nil {
		// A missing password is better found now than on the first of the month.
		if _, err := p.config.Mail.Server(); err != nil {
			return err
		}
		s.courier = newCourier(p)
	}
	release, err := p.lockService()
	if err != nil {
		return err
	}
	defer release()
	runner, err := s.runner(ctx)
	if err != nil {
		return err
	}
	stopMonitor, err := p.startMonitor()
	if err != nil {
		return err
	}
	defer stopMonitor()

	p.log.Info("service started", "timezone", p.config.Schedule.Location().String(), "mail", s.courier != nil)
	var mailing sync.WaitGroup
	if s.courier != nil {
		mailing.Go(func() { s.courier.run(ctx) })
	}
	runner.Run(ctx)
	mailing.Wait()
	p.log.Info("service stopped")
	return nil
}

// lockService outwaits a status command, which holds the lock for a moment to see whether it is free.
func (p *Pipeline) lockService() (release func(), err error) {
	for range 5 {
		if release, err = p.lock(serviceLock); !errors.Is(err, ErrBusy) {
			break
		}
		time.Sleep(100 * time.Millisecond)
	}
	return release, err
}

// isHeld tells from an attempt at a lock whether another has it.
func isHeld(release func(), err error) bool {
	if err == nil {
		release()
	}
	return errors.Is(err, ErrBusy)
}

// jobs returns the jobs of the configuration, those that are off too.
func (s *service) jobs() []schedule.Job {
	var jobs []schedule.Job
	for _, source := range s.config.Sources {
		jobs = append(jobs, schedule.Job{Name: harvestJob(source.Name), Times: s.config.Schedule.HarvestTimes(source.Name),
			Run: func(ctx context.Context, _ time.Time) error {
				return s.Harvest(ctx, HarvestOptions{Sources: []string{source.Name}})
			}})
	}
	return append(jobs, schedule.Job{Name: reportJob, Times: s.config.Schedule.ReportTimes(), Run: s.reportAndMail, Follows: true})
}

func (s *service) runner(ctx context.Context) (*schedule.Runner, error) {
	// A stop in the first moments is still a clean stop, and a job that ends during one is still recorded.
	lasting := context.WithoutCancel(ctx)
	states, err := s.store.Jobs(lasting)
	jobs := s.jobs()
	for i := range jobs {
		jobs[i].Run = s.alerting(jobs[i])
	}
	return &schedule.Runner{
		Jobs: jobs, States: states, Now: s.localNow, Log: s.log,
		MaxWait: s.config.Schedule.MaxWait.Duration, RetryDelay: s.config.Schedule.RetryDelay.Duration,
		Save: func(name string, state schedule.State) error { return s.store.SaveJob(lasting, name, state) },
		Busy: func() bool {
			return slices.ContainsFunc(s.config.Sources, func(source config.Source) bool { return isHeld(s.lockSource(source.Name)) })
		},
	}, err
}

// alerting tells the QA team of a job's first failure since it last succeeded.
func (s *service) alerting(job schedule.Job) func(context.Context, time.Time) error {
	return func(ctx context.Context, due time.Time) error {
		err := job.Run(ctx, due)
		switch {
		case errors.Is(err, ErrBusy):
			return fmt.Errorf("%w: %w", schedule.ErrPostponed, err)
		case s.courier == nil || ctx.Err() != nil || errors.Is(err, errHeld):
		case err == nil:
			s.courier.clearAlert(ctx, job.Name)
		default:
			s.courier.alertFailure(ctx, job.Name, err)
		}
		return err
	}
}

// reportAndMail only queues the messages, so that a slow or dead mail server fails no job and holds up no harvest.
func (s *service) reportAndMail(ctx context.Context, due time.Time) error {
	// Until the harvests are complete, another audit would only add a point to every trend.
	if due.Equal(s.heldRound) && !s.harvestsAreComplete(ctx) {
		return s.heldFor
	}
	if err := s.Audit(ctx); err != nil {
		return err
	}
	if err := s.Report(ctx); err != nil || s.courier == nil {
		return err
	}
	err := s.courier.queueReports(ctx, due)
	if errors.Is(err, errHeld) {
		s.heldRound, s.heldFor = due, err
	}
	return err
}

func (s *service) harvestsAreComplete(ctx context.Context) bool {
	sources, err := s.store.Sources(ctx)
	return err == nil && !slices.ContainsFunc(s.config.Sources, func(configured config.Source) bool {
		return !slices.ContainsFunc(sources, func(stored store.Source) bool {
			return stored.Name == configured.Name && stored.State == store.StateComplete
		})
	})
}
