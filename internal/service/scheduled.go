package service

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/harvesting"
	"github.com/marcaudit/marcaudit/internal/job/mailing"
	"github.com/marcaudit/marcaudit/internal/schedule"
	"github.com/marcaudit/marcaudit/internal/store"
)

// scheduledJobs is the work of a running service.
type scheduledJobs struct {
	*Service
	// mailer is nil where there is no [mail] table.
	mailer *mailer
	// heldReport is the scheduled time of the report that an incomplete harvest has held, and heldFor is the reason.
	heldReport time.Time
	heldFor    error
}

// jobs returns the jobs of the configuration, including those whose schedule is off.
func (s *scheduledJobs) jobs() []schedule.Job {
	var jobs []schedule.Job
	for _, source := range s.Sources {
		harvest := func(ctx context.Context, _ time.Time) error {
			return s.Routine.Harvest.Run(ctx, harvesting.Options{Sources: []string{source}})
		}
		jobs = append(jobs, schedule.Job{Name: job.HarvestName(source), Times: s.Schedule.HarvestTimes(source), Run: harvest})
	}
	return append(jobs, schedule.Job{Name: job.ReportName, Times: s.Schedule.ReportTimes(), Run: s.reportAndMail, Follows: true})
}

func (s *scheduledJobs) runner(ctx context.Context) (*schedule.Runner, error) {
	// The states are read and saved even while the service is stopping. An early
	// stop is then no error, and a job that ends during a stop is still recorded.
	uncancelled := context.WithoutCancel(ctx)
	states, err := s.Store.Jobs(uncancelled)
	jobs := s.jobs()
	for i := range jobs {
		jobs[i].Run = s.withAlerts(jobs[i])
	}
	return &schedule.Runner{
		Jobs: jobs, States: states, Now: s.Clock.LocalNow, Log: s.Log,
		MaxWait: s.Schedule.MaxWait.Duration, RetryDelay: s.Schedule.RetryDelay.Duration,
		Save: func(name string, state schedule.State) error { return s.Store.SaveJob(uncancelled, name, state) },
		Busy: s.aHarvestIsRunning,
	}, err
}

// aHarvestIsRunning also sees the harvests of other processes.
func (s *scheduledJobs) aHarvestIsRunning() bool {
	return slices.ContainsFunc(s.Sources, func(source string) bool { return s.Locks.IsHeld(job.HarvestLock(source)) })
}

// withAlerts wraps a job, so that the QA team is told of its first failure since it last succeeded.
func (s *scheduledJobs) withAlerts(scheduled schedule.Job) func(context.Context, time.Time) error {
	return func(ctx context.Context, due time.Time) error {
		err := scheduled.Run(ctx, due)
		switch {
		case errors.Is(err, job.ErrBusy):
			return fmt.Errorf("%w: %w", schedule.ErrPostponed, err)
		case s.mailer == nil || ctx.Err() != nil:
			// There is no way to alert, or the service is stopping.
		case errors.Is(err, mailing.ErrHeld):
			// The mailing has told the team already.
		case err == nil:
			s.mailer.alerts.clear(ctx, scheduled.Name)
		default:
			s.mailer.alerts.jobFailed(ctx, scheduled.Name, err)
		}
		return err
	}
}

// reportAndMail only queues the messages, so that a slow or dead mail server fails no job and holds up no harvest.
func (s *scheduledJobs) reportAndMail(ctx context.Context, due time.Time) error {
	// Until the harvests are complete, another audit would only add a point to every trend.
	if due.Equal(s.heldReport) && !s.harvestsAreComplete(ctx) {
		return s.heldFor
	}
	if err := s.Routine.Audit.Run(ctx); err != nil {
		return err
	}
	if err := s.Routine.Report.Run(ctx); err != nil {
		return err
	}
	if s.mailer == nil {
		return nil
	}
	err := s.mailer.queueReports(ctx, due)
	if errors.Is(err, mailing.ErrHeld) {
		s.heldReport, s.heldFor = due, err
	}
	return err
}

func (s *scheduledJobs) harvestsAreComplete(ctx context.Context) bool {
	for _, name := range s.Sources {
		source, err := s.Store.Source(ctx, name)
		if err != nil || source.State != store.StateComplete {
			return false
		}
	}
	return true
}
