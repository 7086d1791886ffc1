package lineage

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/marc"
)

// Description is what a link to a serial is made of. The texts keep the punctuation at their ends.
type Description struct {
	Name, UniformTitle, Title, ISSN string
	// Numbers have their agencies.
	Numbers []string
}

// Describe returns what a link in another record should say of the serial.
func (s *Serial) Describe(in *Serial) Description {
	d := Description{Name: join(s.name, 0, isNamePart)}
	text := map[string]string{}
	for _, f := range s.titleFields {
		if text[f.Tag()] == "" {
			text[f.Tag()] = join(f, nonfiling(f), func(code rune) bool { return isTitlePart(f, code) })
		}
	}
	d.UniformTitle = text["240"]
	for _, tag := range []string{"130", "245", "222"} {
		if d.Title == "" {
			d.Title = text[tag]
		}
	}
	if len(s.ISSNs) > 0 && !slices.Contains(in.ISSNs, s.ISSNs[0]) {
		d.ISSN = stdnum.FormatISSN(s.ISSNs[0])
	}
	d.Numbers = s.numbersFor(in)
	return d
}

// numbersFor returns one number in each numbering that the other record has too. Any other is of no help to its catalogue.
func (s *Serial) numbersFor(other *Serial) (numbers []string) {
	agencies := map[string]bool{}
	for n := range s.numbers() {
		key, ok := n.appendKey(nil)
		agency := string(n.appendAgency(nil))
		if !ok || n.agency == "" || agencies[agency] || !other.hasNumbering(n) || other.hasNumber(key) {
			continue
		}
		agencies[agency] = true
		switch {
		case n.of(oclc):
			n.number = string(key[len(agency):])
		case n.of(libraryOfCongress):
			n.number = formatLCCN(n.number)
		}
		numbers = append(numbers, "("+n.agency+")"+strings.TrimRight(n.number, " "))
	}
	return numbers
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

// join returns some subfields as one text, without its first bytes. Where the record
// leaves punctuation to the display, it supplies the periods between the parts.
func join(f marc.Field, skip int, wanted func(code rune) bool) string {
	text := ""
	for sub := range f.Subfields() {
		if !wanted(sub.Code) {
			continue
		}
		part := strings.Join(strings.Fields(sub.Value[skip:]), " ")
		if skip > 0 {
			part = capitalised(part)
		}
		skip = 0
		switch {
		case part == "":
		case text == "":
			text = part
		case strings.ContainsAny(text[len(text)-1:], ".,;:?!-") || part[0] == '(':
			text += " " + part
		case f.Tag() == "100":
			text += ", " + part
		default:
			text += ". " + part
		}
	}
	return text
}

func capitalised(text string) string {
	for _, first := range text {
		return strings.ToUpper(string(first)) + strings.TrimPrefix(text, string(first))
	}
	return text
}
