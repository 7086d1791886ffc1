package marc21

import (
	"iter"

	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/marc"
)

// IsTraced reports whether a series statement with this first indicator promises an entry.
func IsTraced(ind1 rune) bool { return ind1 == '1' }

// SeriesTitle returns the text of the subfields that hold the title of a series, and of its parts.
func SeriesTitle(kind dialect.Kind, subfields []marc.Subfield) iter.Seq[string] {
	return func(yield func(string) bool) {
		// In an entry under an author, the title starts at $t.
		inTitle := !kind.Is(dialect.AuthorSeriesEntries)
		for _, s := range subfields {
			inTitle = inTitle || s.Code == 't'
			isPart := s.Code == 't' || s.Code == 'a' || s.Code == 'n' || s.Code == 'p'
			if inTitle && isPart && !yield(s.Value) {
				return
			}
		}
	}
}

// RoleTerm returns the subfield that says what the author of a series did.
func RoleTerm(kind dialect.Kind) rune {
	if kind == dialect.MeetingSeriesEntry {
		return 'j'
	}
	return 'e'
}

// InSeriesHeading leaves out the numbering, numbers and role of an entry, which differ from record to record.
func InSeriesHeading(kind dialect.Kind, code rune) bool {
	isNumber := code == 'v' || code == 'x' || code == 'y'
	isRole := code == 'e' && RoleTerm(kind) == code
	return IsText(code) && !isNumber && !isRole
}

// ReproductionSeries returns the series that a note on a reproduction gives, or "".
func ReproductionSeries(note marc.Field) string { return note.Subfield('f') }
