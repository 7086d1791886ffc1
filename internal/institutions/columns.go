package institutions

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/unicode/norm"

	"github.com/marcaudit/marcaudit/internal/spreadsheet"
)

// column is what a column holds, by its English heading.
type column string

const (
	ignored        column = ""
	codeColumn     column = "code"
	nameColumn     column = "name"
	emailColumn    column = "email"
	languageColumn column = "language"
	aliasesColumn  column = "aliases"
)

const (
	// longestHeading is in bytes.
	longestHeading = 200
	// widestHeader is how many columns are searched for key words.
	widestHeader = 200
)

// headings are the usual names of each column in English, Czech and Ukrainian.
var headings = []struct {
	column column
	names  string
}{
	{codeColumn, "code, library code, institution code, MARC code, organization code, sigla, siglum, " +
		"kód, kód knihovny, kód instituce, sigla knihovny, код, код бібліотеки, код установи, сигла, сігла, ISIL"},
	{nameColumn, "name, library name, institution name, název, název knihovny, název instituce, " +
		"назва, назва бібліотеки, назва установи, найменування, library, institution, knihovna, instituce, бібліотека, установа"},
	{emailColumn, "email, emails, mail, email address, email addresses, contact email, e-mailová adresa, e-mailové adresy, e-maily, kontaktní e-mail, " +
		"пошта, електронна пошта, ел. пошта, е-пошта, електронна адреса, ел. адреса, адреса електронної пошти, імейл, емейл, е-mail"},
	{languageColumn, "language, lang, language code, jazyk, kód jazyka, jazyk zpráv, мова, код мови"},
	{aliasesColumn, "aliases, alias, other codes, aliasy, další kódy, jiné kódy, další sigly, псевдоніми, інші коди, синоніми"},
}

var columnsByHeading = sync.OnceValue(func() map[string]column {
	byHeading := map[string]column{}
	for _, h := range headings {
		for name := range strings.SplitSeq(h.names, ",") {
			byHeading[fold(name)] = h.column
		}
	}
	return byHeading
})

// fold keeps the letters of a heading or a language's name, in lower case and without accents.
func fold(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(text))
}

// columnOf knows a heading whatever its case, accents, numbers and remark in brackets.
func columnOf(heading string) column {
	heading, _, _ = strings.Cut(heading, "(")
	if len(heading) > longestHeading || heading == "" {
		return ignored
	}
	return columnsByHeading()[fold(heading)]
}

// columns says what each cell of a row holds.
type columns []column

func columnsOf(r spreadsheet.Row) columns {
	found := make(columns, len(r.Cells))
	for i, cell := range r.Cells {
		found[i] = columnOf(cell)
	}
	return found
}

func (c columns) known() int {
	n := 0
	for _, column := range c {
		if column != ignored {
			n++
		}
	}
	return n
}

// namesColumns reports whether a row has enough headings to be the header. Two for the name are not enough.
func (c columns) namesColumns() bool {
	return c.known() > 1 && slices.ContainsFunc(c, func(other column) bool { return other != ignored && other != nameColumn })
}

// certainty says how sure it is that a row is the header.
type certainty int

const (
	noHeader certainty = iota
	someKeyWords
	usualCode
	keyWordsWithCode
	usualHeadings
)

// header is the row of a sheet that names its columns.
type header struct {
	at        int
	columns   columns
	certainty certainty
}

// findHeader returns the first of the rows that are most surely the header.
func findHeader(rows []spreadsheet.Row) (best header) {
	const deepest = 50
	for i, r := range rows[:min(len(rows), deepest)] {
		usual := columnsOf(r)
		h := header{at: i, columns: usual.withGuesses(r, rows[i+1:])}
		switch {
		case usual.namesColumns():
			h.certainty = usualHeadings
			return h
		case h.columns.namesColumns() && slices.Contains(h.columns, codeColumn):
			h.certainty = keyWordsWithCode
		case slices.Contains(usual, codeColumn):
			h.certainty = usualCode
		case h.columns.namesColumns():
			h.certainty = someKeyWords
		}
		if h.certainty > best.certainty {
			best = h
		}
	}
	return best
}

// isDoubtful reports whether a sheet may well list something else, such as people by their ID and name.
func (h header) isDoubtful(s spreadsheet.Sheet) bool {
	hasUsualCode := slices.Contains(columnsOf(s.Rows[h.at]), codeColumn)
	hasCodeAndEmail := slices.Contains(h.columns, codeColumn) && slices.Contains(h.columns, emailColumn)
	return h.certainty != usualHeadings && !hasUsualCode && !hasCodeAndEmail
}

func (c columns) repeatsHeader(header, r spreadsheet.Row) bool {
	code := slices.Index(c, codeColumn)
	if code >= len(r.Cells) {
		return false
	}
	if columnOf(r.Cells[code]) == codeColumn && columnsOf(r).known() == c.known() {
		return true
	}
	return slices.EqualFunc(header.Cells, r.Cells, strings.EqualFold)
}

// check refuses headings that would have a column misread or passed over unnoticed.
func (c columns) check(header spreadsheet.Row, rows []spreadsheet.Row) error {
	hasEmail := slices.Contains(c, emailColumn)
	for i, held := range c {
		first := slices.Index(c, held)
		if first < i && (held == codeColumn || held == nameColumn || held == languageColumn) {
			return fmt.Errorf("the headings %s and %s both stand for the %s; rename the one that is not to be used",
				quote(header.Cells[first]), quote(header.Cells[i]), held)
		}
		if held != ignored {
			continue
		}
		if meant := misspelt(header.Cells[i]); meant != ignored && !slices.Contains(c, meant) {
			return fmt.Errorf("the heading %s is not known; if it stands for the %s, write \"%s\"", quote(header.Cells[i]), meant, meant)
		}
		if !hasEmail && holdsAddresses(rows, i) {
			return fmt.Errorf("the column %s holds addresses, but none is headed \"email\"; give that heading to the one that reports should go to", quote(header.Cells[i]))
		}
	}
	if !slices.Contains(c, codeColumn) {
		return fmt.Errorf("no column is headed \"%s\"; give that heading to the column of the codes that the libraries have in their records", codeColumn)
	}
	return nil
}

// misspelt returns the column that a heading is a misspelling of. It leaves out the short headings,
// because "note" and "date" are as near to "code" and "name" as a typing error is.
func misspelt(heading string) column {
	for _, meant := range []column{languageColumn, aliasesColumn} {
		if len(heading) < 20 && levenshtein.ComputeDistance(fold(heading), string(meant)) <= 2 {
			return meant
		}
	}
	return ignored
}
