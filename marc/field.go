package marc

import (
	"fmt"
	"iter"
	"strings"
	"unicode/utf8"
)

const subfieldMark = '\x1f'

// Field is a control field or a data field. Fields compare with ==.
// The zero Field has no tag, no value and no subfields.
type Field struct {
	// head is a byte whose lowest bit marks a control field, and then the tag, as in a packed record.
	// With a third member, a Field would not stay in registers, and every walk over a record would be slower.
	head string
	// body is a control field's value, or the indicators and the marked subfields.
	body string
}

func newField(tag, body string, control bool) Field {
	first := byte(2*len(tag)) & 0x7f
	if control {
		first++
	}
	return Field{head: string(rune(first)) + tag, body: body}
}

// Subfield is one coded part of a data field.
type Subfield struct {
	Code  rune
	Value string
}

// ControlField returns a field that has a value and no subfields.
func ControlField(tag, value string) Field {
	// The leader is shown as a field of each record, which should cost no allocation.
	if tag == "LDR" {
		return Field{head: "\x07LDR", body: value}
	}
	return newField(tag, value, true)
}

// DataField returns a field with indicators and subfields. A blank indicator is ' '.
func DataField(tag string, ind1, ind2 rune, subfields ...Subfield) Field {
	var body strings.Builder
	body.WriteRune(ind1)
	body.WriteRune(ind2)
	for _, s := range subfields {
		body.WriteByte(subfieldMark)
		body.WriteRune(s.Code)
		body.WriteString(s.Value)
	}
	return newField(tag, body.String(), false)
}

// ParseField reads a field as cataloguing manuals print it: "001 12345", or
// "490 1# $aWorks ;$v2" with # for a blank indicator. Every $ starts a subfield.
func ParseField(line string) (Field, error) {
	tag, rest, _ := strings.Cut(line, " ")
	if len(tag) == 3 && strings.HasPrefix(tag, "00") {
		return ControlField(tag, rest), nil
	}
	if len(tag) != 3 || len(rest) < 4 || rest[2:4] != " $" {
		return Field{}, fmt.Errorf("%q is not a field such as \"490 1# $aWorks\"", line)
	}
	indicators := strings.ReplaceAll(rest[:2], "#", " ")
	subfields := strings.Split(rest[3:], "$")
	for i, text := range subfields {
		if strings.HasPrefix(text, "1") && startsEmbeddedField(tag, text[1:]) {
			subfields[i] = strings.ReplaceAll(text, "#", " ")
		}
	}
	return newField(tag, indicators+strings.Join(subfields, string(subfieldMark)), false), nil
}

// startsEmbeddedField reports whether a $1 is the tag and the indicators of a data field inside a UNIMARC link.
func startsEmbeddedField(tag, value string) bool {
	if !strings.HasPrefix(tag, "4") || len(value) != len("2001#") {
		return false
	}
	embedded, isTag := number(value[:3])
	return isTag && embedded >= 10
}

// Tag returns the field's tag.
func (f Field) Tag() string {
	if f.head == "" {
		return ""
	}
	return f.head[1:]
}

// IsControl reports whether the field has a value instead of subfields.
func (f Field) IsControl() bool { return f.head != "" && f.head[0]&1 == 1 }

// Value returns a control field's value, and "" for a data field.
func (f Field) Value() string {
	if !f.IsControl() {
		return ""
	}
	return f.body
}

// Indicators returns both indicators. A blank or missing one is ' '.
func (f Field) Indicators() (ind1, ind2 rune) {
	if f.IsControl() || f.body == "" || f.body[0] == subfieldMark {
		return ' ', ' '
	}
	ind1, size := utf8.DecodeRuneInString(f.body)
	if size == len(f.body) || f.body[size] == subfieldMark {
		return ind1, ' '
	}
	ind2, _ = utf8.DecodeRuneInString(f.body[size:])
	return ind1, ind2
}

// LooseText returns what stands between a data field's indicators and its first subfield, or its end if it
// has none. It is empty for a sound field and for a control field.
func (f Field) LooseText() string {
	if f.IsControl() {
		return ""
	}
	text, _, _ := strings.Cut(f.body, string(subfieldMark))
	for range 2 {
		_, size := utf8.DecodeRuneInString(text)
		text = text[size:]
	}
	return text
}

// Subfields returns the subfields in the field's order.
func (f Field) Subfields() iter.Seq[Subfield] {
	return func(yield func(Subfield) bool) {
		if f.IsControl() {
			return
		}
		rest := f.body
		for mark := strings.IndexByte(rest, subfieldMark); mark >= 0; {
			rest = rest[mark+1:]
			text := rest
			mark = strings.IndexByte(rest, subfieldMark)
			if mark >= 0 {
				text = rest[:mark]
			}
			code, size := utf8.DecodeRuneInString(text)
			if size > 0 && !yield(Subfield{code, text[size:]}) {
				return
			}
		}
	}
}

// Subfield returns the value of the first subfield with the code, or "".
func (f Field) Subfield(code rune) string {
	for s := range f.Subfields() {
		if s.Code == code {
			return s.Value
		}
	}
	return ""
}

// String returns the field in the form that ParseField reads. It is for
// people: a $ inside a value is not escaped.
func (f Field) String() string {
	if f.IsControl() {
		return f.Tag() + " " + f.body
	}
	ind1, ind2 := f.Indicators()
	var line strings.Builder
	line.WriteString(f.Tag() + " " + strings.ReplaceAll(string([]rune{ind1, ind2}), " ", "#") + " ")
	for s := range f.Subfields() {
		line.WriteByte('$')
		line.WriteRune(s.Code)
		if s.Code == '1' && startsEmbeddedField(f.Tag(), s.Value) {
			s.Value = strings.ReplaceAll(s.Value, " ", "#")
		}
		line.WriteString(s.Value)
	}
	return line.String()
}
