// Package institutions reads the list of member libraries, as a librarian saves it from a spreadsheet.
package institutions

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/marcaudit/marcaudit/internal/input"
	"github.com/marcaudit/marcaudit/internal/spreadsheet"
)

const maxFileSize = 16 << 20

// Institution is a member library. Language is "en", "cs", "uk" or empty.
type Institution struct {
	Code, Name string
	Email      []string
	Language   string
	Aliases    []string
}

func place(s spreadsheet.Sheet, r spreadsheet.Row) string {
	if s.Name == "" {
		return fmt.Sprintf("row %d", r.Number)
	}
	return fmt.Sprintf("sheet %s, row %d", quote(s.Name), r.Number)
}

// Column is a column of the list.
type Column struct {
	// Sheet is empty for CSV.
	Sheet   string `json:"sheet,omitempty"`
	Heading string `json:"heading"`
	// Use is code, name, email, language or aliases, and empty for a column that is ignored.
	Use string `json:"use"`
}

// Read reads an XLSX or CSV file. If any row is bad it returns no institutions,
// and an error with a line for each such row.
func Read(path string) ([]Institution, error) {
	l, err := readFile(path)
	return l.institutions, err
}

// Columns tells how [Read] takes each column of a file.
func Columns(path string) ([]Column, error) {
	l, err := readFile(path)
	return l.columns, err
}

func readFile(path string) (list, error) {
	file, err := input.Open(path)
	if err != nil {
		return list{}, err
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, maxFileSize+1))
	if err != nil {
		return list{}, fmt.Errorf("%s cannot be read: %w", path, err)
	}
	l, problems := parse(content)
	for i, problem := range problems {
		problems[i] = fmt.Errorf("%s: %w", path, problem)
	}
	return l, errors.Join(problems...)
}

func parse(content []byte) (list, []error) {
	sheets, err := readSheets(content)
	if err != nil {
		return list{}, []error{err}
	}
	headers, best := make([]header, len(sheets)), noHeader
	for i, s := range sheets {
		headers[i] = findHeader(s.Rows)
		best = max(best, headers[i].certainty)
	}
	l := list{owners: map[string]string{}}
	for i, h := range headers {
		// A sheet without headings holds something else.
		if h.certainty != noHeader && (h.certainty == best || !h.isDoubtful(sheets[i])) {
			l.addSheet(sheets[i], h)
		}
	}
	switch {
	case len(l.problems) > 0:
		return list{}, l.problems
	case best == noHeader:
		return list{}, []error{errors.New("no row names the columns; put a row with the headings code, name, email and language above the libraries")}
	case len(l.institutions) == 0:
		return list{}, []error{errors.New("there are no libraries under the headings; add a row for each")}
	}
	return l, nil
}

func readSheets(content []byte) ([]spreadsheet.Sheet, error) {
	switch {
	case len(content) > maxFileSize:
		return nil, errors.New("the file is larger than the limit of 16 MiB; keep only the list of libraries in it")
	case bytes.HasPrefix(content, []byte("PK\x03\x04")):
		return readXLSX(content)
	case bytes.HasPrefix(content, []byte("\xd0\xcf\x11\xe0")):
		return nil, errors.New("this is a workbook in the old XLS format, or one with a password; save it as XLSX without a password, or as CSV")
	}
	only, err := readCSV(content)
	return []spreadsheet.Sheet{only}, err
}

// list gathers the institutions of all sheets.
type list struct {
	institutions []Institution
	columns      []Column
	// owners gives the place of each code and alias, in capitals.
	owners   map[string]string
	problems []error
}

func (l *list) addSheet(s spreadsheet.Sheet, h header) {
	columns, headings, rows := h.columns, s.Rows[h.at], s.Rows[h.at+1:]
	if err := columns.check(headings, rows); err != nil {
		l.problems = append(l.problems, fmt.Errorf("%s: %w", place(s, headings), err))
		return
	}
	for i, heading := range headings.Cells {
		if heading != "" {
			l.columns = append(l.columns, Column{Sheet: s.Name, Heading: heading, Use: string(columns[i])})
		}
	}
	for _, r := range rows {
		if isBlankOrComment(r) || columns.repeatsHeader(headings, r) {
			continue
		}
		institution, problems := columns.institution(r)
		for _, problem := range append(problems, l.claim(institution, place(s, r))...) {
			l.problems = append(l.problems, fmt.Errorf("%s: %w", place(s, r), problem))
		}
		l.institutions = append(l.institutions, institution)
	}
}

// claim makes sure that each code and alias leads to one institution.
func (l *list) claim(institution Institution, place string) (problems []error) {
	for i, code := range append([]string{institution.Code}, institution.Aliases...) {
		owner, taken := l.owners[strings.ToUpper(code)]
		switch {
		case code == "":
		case !taken:
			l.owners[strings.ToUpper(code)] = place
		case i == 0:
			problems = append(problems, fmt.Errorf("the code %s is also in %s; keep one row for each library, with all its addresses in one cell", quote(code), owner))
		default:
			problems = append(problems, fmt.Errorf("the alias %s is also in %s; remove it from one of them", quote(code), owner))
		}
	}
	return problems
}

func isBlankOrComment(r spreadsheet.Row) bool {
	return strings.Join(r.Cells, "") == "" || strings.HasPrefix(r.Cells[0], "# ")
}
