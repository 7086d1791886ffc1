// Package wiring opens the database of a configuration, and hands each job the part of the configuration that it needs.
// It does no work of its own. Commands, the demo and tests get their jobs from here.
package wiring

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/desk"
	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/answers"
	"github.com/marcaudit/marcaudit/internal/job/auditing"
	"github.com/marcaudit/marcaudit/internal/job/export"
	"github.com/marcaudit/marcaudit/internal/job/findings"
	"github.com/marcaudit/marcaudit/internal/job/harvesting"
	"github.com/marcaudit/marcaudit/internal/job/libraries"
	"github.com/marcaudit/marcaudit/internal/job/mailing"
	"github.com/marcaudit/marcaudit/internal/job/reporting"
	"github.com/marcaudit/marcaudit/internal/job/result"
	"github.com/marcaudit/marcaudit/internal/job/status"
	"github.com/marcaudit/marcaudit/internal/job/upkeep"
	"github.com/marcaudit/marcaudit/internal/job/waivers"
	"github.com/marcaudit/marcaudit/internal/service"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/terminal/progress"
)

// Options are what the jobs take from their surroundings. The zero value is silent and uses the real clock.
type Options struct {
	Log      *slog.Logger
	Progress *progress.Display
	Now      func() time.Time
	// Notes, if set, gets the passages that are too long for a line of the log.
	Notes io.Writer
	// Reload, if set, reads the configuration anew. The service calls it before each job, and the desk for each page.
	Reload func() (*config.Config, error)
	// User is named in the decisions that are made at the desk.
	User string
	// BriefRead is [store.Options.BriefRead].
	BriefRead bool
}

// Jobs are the jobs of one configuration. Different jobs may run at the same time.
type Jobs struct {
	Harvest   *harvesting.Job
	Audit     *auditing.Job
	Report    *reporting.Job
	Mail      *mailing.Job
	Export    *export.Job
	Findings  *findings.Job
	Status    *status.Job
	Libraries *libraries.Job
	Upkeep    *upkeep.Job
	Waivers   *waivers.Job
	Answers   *answers.Job
	Routine   *service.Routine
	Service   *service.Service
	Desk      *desk.Desk

	db     *store.Store
	config *config.Config
	// reload returns the jobs of the configuration as it is now.
	reload func() (*Jobs, error)
}

// Open opens the configuration's database and returns its jobs.
func Open(ctx context.Context, c *config.Config, o Options) (*Jobs, error) {
	if o.Log == nil {
		o.Log = slog.New(slog.DiscardHandler)
	}
	if o.Progress == nil {
		o.Progress = progress.New(io.Discard, false)
	}
	if o.Now == nil {
		o.Now = time.Now
	}
	db, err := store.Open(ctx, c.Database, store.Options{Log: o.Log, BriefRead: o.BriefRead})
	if err != nil {
		return nil, err
	}
	return newJobs(context.WithoutCancel(ctx), c, db, o), nil
}

// Close closes the database.
func (j *Jobs) Close() error { return j.db.Close() }

func newJobs(ctx context.Context, c *config.Config, db *store.Store, o Options) *Jobs {
	clock := job.Clock{Now: o.Now, Zone: c.Schedule.Location()}
	locks := job.Locks{Database: c.Database, Now: o.Now}
	sources, configured := c.Sources.Names(), c.AuditWaivers()
	// A source that is not configured gets the general settings.
	settings := func(source string, now time.Time) (audit.Settings, error) {
		s := c.AuditSettings(c.Sources.Named(source), now)
		stored, err := db.Waivers(ctx)
		for _, w := range stored {
			if w.Source == source {
				s.Waivers = append(s.Waivers, w.ForAudit())
			}
		}
		return s, err
	}
	auditor := func(source string) (*audit.Auditor, error) {
		s, err := settings(source, o.Now())
		if err != nil {
			return nil, err
		}
		return audit.New(s)
	}
	results := &result.Builder{Options: c.ReportOptions, Sources: c.Sources, Profile: c.ProfileOf, SamePeriod: c.SamePeriod(),
		Institutions: c.Institutions, Waivers: configured, Clock: clock}

	j := &Jobs{db: db}
	j.Harvest = &harvesting.Job{Sources: c.Sources, Store: db, Locks: locks, Clock: clock, Log: o.Log, Progress: o.Progress}
	j.Audit = &auditing.Job{Sources: sources, Settings: settings, Waivers: configured, Institutions: c.Institutions, KeepClosed: c.KeepClosed.Duration,
		SamePeriod: c.SamePeriod(), Notes: o.Notes, Store: db, Locks: locks, Clock: clock, Log: o.Log, Progress: o.Progress}
	j.Report = &reporting.Job{Dir: c.Report.Dir, Results: results, Refresh: j.Audit.Refresh, CountIncomplete: c.Mail != nil && c.Mail.SendIncomplete,
		Store: db, Locks: locks, Clock: clock, Log: o.Log}
	j.Export = &export.Job{Auditor: auditor, Store: db, Clock: clock, Log: o.Log, Progress: o.Progress}
	j.Mail = &mailing.Job{Settings: c.Mail, Institutions: c.Institutions, Results: results, Export: j.Export, ReserveFile: c.Database + ".reserve",
		Refresh: j.Audit.Refresh, Language: c.Language, Store: db, Locks: locks, Clock: clock, Log: o.Log}
	j.Findings = &findings.Job{Institutions: c.Institutions, Auditor: auditor, ApplyWaivers: j.Audit.ApplyWaivers, SamePeriod: c.SamePeriod(), Store: db, Log: o.Log}
	j.Waivers = &waivers.Job{Configured: configured, Apply: j.Audit.ApplyWaivers, Store: db, Clock: clock, Log: o.Log}
	j.Answers = &answers.Job{Institutions: c.Institutions, Language: c.Language, ApplyWaivers: j.Audit.ApplyWaivers, Store: db, Clock: clock, Log: o.Log}
	j.Status = &status.Job{Changes: j.Audit.Changes, Sources: sources, Profile: c.ProfileOf, Schedule: &c.Schedule, Waivers: configured, Store: db, Locks: locks, Clock: clock}
	j.Libraries = &libraries.Job{Institutions: c.Institutions, File: c.InstitutionsFile, Store: db}
	j.Upkeep = &upkeep.Job{Store: db, Locks: locks, Now: o.Now, Log: o.Log}

	j.Routine = &service.Routine{Harvest: j.Harvest, Audit: j.Audit, Report: j.Report}
	if c.Mail != nil {
		j.Routine.Mail = j.Mail
	}
	monitor := &service.Monitor{Listen: c.Serve.Listen, Sources: sources, Status: j.Status, Store: db, Log: o.Log}
	j.Service = &service.Service{Routine: j.Routine, Monitor: monitor, Sources: sources, Schedule: &c.Schedule,
		Store: db, Locks: locks, Clock: clock, Log: o.Log}
	j.config = c
	j.reload = func() (*Jobs, error) {
		if o.Reload == nil {
			return j, nil
		}
		next, err := o.Reload()
		if err != nil {
			return nil, err
		}
		if next.Database != c.Database {
			return nil, errors.New("database has changed in the configuration; restart the service or the desk to use another")
		}
		return newJobs(ctx, next, db, o), nil
	}
	if o.Reload != nil {
		j.Service.Reload = j.reloadService
	}
	j.Desk = &desk.Desk{Jobs: j.reloadDesk, Language: c.Language, User: o.User, LinkFile: c.Database + ".desk-link", Log: o.Log}
	if c.Desk != nil {
		j.Desk.Settings, j.Service.StartDesk = *c.Desk, j.Desk.StartInService
	}
	return j
}

func (j *Jobs) reloadService() (*service.Service, error) {
	next, err := j.reload()
	if err != nil {
		return nil, err
	}
	return next.Service, nil
}

func (j *Jobs) reloadDesk() (*desk.Jobs, error) {
	next, err := j.reload()
	if err != nil {
		return nil, err
	}
	return &desk.Jobs{Config: next.config, Answers: next.Answers, Audit: next.Audit, Findings: next.Findings, Libraries: next.Libraries,
		Mail: next.Mail, Status: next.Status, Waivers: next.Waivers}, nil
}
