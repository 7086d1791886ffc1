package marc

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

const (
	xmlHead = `<?xml version="1.0" encoding="UTF-8"?>` + "\n" + `<collection xmlns="http://www.loc.gov/MARC21/slim">` + "\n"
	xmlTail = "</collection>\n"
)

// xmlBuffer gathers XML, and remembers the first text that XML cannot hold.
type xmlBuffer struct {
	out []byte
	err error
}

func appendXML(out []byte, record Record) ([]byte, error) {
	x := xmlBuffer{out: out}
	x.markup("<record>\n  <leader>")
	x.text(record.Leader())
	x.markup("</leader>\n")
	if x.err != nil {
		return x.out, fmt.Errorf("its leader %w", x.err)
	}
	for f := range record.Fields() {
		if f.Tag() == "" {
			return x.out, errors.New("one of its fields has no tag")
		}
		x.field(f)
		if x.err != nil {
			return x.out, fmt.Errorf("field %s %w", excerpt(f.Tag()), x.err)
		}
	}
	x.markup("</record>\n")
	return x.out, nil
}

func (x *xmlBuffer) field(f Field) {
	if f.IsControl() {
		x.markup(`  <controlfield tag="`)
		x.attribute(f.Tag())
		x.markup(`">`)
		x.text(f.body)
		x.markup("</controlfield>\n")
		return
	}
	if f.LooseText() != "" {
		x.err = errors.New("has text outside its subfields, which MARCXML cannot hold; write ISO 2709 instead")
	} else if !utf8.ValidString(f.body) {
		x.err = errInvalidUTF8
	}
	ind1, ind2 := f.Indicators()
	x.markup(`  <datafield tag="`)
	x.attribute(f.Tag())
	x.markup(`" ind1="`)
	x.attribute(string(ind1))
	x.markup(`" ind2="`)
	x.attribute(string(ind2))
	x.markup("\">\n")
	for s := range f.Subfields() {
		code, text := string(s.Code), s.Value
		if s.Code == longCodeMark {
			if word, rest, found := strings.Cut(text, code); found && utf8.RuneCountInString(word) > 1 {
				code, text = word, rest
			}
		}
		x.markup(`    <subfield code="`)
		x.attribute(code)
		x.markup(`">`)
		x.text(text)
		x.markup("</subfield>\n")
	}
	x.markup("  </datafield>\n")
}

var errInvalidUTF8 = errors.New("is not valid UTF-8")

func (x *xmlBuffer) markup(s string) { x.out = append(x.out, s...) }

func (x *xmlBuffer) attribute(s string) { x.escaped(s, true) }

func (x *xmlBuffer) text(s string) { x.escaped(s, false) }

func (x *xmlBuffer) escaped(s string, inAttribute bool) {
	written := 0
	for i, r := range s {
		if r > '>' && r < utf8.RuneError {
			continue
		}
		if reference := referenceFor(r, inAttribute); reference != "" {
			x.out = append(append(x.out, s[written:i]...), reference...)
			written = i + 1
		} else if r < ' ' || r == 0xfffe || r == 0xffff {
			x.err = fmt.Errorf("holds the control character %U, which XML cannot hold; remove it from the record, or write ISO 2709 instead", r)
		} else if r == utf8.RuneError && !strings.HasPrefix(s[i:], "\ufffd") {
			x.err = errInvalidUTF8
		}
	}
	x.out = append(x.out, s[written:]...)
}

// referenceFor also escapes the white space that a parser would otherwise change.
func referenceFor(r rune, inAttribute bool) string {
	switch r {
	case '&':
		return "&amp;"
	case '<':
		return "&lt;"
	case '>':
		return "&gt;"
	case '\t':
		return "&#9;"
	case '\n':
		return "&#10;"
	case '\r':
		return "&#13;"
	case '"':
		if inAttribute {
			return "&quot;"
		}
	}
	return ""
}
