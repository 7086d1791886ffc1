package report

import (
	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/text/tomlfile"
	"github.com/marcaudit/marcaudit/internal/view"
)

// practiceRow is a house practice on the QA team's page and in their mail.
type practiceRow struct {
	view.Practice
	Rule     string
	Severity audit.Severity
	// Source is empty where the report has only one.
	Source string
	Rate   rate
	Field  marked
}

func (w *Writer) practiceRows(l *locale) []practiceRow {
	var rows []practiceRow
	for _, source := range w.report.Sources {
		for _, p := range source.Practices {
			row := practiceRow{Practice: view.OfPractice(p, l.Language()), Rule: p.Rule, Severity: p.Severity, Rate: l.Rate(p.Records, p.Of)}
			row.Field = newMarked(row.Example)
			row.Message, row.ExampleRecord = clip(row.Message, longestMessage), clip(row.ExampleRecord, longestIdentifier)
			row.Institutions = clip(row.Institutions, longestMessage)
			if len(w.report.Sources) > 1 {
				row.Source = source.Name
				row.Accept += "\nsource = " + tomlfile.Quote(source.Name)
			}
			rows = append(rows, row)
		}
	}
	return rows
}

// summaryPractice is a house practice in summary.json.
type summaryPractice struct {
	audit.Pattern
	Records       int                      `json:"records"`
	Of            int                      `json:"of"`
	Severity      audit.Severity           `json:"severity"`
	Example       string                   `json:"example"`
	ExampleRecord string                   `json:"example_record"`
	Institutions  []audit.InstitutionCount `json:"institutions"`
	Accept        string                   `json:"accept"`
	Charge        string                   `json:"charge"`
}

func summarisePractices(practices []audit.Practice) []summaryPractice {
	all := []summaryPractice{}
	for _, p := range practices {
		shown := view.OfPractice(p, "en")
		all = append(all, summaryPractice{p.Pattern, p.Records, p.Of, p.Severity, p.Example.Field, p.ExampleRecord, p.Institutions, shown.Accept, shown.Charge})
	}
	return all
}
