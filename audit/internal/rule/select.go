package rule

import (
	"iter"

	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/marc"
)

// Select returns the leader and the fields whose tags pass a test, with their forms in other scripts.
func (r *Record) Select(test func(tag string) bool) iter.Seq[*Field] {
	// This is small enough to be inlined, so that a loop over it allocates nothing.
	return func(yield func(*Field) bool) { r.selectFields(test, yield) }
}

func (r *Record) selectFields(test func(tag string) bool, yield func(*Field) bool) {
	if test(LeaderTag) && !yield(r.parse(marc.ControlField(LeaderTag, r.MARC.Leader()), LeaderTag, 1)) {
		return
	}
	counts := make(tagCounts, 0, 32)
	for f := range r.MARC.Fields() {
		standsFor, passes := f.Tag(), test(f.Tag())
		inOtherScript := r.define(f.Tag()).Kind == dialect.OtherScript
		if !passes && !inOtherScript {
			continue
		}
		var occurrence int
		counts, occurrence = counts.with(f.Tag())
		if inOtherScript {
			standsFor = marc21.LinkedTag(f)
			passes = passes || test(standsFor)
		}
		if passes && !yield(r.parse(f, standsFor, occurrence)) {
			return
		}
	}
}

// fieldName tells a field from the others of its record.
type fieldName struct {
	tag        string
	occurrence int
}

// laterFields holds the fields that are taken apart only when a rule asks. Its memory serves the next record too.
type laterFields struct {
	byName map[fieldName]*Field
	fields []*Field
	// definitions has one for each of fields, for a tag that the dialect does not know.
	definitions []*dialect.Definition
}

func (l *laterFields) reset() {
	clear(l.byName)
	l.fields = l.fields[:0]
}

// parse returns the same pointer for a field each time, so that rules can compare fields with ==.
func (r *Record) parse(source marc.Field, standsFor string, occurrence int) *Field {
	l := &r.later
	if l.byName == nil {
		l.byName = map[fieldName]*Field{}
	}
	if len(l.byName) == 0 {
		for _, f := range r.fields {
			l.byName[fieldName{f.Tag, f.Occurrence}] = f
		}
	}
	name := fieldName{source.Tag(), occurrence}
	if f := l.byName[name]; f != nil {
		return f
	}
	n := len(l.fields)
	l.fields = withNextField(l.fields)
	if n == len(l.definitions) {
		l.definitions = append(l.definitions, new(dialect.Definition))
	}
	d := r.define(standsFor)
	if d.Tag == "" {
		d = l.definitions[n]
		d.Tag = standsFor
	}
	l.fields[n].read(source, r.Dialect, d, occurrence)
	l.byName[name] = l.fields[n]
	return l.fields[n]
}
