package rule

import (
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/text/fold"
	"github.com/marcaudit/marcaudit/marc"
)

// LeaderTag is the tag under which the leader is a control field.
const LeaderTag = "LDR"

// Field is a field taken apart, with its text in NFC. Rules do not change it: they draft a fix on a copy.
type Field struct {
	Tag string
	// Occurrence counts from 1 among the fields with the tag.
	Occurrence int
	Dialect    dialect.Dialect
	// Definition is that of the field's tag or, for a field in another script, of the tag that it stands for.
	Definition    *dialect.Definition
	Kind          dialect.Kind
	InOtherScript bool

	// A blank indicator is ' '.
	Ind1, Ind2 rune
	Subfields  []marc.Subfield
	// LooseText stands before the first subfield, or in place of any. A sound field has none.
	LooseText string
	// Numbers are the ISBNs and ISSNs in the subfields.
	Numbers []Number

	// A control field has a Value, and no indicators or subfields.
	IsControl bool
	Value     string

	// meanings has the [Field.Code] of each subfield. It is empty unless the field has embedded fields.
	meanings []rune
	// seriesKey and statement are set by Record.pairSeries.
	seriesKey []byte
	statement *Field
}

// ParseField takes apart a MARC 21 field that is in no [Record].
func ParseField(source marc.Field, occurrence int) *Field {
	return ParseIn(marc21.Dialect, source, occurrence)
}

// ParseIn is ParseField for any dialect.
func ParseIn(in dialect.Dialect, source marc.Field, occurrence int) *Field {
	f := new(Field)
	f.read(source, in, in.Conventions().Fields.Define(source.Tag()), occurrence)
	return f
}

// NewField returns a MARC 21 data field for a fix to add.
func NewField(tag string, ind1, ind2 rune, subfields ...marc.Subfield) *Field {
	return ParseField(marc.DataField(tag, ind1, ind2, subfields...), 0)
}

// NewLike returns a field for a fix to add, with the tag and indicators of a model.
func (r *Record) NewLike(model marc.Field, subfields ...marc.Subfield) *Field {
	ind1, ind2 := model.Indicators()
	return ParseIn(r.Dialect, marc.DataField(model.Tag(), ind1, ind2, subfields...), 0)
}

// read reuses the field's memory, and returns the size of its text in bytes.
func (f *Field) read(source marc.Field, in dialect.Dialect, d *dialect.Definition, occurrence int) (size int) {
	*f = Field{
		Tag: source.Tag(), Occurrence: occurrence, Dialect: in, Definition: d, Kind: d.Kind,
		Subfields: f.Subfields[:0], Numbers: f.Numbers[:0], meanings: f.meanings[:0],
	}
	f.InOtherScript = in.Conventions().Fields.Define(f.Tag).Kind == dialect.OtherScript
	if source.IsControl() {
		f.IsControl, f.Value = true, fold.NFC(source.Value())
		return len(f.Value)
	}
	f.Ind1, f.Ind2 = marc21.Indicators(source)
	f.LooseText = fold.NFC(strings.TrimSpace(source.LooseText()))
	size = len(f.LooseText)
	for s := range source.Subfields() {
		size += len(s.Value)
		f.Subfields = append(f.Subfields, marc.Subfield{Code: s.Code, Value: fold.NFC(s.Value)})
	}
	f.meanings = in.Meanings(f.meanings, f.Kind, f.Subfields)
	f.readNumbers()
	return size
}

// MARC puts the field together again.
func (f *Field) MARC() marc.Field {
	if f.IsControl {
		return marc.ControlField(f.Tag, f.Value)
	}
	return marc.DataField(f.Tag, f.Ind1, f.Ind2, f.Subfields...)
}

// String returns the line form, such as "490 1# $aWorks".
func (f *Field) String() string {
	line := f.MARC().String()
	if f.LooseText == "" {
		return line
	}
	head := marc.DataField(f.Tag, f.Ind1, f.Ind2).String()
	return head + f.LooseText + line[len(head):]
}

// IsUncoded reports whether the field has text and no subfield at all.
func (f *Field) IsUncoded() bool { return f.LooseText != "" && len(f.Subfields) == 0 }

// Is reports whether the field is of any of the kinds.
func (f *Field) Is(kinds dialect.Kind) bool { return f.Kind.Is(kinds) }

// Defines reports whether the format has the subfield in this field.
func (f *Field) Defines(code rune) bool {
	return strings.ContainsRune(f.Definition.Once, code) || strings.ContainsRune(f.Definition.Repeatable, code)
}

// Role returns what a link says of the serial that it names.
func (f *Field) Role() dialect.Role { return f.Dialect.LinkRole(f.Definition.Tag, f.Ind2) }

// Code returns the code of subfield i or, in an embedded field, the standard code that it stands for.
// Index, Has, Text and Count go by it.
func (f *Field) Code(i int) rune {
	if len(f.meanings) > 0 {
		return f.meanings[i]
	}
	return f.Subfields[i].Code
}

// HasEmbedded reports whether the field is a link with embedded fields, in which a fix cannot just change a code.
func (f *Field) HasEmbedded() bool { return len(f.meanings) > 0 }

// Index returns the position of the first subfield with the code that is not empty, or -1.
func (f *Field) Index(code rune) int {
	for i := range f.Subfields {
		if f.Code(i) == code && !isbd.IsBlank(f.Subfields[i].Value) {
			return i
		}
	}
	return -1
}

// Has reports whether the field has a subfield with the code that is not empty.
func (f *Field) Has(code rune) bool { return f.Index(code) >= 0 }

// HasSubfield returns the [Rule.Applies] of a rule for the fields that have a subfield.
func HasSubfield(code rune) func(*Record, *Field) bool {
	return func(_ *Record, f *Field) bool { return f.Has(code) }
}

// Text returns the text of the subfield that Index finds, or "".
func (f *Field) Text(code rune) string {
	if i := f.Index(code); i >= 0 {
		return f.Subfields[i].Value
	}
	return ""
}

// Count counts the subfields with the code that are not empty.
func (f *Field) Count(code rune) int {
	n := 0
	for i, s := range f.Subfields {
		if f.Code(i) == code && !isbd.IsBlank(s.Value) {
			n++
		}
	}
	return n
}

// IsText reports whether a subfield is read as part of the field's text, and so takes punctuation.
func IsText(s marc.Subfield) bool { return marc21.IsText(s.Code) && !isbd.IsBlank(s.Value) }

// Before returns the position of the last subfield with text before i, or -1.
func (f *Field) Before(i int) int {
	for i--; i >= 0; i-- {
		if IsText(f.Subfields[i]) {
			return i
		}
	}
	return -1
}

// After returns the position of the first subfield with text after i, or -1.
func (f *Field) After(i int) int {
	for i++; i < len(f.Subfields); i++ {
		if IsText(f.Subfields[i]) {
			return i
		}
	}
	return -1
}

// First returns the position of the first subfield with text, or -1.
func (f *Field) First() int { return f.After(-1) }

// Last returns the position of the last subfield with text, or -1.
func (f *Field) Last() int { return f.Before(len(f.Subfields)) }

// Trimmed returns a subfield's text without the spaces at its end. Offsets in it are those of the subfield.
func (f *Field) Trimmed(i int) string { return isbd.TrimEnd(f.Subfields[i].Value) }
