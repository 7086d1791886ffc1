package lineage

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/marc"
)

// Cite returns what a link in another record should say of the serial.
func (s *Serial) Cite(in *Serial) dialect.Citation {
	var titleFields []marc.Field
	for f := range s.record.Fields() {
		if s.dialect.Conventions().Fields.Define(f.Tag()).Kind.Is(dialect.TitleProper | dialect.UniformTitle) {
			titleFields = append(titleFields, f)
		}
	}
	c := s.dialect.Cite(s.name, titleFields)
	if len(s.ISSNs) > 0 && !slices.Contains(in.ISSNs, s.ISSNs[0]) {
		c.ISSN = stdnum.FormatISSN(s.ISSNs[0])
	}
	c.Numbers = s.numbersFor(in)
	if s.dialect.Conventions().LooseLinks && s.number != "" {
		c.Numbers = []string{s.number}
	}
	return c
}

// numbersFor returns one number in each numbering that the other record has too. Any other is of no help to its catalogue.
func (s *Serial) numbersFor(other *Serial) (numbers []string) {
	agencies := map[string]bool{}
	for n := range s.numbers() {
		key, ok := n.appendKey(nil)
		agency := string(n.appendAgency(nil))
		if !ok || n.Agency == "" || agencies[agency] {
			continue
		}
		if !other.hasNumbering(n) || other.hasNumber(key) {
			continue
		}
		agencies[agency] = true
		numbers = append(numbers, n.linkForm())
	}
	return numbers
}

// NumberLike returns the serial's number from the agency that a $w names, as a $w should have it, or "".
func (s *Serial) NumberLike(text string) string {
	agency := marc21.ParseControlNumber(text).Agency
	for n := range s.numbers() {
		if _, ok := n.appendKey(nil); ok && n.of(agency) {
			return n.linkForm()
		}
	}
	return ""
}

// NumberField returns the field in which the serial has the number of a $w, or the zero Field.
func (s *Serial) NumberField(text string) marc.Field {
	if !s.IsNumbered(text) {
		return marc.Field{}
	}
	wanted, _ := s.linkedNumber(text).appendKey(nil)
	for _, f := range s.numberFields {
		if key, _ := controlNumber(marc21.OtherNumber(f)).appendKey(nil); bytes.Equal(key, wanted) {
			return f
		}
	}
	return s.ownNumberField
}

func (n controlNumber) linkForm() string {
	switch {
	case n.of(dialect.OCLC):
		key, _ := n.appendKey(nil)
		n.Number = string(key[len(n.appendAgency(nil)):])
	case n.of(dialect.LibraryOfCongress):
		n.Number = formatLCCN(n.Number)
	}
	return "(" + n.Agency + ")" + strings.TrimRight(n.Number, " ")
}

// formatLCCN pads the prefix: to three characters before eight digits, and to two before ten.
func formatLCCN(number string) string {
	lccn := string(normaliseLCCN(appendSqueezed(nil, number)))
	digits := strings.TrimLeftFunc(lccn, unicode.IsLetter)
	width := 3
	if len(digits) == 10 {
		width = 2
	}
	return fmt.Sprintf("%-*s%s", width, strings.TrimSuffix(lccn, digits), digits)
}
