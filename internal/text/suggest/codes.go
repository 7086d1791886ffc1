package suggest

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

const mostNearCodes = 5

// NearCodes returns the codes that the given one may be a slip for, those with the highest count first. A code
// that differs only in look-alike letters, blanks, signs or leading zeros leaves no room for mere typing errors.
func NearCodes(given string, counts map[string]int) []string {
	var alike, slips []string
	bare := bareCode(given)
	short := withoutLeadingZeros(bare)
	for code := range counts {
		other := bareCode(code)
		switch {
		case len(short) > 0 && slices.Equal(withoutLeadingZeros(other), short):
			alike = append(alike, code)
		// In a code of two characters, every other is one slip away.
		case max(len(bare), len(other)) > 2 && isOneSlip(bare, other):
			slips = append(slips, code)
		}
	}
	if alike == nil {
		alike = slips
	}
	slices.SortFunc(alike, func(a, b string) int { return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a, b)) })
	return alike[:min(len(alike), mostNearCodes)]
}

// lookAlikes pairs Cyrillic capitals, and the letters O and I, with what they are taken for.
var lookAlikes = strings.NewReplacer("А", "A", "В", "B", "С", "C", "Е", "E", "Н", "H", "І", "1", "Ј", "J", "К", "K", "М", "M",
	"О", "0", "Р", "P", "Ѕ", "S", "Т", "T", "Х", "X", "У", "Y", "З", "3", "O", "0", "I", "1")

// bareCode keeps the letters and digits of a code, with one spelling for those that look alike.
func bareCode(code string) []rune {
	bare := []rune(lookAlikes.Replace(strings.ToUpper(norm.NFKD.String(code))))
	return slices.DeleteFunc(bare, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// withoutLeadingZeros drops the zeros before each number, as a spreadsheet does.
func withoutLeadingZeros(code []rune) (short []rune) {
	for i, r := range code {
		startsNumber := len(short) == 0 || !unicode.IsDigit(short[len(short)-1])
		digitFollows := i+1 < len(code) && unicode.IsDigit(code[i+1])
		if r != '0' || !startsNumber || !digitFollows {
			short = append(short, r)
		}
	}
	return short
}

// isOneSlip reports whether one character was added, lost or mistyped, or two were swapped.
func isOneSlip(a, b []rune) bool {
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for len(a) > 0 && len(b) > 0 && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	swapped := len(a) == 2 && len(b) == 2 && a[0] == b[1] && a[1] == b[0]
	return swapped || len(a) <= 1 && len(b) <= 1
}
