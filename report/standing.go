package report

import (
	"maps"
	"slices"

	"github.com/marcaudit/marcaudit/audit"
)

// standing is the rates and their trend, for the whole catalogue or for one institution.
type standing struct {
	Figures
	Headlines []headline
	Parts     []part
	// OtherwiseClosed lists the ways of closing that occurred.
	OtherwiseClosed []count
	// Audits is the trend as a table.
	Audits             []auditRow
	TrendHasRuleChange bool
}

// headline is the error or the warning rate.
type headline struct {
	Severity audit.Severity
	Label    string
	Rate     rate
	// Change and Chart are nil in a first report, and Median is empty where there is none.
	Change *change
	Median string
	Chart  *trendChart
}

// part is the rates of a family, or of some other part of the records.
type part struct {
	Label            string
	Errors, Warnings rateCell
	// Apart starts a new group of rows.
	Apart bool
}

// rateCell is a rate in a table.
type rateCell struct {
	Severity audit.Severity
	Rate     rate
	Change   *change
	Spark    *sparkline
}

type count struct {
	Label string
	N     int
}

type auditRow struct {
	Point
	Errors, Warnings rate
}

// selection picks some rates out of a tally.
type selection func(audit.Tally) audit.Rates

func allChecked(t audit.Tally) audit.Rates { return t.Checked }

func backlog(t audit.Tally) audit.Rates {
	return audit.Rates{
		Applicable:   t.Checked.Applicable - t.Recent.Applicable,
		WithErrors:   t.Checked.WithErrors - t.Recent.WithErrors,
		WithWarnings: t.Checked.WithWarnings - t.Recent.WithWarnings,
	}
}

func (w *Writer) standing(l *locale, f Figures) standing {
	s := standing{Figures: f, Headlines: w.headlines(l, f), Parts: l.parts(f), OtherwiseClosed: l.otherwiseClosed(f.Closed)}
	for i, p := range f.Trend {
		checked := p.Tally.Checked
		s.Audits = append(s.Audits, auditRow{p,
			l.Rate(checked.WithErrors, checked.Applicable), l.Rate(checked.WithWarnings, checked.Applicable)})
		s.TrendHasRuleChange = s.TrendHasRuleChange || (i > 0 && p.RulesChanged)
	}
	return s
}

func (l *locale) otherwiseClosed(closed Closed) []count {
	return slices.DeleteFunc([]count{
		{l.label("report.closed.resolved-elsewhere"), closed.ResolvedElsewhere},
		{l.label("report.closed.record-deleted"), closed.RecordDeleted},
		{l.label("report.closed.reattributed"), closed.Reattributed},
		{l.label("report.closed.waived"), closed.Waived},
		{l.label("report.closed.rules-changed"), closed.RulesChanged},
	}, func(c count) bool { return c.N == 0 })
}

func (w *Writer) headlines(l *locale, f Figures) []headline {
	var all []headline
	for _, severity := range rated {
		h := headline{
			Severity: severity,
			Label:    l.label("report.records-with." + string(severity)),
			Rate:     l.Rate(failing(f.Tally.Checked, severity), f.Tally.Checked.Applicable),
			Change:   l.change(f, f.Before.Checked, f.Tally.Checked, severity),
			Chart:    l.trendChart(f.Trend, severity),
		}
		if median, ok := w.medians[severity]; ok {
			h.Median = l.percent(median)
		}
		all = append(all, h)
	}
	return all
}

// familiesIn returns the three main families, then any other that applied to a record, and local rules last.
func familiesIn(t audit.Tally) []audit.Family {
	families := []audit.Family{audit.Series, audit.Number, audit.Link}
	for _, family := range slices.Sorted(maps.Keys(t.Families)) {
		if family != audit.Local && !slices.Contains(families, family) {
			families = append(families, family)
		}
	}
	if t.Families[audit.Local].Applicable > 0 {
		families = append(families, audit.Local)
	}
	return families
}

func (l *locale) parts(f Figures) []part {
	var all []part
	add := func(id string, apart bool, pick selection) {
		all = append(all, part{Label: l.label(id), Apart: apart,
			Errors: l.rateCell(f, pick, audit.Error), Warnings: l.rateCell(f, pick, audit.Warning)})
	}
	for _, family := range familiesIn(f.Tally) {
		add("report.family."+string(family), false, func(t audit.Tally) audit.Rates { return t.Families[family] })
	}
	add("report.recent", true, func(t audit.Tally) audit.Rates { return t.Recent })
	add("report.backlog", false, backlog)
	add("report.across", true, func(t audit.Tally) audit.Rates { return t.Across })
	return all
}

func (l *locale) rateCell(f Figures, pick selection, severity audit.Severity) rateCell {
	now := pick(f.Tally)
	return rateCell{
		Severity: severity,
		Rate:     l.Rate(failing(now, severity), now.Applicable),
		Change:   l.change(f, pick(f.Before), now, severity),
		Spark:    newSparkline(samples(f.Trend, pick, severity)),
	}
}
