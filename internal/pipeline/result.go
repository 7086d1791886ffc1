package pipeline

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/report"
)

var errNoAudit = errors.New("there is no audit yet; run `marcaudit audit` first")

// withResult calls use with the model of the last audit, which is good until use returns. New and fixed
// count from the audit that baseline gives for each institution and for [store.Whole], 0 being none.
func (p *Pipeline) withResult(ctx context.Context, baseline func(code string) int64, use func(auditID int64, r *report.Report) error) error {
	return p.store.View(ctx, func(v *store.Snapshot) error {
		m, err := p.newModel(ctx, v)
		if err != nil {
			return err
		}
		r, err := m.report(baseline)
		if err != nil {
			return err
		}
		return use(m.last().ID, r)
	})
}

// model builds a report from a snapshot.
type model struct {
	*Pipeline
	ctx     context.Context
	view    *store.Snapshot
	audits  []store.Audit
	sources []store.AuditedSource
}

func (p *Pipeline) newModel(ctx context.Context, v *store.Snapshot) (m *model, err error) {
	m = &model{Pipeline: p, ctx: ctx, view: v}
	if m.audits, err = v.Audits(ctx); err != nil {
		return nil, err
	}
	if m.sources, err = v.AuditedSources(ctx); err == nil && len(m.sources) == 0 {
		err = errNoAudit
	}
	return m, err
}

func (m *model) last() store.Audit { return m.audits[len(m.audits)-1] }

func (m *model) report(baseline func(code string) int64) (*report.Report, error) {
	options, err := m.config.ReportOptions()
	if err != nil {
		return nil, err
	}
	r := &report.Report{Options: options, Time: m.local(m.last().At), UnlistedCodes: map[string]int{}, History: m.history}
	m.addSources(r)
	if r.Rules, err = m.rules(); err != nil {
		return nil, err
	}
	tallies, err := m.view.Tallies(m.ctx)
	if err != nil {
		return nil, err
	}
	if r.Whole, err = m.figures(store.Whole, tallies[store.Whole], baseline(store.Whole)); err != nil {
		return nil, err
	}
	r.Institutions = m.institutions(tallies)
	for i := range r.Institutions {
		institution := &r.Institutions[i]
		since := baseline(institution.Code)
		if institution.Figures, err = m.figures(institution.Code, tallies[institution.Code], since); err != nil {
			return nil, err
		}
		institution.Findings = m.findings(institution.Code, since)
	}
	return r, nil
}

func (m *model) addSources(r *report.Report) {
	for _, s := range m.sources {
		h := s.Harvest
		r.Sources = append(r.Sources, report.Source{Name: s.Name, State: h.State, Harvested: m.local(h.AsOf), Failure: h.Failure,
			Records: h.Records, Gaps: h.Gaps, Unreadable: h.Unreadable, Duplicates: h.Duplicates, Problems: h.Problems,
			NotChecked: s.NotChecked, Trimmed: s.Trimmed, Links: s.Links})
		for code, records := range s.UnlistedCodes {
			r.UnlistedCodes[code] += records
		}
	}
	// A source that the audit did not see leaves the figures short, and the report must say so.
	for _, configured := range m.config.Sources {
		if !slices.ContainsFunc(r.Sources, func(s report.Source) bool { return s.Name == configured.Name }) {
			r.Sources = append(r.Sources, report.Source{Name: configured.Name, State: store.StateNever})
		}
	}
	r.StaleWaivers = m.staleWaivers(m.sourceAudits())
}

func (m *model) sourceAudits() (seen []store.SourceAudit) {
	for _, s := range m.sources {
		seen = append(seen, s.SourceAudit)
	}
	return seen
}

// rules returns those of the audit, whatever the configuration says by now.
func (m *model) rules() ([]audit.Rule, error) {
	states := map[string]store.RuleState{}
	for _, source := range m.sources {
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
	return auditor.Rules(), nil
}

// institutions returns those that have records, and the listed ones that have none.
func (m *model) institutions(tallies map[string]audit.Tally) []report.Institution {
	byCode := map[string]report.Institution{}
	for code := range tallies {
		byCode[code] = report.Institution{Code: code}
	}
	for _, listed := range m.config.Institutions {
		byCode[listed.Code] = report.Institution{Code: listed.Code, Name: listed.Name, Language: listed.Language}
	}
	delete(byCode, store.Whole)
	return slices.SortedFunc(maps.Values(byCode), func(a, b report.Institution) int { return strings.Compare(a.Code, b.Code) })
}
