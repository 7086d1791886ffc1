package pipeline

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/store"
)

const auditJob = "an audit"

// errNothingHarvested is the answer of an audit that has nothing to read.
var errNothingHarvested = errors.New("no configured source has been harvested yet; run `marcaudit harvest` first")

// Audit checks the stored records of every configured source, and stores what has changed.
func (p *Pipeline) Audit(ctx context.Context) (err error) {
	release, err := p.lock(auditJob)
	if err != nil {
		return err
	}
	defer release()
	draft, err := p.store.NewDraft(ctx)
	if err != nil {
		return Unfinished(err)
	}
	defer func() { err = errors.Join(err, draft.Close()) }()

	run := &auditRun{Pipeline: p, draft: draft, started: p.now(), settings: sha256.New()}
	if err := p.store.View(ctx, func(v *store.Snapshot) error { return run.sources(ctx, v) }); errors.Is(err, errNothingHarvested) {
		return err
	} else if err != nil {
		return Unfinished(err)
	}
	if err := draft.Commit(ctx, run.started, fmt.Sprintf("%.8x", run.settings.Sum(nil))); err != nil {
		return Unfinished(err)
	}
	for _, w := range p.staleWaivers(run.seen) {
		p.log.Warn("a waiver has expired or silences nothing; remove it from the configuration", "waiver", waiverName(w), "reason", w.Reason)
	}
	if keep := p.config.KeepClosed.Duration; keep > 0 {
		_, err = p.store.Prune(ctx, run.started.Add(-keep))
	}
	return Unfinished(err)
}

// auditRun is one audit of all sources.
type auditRun struct {
	*Pipeline
	draft   *store.Draft
	started time.Time
	// settings takes all that can move a rate while the records stay as they are.
	settings hash.Hash
	seen     []store.SourceAudit
}

func (r *auditRun) sources(ctx context.Context, v *store.Snapshot) error {
	stored, err := v.Sources(ctx)
	if err != nil {
		return err
	}
	// By ID, so that neither a new name nor a new order is a change of settings.
	slices.SortFunc(stored, func(a, b store.Source) int { return cmp.Compare(a.ID, b.ID) })
	for _, source := range stored {
		if settings := r.configuredSource(source.Name); settings != nil {
			if err := r.source(ctx, v, source, settings); err != nil {
				return fmt.Errorf("the audit of %s did not end, and changed nothing: %w", source.Name, err)
			}
		}
	}
	if len(r.seen) == 0 {
		return errNothingHarvested
	}
	return nil
}

func (r *auditRun) source(ctx context.Context, v *store.Snapshot, source store.Source, configured *config.Source) error {
	settings, err := r.config.AuditSettings(configured, r.started)
	if err != nil {
		return err
	}
	auditor, err := audit.New(settings)
	if err != nil {
		return err
	}
	seen := store.SourceAudit{Revision: source.Revision, Harvest: r.harvestHealth(source), Rules: ruleStates(auditor, settings),
		Complete: source.State == store.StateComplete, Partial: source.CurrentAsOf.IsZero()}
	if !seen.Complete {
		r.log.Warn("the last harvest is not complete, so rules that rest on a record's absence are held back", "source", source.Name)
	}
	task := r.progress.Start(r.log, "auditing "+source.Name)
	defer task.Finish()
	records := func(yield func(audit.Input, error) bool) {
		done := 0
		for stored, err := range v.Records(ctx, source.ID) {
			if done++; done%4096 == 1 {
				task.Set(done, source.Records)
			}
			seen.LastRecord = stored.ID
			if !yield(audit.Input{Key: stored.ID, ID: stored.Identifier, Record: stored.Record}, err) {
				return
			}
		}
	}
	summary, err := auditor.Run(ctx, audit.Catalogue{Records: records, Complete: seen.Complete, Found: r.draft.AddResult, Linked: r.draft.AddSerial})
	if err != nil {
		return err
	}
	seen.NotChecked, seen.Trimmed, seen.Links, seen.UnlistedCodes = summary.NotChecked, summary.Trimmed, summary.Links, summary.UnlistedCodes
	for i, w := range settings.Waivers {
		if summary.Waived[i] == 0 {
			seen.IdleWaivers = append(seen.IdleWaivers, waiverName(w))
		}
	}
	r.draft.AddSource(source.ID, seen, summary)
	r.seen = append(r.seen, seen)
	describeSettings(r.settings, source.ID, settings, seen.Rules)
	total := summary.Total
	r.log.Info("audited "+source.Name, "records", total.Records, "with_errors", total.Checked.WithErrors,
		"with_warnings", total.Checked.WithWarnings, "not_checked", total.Records-total.Checked.Applicable)
	return nil
}

func (p *Pipeline) configuredSource(name string) *config.Source {
	if i := slices.IndexFunc(p.config.Sources, func(s config.Source) bool { return s.Name == name }); i >= 0 {
		return &p.config.Sources[i]
	}
	return nil
}

func ruleStates(auditor *audit.Auditor, settings audit.Settings) map[string]store.RuleState {
	states := map[string]store.RuleState{}
	for _, rule := range auditor.Rules() {
		state := store.RuleState{Fingerprint: rule.Fingerprint(), Across: rule.Across, Severity: rule.Severity}
		if i := slices.IndexFunc(settings.LocalRules, func(local audit.LocalRule) bool { return local.ID == rule.ID }); i >= 0 {
			state.Family, state.Message = rule.Family, settings.LocalRules[i].Message
		}
		states[rule.ID] = state
	}
	return states
}

func describeSettings(w io.Writer, sourceID int64, s audit.Settings, rules map[string]store.RuleState) {
	var lines []string
	for id, state := range rules {
		lines = append(lines, fmt.Sprint("rule ", id, " ", state.Fingerprint, " ", state.Severity, " ", state.Family))
	}
	for _, waiver := range s.Waivers {
		if !waiver.Expired(s.Now) {
			lines = append(lines, "waiver "+waiverName(waiver))
		}
	}
	for _, institution := range s.Institutions {
		lines = append(lines, fmt.Sprint("institution ", institution.Code, slices.Sorted(slices.Values(institution.Aliases))))
	}
	slices.Sort(lines)
	fmt.Fprintln(w, sourceID, s.AttributeTo, lines)
}

// waiverName says what a waiver is for.
func waiverName(w audit.Waiver) string {
	var parts []string
	for _, part := range [][2]string{{"rule", w.Rule}, {"institution", w.Institution}, {"record", w.Record}, {"finding", w.Finding}} {
		if part[1] != "" {
			parts = append(parts, part[0]+" "+part[1])
		}
	}
	return strings.Join(parts, ", ")
}

// staleWaivers returns those that have expired, or silenced nothing in any source.
func (p *Pipeline) staleWaivers(sources []store.SourceAudit) []audit.Waiver {
	idleIn := map[string]int{}
	for _, source := range sources {
		for _, name := range slices.Compact(slices.Sorted(slices.Values(source.IdleWaivers))) {
			idleIn[name]++
		}
	}
	now := p.now().In(p.config.Schedule.Location())
	return slices.DeleteFunc(p.config.AuditWaivers(), func(w audit.Waiver) bool {
		return !w.Expired(now) && idleIn[waiverName(w)] < max(len(sources), 1)
	})
}
