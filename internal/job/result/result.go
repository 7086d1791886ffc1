// Package result turns the last audit into the model from which the report folder and the mail are written.
package result

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/libraries"
	"github.com/marcaudit/marcaudit/internal/job/status"
	"github.com/marcaudit/marcaudit/internal/job/waivers"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/view"
	"github.com/marcaudit/marcaudit/report"
)

// Builder builds results. It holds the settings that say how an audit is shown.
type Builder struct {
	// Options returns the wording and the look of a report. It is called for each result, since it reads the logo.
	Options func() (report.Options, error)
	Sources config.Sources
	// Profile returns the configured profile of a source, for one whose last audit did not store its own.
	Profile      func(source string) string
	Institutions []config.Institution
	Waivers      []audit.Waiver
	SamePeriod   store.SamePeriod
	Clock        job.Clock
}

// Result is the model of one audit. It reads its findings from the snapshot, so it is valid only while that is open.
type Result struct {
	report.Report
	Last   store.LastAudit
	Rounds store.Rounds

	answers []store.Answer
}

// Baseline returns the audit from which new and fixed findings count for an institution
// or for [store.Whole], given that of the previous round. It returns 0 where there is none.
type Baseline func(code string, previousRound int64) int64

// PreviousRound is the baseline of the report folder.
func PreviousRound(_ string, previousRound int64) int64 { return previousRound }

// Build returns the result of the last audit, or [store.ErrNoAudit].
func (b *Builder) Build(ctx context.Context, v *store.Snapshot, baseline Baseline) (*Result, error) {
	return b.BuildPart(ctx, v, baseline, Part{})
}

// Part leaves out of a result what takes long to read. The zero value leaves out nothing.
type Part struct {
	// Detailed picks the institutions, or [store.Whole], that get more figures than their tallies.
	Detailed func(code string, tally audit.Tally) bool
	// WithoutRules leaves the counts by rule out of the tallies that are not detailed.
	WithoutRules bool
}

// BuildPart is Build for a caller that needs less.
func (b *Builder) BuildPart(ctx context.Context, v *store.Snapshot, baseline Baseline, part Part) (*Result, error) {
	last, err := v.LastAudit(ctx)
	if err != nil {
		return nil, err
	}
	rounds, err := v.RoundsBefore(ctx, last, b.SamePeriod)
	if err != nil {
		return nil, err
	}
	m := &model{Builder: b, ctx: ctx, view: v, last: last, rounds: rounds, part: part}
	r, err := m.report(func(code string) int64 { return baseline(code, rounds.Back(1).Audit.ID) })
	if err != nil {
		return nil, err
	}
	answers, err := v.Answers(ctx)
	if err != nil {
		return nil, err
	}
	r.Disputes, r.UndecidedAnswers = countDisputes(answers), store.CountUndecided(answers)
	result := &Result{Report: *r, Last: last, Rounds: rounds, answers: answers}
	result.ShowAnswers(func(a store.Answer) bool { return a.AfterAudit >= rounds.Back(1).Audit.ID })
	return result, nil
}

// model reads the parts of one result from a snapshot.
type model struct {
	*Builder
	// ctx is kept because a report reads its findings later, through iterators that take no context.
	ctx    context.Context
	view   *store.Snapshot
	last   store.LastAudit
	rounds store.Rounds
	part   Part
	// listedLast are the rules on the rest of the record, which follow series, numbers and links in a list.
	listedLast []string
}

func (m *model) report(baseline func(code string) int64) (*report.Report, error) {
	options, err := m.Options()
	if err != nil {
		return nil, err
	}
	r := &report.Report{Options: options, Time: m.Clock.Local(m.last.At), UnlistedCodes: map[string]int{}, History: m.history}
	r.Rules, err = m.rules()
	if err != nil {
		return nil, err
	}
	for _, rule := range r.Rules {
		if rule.Family == audit.Record {
			m.listedLast = append(m.listedLast, rule.ID)
		}
	}
	m.addSources(r)
	r.UnusedCodes, err = m.unusedCodes()
	if err != nil {
		return nil, err
	}
	readTallies := m.view.Tallies
	if m.part.WithoutRules {
		readTallies = m.view.Totals
	}
	tallies, err := readTallies(m.ctx)
	if err != nil {
		return nil, err
	}
	r.Whole, err = m.figures(store.Whole, tallies[store.Whole], baseline(store.Whole))
	if err != nil {
		return nil, err
	}
	idle, err := m.idleLibraries()
	if err != nil {
		return nil, err
	}
	r.Institutions = m.institutions(tallies)
	for i := range r.Institutions {
		institution := &r.Institutions[i]
		institution.Idle = slices.Contains(idle, institution.Code)
		since := baseline(institution.Code)
		institution.Figures, err = m.figures(institution.Code, tallies[institution.Code], since)
		if err != nil {
			return nil, err
		}
		institution.Findings = m.findings(institution.Code, since)
	}
	return r, nil
}

func (m *model) addSources(r *report.Report) {
	for _, s := range m.last.Sources {
		h := s.Harvest
		explain := func(language string) (string, []string) {
			return status.Explain(h, s.Causes, m.Clock.LocalNow().Location(), message.For(language))
		}
		r.Sources = append(r.Sources, report.Source{Name: s.Name, State: h.State, Harvested: m.Clock.Local(h.AsOf), Failure: h.Failure,
			Records: h.Records, Gaps: h.Gaps, Unreadable: h.Unreadable, Duplicates: h.Duplicates, Problems: h.Problems, Warnings: h.Warnings(),
			NotChecked: s.NotChecked, Trimmed: s.Trimmed, UNIMARC: s.UNIMARC, Links: s.Links, Explain: explain,
			Profile: cmp.Or(s.Profile, view.ProfileName(m.Profile(s.Name))), BetterProfile: s.BetterProfile, Practices: s.Practices,
			Rules: withOtherExamples(r.Rules, s.Rules)})
		for code, records := range s.UnlistedCodes {
			r.UnlistedCodes[code] += records
		}
	}
	// A source that the audit did not see leaves the figures short, and the report must say so.
	for _, configured := range m.Sources {
		if !slices.ContainsFunc(r.Sources, func(s report.Source) bool { return s.Name == configured.Name }) {
			r.Sources = append(r.Sources, report.Source{Name: configured.Name, State: store.StateNever, Profile: view.ProfileName(m.Profile(configured.Name))})
		}
	}
	r.StaleWaivers = waivers.Stale(m.Waivers, m.last.Sources, m.Clock.LocalNow())
}

func (m *model) unusedCodes() (unused []report.UnusedCode, err error) {
	listed, err := libraries.Count(m.ctx, m.view, m.Institutions)
	for _, library := range listed {
		if library.Records == 0 {
			unused = append(unused, report.UnusedCode{Code: library.Code, Name: library.Name, Near: library.Near})
		}
	}
	return unused, err
}

// rules returns the rules that the audit ran, even if the configuration has changed since.
func (m *model) rules() ([]audit.Rule, error) {
	states := map[string]store.RuleState{}
	for _, source := range m.last.Sources {
		maps.Copy(states, source.Rules)
	}
	settings := audit.Settings{Rules: map[string]audit.RuleSettings{}}
	for _, rule := range audit.Rules() {
		settings.Rules[rule.ID] = audit.RuleSettings{Enabled: new(false)}
	}
	for _, id := range slices.Sorted(maps.Keys(states)) {
		state := states[id]
		if _, builtIn := settings.Rules[id]; builtIn {
			settings.Rules[id] = audit.RuleSettings{Enabled: new(true), Severity: state.Severity}
		} else if state.Message != "" {
			// The rule is only shown, never run.
			settings.LocalRules = append(settings.LocalRules,
				audit.LocalRule{ID: id, XPath: "leader", Message: state.Message, Severity: state.Severity, Family: state.Family})
		}
	}
	auditor, err := audit.New(settings)
	if err != nil {
		return nil, err
	}
	rules := auditor.Rules()
	for i := range rules {
		rules[i] = withExamples(rules[i], states[rules[i].ID])
	}
	return rules, nil
}

// withExamples gives a rule the examples that it had in a source's audit.
func withExamples(rule audit.Rule, state store.RuleState) audit.Rule {
	if state.Wrong != "" {
		rule.Wrong, rule.Right = state.Wrong, state.Right
	}
	return rule
}

// withOtherExamples returns the rules whose examples in a source's audit were not those of the report's rules.
func withOtherExamples(reported []audit.Rule, states map[string]store.RuleState) (other []audit.Rule) {
	for _, plain := range audit.Rules() {
		state, ran := states[plain.ID]
		own := withExamples(plain, state)
		isReported := func(r audit.Rule) bool { return r.ID == own.ID && r.Wrong == own.Wrong && r.Right == own.Right }
		if ran && !slices.ContainsFunc(reported, isReported) {
			other = append(other, own)
		}
	}
	return other
}

// institutions returns those that have records, and the listed ones that have none.
func (m *model) institutions(tallies map[string]audit.Tally) []report.Institution {
	byCode := map[string]report.Institution{}
	for code := range tallies {
		byCode[code] = report.Institution{Code: code}
	}
	for _, listed := range m.Institutions {
		byCode[listed.Code] = report.Institution{Code: listed.Code, Name: listed.Name, Language: listed.Language}
	}
	delete(byCode, store.Whole)
	return slices.SortedFunc(maps.Values(byCode), func(a, b report.Institution) int { return strings.Compare(a.Code, b.Code) })
}
