package report

import (
	"cmp"
	"slices"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/text/causes"
	"github.com/marcaudit/marcaudit/internal/text/message"
)

const (
	fewestShaded      = 10
	rulesInGrid       = 16
	problemsPerSource = 20
	unlistedCodes     = 200
)

// overviewPage is the data of overview.html.
type overviewPage struct {
	page
	// Linked tells that the other pages of the report are beside this one.
	Linked                  bool
	Libraries, RulesInForce int

	Unfinished   bool
	Sources      []sourceRow
	Unlisted     []count
	UnlistedAll  int
	Unused       unusedCodes
	StaleWaivers []audit.Waiver
	Practices    []practiceRow

	Standing standing

	// Idle are the libraries that have mended nothing for three rounds.
	Idle         []institutionName
	Archive      []ArchivedRound
	Plots        []dotPlot
	Institutions []institutionRow
	Families     []audit.Family
	HasSmall     bool
	GridRules    []ruleRow
	// GridIsCut tells that rarer rules have no column.
	GridIsCut bool
	// Shades is the legend of the grid.
	Shades []count

	// Rules found something, and QuietRules did not.
	Rules, QuietRules []ruleRow
	OftenWrong        []ruleRow
	UndecidedAnswers  int
}

type sourceRow struct {
	Source
	// Cause and Caveats are in the reader's language, and Details in English.
	Cause            string
	Caveats, Details []string
	Reasons          []count
	AllLinks         int
}

// institutionName is the head of an institution's row in any table.
type institutionName struct {
	// Code is empty where it is the name too, and Link where there is no page to go to.
	Name, Code, Link string
	Tier             tier
}

type institutionRow struct {
	institutionName
	Figures
	Errors, Warnings rateCell
	// ByFamily has the error and the warning rate of each of Families.
	ByFamily []rate
	// Grid has a cell for each of GridRules, and is nil where none has a finding.
	Grid []gridCell
}

type gridCell struct {
	audit.RuleCount
	// Shade runs from 1 to 4, and is 0 where the rule applied to too few records for a rate.
	Shade int
}

type ruleRow struct {
	Rule                 ruleText
	Link                 string
	All, Recent, Backlog rate
	Institutions         int
	Disputes             Disputes
}

func (w *Writer) overview(l *locale, linked bool) overviewPage {
	view := overviewPage{
		page: w.page(l, l.label("report.overview.title"), w.report.Whole.Since), Linked: linked,
		RulesInForce: len(w.rules), Shades: l.shades(), Practices: w.practiceRows(l), UndecidedAnswers: w.report.UndecidedAnswers,
		Unfinished: w.unfinished(), StaleWaivers: w.report.StaleWaivers, Standing: w.standing(l, w.report.Whole),
	}
	for _, s := range w.report.Sources {
		view.Sources = append(view.Sources, l.sourceRow(s))
	}
	for code, records := range w.report.UnlistedCodes {
		view.Unlisted = append(view.Unlisted, count{clip(code, longestIdentifier), records})
	}
	sortCounts(view.Unlisted)
	view.Unlisted, view.UnlistedAll = view.Unlisted[:min(len(view.Unlisted), unlistedCodes)], len(view.Unlisted)
	view.Unused = w.unusedCodes(l, unusedPerPage)

	if linked {
		view.Archive = w.report.Archive
	}
	w.addRules(&view, l)
	w.addInstitutions(&view, l)
	return view
}

func (w *Writer) addInstitutions(view *overviewPage, l *locale) {
	view.Families = familiesIn(w.report.Whole.Tally)
	for _, in := range w.ranking {
		row := institutionRow{institutionName: w.institutionName(l, in), Figures: in.Figures, Grid: gridCells(in, view.GridRules),
			Errors: l.rateCell(in.Figures, allChecked, audit.Error), Warnings: l.rateCell(in.Figures, allChecked, audit.Warning)}
		for _, family := range view.Families {
			rates := in.Tally.Families[family]
			row.ByFamily = append(row.ByFamily, l.Rate(rates.WithErrors, rates.Applicable), l.Rate(rates.WithWarnings, rates.Applicable))
		}
		if view.Linked {
			row.Link = w.institutionPath(in.Code) + ".html"
		}
		view.Institutions = append(view.Institutions, row)
		if in.Idle && row.Tier != noInstitution {
			view.Idle = append(view.Idle, row.institutionName)
		}
		view.HasSmall = view.HasSmall || row.Tier == smallSample
		if row.Tier != noInstitution {
			view.Libraries++
		}
	}
	if len(w.medians) > 0 {
		view.Plots = []dotPlot{w.dotPlot(l, audit.Error), w.dotPlot(l, audit.Warning)}
	}
}

func (w *Writer) unfinished() bool {
	return slices.ContainsFunc(w.report.Sources, func(s Source) bool { return s.State != "complete" })
}

func (l *locale) sourceRow(s Source) sourceRow {
	row := sourceRow{Source: s, AllLinks: s.Links.ByNumber + s.Links.ByTitle + s.Links.Ambiguous + s.Links.NotHeld}
	row.State = cmp.Or(s.State, "never")
	row.Failure, row.Problems = clip(s.Failure, longestMessage), nil
	for _, problem := range s.Problems[:min(len(s.Problems), problemsPerSource)] {
		row.Problems = append(row.Problems, clip(problem, longestMessage))
	}
	row.Details = slices.Concat(s.Warnings, row.Problems)
	if s.Failure != "" {
		row.Cause = l.Text(causes.Unknown.MessageID())
		row.Details = slices.Insert(row.Details, 0, row.Failure)
	}
	if s.Explain != nil {
		row.Cause, row.Caveats = s.Explain(l.Language())
	}
	for reason, n := range s.NotChecked {
		row.Reasons = append(row.Reasons, count{reason.Text(l.Language()), n})
	}
	sortCounts(row.Reasons)
	return row
}

func (w *Writer) institutionName(l *locale, in Institution) institutionName {
	name := institutionName{Name: l.name(in), Tier: w.tierOf(in)}
	if in.Name != "" && in.Name != in.Code && name.Tier != noInstitution {
		name.Code = clip(in.Code, longestIdentifier)
	}
	return name
}

func (w *Writer) addRules(view *overviewPage, l *locale) {
	var rows []ruleRow
	for _, rule := range w.report.Rules {
		row := w.ruleRow(l, rule.ID)
		if view.Linked {
			row.Link = w.rulePath(rule.ID)
		}
		rows = append(rows, row)
	}
	slices.SortStableFunc(rows, func(a, b ruleRow) int {
		return cmp.Or(cmp.Compare(b.All.N, a.All.N), cmp.Compare(weight(a.Rule.Severity), weight(b.Rule.Severity)))
	})
	for _, row := range rows {
		if row.All.N == 0 {
			view.QuietRules = append(view.QuietRules, row)
			continue
		}
		view.Rules = append(view.Rules, row)
		if row.Rule.Severity != audit.Notice {
			view.GridRules = append(view.GridRules, row)
		}
	}
	view.OftenWrong = oftenWrong(rows)
	view.GridIsCut = len(view.GridRules) > rulesInGrid
	if view.GridIsCut {
		view.GridRules = view.GridRules[:rulesInGrid]
	}
}

func (w *Writer) ruleRow(l *locale, id string) ruleRow {
	row := l.ruleRates(id, w.report.Whole.Tally)
	row.Disputes = w.report.Disputes[id]
	for _, in := range w.ranking {
		if c := in.Tally.Rules[id]; c.Failing+c.Shared > 0 && w.tierOf(in) != noInstitution {
			row.Institutions++
		}
	}
	return row
}

func (l *locale) ruleRates(id string, t audit.Tally) ruleRow {
	c := t.Rules[id]
	return ruleRow{Rule: l.rule(id), All: l.Rate(c.Failing, c.Applicable), Recent: l.Rate(c.RecentFailing, c.RecentApplicable),
		Backlog: l.Rate(c.Failing-c.RecentFailing, c.Applicable-c.RecentApplicable)}
}

// shadeFrom holds the least rate of shades 2, 3 and 4.
var shadeFrom = []float64{0.01, 0.05, 0.2}

func (l *locale) shades() []count {
	legend := []count{{"< " + l.Percent(shadeFrom[0], 0), 1}}
	for i, least := range shadeFrom {
		legend = append(legend, count{"≥ " + l.Percent(least, 0), i + 2})
	}
	return append(legend, count{l.Text("report.grid.too-few", message.With("Least", l.Number(fewestShaded))), 0})
}

func gridCells(in Institution, rules []ruleRow) []gridCell {
	cells := make([]gridCell, len(rules))
	found := false
	for i, row := range rules {
		c := in.Tally.Rules[row.Rule.ID]
		cells[i].RuleCount = c
		found = found || c.Failing > 0
		if c.Applicable < fewestShaded {
			continue
		}
		cells[i].Shade = 1
		for _, least := range shadeFrom {
			if fraction(c.Failing, c.Applicable) >= least {
				cells[i].Shade++
			}
		}
	}
	if !found {
		return nil
	}
	return cells
}
