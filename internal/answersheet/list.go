package answersheet

import (
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/marcaudit/marcaudit/internal/spreadsheet"
)

// list reads the answers of one table.
type list struct {
	*Returned
	table
	// origin is what all its rows have in common.
	origin Row
}

// read reports whether the table is a list of findings at all.
func (l *list) read() bool {
	l.assumeWrittenOrder()
	ids, answers := l.candidates(looksLikeID), l.candidates(isAnswer)
	if l.roles == nil && len(ids) == 0 && len(answers) == 0 {
		return false
	}
	if !l.has(idColumn) && len(ids) == 1 {
		l.assign(ids[0], idColumn)
	}
	if !l.has(answerColumn) && len(answers) == 1 {
		l.assign(answers[0], answerColumn)
		l.note(GuessedAnswer, answers[0])
	}
	switch {
	case !l.has(idColumn):
		l.Refused = append(l.Refused, Problem{Place: l.origin.Place, Cause: NoIDColumn})
	case !l.has(answerColumn):
		l.Refused = append(l.Refused, Problem{Place: l.origin.Place, Cause: NoAnswerColumn})
	default:
		l.findComments()
		for _, row := range l.rows {
			l.readRow(row)
		}
	}
	return true
}

func (l *list) note(cause Cause, column int) {
	// This fails only beyond the last column of a spreadsheet, and the note then has no letter.
	letter, _ := excelize.ColumnNumberToName(column + 1)
	l.Notes = append(l.Notes, Problem{Place: l.origin.Place, Cause: cause, Value: letter})
}

// findComments takes a last column right after the answers for the comments, and names any other that may hold them.
func (l *list) findComments() {
	next := slices.Index(l.roles, answerColumn) + 1
	filled := slices.DeleteFunc(l.candidates(isFilled), func(column int) bool { return column < next })
	switch {
	case l.has(commentColumn) || len(filled) == 0:
	case filled[0] == next && l.width() == next+1:
		l.assign(next, commentColumn)
		l.note(GuessedComment, next)
	default:
		l.note(UnreadColumn, filled[0])
	}
}

// values returns the different texts that a row has in the columns of a role.
func (l *list) values(row spreadsheet.Row, r role) (values []string) {
	for i, held := range l.roles {
		cell := cellAt(row, i)
		if held == r && strings.Trim(cell, "-–—") != "" && !slices.Contains(values, cell) {
			values = append(values, cell)
		}
	}
	return values
}

func (l *list) value(row spreadsheet.Row, r role) string {
	return strings.Join(l.values(row, r), " / ")
}

// comment adds what follows the last heading, which is where a comma typed into a CSV file puts the rest.
func (l *list) comment(row spreadsheet.Row) string {
	parts := l.values(row, commentColumn)
	if at := slices.Index(l.roles, commentColumn); at >= 0 {
		for i := at + 1; i < len(row.Cells) && l.role(i) == unheaded; i++ {
			if row.Cells[i] != "" {
				parts = append(parts, cellAt(row, i))
			}
		}
	}
	return strings.Join(parts, ", ")
}

// strayAnswer returns an answer that stands in another column.
func (l *list) strayAnswer(row spreadsheet.Row) string {
	for i, cell := range row.Cells {
		if l.role(i) != titleColumn && isAnswer(cell) {
			return cell
		}
	}
	return ""
}

func (l *list) readRow(cells spreadsheet.Row) {
	row, id, answers := l.origin, l.value(cells, idColumn), l.values(cells, answerColumn)
	row.Place.Row, row.Finding, row.Comment = cells.Number, readID(id), l.comment(cells)
	passOver := func(cause Cause, value string) {
		l.PassedOver = append(l.PassedOver, Problem{Place: row.Place, Finding: row.Finding, Cause: cause, Value: value})
	}
	if len(answers) == 0 {
		if stray := l.strayAnswer(cells); stray != "" {
			passOver(MisplacedAnswer, stray)
		} else if row.Comment != "" {
			passOver(CommentOnly, row.Comment)
		}
		return
	}
	row.Answer = kindOf(answers[0])
	disagree := slices.ContainsFunc(answers, func(other string) bool { return kindOf(other) != row.Answer })
	switch {
	case row.Answer == "" || disagree:
		passOver(UnreadableAnswer, strings.Join(answers, " / "))
	case id == "":
		passOver(NoID, "")
	case row.Finding == "":
		passOver(DamagedID, id)
	default:
		row.Source, row.Library = l.value(cells, sourceColumn), l.value(cells, libraryColumn)
		row.Record, row.Rule = l.value(cells, recordColumn), l.value(cells, ruleColumn)
		l.Rows = append(l.Rows, row)
	}
}
