package rule

import (
	"slices"

	"github.com/marcaudit/marcaudit/marc"
)

// Clone returns a copy of the field on which to draft a fix. It has no Numbers, and its subfields mean just their own codes.
func (f *Field) Clone() *Field {
	draft := *f
	draft.Subfields = slices.Clone(f.Subfields)
	draft.Numbers, draft.seriesKey, draft.statement, draft.meanings = nil, nil, nil, nil
	return &draft
}

// WithTag returns a copy under another tag. A fix removes the field and adds that copy.
func (f *Field) WithTag(tag string) *Field {
	return ParseIn(f.Dialect, marc.DataField(tag, f.Ind1, f.Ind2, f.Subfields...), 0)
}

// WithIndicators returns a copy with other indicators.
func (f *Field) WithIndicators(ind1, ind2 rune) *Field {
	draft := f.Clone()
	draft.Ind1, draft.Ind2 = ind1, ind2
	return draft
}

// WithValue returns a copy with another text in subfield i.
func (f *Field) WithValue(i int, value string) *Field {
	draft := f.Clone()
	draft.Subfields[i].Value = value
	return draft
}

// WithText returns a copy in which the bytes from start to end of subfield i are replaced.
func (f *Field) WithText(i, start, end int, text string) *Field {
	value := f.Subfields[i].Value
	return f.WithValue(i, value[:start]+text+value[end:])
}

// WithCode returns a copy in which subfield i has another code.
func (f *Field) WithCode(i int, code rune) *Field {
	draft := f.Clone()
	draft.Subfields[i].Code = code
	return draft
}

// WithSubfield returns a copy with a new subfield at position i.
func (f *Field) WithSubfield(i int, code rune, value string) *Field {
	draft := f.Clone()
	draft.Subfields = slices.Insert(draft.Subfields, i, marc.Subfield{Code: code, Value: value})
	return draft
}

// Without returns a copy that lacks subfield i.
func (f *Field) Without(i int) *Field {
	draft := f.Clone()
	draft.Subfields = slices.Delete(draft.Subfields, i, i+1)
	return draft
}

// WithPositions returns a copy of a control field that has the text from a position on.
// A field that is too short is padded with blanks.
func (f *Field) WithPositions(first int, text string) *Field {
	value, replacement := []rune(f.Value), []rune(text)
	for len(value) < first+len(replacement) {
		value = append(value, ' ')
	}
	copy(value[first:], replacement)
	draft := f.Clone()
	draft.Value = string(value)
	return draft
}
