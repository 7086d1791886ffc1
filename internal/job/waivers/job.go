package waivers

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/findings"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/text/suggest"
)

// LongestReason is in characters.
const LongestReason = 2000

// Job keeps the waivers of the database.
type Job struct {
	// Configured are those of the configuration, which are only listed.
	Configured []audit.Waiver
	// Apply brings the last audit up to date with the waivers.
	Apply func(context.Context) error
	Store *store.Store
	Clock job.Clock
	Log   *slog.Logger
}

// Request waives some findings.
type Request struct {
	IDs []string
	// Source may be empty where no other source has the same IDs.
	Source, Reason, Who string
	// Until is the last day on which the waivers hold, or zero.
	Until time.Time
}

// CheckReason refuses a reason that is empty or too long to show.
func CheckReason(reason string) error {
	switch length := utf8.RuneCountInString(strings.TrimSpace(reason)); {
	case length == 0:
		return errors.New("a reason is needed, so that others can tell later why this was decided")
	case length > LongestReason:
		return fmt.Errorf("the reason has %d characters; keep it within %d", length, LongestReason)
	}
	return nil
}

// Waive stores a waiver for each finding, or for none if any is refused.
func (j *Job) Waive(ctx context.Context, r Request) error {
	if err := CheckReason(r.Reason); err != nil {
		return err
	}
	if (audit.Waiver{Until: r.Until}).Expired(j.Clock.LocalNow()) {
		return fmt.Errorf("%s is past, so the waiver would never hold", r.Until.Format(time.DateOnly))
	}
	var waivers []store.Waiver
	err := j.Store.View(ctx, func(v *store.Snapshot) error {
		last, err := v.LastAudit(ctx)
		if err != nil {
			return err
		}
		var refused []error
		for _, id := range r.IDs {
			f, err := findings.Lookup(ctx, v, last, id, r.Source)
			if err == nil && !f.Present {
				err = fmt.Errorf("the finding %s is closed, and needs no waiver", f)
			}
			refused = append(refused, err)
			waivers = append(waivers, store.Waiver{Who: r.Who, At: j.Clock.Now(), Waiver: audit.Waiver{
				Source: f.Source, Finding: f.ID, Record: f.Identifier, Rule: f.Rule, FaultyText: f.FaultyText(),
				Reason: strings.TrimSpace(r.Reason), Until: r.Until}})
		}
		return errors.Join(refused...)
	})
	if err != nil {
		return err
	}
	if err := j.Store.AddWaivers(ctx, waivers); err != nil {
		return job.Unfinished(err)
	}
	j.announce(ctx, "waived", waivers)
	return nil
}

// Remove takes back the waivers of some findings, or none if any is refused.
func (j *Job) Remove(ctx context.Context, ids []string, source string) error {
	stored, err := j.Store.Waivers(ctx)
	if err != nil {
		return job.Unfinished(err)
	}
	var removed []store.Waiver
	for _, id := range ids {
		id = findings.TidyID(id)
		own := slices.DeleteFunc(slices.Clone(stored), func(w store.Waiver) bool { return w.Finding != id || source != "" && w.Source != source })
		if len(own) == 0 {
			return j.notStored(id, stored)
		}
		if i := slices.IndexFunc(own, func(w store.Waiver) bool { return w.Source != own[0].Source }); i >= 0 {
			return fmt.Errorf("the finding %s is waived in %s and in %s; choose with --source", id, own[0].Source, own[i].Source)
		}
		removed = append(removed, own...)
	}
	if err := j.Store.RemoveWaivers(ctx, removed); err != nil {
		return job.Unfinished(err)
	}
	j.announce(ctx, "no longer waived", removed)
	return nil
}

func (j *Job) notStored(id string, stored []store.Waiver) error {
	if slices.ContainsFunc(j.Configured, func(w audit.Waiver) bool { return findings.TidyID(w.Finding) == id }) {
		return fmt.Errorf("the waiver of %s is in the configuration; remove its [[waiver]] there", id)
	}
	var ids []string
	for _, w := range stored {
		ids = append(ids, w.Finding)
	}
	if nearest := suggest.Nearest(id, ids); nearest != "" {
		return fmt.Errorf("the database has no waiver of %q there; the nearest is %s, and `marcaudit waivers` lists them all", id, nearest)
	}
	return fmt.Errorf("the database has no waiver of %q; `marcaudit waivers` lists them all", id)
}

// announce applies a change that is stored already, so a failure only puts it off.
func (j *Job) announce(ctx context.Context, what string, waivers []store.Waiver) {
	for _, w := range waivers {
		j.Log.Info(what, "finding", w.Finding, "rule", w.Rule, "record", w.Record, "source", w.Source)
	}
	if err := j.Apply(ctx); err != nil {
		j.Log.Warn("this is stored, and will show in the next list, report or mail", "cause", err)
	}
}
