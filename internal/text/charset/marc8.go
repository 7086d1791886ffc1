package charset

import (
	"bytes"
	_ "embed" // for the table
	"fmt"
	"sort"
	"strconv"
	"strings"
	"unicode/utf8"
)

//go:generate go run ./generate "$CODETABLES" marc8.txt

// marc8Table has sorted rows of one width, so it is searched where it lies and
// costs nothing at start-up. A row is the set and the code in hex, the Unicode
// character in hex, and c for a combining mark.
//
//go:embed marc8.txt
var marc8Table string

const (
	escape       = '\x1b'
	subfieldMark = '\x1f'

	// Sets go by the last byte of the escape sequence that selects them.
	basicLatin    = 'B'
	extendedLatin = 'E'
	eastAsian     = '1'
	otherSets     = "234NQSbgp"
)

// lookUp returns the character at a code, whose bytes have their top bits cleared.
func lookUp(set byte, code int) (r rune, combining, found bool) {
	const digits = "0123456789ABCDEF"
	var key [8]byte
	for i, n := len(key)-1, int(set)<<24|code; i >= 0; i, n = i-1, n>>4 {
		key[i] = digits[n&0xf]
	}
	width := strings.IndexByte(marc8Table, '\n') + 1
	row := marc8Table[width*sort.Search(len(marc8Table)/width, func(i int) bool {
		return marc8Table[i*width:][:len(key)] >= string(key[:])
	}):]
	if !strings.HasPrefix(row, string(key[:])) {
		return 0, false, false
	}
	n, err := strconv.ParseInt(row[9:14], 16, 32)
	return rune(n), row[15] == 'c', err == nil
}

// marc8Decoder holds the state of a conversion.
type marc8Decoder struct {
	out    []byte
	g0, g1 byte
	// marks wait for their letter: MARC-8 puts them before it, and Unicode after.
	marks []byte
	// spanning is set between the halves of a mark that spans two letters.
	spanning bool
}

func appendMARC8(to, text []byte) ([]byte, error) {
	d := marc8Decoder{out: to, g0: basicLatin, g1: extendedLatin}
	for len(text) > 0 {
		size, err := d.step(text)
		if err != nil {
			return d.out, err
		}
		text = text[size:]
	}
	return append(d.out, d.marks...), nil
}

// step converts what text starts with, and returns its size.
func (d *marc8Decoder) step(text []byte) (int, error) {
	switch b := text[0]; {
	case b == escape:
		return d.designate(text)
	case b == subfieldMark:
		// Exports often fail to switch back, and start each subfield in the default sets.
		*d = marc8Decoder{out: append(append(d.out, d.marks...), b), g0: basicLatin, g1: extendedLatin}
	case b == '&' && d.g0 == basicLatin:
		r, size := characterReference(text)
		d.letter(r)
		return size, nil
	case b <= ' ' || b < 0x80 && d.g0 == basicLatin:
		d.letter(rune(b))
	case b < 0x80:
		return d.graphic(d.g0, text)
	case b > 0xa0:
		return d.graphic(d.g1, text)
	default:
		r, defined := marc8Control(b)
		if !defined {
			return 0, fmt.Errorf("the byte %02X is not a character of MARC-8", b)
		}
		d.out = utf8.AppendRune(d.out, r)
	}
	return 1, nil
}

// marc8Control knows the non-sort marks and the joiners, which are the same in every set.
func marc8Control(b byte) (r rune, defined bool) {
	i := strings.IndexByte("\x88\x89\x8d\x8e", b)
	if i < 0 {
		return 0, false
	}
	return [...]rune{0x98, 0x9c, 0x200d, 0x200c}[i], true
}

func (d *marc8Decoder) letter(r rune) {
	d.out = utf8.AppendRune(d.out, r)
	if len(d.marks) > 0 {
		d.out, d.marks = append(d.out, d.marks...), d.marks[:0]
	}
}

func (d *marc8Decoder) graphic(set byte, text []byte) (size int, err error) {
	size = 1
	if set == eastAsian {
		size = min(3, len(text))
	}
	code := 0
	for _, b := range text[:size] {
		code = code<<8 | int(b&0x7f)
	}
	r, combining, found := lookUp(set, code)
	switch {
	case !found && size > 1:
		return 0, fmt.Errorf("the bytes % X are not an East Asian character of MARC-8", text[:size])
	case !found:
		return 0, fmt.Errorf("the byte %02X is not a character of MARC-8 at that place", text[0])
	case !combining:
		d.letter(r)
	case d.spanning && (r == '\ufe21' || r == '\ufe23'):
		// Unicode has one mark for both halves.
		d.spanning = false
	default:
		d.spanning = d.spanning || r == '\u0361' || r == '\u0360'
		d.marks = utf8.AppendRune(d.marks, r)
	}
	return size, nil
}

// designate obeys an escape sequence.
func (d *marc8Decoder) designate(text []byte) (int, error) {
	set, upper, size := parseEscape(text)
	switch {
	case size == 0:
		return 0, fmt.Errorf("the bytes % X are not an escape sequence of MARC-8", text[:min(3, len(text))])
	case upper:
		d.g1 = set
	default:
		d.g0 = set
	}
	return size, nil
}

// parseEscape returns the set that an escape sequence selects, whether as G1,
// and the sequence's size, which is 0 if it is not one of MARC-8.
func parseEscape(text []byte) (set byte, upper bool, size int) {
	rest := text[1:]
	switch {
	case len(rest) == 0:
		return 0, false, 0
	case rest[0] == 's':
		return basicLatin, false, 2
	case rest[0] == 'g' || rest[0] == 'b' || rest[0] == 'p':
		return rest[0], false, 2
	}
	rest = bytes.TrimPrefix(rest, []byte{'$'})
	if len(rest) > 0 && strings.IndexByte("(,)-", rest[0]) >= 0 {
		upper, rest = rest[0] == ')' || rest[0] == '-', rest[1:]
	}
	if len(rest) == len(text)-1 {
		return 0, false, 0
	}
	rest = bytes.TrimPrefix(rest, []byte{'!'})
	if len(rest) == 0 {
		return 0, false, 0
	}
	set = rest[0]
	if set != basicLatin && set != extendedLatin && set != eastAsian && strings.IndexByte(otherSets, set) < 0 {
		return 0, false, 0
	}
	return set, upper, len(text) - len(rest) + 1
}

// characterReference reads the &#xHHHH; with which MARC-8 holds the rest of Unicode, or a plain &.
func characterReference(text []byte) (r rune, size int) {
	digits, marked := bytes.CutPrefix(text[:min(len(text), len("&#x10FFFF;"))], []byte("&#x"))
	digits, _, closed := bytes.Cut(digits, []byte{';'})
	if !marked || !closed {
		return '&', 1
	}
	n, err := strconv.ParseUint(string(digits), 16, 21)
	if err != nil || n < ' ' || !utf8.ValidRune(rune(n)) {
		return '&', 1
	}
	return rune(n), len("&#x;") + len(digits)
}

// HasEscape reports whether text selects a set of MARC-8 in a way that nothing
// else does. The two-byte sequences count only if short is set: they are often
// left behind in records that were converted to Unicode.
func HasEscape(text []byte, short bool) bool {
	for {
		i := bytes.IndexByte(text, escape)
		if i < 0 {
			return false
		}
		if _, _, size := parseEscape(text[i:]); size > 2 || size == 2 && short {
			return true
		}
		text = text[i+1:]
	}
}
