package envelope

import (
	"bytes"
	"mime"
	"regexp"
	"strings"
	"unicode/utf8"

	htmlcharset "golang.org/x/net/html/charset"
	"golang.org/x/text/encoding/unicode"

	"github.com/marcaudit/marcaudit/internal/text/charset"
)

var (
	declaration      = regexp.MustCompile(`^\x{feff}?\s*<\?xml\s[^>]*>\s*`)
	declaredEncoding = regexp.MustCompile(`encoding\s*=\s*["']([\w.-]+)`)
)

// ToUTF8 converts a body from the character set that it declares or, if it declares
// none, from that of its HTTP Content-Type. A body in UTF-8 is left as it is.
func ToUTF8(body []byte, contentType string) []byte {
	if bytes.HasPrefix(body, []byte("\xff\xfe")) || bytes.HasPrefix(body, []byte("\xfe\xff")) {
		if text, err := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Bytes(body); err == nil {
			return text
		}
	}
	_, parameters, _ := mime.ParseMediaType(contentType)
	label := parameters["charset"]
	if declared := declaredEncoding.FindSubmatch(declaration.Find(body[:min(len(body), 200)])); declared != nil {
		label = string(declared[1])
	}
	encoding, name := htmlcharset.Lookup(label)
	if encoding != nil && !strings.HasPrefix(name, "utf-") && !looksLikeUTF8(body) {
		if text, err := encoding.NewDecoder().Bytes(body); err == nil {
			return text
		}
	}
	return body
}

// looksLikeUTF8 is trusted over any label, because web servers add ISO-8859-1 by default. It
// allows for stray bytes, or one damaged record would garble all the others on its page.
func looksLikeUTF8(body []byte) bool { return utf8.Valid(body) || charset.IsMostlyUTF8(body) }
