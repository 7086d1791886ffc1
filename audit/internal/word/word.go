// Package word takes text apart into words and numerals.
package word

import (
	"iter"
	"slices"
	"strings"
	"unicode"
)

// IsDigit is true of the ASCII digits alone.
func IsDigit(r rune) bool { return '0' <= r && r <= '9' }

// IsDigits reports whether a text is one or more ASCII digits.
func IsDigits(s string) bool {
	for _, b := range []byte(s) {
		if !IsDigit(rune(b)) {
			return false
		}
	}
	return s != ""
}

// IsAlphanumeric is true of the letters and digits of any script.
func IsAlphanumeric(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }

// HasDigit reports whether a text has an ASCII digit.
func HasDigit(s string) bool { return strings.ContainsFunc(s, IsDigit) }

// Split returns the runs of letters and digits.
func Split(s string) []string {
	return strings.FieldsFunc(s, func(r rune) bool { return !IsAlphanumeric(r) })
}

// StartsWithAny reports whether a text starts with one of the stems.
func StartsWithAny(text string, stems []string) bool {
	return slices.ContainsFunc(stems, func(stem string) bool { return strings.HasPrefix(text, stem) })
}

// Runs yields each run of the characters that pass the test, with its offset.
func Runs(s string, test func(rune) bool) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		start := -1
		for i, r := range s {
			passes := test(r)
			switch {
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
