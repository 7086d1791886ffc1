package audit

import (
	"iter"
	"strings"
	"unicode"
)

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func isAlphanumeric(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }

func hasDigit(s string) bool { return strings.ContainsFunc(s, isDigit) }

// words returns the runs of letters and digits.
func words(s string) []string {
	return strings.FieldsFunc(s, func(r rune) bool { return !isAlphanumeric(r) })
}

// runs yields each run of the characters that pass the test, with its offset.
func runs(s string, test func(rune) bool) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		start := -1
		for i, r := range s {
			switch passes := test(r); {
			case passes && start < 0:
				start = i
			case !passes && start >= 0:
				if !yield(start, s[start:i]) {
					return
				}
				start = -1
			}
		}
		if start >= 0 {
			yield(start, s[start:])
		}
	}
}

// inParentheses reports whether a parenthesis is open at the end of s.
func inParentheses(s string) bool { return strings.Count(s, "(") > strings.Count(s, ")") }

// isEnclosed reports whether one pair of parentheses holds all of s.
func isEnclosed(s string) bool {
	depth := 0
	for i := range len(s) {
		switch s[i] {
		case '(':
			depth++
		case ')':
			depth--
		}
		if depth <= 0 {
			return i > 0 && i == len(s)-1
		}
	}
	return false
}

var romanParts = []struct {
	letters string
	value   int
	most    int
}{
	{"M", 1000, 3}, {"CM", 900, 1}, {"D", 500, 1}, {"CD", 400, 1}, {"C", 100, 3}, {"XC", 90, 1}, {"L", 50, 1},
	{"XL", 40, 1}, {"X", 10, 3}, {"IX", 9, 1}, {"V", 5, 1}, {"IV", 4, 1}, {"I", 1, 3},
}

// romanValue returns the value of a roman numeral in capitals, or 0.
func romanValue(s string) int {
	if s == "" || strings.IndexByte("MDCLXVI", s[0]) < 0 {
		return 0
	}
	value := 0
	for _, part := range romanParts {
		for n := 0; n < part.most && strings.HasPrefix(s, part.letters); n++ {
			value, s = value+part.value, s[len(part.letters):]
		}
	}
	if s != "" {
		return 0
	}
	return value
}

// sureRomanValue is romanValue less what is more likely a code, such as CD, MC, DIV or a lone L.
func sureRomanValue(s string) int {
	value := romanValue(s)
	if isYear := value > 1400 && len(s) > 3; value == 0 || !isYear && (value >= 400 || !strings.ContainsAny(s, "IVX")) {
		return 0
	}
	return value
}
