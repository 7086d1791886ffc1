package envelope

import (
	"bytes"
	"strconv"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/internal/text/xmlscan"
)

var cdataStart, cdataEnd = []byte("<![CDATA["), []byte("]]>")

// appendLegal drops what XML forbids, raw or as a reference, and replaces what is not UTF-8.
func appendLegal(to, text []byte) []byte {
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		meant := r
		if referred, length := reference(text); length > 0 && !isLegal(referred) {
			meant, size = referred, length
		}
		if isLegal(meant) {
			to = utf8.AppendRune(to, r)
		}
		text = text[size:]
	}
	return to
}

func isLegal(r rune) bool {
	if r < ' ' {
		return r == '\t' || r == '\n' || r == '\r'
	}
	return r != 0xfffe && r != 0xffff && utf8.ValidRune(r)
}

// reference reads the character reference or entity that text starts with. Its length is 0 if there is none.
func reference(text []byte) (r rune, length int) {
	if text[0] != '&' {
		return 0, 0
	}
	end := bytes.IndexByte(text[:min(len(text), 12)], ';')
	if end < 0 {
		return 0, 0
	}
	if b, known := xmlscan.Predefined(text[1:end]); known {
		return rune(b), end + 1
	}
	digits, numeric := bytes.CutPrefix(text[1:end], []byte("#"))
	base := 10
	if hex, isHex := bytes.CutPrefix(digits, []byte("x")); isHex {
		digits, base = hex, 16
	}
	if code, err := strconv.ParseUint(string(digits), base, 21); numeric && err == nil {
		return rune(code), end + 1
	}
	return 0, 0
}

// unescape returns the XML that a server sent as an escaped string. html.UnescapeString cannot be used,
// because it reads &#152;, MARC's non-sort mark, as Windows-1252.
func unescape(text []byte) []byte {
	plain := make([]byte, 0, len(text))
	for len(text) > 0 {
		if r, length := reference(text); length > 0 {
			plain, text = utf8.AppendRune(plain, r), text[length:]
		} else if bytes.HasPrefix(text, cdataStart) {
			var section []byte
			section, text, _ = bytes.Cut(text[len(cdataStart):], cdataEnd)
			plain = append(plain, section...)
		} else {
			plain, text = append(plain, text[0]), text[1:]
		}
	}
	return plain
}
