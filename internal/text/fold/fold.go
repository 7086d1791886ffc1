// Package fold reduces text to what counts when two titles are compared: its
// letters and digits, without case, diacritics, punctuation or non-sort marks.
package fold

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Key returns s folded, with nothing between its words, so that "U.S." equals "US".
func Key(s string) string { return string(AppendKey(nil, s)) }

// AppendKey appends the [Key] of s.
func AppendKey(dst []byte, s string) []byte { return appendFolded(dst, s, false) }

// Words returns s folded, with one space between its words.
func Words(s string) string { return string(AppendWords(nil, s)) }

// AppendWords appends the [Words] of s, after a space if dst has words already.
func AppendWords(dst []byte, s string) []byte { return appendFolded(dst, s, true) }

// Code returns the form in which institutions' codes are compared. It keeps their punctuation.
func Code(code string) string { return strings.ToUpper(NFC(strings.TrimSpace(code))) }

// asciiFolded holds each ASCII letter and digit in lower case, and 0 for the rest.
var asciiFolded = func() (table [utf8.RuneSelf]byte) {
	for _, r := range "0123456789abcdefghijklmnopqrstuvwxyz" {
		table[r], table[unicode.ToUpper(r)] = byte(r), byte(r)
	}
	return table
}()

func appendFolded(dst []byte, s string, spaced bool) []byte {
	between := true
	for _, r := range s {
		switch {
		case r < utf8.RuneSelf && asciiFolded[r] != 0:
			r = rune(asciiFolded[r])
		case r < utf8.RuneSelf:
			between = between || r != '\''
			continue
		case joins(r):
			continue
		case unicode.IsLetter(r) || unicode.IsNumber(r):
			r = base(r)
		default:
			between = true
			continue
		}
		if between && spaced && len(dst) > 0 {
			dst = append(dst, ' ')
		}
		between = false
		if r < utf8.RuneSelf {
			dst = append(dst, byte(r))
		} else {
			dst = appendLetter(dst, r)
		}
	}
	return dst
}

// joins reports whether r is dropped without ending a word.
func joins(r rune) bool {
	switch r {
	case '’', 'ʼ', 'ʹ', 'ʺ', 'ʻ', '\u0098', '\u009c':
		return true
	}
	return unicode.Is(unicode.Mn, r) || unicode.Is(unicode.Cf, r)
}

func base(r rune) rune {
	var encoded [utf8.UTFMax]byte
	size := utf8.EncodeRune(encoded[:], r)
	if parts := norm.NFD.Properties(encoded[:size]).Decomposition(); parts != nil {
		r, _ = utf8.DecodeRune(parts)
	}
	return unicode.ToLower(r)
}

// appendLetter also spells out the letters that base leaves whole.
func appendLetter(dst []byte, r rune) []byte {
	if unicode.Is(unicode.Hangul, r) {
		// Syllables decompose by rule, and into letters rather than marks.
		return norm.NFD.AppendString(dst, string(r))
	}
	switch r {
	case 'ß':
		return append(dst, "ss"...)
	case 'æ':
		return append(dst, "ae"...)
	case 'œ':
		return append(dst, "oe"...)
	case 'ł':
		r = 'l'
	case 'ø':
		r = 'o'
	case 'đ':
		r = 'd'
	case 'ı':
		r = 'i'
	case 'ς':
		r = 'σ'
	}
	return utf8.AppendRune(dst, r)
}

// NFC returns s in Unicode's composed form, at no cost where it is ASCII.
func NFC(s string) string {
	rest := s
	for ; len(rest) >= 8; rest = rest[8:] {
		if rest[0]|rest[1]|rest[2]|rest[3]|rest[4]|rest[5]|rest[6]|rest[7] >= utf8.RuneSelf {
			return norm.NFC.String(s)
		}
	}
	for i := range len(rest) {
		if rest[i] >= utf8.RuneSelf {
			return norm.NFC.String(s)
		}
	}
	return s
}
