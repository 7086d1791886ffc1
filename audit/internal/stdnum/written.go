// Package stdnum reads ISBNs and ISSNs as cataloguers type them.
package stdnum

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Written is the number at the start of a subfield. Offsets are bytes of the subfield.
type Written struct {
	// Labelled means that "ISBN" or "ISSN", with or without other words, stands before Start.
	Labelled bool
	// Start and End enclose the number. They are equal where there is none.
	Start, End int
	// Odd means a lower-case or Cyrillic X, a typographic dash, or an unseen character.
	Odd bool
	// Separated means that hyphens, dashes or spaces stand in the number.
	Separated bool

	length int
	digits [13]byte
}

// ReadISBN finds the ISBN in a subfield.
func ReadISBN(value string) Written { return read(value, 10, "[") }

// ReadISSN finds the ISSN in a subfield, past any punctuation that strayed in from the one before.
func ReadISSN(value string) Written { return read(value, 8, "[(,;:=. ") }

// Length counts the digits and the X.
func (w *Written) Length() int { return w.length }

// Digits returns the first 13 digits, with a capital Latin X.
func (w *Written) Digits() string { return string(w.AppendDigits(nil)) }

// AppendDigits appends the [Written.Digits].
func (w *Written) AppendDigits(dst []byte) []byte {
	return append(dst, w.digits[:min(w.length, len(w.digits))]...)
}

// SameDigits reports whether the two are one number of one length.
func (w *Written) SameDigits(other *Written) bool {
	return w.length == other.length && w.digits == other.digits
}

func read(value string, usualLength int, leadingMarks string) Written {
	var w Written
	w.Start, w.Labelled = skipLabel(value, leadingMarks)
	w.End = w.Start
	odd, separated, spaced := false, false, false
	for i := w.Start; i < len(value); {
		r, size := rune(value[i]), 1
		if r >= utf8.RuneSelf {
			r, size = utf8.DecodeRuneInString(value[i:])
		}
		i += size
		switch {
		case '0' <= r && r <= '9':
			w.push(byte(r))
		case IsX(r) && w.length > 0 && (w.length == usualLength-1 || !w.complete(usualLength, spaced) && !startsWithLetter(value[i:])):
			w.push('X')
			odd = odd || r != 'X'
		case w.length > 0 && IsDash(r):
			separated, odd = true, odd || r != '-'
			if IsInvisible(r) && w.End == i-size {
				// It is a fault even where no digit follows.
				w.End, w.Odd = i, true
			}
			continue
		case IsInvisible(r):
			odd = true
			if w.End != i-size {
				continue
			}
		case w.length > 0 && (r == ' ' || r == '\u00a0') && !w.complete(usualLength, spaced):
			separated, spaced = true, true
			continue
		default:
			return w
		}
		w.End, w.Odd, w.Separated = i, odd, separated
	}
	return w
}

func (w *Written) push(digit byte) {
	if w.length < len(w.digits) {
		w.digits[w.length] = digit
	}
	w.length++
}

// complete reports whether a space ends the number, rather than dividing it.
func (w *Written) complete(usualLength int, spaced bool) bool {
	return w.length >= len(w.digits) || w.length == usualLength && (!spaced || !w.bookland())
}

func (w *Written) bookland() bool { return w.hasPrefix("978") || w.hasPrefix("979") }

func (w *Written) hasPrefix(prefix string) bool { return string(w.digits[:len(prefix)]) == prefix }

// skipLabel returns where the number starts.
func skipLabel(value, leadingMarks string) (start int, labelled bool) {
	start = len(value) - len(strings.TrimLeftFunc(value, unicode.IsSpace))
	digit := start
	for digit < len(value) && !isDigit(value[digit]) {
		digit++
	}
	if digit == start || digit == len(value) {
		return start, false
	}
	if strings.Trim(value[start:digit], leadingMarks) == "" {
		return digit, false
	}
	// The I is left out, since Cyrillic keyboards have one of their own.
	label := strings.ToUpper(value[start:digit])
	if !strings.Contains(label, "SBN") && !strings.Contains(label, "SSN") {
		return start, false
	}
	if rest := value[digit:]; strings.Contains(label, "SBN") && (strings.HasPrefix(rest, "10") || strings.HasPrefix(rest, "13")) {
		// The length, as in "ISBN-13: 978...".
		if number := strings.TrimLeft(rest[2:], ": "); len(number) < len(rest)-2 && number != "" && isDigit(number[0]) {
			return len(value) - len(number), true
		}
	}
	return digit, true
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

// IsX reports whether r is the check character X, or looks like it.
func IsX(r rune) bool { return strings.ContainsRune("XxХхΧ×", r) }

// IsDash is true too of the soft hyphen, and of what the dashes of Windows-1252 become when read as Latin-1.
func IsDash(r rune) bool {
	return strings.ContainsRune("-−\u00ad\u0096\u0097", r) || '‐' <= r && r <= '―'
}

// IsInvisible reports whether r is a format or control character, which a screen does not show.
func IsInvisible(r rune) bool { return unicode.In(r, unicode.Cf, unicode.Cc) && !unicode.IsSpace(r) }

func startsWithLetter(s string) bool {
	r, _ := utf8.DecodeRuneInString(s)
	return unicode.IsLetter(r)
}
