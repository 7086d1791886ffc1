package word

import "strings"

var romanParts = []struct {
	letters string
	value   int
	most    int
}{
	{"M", 1000, 3}, {"CM", 900, 1}, {"D", 500, 1}, {"CD", 400, 1}, {"C", 100, 3}, {"XC", 90, 1}, {"L", 50, 1},
	{"XL", 40, 1}, {"X", 10, 3}, {"IX", 9, 1}, {"V", 5, 1}, {"IV", 4, 1}, {"I", 1, 3},
}

// RomanValue returns the value of a roman numeral in capitals, or 0.
func RomanValue(s string) int {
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

// SureRomanValue is [RomanValue], but 0 for what is more likely a code, such as CD, MC, DIV or a lone L.
func SureRomanValue(s string) int {
	value := RomanValue(s)
	isYear := value > 1400 && len(s) > 3
	if isYear || value > 0 && value < 400 && strings.ContainsAny(s, "IVX") {
		return value
	}
	return 0
}
