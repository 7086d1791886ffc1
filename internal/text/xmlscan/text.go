package xmlscan

import (
	"bytes"
	"fmt"
	"strconv"
	"unicode/utf8"
)

// AppendText appends text with its references resolved and its line ends made
// \n. An & that starts no reference is kept, and reported as bare.
func AppendText(to, text []byte) (result []byte, bare bool, err error) {
	for {
		before, after, found := bytes.Cut(text, []byte{'&'})
		to = AppendCData(to, before)
		if !found {
			return to, bare, nil
		}
		name, ok := referenceName(after)
		if !ok {
			to, text, bare = append(to, '&'), after, true
			continue
		}
		r, err := resolve(name)
		if err != nil {
			return to, bare, err
		}
		to, text = utf8.AppendRune(to, r), after[len(name)+1:]
	}
}

// AppendCData appends literal text with its line ends made \n.
func AppendCData(to, text []byte) []byte {
	for {
		before, after, found := bytes.Cut(text, []byte{'\r'})
		to = append(to, before...)
		if !found {
			return to
		}
		to, text = append(to, '\n'), bytes.TrimPrefix(after, []byte{'\n'})
	}
}

// referenceName returns what stands between an & and its semicolon.
func referenceName(text []byte) ([]byte, bool) {
	const longest = 32
	text = text[:min(len(text), longest)]
	start := 0
	if len(text) > 0 && text[0] == '#' {
		start = 1
	}
	end := skipName(text, start)
	return text[:end], end > start && end < len(text) && text[end] == ';'
}

// Predefined returns the character of one of XML's own five entities.
func Predefined(name []byte) (b byte, known bool) {
	switch string(name) {
	case "amp":
		return '&', true
	case "lt":
		return '<', true
	case "gt":
		return '>', true
	case "quot":
		return '"', true
	case "apos":
		return '\'', true
	}
	return 0, false
}

func resolve(name []byte) (rune, error) {
	if b, known := Predefined(name); known {
		return rune(b), nil
	}
	digits, numeric := bytes.CutPrefix(name, []byte{'#'})
	if !numeric {
		return 0, fmt.Errorf("the entity &%s; is not one of XML's own, and others are not expanded", bytes.ToValidUTF8(name, nil))
	}
	base := 10
	if digits[0]|0x20 == 'x' {
		base, digits = 16, digits[1:]
	}
	code, err := strconv.ParseUint(string(digits), base, 31)
	if err != nil || !utf8.ValidRune(rune(code)) {
		return 0, fmt.Errorf("the reference &%s; is not a character", bytes.ToValidUTF8(name, nil))
	}
	return rune(code), nil
}
