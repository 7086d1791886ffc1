package answersheet

import (
	"slices"

	"github.com/marcaudit/marcaudit/internal/spreadsheet"
)

// table is the rows under one row of headings, or those that have none above them.
type table struct {
	// roles is nil where there are no headings.
	roles []role
	rows  []spreadsheet.Row
}

// headingsOf returns nil for a row that is no row of headings.
func headingsOf(row spreadsheet.Row) []role {
	if slices.ContainsFunc(row.Cells, looksLikeID) {
		return nil
	}
	roles, known := make([]role, len(row.Cells)), 0
	for i, cell := range row.Cells {
		roles[i] = roleOf(cell)
		if roles[i] > foreign {
			known++
		}
	}
	hasOurs := slices.Contains(roles, idColumn) || slices.Contains(roles, answerColumn)
	if known >= 2 && hasOurs || known >= 5 {
		return roles
	}
	return nil
}

// tables starts another at each row of headings, since people paste several lists into one sheet.
func tables(rows []spreadsheet.Row) []table {
	all := []table{{}}
	for _, row := range rows {
		if roles := headingsOf(row); roles != nil {
			all = append(all, table{roles: roles})
			continue
		}
		last := &all[len(all)-1]
		last.rows = append(last.rows, row)
	}
	// Sorting can take the headings into the middle of the rows, or to their end.
	if len(all) > 1 && all[0].fits(all[1].roles) {
		all[0].roles = slices.Clone(all[1].roles)
	}
	return all
}

// fits reports whether the table has IDs where these headings do.
func (t table) fits(roles []role) bool {
	at := slices.Index(roles, idColumn)
	return at >= 0 && t.count(at, looksLikeID) > 0
}

// likeness scores one way of splitting a CSV file by the headings, IDs and answers that it shows.
func likeness(rows []spreadsheet.Row) (score int) {
	const rowsWithHeadings = 50
	for i, row := range rows {
		for _, cell := range row.Cells {
			if looksLikeID(cell) || kindOf(cell) != "" || i < rowsWithHeadings && roleOf(cell) > foreign {
				score++
			}
		}
	}
	return score
}

func cellAt(row spreadsheet.Row, column int) string {
	if column < 0 || column >= len(row.Cells) {
		return ""
	}
	return unguard(row.Cells[column])
}

func (t table) role(column int) role {
	if column < len(t.roles) {
		return t.roles[column]
	}
	return unheaded
}

func (t table) has(r role) bool { return slices.Contains(t.roles, r) }

func (t table) count(column int, matches func(string) bool) (n int) {
	for _, row := range t.rows {
		if column < len(row.Cells) && matches(row.Cells[column]) {
			n++
		}
	}
	return n
}

// width leaves out the empty columns at the right.
func (t table) width() (width int) {
	for _, row := range t.rows {
		for i := len(row.Cells); i > width; i-- {
			if row.Cells[i-1] != "" {
				width = i
			}
		}
	}
	return width
}

// candidates returns the columns without a heading of ours in which some cell matches.
func (t table) candidates(matches func(string) bool) (columns []int) {
	seen := map[int]bool{}
	for _, row := range t.rows {
		for i, cell := range row.Cells {
			if t.role(i) <= foreign && !seen[i] && matches(cell) {
				seen[i] = true
				columns = append(columns, i)
			}
		}
	}
	slices.Sort(columns)
	return columns
}

func (t *table) assign(column int, r role) {
	for len(t.roles) <= column {
		t.roles = append(t.roles, unheaded)
	}
	t.roles[column] = r
}

// assumeWrittenOrder gives a table without headings our own, if its IDs and answers stand where we put them.
func (t *table) assumeWrittenOrder() {
	var roles []role
	for _, column := range written {
		roles = append(roles, column.role)
	}
	answers := slices.Index(roles, answerColumn)
	if t.roles == nil && t.fits(roles) && t.count(answers, isAnswer) > 0 {
		t.roles = roles
	}
}

func isAnswer(cell string) bool { return kindOf(cell) != "" }

func isFilled(cell string) bool { return cell != "" }
