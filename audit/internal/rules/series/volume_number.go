package series

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/marcaudit/marcaudit/audit/internal/word"
)

// volumeNumber holds the values of the parts of one number: 88 and 238 for "OR 88-238". It is empty for none.
type volumeNumber []int

// mostParts is the size of the buffers that spare a usual number an allocation.
const mostParts = 8

// onlyNumber returns the one number in a $v, arabic or roman, or none. A prefix or a caption is no part of it.
func onlyNumber(buffer []int, numbering string) volumeNumber {
	only := buffer[:0]
	for token := range strings.FieldsSeq(numbering) {
		known := len(only)
		only = appendValues(only, token)
		if known > 0 && len(only) > known {
			return nil
		}
	}
	return only
}

// appendValues appends those of the numerals in a text.
func appendValues(values []int, text string) []int {
	for _, token := range word.Runs(text, word.IsAlphanumeric) {
		if roman := word.SureRomanValue(token); roman > 0 {
			values = append(values, roman)
		}
		values = appendArabicValues(values, token)
	}
	return values
}

func appendArabicValues(values []int, text string) []int {
	for _, digits := range word.Runs(text, word.IsDigit) {
		// A number that overflows gets the largest value, and so differs from no other of its size.
		value, _ := strconv.Atoi(digits)
		values = append(values, value)
	}
	return values
}

// differsFrom reports whether two numbers surely name different volumes. Numbers of different
// shapes may count in different ways, and the same parts may stand in either order, as in 7/2001 and 2001/7.
func (n volumeNumber) differsFrom(other volumeNumber) bool {
	if len(n) == 0 || len(n) != len(other) {
		return false
	}
	if n.agreesWith(other) {
		return false
	}
	reversed := slices.Clone(other)
	slices.Reverse(reversed)
	return !n.agreesWith(reversed)
}

func (n volumeNumber) agreesWith(other volumeNumber) bool {
	for i := range n {
		long, short := max(n[i], other[i]), min(n[i], other[i])
		endsRange := i > 0 && isShortEnd(n[i-1], long, short)
		if long != short && !isShortYear(long, short) && !endsRange {
			return false
		}
	}
	return true
}

func isShortYear(year, short int) bool { return 1800 < year && year < 2200 && year%100 == short }

// isShortEnd recognises "101-2" for "101-102".
func isShortEnd(start, end, short int) bool {
	const longestRange = 100
	return start < end && end < start+longestRange && strings.HasSuffix(strconv.Itoa(end), strconv.Itoa(short))
}

// isAmong reports whether the parts of a number stand together in a list of values.
func isAmong(n volumeNumber, values []int) bool {
	for i := range len(values) - len(n) + 1 {
		if slices.Equal(values[i:i+len(n)], n) {
			return true
		}
	}
	return false
}

// lettersDiffer reports whether two numberings end in different letters, as "12A" and "12-B" do.
func lettersDiffer(a, b string) bool {
	first, second := finalLetter(a), finalLetter(b)
	return first != 0 && second != 0 && first != second
}

// finalLetter returns the capital of a lone Latin letter after the last digit of a numbering, or 0.
func finalLetter(numbering string) rune {
	suffix := strings.Trim(numbering[strings.LastIndexFunc(numbering, word.IsDigit)+1:], " -.")
	if len(suffix) != 1 || !unicode.IsLetter(rune(suffix[0])) {
		return 0
	}
	return unicode.ToUpper(rune(suffix[0]))
}
