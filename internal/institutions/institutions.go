// Package institutions reads the list of member libraries, as a librarian saves it from a spreadsheet.
package institutions

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/marcaudit/marcaudit/internal/input"
)

const maxFileSize = 16 << 20

// Institution is a member library. Language is "en", "cs", "uk" or empty.
type Institution struct {
	Code, Name string
	Email      []string
	Language   string
	Aliases    []string
}

// row is a row of a sheet, with the number that a spreadsheet shows for it.
type row struct {
	number int
	cells  []string
}

// sheet is a worksheet, or with no name a CSV file.
type sheet struct {
	name string
	rows []row
}

func (s sheet) place(r row) string {
	if s.name == "" {
		return fmt.Sprintf("row %d", r.number)
	}
	return fmt.Sprintf("sheet %s, row %d", quote(s.name), r.number)
}

// Read reads an XLSX or CSV file. If any row is bad it returns no institutions,
// and an error with a line for each such row.
func Read(path string) ([]Institution, error) {
	file, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, maxFileSize+1))
	if err != nil {
		return nil, fmt.Errorf("%s cannot be read: %w", path, err)
	}
	institutions, problems := parse(content)
	for i, problem := range problems {
		problems[i] = fmt.Errorf("%s: %w", path, problem)
	}
	return institutions, errors.Join(problems...)
}

func parse(content []byte) ([]Institution, []error) {
	sheets, err := readSheets(content)
	if err != nil {
		return nil, []error{err}
	}
	l := list{owners: map[string]string{}}
	headed := false
	for _, s := range sheets {
		headed = l.addSheet(s) || headed
	}
	switch {
	case len(l.problems) > 0:
		return nil, l.problems
	case !headed:
		return nil, []error{errors.New("no row names the columns; put a row with the headings code, name, email and language above the libraries")}
	case len(l.institutions) == 0:
		return nil, []error{errors.New("there are no libraries under the headings; add a row for each")}
	}
	return l.institutions, nil
}

func readSheets(content []byte) ([]sheet, error) {
	switch {
	case len(content) > maxFileSize:
		return nil, errors.New("the file is larger than the limit of 16 MiB; keep only the list of libraries in it")
	case bytes.HasPrefix(content, []byte("PK\x03\x04")):
		return readXLSX(content)
	case bytes.HasPrefix(content, []byte("\xd0\xcf\x11\xe0")):
		return nil, errors.New("this is a workbook in the old XLS format, or one with a password; save it as XLSX without a password, or as CSV")
	}
	only, err := readCSV(content)
	return []sheet{only}, err
}

// list gathers the institutions of all sheets.
type list struct {
	institutions []Institution
	// owners gives the place of each code and alias, in capitals.
	owners   map[string]string
	problems []error
}

// addSheet reports whether the sheet has headings. One without them holds something else.
func (l *list) addSheet(s sheet) bool {
	at, columns := findHeader(s.rows)
	if columns == nil {
		return false
	}
	if err := columns.check(s.rows[at], s.rows[at+1:]); err != nil {
		l.problems = append(l.problems, fmt.Errorf("%s: %w", s.place(s.rows[at]), err))
		return true
	}
	for _, r := range s.rows[at+1:] {
		if isBlankOrComment(r) || columns.repeatsHeader(r) {
			continue
		}
		institution, problems := columns.institution(r)
		for _, problem := range append(problems, l.claim(institution, s.place(r))...) {
			l.problems = append(l.problems, fmt.Errorf("%s: %w", s.place(r), problem))
		}
		l.institutions = append(l.institutions, institution)
	}
	return true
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

func isBlankOrComment(r row) bool {
	return strings.Join(r.cells, "") == "" || strings.HasPrefix(r.cells[0], "# ")
}
