package mailtest

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
)

// WriteCatalogue writes MARCXML with a pattern for each of the libraries AAA, BBB and so on. A character
// of the pattern is a book: "x" has one error, in the check digit of its ISBN, and any other has none.
func WriteCatalogue(t testing.TB, path string, patterns ...string) {
	t.Helper()
	var xml strings.Builder
	xml.WriteString(`<collection xmlns="http://www.loc.gov/MARC21/slim">`)
	for library, pattern := range patterns {
		code := strings.Repeat(string(rune('A'+library)), 3)
		for book, mark := range pattern {
			isbn, sum := fmt.Sprintf("9780306%d%04d", library, book), 0
			for i, digit := range isbn {
				sum += int(digit-'0') * (1 + i%2*2)
			}
			if mark == 'x' {
				sum++
			}
			fmt.Fprintf(&xml, `<record><leader>00000nam a2200000 i 4500</leader><controlfield tag="001">%[1]s-%[2]d</controlfield>
<controlfield tag="008">200101s2020    xxu           000 0 eng d</controlfield>
<datafield tag="020" ind1=" " ind2=" "><subfield code="a">%[3]s%[4]d</subfield></datafield>
<datafield tag="040" ind1=" " ind2=" "><subfield code="a">%[1]s</subfield></datafield>
<datafield tag="245" ind1="0" ind2="0"><subfield code="a">Book %[2]d of %[1]s</subfield></datafield></record>
`, code, book, isbn, (10-sum%10)%10)
		}
	}
	must(t, os.WriteFile(path, []byte(xml.String()+"</collection>"), 0o600))
}

var counts = regexp.MustCompile(`\n(?:Fixed|Opraveno|Виправлено): (\d+)\n.*: (\d+)\n.*: (\d+)\n`)

// Counts returns what a report says of change, as in "fixed 1, new 2, open 3", or "first" if it says nothing.
func (m Message) Counts() string {
	found := counts.FindStringSubmatch(m.Text)
	if found == nil {
		return "first"
	}
	return fmt.Sprintf("fixed %s, new %s, open %s", found[1], found[2], found[3])
}
