package rule

import (
	"iter"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/recordpath"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/text/fold"
	"github.com/marcaudit/marcaudit/marc"
)

// Record is a record as rules see it. Its memory, and that of its fields, is reused for the next record.
type Record struct {
	*Settings
	// MARC is the record as it came. Its Dialect tells its language, years, carrier and the like.
	MARC    marc.Record
	Dialect dialect.Dialect
	// Conventions are those of the dialect.
	Conventions *dialect.Conventions
	// ISBD means that the record has ISBD punctuation.
	ISBD bool
	// Serial is true of integrating resources too.
	Serial bool
	// Outline is there for the rules on the whole record, in Applies, Check and a collector.
	Outline *Outline

	// present holds the kinds of the record's fields, and inOtherScript those that its 880s stand for.
	present, inOtherScript dialect.Kind
	// fields are those of the kinds in Audited, in any script. unparsed are the other fields that have a kind.
	fields   []*Field
	unparsed []unparsedField
	counts   tagCounts

	// The rest is worked out when a rule first asks.
	later      laterFields
	paired     bool
	seriesKeys []byte
	document   *recordpath.Document
}

// Audited are the kinds that most rules look at. Their fields are taken apart at once, and any other on demand.
const Audited = dialect.WithISBNs | dialect.WithISSNs

// Has reports whether the record has a field of any of the kinds. One in another script does not count.
func (r *Record) Has(kinds dialect.Kind) bool { return r.present.Is(kinds) }

// HasInAnyScript is Has, counting a field in another script too.
func (r *Record) HasInAnyScript(kinds dialect.Kind) bool {
	return (r.present | r.inOtherScript).Is(kinds)
}

// AuditedFields returns the fields of the kinds in [Audited], in any script.
func (r *Record) AuditedFields() []*Field { return r.fields }

// Each returns the fields of any of the kinds, without their forms in other scripts.
func (r *Record) Each(kinds dialect.Kind) iter.Seq[*Field] {
	return func(yield func(*Field) bool) {
		for _, f := range r.candidates(kinds) {
			if f.Is(kinds) && !f.InOtherScript && !yield(f) {
				return
			}
		}
	}
}

func (r *Record) candidates(kinds dialect.Kind) []*Field {
	if kinds&^Audited == 0 {
		return r.fields
	}
	return slices.Collect(r.Select(func(tag string) bool { return r.define(tag).Kind.Is(kinds) }))
}

// Nth returns the field at a position of Each, counting from 0, or nil.
func (r *Record) Nth(kinds dialect.Kind, position int) *Field {
	for f := range r.Each(kinds) {
		if position == 0 {
			return f
		}
		position--
	}
	return nil
}

// Tagged returns the fields with any tag, control fields included. The leader has the tag [LeaderTag].
func (r *Record) Tagged(tag string) iter.Seq[*Field] {
	return func(yield func(*Field) bool) { r.eachTagged(tag, yield) }
}

func (r *Record) eachTagged(tag string, yield func(*Field) bool) {
	for f := range r.Select(func(other string) bool { return other == tag }) {
		if f.Tag == tag && !yield(f) {
			return
		}
	}
}

// Field returns the first of Tagged, or nil.
func (r *Record) Field(tag string) *Field {
	for f := range r.Tagged(tag) {
		return f
	}
	return nil
}

// Unparsed returns the fields of kinds outside [Audited] as they came, which costs less than Each. They are not in NFC.
func (r *Record) Unparsed(kinds dialect.Kind) iter.Seq[marc.Field] {
	return func(yield func(marc.Field) bool) {
		for i := range r.unparsed {
			if r.unparsed[i].kind.Is(kinds) && !yield(r.unparsed[i].Field) {
				return
			}
		}
	}
}

// Repeats reports whether an earlier field of the record is the same as f in every character.
func (r *Record) Repeats(f *Field) bool {
	for earlier := range r.Each(f.Kind) {
		if earlier == f {
			break
		}
		sameHead := earlier.Tag == f.Tag && r.sameIndicator(earlier.Ind1, f.Ind1) && r.sameIndicator(earlier.Ind2, f.Ind2)
		if sameHead && earlier.LooseText == f.LooseText && slices.Equal(earlier.Subfields, f.Subfields) {
			return true
		}
	}
	return false
}

func (r *Record) sameIndicator(a, b rune) bool {
	blank := r.Conventions.BlankIndicator
	return a == b || a == ' ' && b == blank || a == blank && b == ' '
}

// NotesCite reports whether a note of any of the kinds has the title with this [fold.Key].
func (r *Record) NotesCite(kinds dialect.Kind, titleKey string) bool {
	// A short title such as "Report" turns up in notes by chance.
	const shortest = 12
	if len(titleKey) < shortest {
		return false
	}
	for note := range r.Unparsed(kinds) {
		if strings.Contains(fold.Key(marc21.Lead(note)), titleKey) {
			return true
		}
	}
	return false
}

// Language returns the code of the item's language, or "".
func (r *Record) Language() string { return r.Dialect.Language(r.MARC) }

// XML returns the record as a tree for XPath.
func (r *Record) XML() *recordpath.Document {
	if r.document == nil {
		r.document = recordpath.NewDocument(r.MARC)
	}
	return r.document
}
