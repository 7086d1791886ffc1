package marc

import (
	"bytes"
	"regexp"
	"unicode"
	"unicode/utf8"
)

// delimiter is the sign that a text form puts before a subfield code.
type delimiter string

var delimiters = []delimiter{"$$", "$", "‡", "ǂ", "|", "\x1f"}

// delimiterAt returns the delimiter that text starts with, or "".
func delimiterAt(text []byte) delimiter {
	for _, mark := range delimiters {
		if hasPrefix(text, string(mark)) {
			return mark
		}
	}
	return ""
}

// cutCode returns the code and what follows it, if text starts with the delimiter and a letter or a digit.
func (d delimiter) cutCode(text []byte) (code rune, value []byte, found bool) {
	if d == "" || !hasPrefix(text, string(d)) {
		return 0, nil, false
	}
	text = skipInvisible(text[len(d):])
	code, size := utf8.DecodeRune(text)
	return code, text[size:], unicode.IsLetter(code) || unicode.IsDigit(code)
}

func (d delimiter) startsSubfield(text []byte) bool {
	_, _, found := d.cutCode(text)
	return found
}

// isPadded reports whether text starts with a subfield that has a blank after its code, as in "$a Title".
func (d delimiter) isPadded(text []byte) bool {
	_, value, found := d.cutCode(text)
	return found && startsWithBlank(skipInvisible(value))
}

// subfieldStyle is how subfields are written in a form that has no way to escape its delimiter.
type subfieldStyle struct {
	mark delimiter
	// padded means that blanks stand around each delimiter and code, and are no part of the values.
	padded bool
}

// append appends text with its delimiters replaced by that of ISO 2709.
func (s subfieldStyle) append(body, tag, text []byte) []byte {
	var current rune
	for from := 0; s.mark != ""; {
		i := bytes.Index(text[from:], []byte(s.mark))
		if i < 0 {
			break
		}
		i += from
		code, value, found := s.mark.cutCode(text[i:])
		if !found || s.isText(tag, current, text[:i], text[i:]) {
			from = i + 1
			continue
		}
		before := text[:i]
		if s.padded {
			before, value = bytes.TrimRightFunc(before, isBlank), trimOneBlank(skipInvisible(value))
		}
		body = utf8.AppendRune(append(append(body, before...), subfieldMark), code)
		current, text, from = code, value, 0
	}
	return append(body, text...)
}

var (
	price  = regexp.MustCompile(`^\$\d{1,3}(,\d{3})*\.\d\d(\D|$)`)
	amount = regexp.MustCompile(`^\$\d+([ .,;)$-]|$)`)
)

// isText reports whether what looks like a delimiter and a code is a part of the current subfield's value.
func (s subfieldStyle) isText(tag []byte, current rune, before, text []byte) bool {
	code, value, _ := s.mark.cutCode(text)
	switch {
	case current == 0 && len(before) == 0:
		return false
	case s.padded && len(value) > 0 && !s.mark.isPadded(text):
		// A letter after a blank is still a code: the blank after it is easily left out in typing.
		last, _ := utf8.DecodeLastRune(before)
		return !isBlank(last) || !unicode.IsLower(code)
	case s.mark != "$" || !unicode.IsDigit(code):
		return false
	}
	holdsPrice := current == 'c' && (string(tag) == "020" || string(tag) == "037")
	startsValue := current != 0 && len(before) == 0
	startsWord := len(before) > 0 && bytes.IndexByte([]byte(" ("), before[len(before)-1]) >= 0
	isAmount := startsWord && amount.Match(text[:min(len(text), 20)])
	// The number of a linked field, in $8, looks like a price.
	isLink := code == '8' && !hasPrefix(value, ".")
	isPrice := !isLink && price.Match(text[:min(len(text), 20)])
	return holdsPrice || isPrice || !s.padded && (startsValue || isAmount)
}
