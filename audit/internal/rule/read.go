package rule

import (
	"slices"

	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/marc"
)

// Limits on the audited fields of a record, far past any real one. Rules compare fields with
// each other and each finding quotes its field, so the work grows faster than the record.
const (
	maxFields         = 1000
	maxSubfields      = 10_000
	maxFieldSubfields = 200
	maxFieldSize      = 10_000
)

type unparsedField struct {
	kind dialect.Kind
	marc.Field
}

// Read makes r show a record. It returns false for one that is past a limit, which was not read to its end.
func (r *Record) Read(source marc.Record, in dialect.Dialect, s *Settings) bool {
	*r = Record{
		Settings: s.For(in), MARC: source, Dialect: in, Conventions: in.Conventions(),
		ISBD: in.HasISBDPunctuation(source), Serial: marc21.IsSerial(source),
		fields: r.fields[:0], unparsed: r.unparsed[:0], counts: r.counts[:0], seriesKeys: r.seriesKeys[:0],
		later: r.later, Outline: r.Outline,
	}
	r.later.reset()
	table, known, subfields := r.Conventions.Fields, r.knownKinds(), 0
	for f := range source.Fields() {
		d := table.Define(f.Tag())
		if !d.Kind.Is(known) {
			continue
		}
		r.present |= d.Kind
		if !d.Kind.Is(Audited | dialect.OtherScript) {
			r.unparsed = append(r.unparsed, unparsedField{d.Kind, f})
			continue
		}
		var occurrence int
		r.counts, occurrence = r.counts.with(f.Tag())
		if d.Kind == dialect.OtherScript {
			d = r.define(marc21.LinkedTag(f))
			r.inOtherScript |= d.Kind
		}
		if !d.Kind.Is(Audited) || f.IsControl() {
			continue
		}
		r.fields = withNextField(r.fields)
		parsed := r.fields[len(r.fields)-1]
		size := parsed.read(f, in, d, occurrence)
		subfields += len(parsed.Subfields)
		fieldTooLarge := size > maxFieldSize || len(parsed.Subfields) > maxFieldSubfields
		if fieldTooLarge || len(r.fields) > maxFields || subfields > maxSubfields {
			return false
		}
	}
	return true
}

// knownKinds takes the field for the ISBNs of issues as a local one, unless the profile has it.
func (s *Settings) knownKinds() dialect.Kind {
	if s.IssueISBNs {
		return ^dialect.Kind(0)
	}
	return ^dialect.IssueISBN
}

func (r *Record) define(tag string) *dialect.Definition {
	if d := r.Conventions.Fields.Define(tag); d.Kind.Is(r.knownKinds()) {
		return d
	}
	return dialect.Unknown
}

// withNextField adds a field to a list, with the memory of an earlier record's if there is one.
func withNextField(fields []*Field) []*Field {
	n := len(fields)
	fields = slices.Grow(fields, 1)[:n+1]
	if fields[n] == nil {
		fields[n] = new(Field)
	}
	return fields
}

// tagCounts counts the fields of a record by tag. A record has few tags, so a list is quicker than a map.
type tagCounts []fieldName

// with counts a field, and returns its occurrence.
func (counts tagCounts) with(tag string) (_ tagCounts, occurrence int) {
	for i := range counts {
		if last := &counts[i]; last.tag == tag {
			last.occurrence++
			return counts, last.occurrence
		}
	}
	return append(counts, fieldName{tag, 1}), 1
}
