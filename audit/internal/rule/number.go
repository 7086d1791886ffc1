package rule

import (
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
)

// NumberKind is what a subfield's number claims to be. Kinds join with | into a set.
type NumberKind uint8

// Cancelled numbers include those known to be incorrect. They get only the label rules, and are never matched on.
const (
	ISBN NumberKind = 1 << iota
	ISSN
	CancelledISBN
	CancelledISSN
)

// Number is the standard number in one subfield.
type Number struct {
	stdnum.Written
	Kind     NumberKind
	Subfield int
	// ValidISBN has 13 digits, and ValidISSN lacks its check character. They are 0 for a number that is invalid or cancelled.
	ValidISBN uint64
	ValidISSN uint32
}

// Is reports whether the number is of any of the kinds.
func (n *Number) Is(kinds NumberKind) bool { return n.Kind&kinds != 0 }

// NumberKind returns the kind of number that belongs in a subfield, or 0.
func (f *Field) NumberKind(code rune) NumberKind {
	d := f.Definition
	switch {
	case isAmong(code, d.ISSNs):
		return ISSN
	case isAmong(code, d.ISBNs):
		return ISBN
	case isAmong(code, d.CancelledISBNs):
		return CancelledISBN
	case isAmong(code, d.CancelledISSNs):
		return CancelledISSN
	}
	return 0
}

// isAmong is quicker than strings.ContainsRune on a list of one or two codes.
func isAmong(code rune, codes string) bool {
	for i := range len(codes) {
		if rune(codes[i]) == code {
			return true
		}
	}
	return false
}

func (f *Field) readNumbers() {
	for i, s := range f.Subfields {
		kind := f.NumberKind(f.Code(i))
		if kind == 0 || isbd.IsEmpty(s.Value) || f.Definition.Transcribed && strings.ContainsAny(s.Value, "[]") {
			continue
		}
		n := Number{Kind: kind, Subfield: i}
		if n.Is(ISBN | CancelledISBN) {
			n.Written = stdnum.ReadISBN(s.Value)
		} else {
			n.Written = stdnum.ReadISSN(s.Value)
		}
		switch kind {
		case ISBN:
			n.ValidISBN, _ = n.ISBN()
		case ISSN:
			n.ValidISSN, _ = n.ISSN()
		}
		f.Numbers = append(f.Numbers, n)
	}
}

// ValidISSN returns the field's first valid ISSN, or nil.
func (f *Field) ValidISSN() *Number {
	for i := range f.Numbers {
		if f.Numbers[i].ValidISSN != 0 {
			return &f.Numbers[i]
		}
	}
	return nil
}

// Typed returns a number of the field as it was typed.
func (f *Field) Typed(n *Number) string { return f.Subfields[n.Subfield].Value[n.Start:n.End] }

// AfterNumber returns what follows a number in its subfield, less the ISBD punctuation at the end.
func (f *Field) AfterNumber(n *Number) string {
	return isbd.TrimMarks(f.Subfields[n.Subfield].Value[n.End:])
}

// NumberEnd returns where a number ends. A malformed one takes in the characters that touch it.
func (f *Field) NumberEnd(n *Number) int {
	if n.ValidISBN != 0 || n.ValidISSN != 0 {
		return n.End
	}
	touching := f.Subfields[n.Subfield].Value[n.End:]
	if n.Length() > 0 {
		touching, _, _ = strings.Cut(touching, " ")
	}
	touching, _, _ = strings.Cut(touching, "(")
	return n.End + len(isbd.TrimMarks(touching))
}

// AtNumber spans a number, or its subfield where that has no digits.
func (f *Field) AtNumber(n *Number) Place {
	if end := f.NumberEnd(n); end > n.Start {
		return f.AtText(n.Subfield, n.Start, end)
	}
	return f.AtSubfield(n.Subfield)
}

// WithNumber returns a copy of the field in which a number is replaced. The punctuation around it stays.
func (f *Field) WithNumber(n *Number, text string) *Field {
	return f.WithText(n.Subfield, n.Start, n.End, text)
}
