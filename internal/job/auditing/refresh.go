package auditing

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/store"
)

// Changes says how the settings differ from those of the last audit.
type Changes struct {
	// Settings needs a new audit. Waivers alone can be applied to the findings that are stored.
	Settings, Waivers bool
}

// Changes returns none where there is no audit yet.
func (j *Job) Changes(ctx context.Context) (c Changes, err error) {
	err = j.Store.View(ctx, func(v *store.Snapshot) error {
		last, err := v.LastAudit(ctx)
		if errors.Is(err, store.ErrNoAudit) {
			return nil
		}
		if err != nil {
			return err
		}
		for _, source := range last.Sources {
			auditor, settings, err := j.auditor(source.Name, last.At)
			if err != nil {
				return err
			}
			c.Settings = c.Settings || !slices.Contains(j.Sources, source.Name) || source.Settings != digestSettings(auditor, settings)
			c.Waivers = c.Waivers || !slices.Equal(source.Waivers, waiversInForce(settings))
		}
		stored, err := v.Sources(ctx)
		for _, source := range stored {
			isAudited := slices.ContainsFunc(last.Sources, func(s store.AuditedSource) bool { return s.ID == source.ID })
			c.Settings = c.Settings || !isAudited && slices.Contains(j.Sources, source.Name)
		}
		return err
	})
	return c, err
}

func (j *Job) auditor(source string, now time.Time) (*audit.Auditor, audit.Settings, error) {
	settings, err := j.Settings(source, now)
	if err != nil {
		return nil, settings, err
	}
	auditor, err := audit.New(settings)
	return auditor, settings, err
}

// Refresh brings the last audit up to date with the settings, so that nobody is sent advice that they no longer give.
func (j *Job) Refresh(ctx context.Context) error {
	changes, err := j.Changes(ctx)
	switch {
	case err != nil:
		return job.Unfinished(err)
	case changes.Settings:
		j.Log.Warn("the rules or settings have changed since the last audit, so the records are audited again first")
		return j.Run(ctx)
	case changes.Waivers:
		return j.applyWaivers(ctx)
	}
	return nil
}

// ApplyWaivers brings the last audit's findings and figures up to date with the waivers.
// It reads no record, so what was harvested since stays out.
func (j *Job) ApplyWaivers(ctx context.Context) error {
	changes, err := j.Changes(ctx)
	if changes.Settings {
		j.Log.Warn("the rules or settings have changed since the last audit, whose findings these are; `marcaudit audit` brings them up to date")
	}
	if err != nil || !changes.Waivers {
		return job.Unfinished(err)
	}
	return j.applyWaivers(ctx)
}

func (j *Job) applyWaivers(ctx context.Context) error {
	release, err := j.Locks.Take(job.AuditLock)
	if err != nil {
		return err
	}
	defer release()
	var last store.LastAudit
	var changes []*store.Recharge
	err = j.Store.View(ctx, func(v *store.Snapshot) (err error) {
		last, err = v.LastAudit(ctx)
		for i := 0; i < len(last.Sources) && err == nil; i++ {
			var change *store.Recharge
			change, err = j.recharge(ctx, v, last.Sources[i], last.At)
			changes = append(changes, change)
		}
		return err
	})
	if err == nil {
		err = j.Store.CommitRecharges(ctx, last.Audit, changes)
	}
	if err != nil {
		return job.Unfinished(err)
	}
	j.Log.Info("the waivers have changed, and are now applied to the last audit")
	return nil
}

func (j *Job) recharge(ctx context.Context, v *store.Snapshot, source store.AuditedSource, audited time.Time) (*store.Recharge, error) {
	auditor, settings, err := j.auditor(source.Name, audited)
	if err != nil {
		return nil, err
	}
	change, err := v.NewRecharge(ctx, source)
	if err != nil {
		return nil, err
	}
	if source.Settings != digestSettings(auditor, settings) {
		// Other settings count the findings wrongly, so the next report must audit again even if they are put back.
		change.Source.Settings = ""
	}
	change.Summary.Waived = make([]int, len(settings.Waivers))
	err = change.Apply(ctx, v, auditor.Recharge)
	noteWaivers(&change.Source.SourceAudit, settings, change.Summary)
	return change, err
}
