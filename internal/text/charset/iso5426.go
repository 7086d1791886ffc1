package charset

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

//go:generate go run ./generate/iso5426

// isISO5426Mark is true of the diacritics, which stand before their letter.
func isISO5426Mark(b byte) bool { return 0xc0 <= b && b <= 0xdf }

func appendISO5426(to, text []byte) ([]byte, error) {
	var marks []byte
	for _, b := range text {
		r := iso5426Table[b]
		switch {
		case b == subfieldMark:
			to, marks = append(append(to, marks...), b), marks[:0]
		case b < utf8.RuneSelf:
			to, marks = append(append(to, b), marks...), marks[:0]
		case r == 0:
			return to, fmt.Errorf("the byte %02X is not a character of ISO 5426", b)
		case isISO5426Mark(b):
			marks = utf8.AppendRune(marks, r)
		default:
			to, marks = append(utf8.AppendRune(to, r), marks...), marks[:0]
		}
	}
	return append(to, marks...), nil
}

// iso5426Bases gives the letters that each diacritic from C0 on stands on, in living orthographies and in
// ISO's romanisations. The ring stands on a space in "n°".
var iso5426Bases = [0x20]string{
	0x00: "aeiouy", 0x01: "aeiouy", 0x02: "aeiouycgklnrsz", 0x03: "aeiouwycghjsz",
	0x04: "aeinouy", 0x05: "aeiouyglr", 0x06: "aeioug", 0x07: "ecfgimnsyz",
	0x08: "aeiouyt", 0x09: "aeiou", 0x0a: "au ", 0x0b: "dlt",
	0x0c: "gkt", 0x0d: "ou", 0x0e: "ou", 0x0f: "aeioucdgjlnrstz",
	0x10: "cgklnst", 0x11: "ou", 0x12: "gklnrst", 0x13: "aeiou",
	0x14: "lr", 0x15: "h", 0x16: "aeiouybdghklmnrstvz", 0x17: "dhlstuz",
	0x18: "bcdghklnrstz", 0x19: "gh", 0x1a: "eos", 0x1b: "delnt", 0x1d: "nt",
}

// iso5426Cost is what the byte at i costs as ISO 5426.
func iso5426Cost(text []byte, i int) int {
	b := text[i]
	r := iso5426Table[b]
	switch {
	case r == 0:
		return undefinedCost
	case isISO5426Mark(b):
		return iso5426MarkCost(text, i)
	case unicode.IsControl(r):
		return 0
	}
	afterLetter := i > 0 && isASCIILetter(text[i-1]) && !isCode(text, i-1)
	beforeLetter := i+1 < len(text) && isASCIILetter(text[i+1])
	isCapitalInWord := unicode.IsUpper(r) && afterLetter && (text[i-1] >= 'a' || beforeLetter && text[i+1] >= 'a')
	// Its ayn is the degree sign of the code pages, as in "n°".
	isNumberSign := r == 'ʻ' && afterLetter && text[i-1]|0x20 == 'n' && (i == 1 || !isASCIILetter(text[i-2]))
	isSignInWord := !unicode.IsLetter(r) && r != '’' && afterLetter && beforeLetter
	// Its letters are rare ones, and a row of them is a Cyrillic word.
	isInRow := b >= 0xe0 && i > 0 && text[i-1] >= 0xe0
	if isCapitalInWord || isSignInWord || isNumberSign || isInRow {
		return flawCost
	}
	return 1
}

func iso5426MarkCost(text []byte, i int) int {
	// A letter has two marks at most.
	base := i + 1
	if base < len(text) && isISO5426Mark(text[base]) {
		base++
	}
	if base == len(text) {
		return flawCost
	}
	letter := text[base]
	if isASCIILetter(letter) {
		letter |= 0x20
	}
	if strings.IndexByte(iso5426Bases[text[i]-0xc0], letter) < 0 {
		return flawCost
	}
	return 0
}
