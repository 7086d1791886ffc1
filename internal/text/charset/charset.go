// Package charset converts the character sets of library data to UTF-8, and tells them apart.
package charset

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Set is a character set in which ASCII stands for itself.
type Set struct {
	name string
	// encoding is nil for UTF8 and for the sets that this package decodes itself.
	encoding encoding.Encoding
}

// The sets that can be detected.
var (
	UTF8     = &Set{name: "UTF-8"}
	MARC8    = &Set{name: "MARC-8"}
	ISO5426  = &Set{name: "ISO 5426"}
	CP1250   = &Set{"CP1250", charmap.Windows1250}
	CP1251   = &Set{"CP1251", charmap.Windows1251}
	CP1252   = &Set{"CP1252", charmap.Windows1252}
	ISO88592 = &Set{"ISO-8859-2", charmap.ISO8859_2}
	KOI8U    = &Set{"KOI8-U", charmap.KOI8U}
)

func (s *Set) String() string { return s.name }

// Named returns the set with this name, in any usual spelling. UTF-16 and
// UTF-32 give UTF8, which is what FromWide makes of them.
func Named(name string) (*Set, bool) {
	switch strings.NewReplacer("-", "", "_", "", " ", "").Replace(strings.ToLower(name)) {
	case "utf8", "utf16", "utf16le", "utf16be", "utf32", "utf32le", "utf32be", "unicode":
		return UTF8, true
	case "marc8", "ansel":
		return MARC8, true
	case "iso5426":
		return ISO5426, true
	case "cp1250", "windows1250", "win1250", "1250":
		return CP1250, true
	case "cp1251", "windows1251", "win1251", "1251":
		return CP1251, true
	case "cp1252", "windows1252", "win1252", "1252", "iso88591", "latin1":
		return CP1252, true
	case "iso88592", "latin2":
		return ISO88592, true
	case "koi8u":
		return KOI8U, true
	case "cp850", "ibm850":
		return &Set{"CP850", charmap.CodePage850}, true
	case "cp852", "ibm852":
		return &Set{"CP852", charmap.CodePage852}, true
	}
	// The index also has ISO 2022, in which ASCII bytes can mean other things.
	found, err := htmlindex.Get(name)
	if err != nil || found == encoding.Replacement || strings.Contains(name, "2022") {
		return nil, false
	}
	return &Set{strings.ToUpper(strings.TrimSpace(name)), found}, true
}

// Append appends text in UTF-8. It stops with an error at bytes that the set does not define.
func (s *Set) Append(to, text []byte) ([]byte, error) {
	if s == MARC8 {
		return appendMARC8(to, text)
	}
	if s == ISO5426 {
		return appendISO5426(to, text)
	}
	if s == Garbled {
		return appendGarbled(to, text)
	}
	if page, ok := s.encoding.(*charmap.Charmap); ok {
		for _, b := range text {
			if b < utf8.RuneSelf {
				to = append(to, b)
			} else if r := page.DecodeByte(b); r != utf8.RuneError {
				to = utf8.AppendRune(to, r)
			} else {
				return to, fmt.Errorf("the byte %02X is not a character of %s", b, s)
			}
		}
		return to, nil
	}
	if s == UTF8 {
		if i := firstInvalid(text); i >= 0 {
			return append(to, text[:i]...), fmt.Errorf("the byte %02X is not valid in UTF-8", text[i])
		}
		return append(to, text...), nil
	}
	decoded, err := s.encoding.NewDecoder().Bytes(text)
	if err != nil || bytes.ContainsRune(decoded, utf8.RuneError) {
		return to, fmt.Errorf("some bytes are not characters of %s", s)
	}
	return append(to, decoded...), nil
}

// firstInvalid returns the index of the first byte that is not UTF-8, or -1.
func firstInvalid(text []byte) int {
	for i := 0; i < len(text); {
		r, size := utf8.DecodeRune(text[i:])
		if r == utf8.RuneError && size == 1 {
			return i
		}
		i += size
	}
	return -1
}

// IsWide reports whether a text that starts so is in UTF-16 or UTF-32.
func IsWide(start []byte) bool { return wideEncoding(start) != nil }

// FromWide converts r to UTF-8, given a start for which IsWide holds.
func FromWide(r io.Reader, start []byte) io.Reader {
	return wideEncoding(start).NewDecoder().Reader(r)
}

// wideEncoding goes by the byte-order mark, or else by the zeros that go with ASCII.
func wideEncoding(start []byte) encoding.Encoding {
	switch {
	case bytes.HasPrefix(start, []byte("\xff\xfe\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case bytes.HasPrefix(start, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case bytes.HasPrefix(start, []byte("\xff\xfe")), isEveryOtherHigh(start, 1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case bytes.HasPrefix(start, []byte("\xfe\xff")), isEveryOtherHigh(start, 0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// isEveryOtherHigh reports whether the bytes at one parity look like the high
// bytes of Latin or Cyrillic text in UTF-16.
func isEveryOtherHigh(start []byte, parity int) bool {
	const units = 4
	if len(start) < 2*units {
		return false
	}
	for i := 0; i < 2*units; i += 2 {
		if high, low := start[i+parity], start[i+1-parity]; high > 4 || high == 0 && low < '\t' {
			return false
		}
	}
	return true
}
