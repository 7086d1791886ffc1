// Package plaintext keeps catalogue text from acting as anything but text.
package plaintext

import (
	"strings"
	"unicode"
)

// Line makes s safe on one line of a terminal, page or header. Line breaks and
// tabs become spaces; other controls, bidirectional ones too, become U+FFFD.
// Each character stays one character, so offsets into s still hold.
func Line(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case ' ' <= r && r <= '~':
			return r
		case r == '\t' || r == '\n' || r == '\r' || r == '\u2028' || r == '\u2029':
			return ' '
		case r == '\u0098' || r == '\u009c':
			// Non-sort marks are right in MARC and unseen in a catalogue, but a terminal obeys them.
			return '\u200b'
		case unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r):
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

// Cell is Line for CSV: an apostrophe goes before text that a spreadsheet would run as a formula.
func Cell(s string) string {
	s = Line(s)
	if start := strings.TrimLeft(s, " "); start != "" && strings.ContainsRune("=+-@", rune(start[0])) {
		return "'" + s
	}
	return s
}
