package audit

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/marc"
)

// field is a data field taken apart, with its text in NFC.
type field struct {
	tag string
	// kind is the tag whose rules the field follows: its own, or for an 880 the one in its $6.
	kind       tagSet
	occurrence int
	ind1, ind2 rune
	subs       []marc.Subfield
	numbers    []number
	// seriesKey, and for the entry of a pair its statement, are set by view.compareSeries.
	seriesKey []byte
	statement *field
}

// newField takes apart a field that is in no view, such as one that a fix adds.
func newField(source marc.Field, occurrence int) *field {
	var v view
	v.add(source, tagBit(source.Tag()), occurrence)
	return &v.fields[0]
}

func (f *field) is880() bool { return f.tag == "880" }

func (f *field) marc() marc.Field { return marc.DataField(f.tag, f.ind1, f.ind2, f.subs...) }

// index returns the place of the first subfield with the code that is not empty, or -1.
func (f *field) index(code rune) int {
	for i := range f.subs {
		if f.subs[i].Code == code && !isBlank(f.subs[i].Value) {
			return i
		}
	}
	return -1
}

func (f *field) has(code rune) bool { return f.index(code) >= 0 }

// hasSubfield returns the test of whether a field has the subfield.
func hasSubfield(code rune) func(*view, *field) bool {
	return func(_ *view, f *field) bool { return f.has(code) }
}

// value returns the text of the subfield that index finds, or "".
func (f *field) value(code rune) string {
	if i := f.index(code); i >= 0 {
		return f.subs[i].Value
	}
	return ""
}

func (f *field) count(code rune) int {
	n := 0
	for _, s := range f.subs {
		if s.Code == code && !isBlank(s.Value) {
			n++
		}
	}
	return n
}

// isData reports whether a subfield is read as part of the field's text, and so takes punctuation.
func isData(s marc.Subfield) bool {
	return 'a' <= s.Code && s.Code <= 'z' && s.Code != 'w' && !isBlank(s.Value)
}

// before returns the place of the data subfield before i, or -1.
func (f *field) before(i int) int {
	for i--; i >= 0 && !isData(f.subs[i]); i-- {
		continue
	}
	return i
}

// after returns the place of the data subfield after i, or -1.
func (f *field) after(i int) int {
	for i++; i < len(f.subs); i++ {
		if isData(f.subs[i]) {
			return i
		}
	}
	return -1
}

// last returns the place of the last data subfield, or -1.
func (f *field) last() int { return f.before(len(f.subs)) }

// trimmed returns a subfield's text without the spaces at its end, so that offsets still hold.
func (f *field) trimmed(i int) string { return trimEnd(f.subs[i].Value) }

func trimEnd(s string) string {
	if s != "" && ' ' < s[len(s)-1] && s[len(s)-1] < utf8.RuneSelf {
		return s
	}
	return strings.TrimRightFunc(s, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
}

func isBlank(s string) bool { return trimEnd(s) == "" }

// The methods below draft a fix. Each returns a changed copy.

func (f *field) clone() *field {
	return &field{tag: f.tag, kind: f.kind, occurrence: f.occurrence, ind1: f.ind1, ind2: f.ind2, subs: slices.Clone(f.subs)}
}

func (f *field) withIndicators(ind1, ind2 rune) *field {
	draft := f.clone()
	draft.ind1, draft.ind2 = ind1, ind2
	return draft
}

func (f *field) withValue(i int, value string) *field {
	draft := f.clone()
	draft.subs[i].Value = value
	return draft
}

// withText replaces the bytes from start to end of a subfield.
func (f *field) withText(i, start, end int, text string) *field {
	return f.withValue(i, f.subs[i].Value[:start]+text+f.subs[i].Value[end:])
}

func (f *field) withCode(i int, code rune) *field {
	draft := f.clone()
	draft.subs[i].Code = code
	return draft
}

// withSubfield inserts a subfield at i.
func (f *field) withSubfield(i int, code rune, value string) *field {
	draft := f.clone()
	draft.subs = slices.Insert(draft.subs, i, marc.Subfield{Code: code, Value: value})
	return draft
}

func (f *field) without(i int) *field {
	draft := f.clone()
	draft.subs = slices.Delete(draft.subs, i, i+1)
	return draft
}
