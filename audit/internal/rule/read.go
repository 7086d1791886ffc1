package rule

import (
	"iter"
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
func (r *Record) Read(source marc.Record, s *Settings) bool {
	*r = Record{
		Settings: s, MARC: source, ISBD: marc21.HasISBDPunctuation(source), Serial: marc21.IsSerial(source),
		fields: r.fields[:0], unparsed: r.unparsed[:0], counts: r.counts[:0], seriesKeys: r.seriesKeys[:0],
	}
	subfields := 0
	for f := range source.Fields() {
		d := r.define(f.Tag())
		if d.Kind == 0 {
			continue
		}
		r.present |= d.Kind
		if !d.Kind.Is(Audited | dialect.OtherScript) {
			r.unparsed = append(r.unparsed, unparsedField{d.Kind, f})
			continue
		}
		occurrence := r.counts.add(f.Tag())
		if d.Kind == dialect.OtherScript {
			d = r.define(marc21.LinkedTag(f))
			r.inOtherScript |= d.Kind
		}
		if !d.Kind.Is(Audited) || f.IsControl() {
			continue
		}
		parsed := r.nextField()
		size := parsed.read(f, d, occurrence)
		subfields += len(parsed.Subfields)
		fieldTooLarge := size > maxFieldSize || len(parsed.Subfields) > maxFieldSubfields
		if fieldTooLarge || len(r.fields) > maxFields || subfields > maxSubfields {
			return false
		}
	}
	return true
}

// define takes the field for the ISBNs of issues as a local one, unless the profile has it.
func (s *Settings) define(tag string) *dialect.Definition {
	d := marc21.Define(tag)
	if d.Kind == dialect.IssueISBN && !s.IssueISBNs {
		return marc21.Unknown
	}
	return d
}

// nextField adds a field to r.fields, with the memory of an earlier record's if there is one.
func (r *Record) nextField() *Field {
	n := len(r.fields)
	r.fields = slices.Grow(r.fields, 1)[:n+1]
	if r.fields[n] == nil {
		r.fields[n] = new(Field)
	}
	return r.fields[n]
}

// Select returns the leader and the fields whose tags pass a test, with their forms in other scripts.
func (r *Record) Select(test func(tag string) bool) iter.Seq[*Field] {
	return func(yield func(*Field) bool) {
		if test(LeaderTag) && !yield(r.parse(marc.ControlField(LeaderTag, r.MARC.Leader()), LeaderTag, 1)) {
			return
		}
		var counts tagCounts
		for f := range r.MARC.Fields() {
			standsFor, passes := f.Tag(), test(f.Tag())
			inOtherScript := marc21.KindOf(f) == dialect.OtherScript
			if !passes && !inOtherScript {
				continue
			}
			occurrence := counts.add(f.Tag())
			if inOtherScript {
				standsFor = marc21.LinkedTag(f)
				passes = passes || test(standsFor)
			}
			if passes && !yield(r.parse(f, standsFor, occurrence)) {
				return
			}
		}
	}
}

// fieldName tells a field from the others of its record.
type fieldName struct {
	tag        string
	occurrence int
}

// parse returns the same pointer for a field each time, so that rules can compare fields with ==.
func (r *Record) parse(source marc.Field, standsFor string, occurrence int) *Field {
	if r.parsedLater == nil {
		r.parsedLater = map[fieldName]*Field{}
		for _, f := range r.fields {
			r.parsedLater[fieldName{f.Tag, f.Occurrence}] = f
		}
	}
	name := fieldName{source.Tag(), occurrence}
	f := r.parsedLater[name]
	if f == nil {
		d := r.define(standsFor)
		if d.Tag == "" {
			d = &dialect.Definition{Tag: standsFor}
		}
		f = new(Field)
		f.read(source, d, occurrence)
		r.parsedLater[name] = f
	}
	return f
}

// tagCounts counts the fields of a record by tag. A record has few tags, so a list is quicker than a map.
type tagCounts []fieldName

// add counts a field, and returns its occurrence.
func (counts *tagCounts) add(tag string) int {
	for i := range *counts {
		if last := &(*counts)[i]; last.tag == tag {
			last.occurrence++
			return last.occurrence
		}
	}
	*counts = append(*counts, fieldName{tag, 1})
	return 1
}
