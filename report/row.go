package report

import (
	"cmp"
	"encoding/csv"
	"io"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/internal/text/plaintext"
	"github.com/marcaudit/marcaudit/internal/view"
)

// longestCell keeps within the 32,767 UTF-16 units of a spreadsheet's cell, whatever the script.
const longestCell = 16_000

// The columns of both spreadsheets, in order.
const (
	columnRecord = iota
	columnLocalNumber
	columnTitle
	columnSeverity
	columnProblem
	columnField
	columnFix
	columnMessage
	columnSafe
	columnNew
	columnRecent
	columnFirstSeen
	columnTag
	columnRelated
	columnSource
	columnRule
	columnFinding
	columnLink
	columnEvidence
	columnShared
	// columnLibrary tells whose answer a returned row is, since a finding can be charged to several libraries.
	columnLibrary
	columnAnswer
	columnComment
	columnCount
)

var columns = [columnCount]struct {
	heading string
	width   float64
}{
	columnRecord:      {"report.column.record", 16},
	columnLocalNumber: {"report.column.local-number", 16},
	columnTitle:       {"report.column.title", 36},
	columnSeverity:    {"report.column.severity", 15},
	columnProblem:     {"report.column.problem", 34},
	columnField:       {"report.column.field", 50},
	columnFix:         {"report.column.fix", 50},
	columnMessage:     {"report.column.message", 60},
	columnSafe:        {"report.column.safe", 14},
	columnNew:         {"report.column.new", 9},
	columnRecent:      {"report.column.recent", 14},
	columnFirstSeen:   {"report.column.first-seen", 14},
	columnTag:         {"report.column.tag", 8},
	columnRelated:     {"report.column.related", 16},
	columnSource:      {"report.column.source", 12},
	columnRule:        {"report.column.rule", 28},
	columnFinding:     {"report.column.finding", 14},
	columnLink:        {"report.column.link", 44},
	columnEvidence:    {"report.column.evidence", 50},
	columnShared:      {"report.column.shared", 14},
	columnLibrary:     {"report.library", 12},
	columnAnswer:      {"answer.column.answer", 22},
	columnComment:     {"answer.column.comment", 50},
}

// row is a finding as both spreadsheets show it.
type row struct {
	cells     [columnCount]string
	field     view.Marked
	firstSeen time.Time
}

func (l *locale) row(code string, f Finding) row {
	shown := view.Of(&f.Finding)
	r := row{field: shown.Field, cells: [columnCount]string{
		columnRecord: f.Record, columnLocalNumber: f.LocalNumber, columnTitle: f.Title,
		columnSeverity: l.severity(f.Severity), columnProblem: l.ruleOf(&f).Title,
		columnField: f.Field, columnFix: shown.Cell(l.action), columnMessage: f.Message.Text(l.Language()),
		columnSafe: l.yesNo(f.Safe), columnNew: l.yesNo(f.New), columnRecent: l.yesNo(f.Recent),
		columnTag: f.Tag, columnSource: f.Source, columnRule: f.Rule, columnFinding: f.ID, columnLink: webLink(f.URL),
		columnEvidence: cmp.Or(shown.Compared.String(), shown.Related.String()), columnShared: l.yesNo(f.Shared), columnLibrary: code,
	}}
	if f.Related != nil {
		r.cells[columnRelated] = f.Related.Record
	}
	if !f.FirstSeen.IsZero() {
		year, month, day := f.FirstSeen.In(l.zone).Date()
		r.firstSeen = time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
		r.cells[columnFirstSeen] = r.firstSeen.Format(time.DateOnly)
	}
	for i, text := range r.cells {
		r.cells[i] = clip(text, longestCell)
	}
	return r
}

func (l *locale) yesNo(yes bool) string {
	if yes {
		return l.label("report.yes")
	}
	return l.label("report.no")
}

type csvList struct {
	out *csv.Writer
}

// newCSVList writes the byte-order mark without which Excel misreads UTF-8. Excel splits
// at semicolons where decimals have a comma, as in Czech and Ukrainian.
func newCSVList(out io.Writer, l *locale) (csvList, error) {
	list := csvList{csv.NewWriter(out)}
	list.out.UseCRLF = true
	if strings.Contains(l.Decimal(0.5, 1), ",") {
		list.out.Comma = ';'
	}
	if _, err := io.WriteString(out, "\ufeff"); err != nil {
		return list, err
	}
	var header row
	for i, column := range columns {
		header.cells[i] = l.label(column.heading)
	}
	return list, list.add(header)
}

func (list csvList) add(r row) error {
	for i, text := range r.cells {
		r.cells[i] = plaintext.Cell(text)
	}
	return list.out.Write(r.cells[:])
}

func (list csvList) flush() error {
	list.out.Flush()
	return list.out.Error()
}
