package result

import (
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/report"
)

const (
	trendPoints   = 24
	fixedExamples = 5
)

func (m *model) figures(code string, tally audit.Tally, baseline int64) (f report.Figures, err error) {
	f.Tally = tally
	if m.part.Detailed != nil && !m.part.Detailed(code, tally) {
		return f, nil
	}
	if m.part.WithoutRules {
		f.Tally, err = m.view.Tally(m.ctx, code)
		if err != nil {
			return f, err
		}
	}
	f.Trend, err = m.trend(code)
	if err != nil {
		return f, err
	}
	changes, err := m.view.Changes(m.ctx, code, baseline)
	if err != nil {
		return f, err
	}
	f.Open, f.New, f.Fixed, f.FixedByRule = changes.Open, changes.New, changes.Closed[store.Fixed], changes.FixedByRule
	f.Closed = report.Closed{ResolvedElsewhere: changes.Closed[store.ResolvedElsewhere], RecordDeleted: changes.Closed[store.RecordDeleted],
		Reattributed: changes.Closed[store.Reattributed], Waived: changes.Closed[store.Waived], RulesChanged: changes.Closed[store.RulesChanged]}

	at := slices.IndexFunc(m.last.All, func(a store.Audit) bool { return a.ID == baseline })
	if at < 0 {
		return f, nil
	}
	before, err := m.view.PastTallies(m.ctx, code, []int64{baseline})
	if err != nil {
		return f, err
	}
	f.Since, f.Before, f.RulesChanged = m.Clock.Local(m.last.All[at].At), before[0], m.last.All[at].Settings != m.last.Settings
	if code == store.Whole || f.Fixed == 0 {
		return f, nil
	}
	fixed, err := m.view.FixedBy(m.ctx, code, baseline, fixedExamples)
	for _, finding := range fixed {
		f.FixedExamples = append(f.FixedExamples, m.finding(finding, nil))
	}
	return f, err
}

// idleLibraries returns the codes of those that have mended nothing in this round and the two before.
func (m *model) idleLibraries() ([]string, error) {
	const rounds = 3
	since := m.rounds.Back(rounds).Audit.ID
	if since == 0 || m.part.Detailed != nil {
		return nil, nil
	}
	return m.view.IdleSince(m.ctx, since)
}

func (m *model) trend(code string) ([]report.Point, error) {
	var audits []store.Audit
	for _, round := range m.rounds.Earlier {
		audits = append(audits, round.Audit)
	}
	audits = spreadOverTime(append(audits, m.last.Audit), trendPoints)
	ids := make([]int64, len(audits))
	for i, a := range audits {
		ids[i] = a.ID
	}
	tallies, err := m.view.PastTallies(m.ctx, code, ids)
	if err != nil {
		return nil, err
	}
	var points []report.Point
	var settings string
	for i, a := range audits {
		if tallies[i].Records == 0 {
			continue
		}
		points = append(points, report.Point{Time: m.Clock.Local(a.At), Tally: tallies[i], RulesChanged: len(points) > 0 && a.Settings != settings})
		settings = a.Settings
	}
	return points, nil
}

// spreadOverTime keeps at most this many audits, the first and the last among them. It drops
// audits that are close in time, so that many audits on one day do not push earlier months out of the trend.
func spreadOverTime(audits []store.Audit, most int) []store.Audit {
	if len(audits) <= most {
		return audits
	}
	first, last := audits[0], audits[len(audits)-1]
	step := max(last.At.Sub(first.At)/time.Duration(most-1), time.Second)
	kept := []store.Audit{last}
	for i := len(audits) - 2; i > 0 && len(kept) < most-1; i-- {
		if kept[len(kept)-1].At.Sub(audits[i].At) >= step {
			kept = append(kept, audits[i])
		}
	}
	kept = append(kept, first)
	slices.Reverse(kept)
	return kept
}
