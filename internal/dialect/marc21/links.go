package marc21

import (
	"iter"
	"strings"

	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/marc"
)

// The subfields of a link.
const (
	LinkName         = 'a'
	LinkEdition      = 'b'
	LinkUniformTitle = 's'
	LinkTitle        = 't'
	LinkNumber       = 'w'
	LinkISSN         = 'x'
)

// LinkRole returns what a link with this tag and second indicator says.
func LinkRole(tag string, linkType rune) dialect.Role {
	// The roles of each tag are in the order of its second indicator.
	first, untyped := dialect.Continues, dialect.UntypedEarlier
	if Define(tag).Kind == dialect.LaterLink {
		first, untyped = dialect.ContinuedBy, dialect.UntypedLater
	}
	if linkType < '0' || linkType-'0' >= rune(untyped-first) {
		return untyped
	}
	return first + dialect.Role(linkType-'0')
}

// LinkTag returns the tag of a link with the role.
func LinkTag(r dialect.Role) string {
	if dialect.Earlier.Has(r) {
		return "780"
	}
	return "785"
}

// LinkType returns the second indicator of a link with the role.
func LinkType(r dialect.Role) rune {
	switch {
	case dialect.Earlier.Has(r):
		return '0' + rune(r)
	case dialect.Merger.Has(r):
		return '7'
	}
	return '0' + rune(r-dialect.ContinuedBy)
}

// LinkCode writes a role as cataloguers know it: "785 04".
func LinkCode(r dialect.Role) string { return LinkTag(r) + " 0" + string(LinkType(r)) }

// NewLink returns the field that names a serial in a role.
func NewLink(r dialect.Role, c dialect.Citation) marc.Field {
	var subfields []marc.Subfield
	add := func(code rune, text string) {
		if text != "" {
			subfields = append(subfields, marc.Subfield{Code: code, Value: text})
		}
	}
	add(LinkName, c.Name)
	add(LinkUniformTitle, c.UniformTitle)
	add(LinkTitle, c.Title)
	add(LinkISSN, c.ISSN)
	for _, number := range c.Numbers {
		add(LinkNumber, number)
	}
	return marc.DataField(LinkTag(r), '0', LinkType(r), subfields...)
}

// Years returns a serial's run as it is coded, for a message: "1950–1960", "19uu–1992", or "1961–" for one that goes on.
func Years(r marc.Record) string {
	return fixed(r, 7, 10) + "–" + strings.TrimSuffix(fixed(r, 11, 14), "9999")
}

// ParseControlNumber reads "(agency)number".
func ParseControlNumber(text string) dialect.ControlNumber {
	text = strings.TrimSpace(text)
	if agency, number, closed := strings.Cut(text, ")"); closed && text[0] == '(' {
		return dialect.ControlNumber{Agency: strings.TrimSpace(agency[1:]), Number: number}
	}
	return dialect.ControlNumber{Number: text, Bare: true}
}

// OtherNumber returns the number in a field of the kind [dialect.OtherRecordNumber].
func OtherNumber(f marc.Field) dialect.ControlNumber { return numberIn(f, f.Subfield('a')) }

// CancelledNumbers returns those in such a field that the record had before it was merged with another.
func CancelledNumbers(f marc.Field) iter.Seq[dialect.ControlNumber] {
	return func(yield func(dialect.ControlNumber) bool) {
		for sub := range f.Subfields() {
			if sub.Code == 'z' && !yield(numberIn(f, sub.Value)) {
				return
			}
		}
	}
}

func numberIn(f marc.Field, text string) dialect.ControlNumber {
	switch f.Tag() {
	case "010":
		return dialect.ControlNumber{Agency: dialect.LibraryOfCongress, Number: text}
	case "016":
		if source, _ := f.Indicators(); source == ' ' {
			return dialect.ControlNumber{Agency: dialect.LibraryOfCanada, Number: text}
		}
		return dialect.ControlNumber{Agency: strings.TrimSpace(f.Subfield('2')), Number: text}
	}
	return ParseControlNumber(text)
}

// OwnISSN returns the serial's own ISSN from a field of the kind [dialect.ISSN], as it is typed.
func OwnISSN(f marc.Field) string { return f.Subfield('a') }
