package marc21

import (
	"strings"
	"unicode"

	"github.com/marcaudit/marcaudit/internal/dialect/marc21/format"
	"github.com/marcaudit/marcaudit/marc"
)

// LocalIndicator is the value that libraries may give a meaning in any field.
const LocalIndicator = '9'

// LocalEncodingLevels are OCLC's codes for Leader/17.
const LocalEncodingLevels = "EIJKLM"

var localTags = func() (local [format.Tags]bool) {
	for n := range local {
		hasNine := n%10 == 9 || n/10%10 == 9 || n/100 == 9
		isSystemControl := n < 10 && format.FieldOf(n) == nil
		isHoldings := 841 <= n && n <= 878 && n != 856
		// 012 is CONSER's.
		local[n] = hasNine && n != 490 || n == 12 || isSystemControl || isHoldings
	}
	return local
}()

// IsLocalTag reports whether a tag is left to libraries and their systems. The number is its [format.Number].
func IsLocalTag(tag string, number int) bool {
	if number != 0 {
		return localTags[number]
	}
	return isLocalName(tag)
}

func isLocalName(tag string) bool {
	return tag == "000" || strings.ContainsFunc(tag, func(c rune) bool { return c == '9' || unicode.IsLetter(c) })
}

// IsLocalSubfield reports whether libraries and their systems add a subfield to any field.
func IsLocalSubfield(s marc.Subfield) bool {
	return s.Code == '9' || s.Code == '5' || format.Capitals.Has(s.Code) || IsIdentifier(s)
}

// HasFreeContent is true of the fields whose indicators and subfields are not the format's to say:
// 035, which systems write, and 886, which holds a field of another format.
func HasFreeContent(number int) bool { return number == 35 || number == 886 }
