// Package auditing is the job that checks the stored records and stores the findings.
package auditing

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"io"
	"log/slog"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/ballast"
	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/libraries"
	"github.com/marcaudit/marcaudit/internal/job/waivers"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/terminal/listing"
	"github.com/marcaudit/marcaudit/internal/terminal/progress"
	"github.com/marcaudit/marcaudit/internal/view"
)

// Job audits the stored records.
type Job struct {
	// Sources names the configured sources. Other stored sources are not audited.
	Sources []string
	// Settings returns the settings of a source's audit that starts at the given time.
	Settings func(source string, now time.Time) (audit.Settings, error)
	// Waivers are all the configured ones. The stale ones among them are logged.
	Waivers []audit.Waiver
	// Institutions are the listed ones. Those that no record names are logged.
	Institutions []config.Institution
	// KeepClosed is how long closed findings are kept. Zero keeps them for good.
	KeepClosed time.Duration
	SamePeriod store.SamePeriod

	Store    *store.Store
	Locks    job.Locks
	Clock    job.Clock
	Log      *slog.Logger
	Progress *progress.Display
	// Notes gets each source's house practices as text for a person. Where it is nil, they are logged.
	Notes io.Writer
}

// Run checks the stored records of every configured source, and stores what has changed.
func (j *Job) Run(ctx context.Context) (err error) {
	release, err := j.Locks.Take(job.AuditLock)
	if err != nil {
		return err
	}
	defer release()
	ballast.Keep()
	draft, err := j.Store.NewDraft(ctx)
	if err != nil {
		return job.Unfinished(err)
	}
	defer func() { err = errors.Join(err, draft.Close()) }()

	run := &auditRun{Job: j, draft: draft, started: j.Clock.Now(), settings: sha256.New()}
	err = j.Store.View(ctx, func(v *store.Snapshot) error { return run.sources(ctx, v) })
	if errors.Is(err, job.ErrNothingHarvested) {
		return err
	}
	if err != nil {
		return job.Unfinished(err)
	}
	if err := draft.Commit(ctx, run.started, fmt.Sprintf("%.8x", run.settings.Sum(nil)), j.SamePeriod); err != nil {
		return job.Unfinished(err)
	}
	for _, w := range waivers.Stale(j.Waivers, run.audited, j.Clock.LocalNow()) {
		j.Log.Warn("a waiver has expired or silences nothing; remove it from the configuration", "waiver", waivers.Name(w), "reason", w.Reason)
	}
	err = j.Store.View(ctx, func(v *store.Snapshot) error {
		listed, err := libraries.Count(ctx, v, j.Institutions)
		libraries.WarnOfUnused(j.Log, listed)
		return err
	})
	if err == nil && j.KeepClosed > 0 {
		_, err = j.Store.Prune(ctx, run.started.Add(-j.KeepClosed))
	}
	return job.Unfinished(err)
}

// auditRun is one audit of all sources.
type auditRun struct {
	*Job
	draft   *store.Draft
	started time.Time
	// settings is a digest of everything, other than the records, that can change a rate.
	settings hash.Hash
	audited  []store.AuditedSource
}

func (r *auditRun) sources(ctx context.Context, v *store.Snapshot) error {
	stored, err := v.Sources(ctx)
	if err != nil {
		return err
	}
	// Sources go in the order of their IDs, so that renaming or reordering them is no change of settings.
	slices.SortFunc(stored, func(a, b store.Source) int { return cmp.Compare(a.ID, b.ID) })
	for _, source := range stored {
		if !slices.Contains(r.Sources, source.Name) {
			continue
		}
		if err := r.source(ctx, v, source); err != nil {
			return fmt.Errorf("the audit of %s did not end, and changed nothing: %w", source.Name, err)
		}
	}
	if len(r.audited) == 0 {
		return job.ErrNothingHarvested
	}
	return nil
}

func (r *auditRun) source(ctx context.Context, v *store.Snapshot, source store.Source) error {
	auditor, settings, err := r.auditor(source.Name, r.started)
	if err != nil {
		return err
	}
	audited := store.SourceAudit{Revision: source.Revision, Harvest: source.Health(r.Clock.Zone), Causes: source.Causes,
		Rules:    ruleStates(auditor, settings),
		Complete: source.State == store.StateComplete, Partial: source.CurrentAsOf.IsZero(), HarvestStarted: source.Plan.Started}
	if !audited.Complete {
		r.Log.Warn("the last harvest is not complete, so rules that rest on a record's absence are held back", "source", source.Name)
	}
	task := r.Progress.Start(r.Log, "auditing "+source.Name)
	defer task.Finish()
	records := func(yield func(audit.Input, error) bool) {
		done := 0
		for stored, err := range v.Records(ctx, source.ID) {
			done++
			if done%4096 == 1 {
				task.Set(done, source.Records)
			}
			audited.LastRecord = stored.ID
			if !yield(audit.Input{Key: stored.ID, ID: stored.Identifier, Record: stored.Record}, err) {
				return
			}
		}
	}
	earlier, err := v.Practices(ctx, source.ID)
	if err != nil {
		return err
	}
	summary, err := auditor.Run(ctx, audit.Catalogue{Records: records, Complete: audited.Complete, Practices: earlier,
		Found: r.draft.AddResult, Linked: r.draft.AddSerial})
	if err != nil {
		return err
	}
	audited.NotChecked, audited.Trimmed, audited.Links, audited.UnlistedCodes = summary.NotChecked, summary.Trimmed, summary.Links, summary.UnlistedCodes
	audited.Profile, audited.BetterProfile, audited.Practices = view.ProfileName(settings.Profile), summary.BetterProfile, summary.Practices
	audited.UNIMARC = summary.Total.UNIMARC
	audited.AllUNIMARC = source.SyncState.ReadsISO5426 || audited.UNIMARC == 0 && source.Unreadable == 0
	audited.Settings = digestSettings(auditor, settings)
	noteWaivers(&audited, settings, summary)
	r.draft.AddSource(source.ID, audited, summary)
	r.audited = append(r.audited, store.AuditedSource{ID: source.ID, Name: source.Name, SourceAudit: audited})
	describeSettings(r.settings, source.ID, settings, &audited)
	total := summary.Total
	r.Log.Info("audited "+source.Name, "records", total.Records, "with_errors", total.Checked.WithErrors,
		"with_warnings", total.Checked.WithWarnings, "not_checked", total.Records-total.Checked.Applicable)
	if better := summary.BetterProfile; better != "" {
		r.Log.Warn(fmt.Sprintf("most records' language of cataloguing calls for another profile, so correct ones may be blamed; "+
			"set profile = %q, or compare first with `marcaudit check --profile %s`", better, better), "source", source.Name, "profile", audited.Profile)
	}
	r.tellPractices(source.Name, summary.Practices)
	return nil
}

func (r *auditRun) tellPractices(source string, practices []audit.Practice) {
	if r.Notes == nil {
		listing.LogPractices(r.Log.With("source", source), slog.LevelInfo, practices)
		return
	}
	// A note that cannot be shown must not fail the audit, and the report repeats it.
	_ = listing.WritePractices(r.Notes, practices, "en")
}
