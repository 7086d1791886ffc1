package series

import (
	"bytes"
	"slices"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/text/fold"
	"github.com/marcaudit/marcaudit/marc"
)

// appendStatementKey keeps the responsibility, which is all that tells one body's "Report" from another's.
func appendStatementKey(key []byte, f *rule.Field) []byte {
	for _, s := range f.Subfields {
		if s.Code == 'a' {
			key = fold.AppendKey(key, s.Value)
		}
	}
	return key
}

// tracedBy returns the statement that an entry traces, or nil if that cannot be told.
func tracedBy(r *rule.Record, entry *rule.Field) *rule.Field {
	const mostFields = 32
	if len(r.AuditedFields()) > mostFields || r.Has(dialect.ReproductionNote) {
		return nil
	}
	var buffer [mostFields]*rule.Field
	traced, entries := buffer[:0], 0
	for f := range r.Each(dialect.SeriesStatement | dialect.SeriesEntries) {
		if f.Is(dialect.SeriesEntries) {
			entries++
		} else if f.IsTraced() {
			traced = append(traced, f)
		}
	}
	if entries > 1 || len(traced) > 1 {
		traced = slices.DeleteFunc(traced, func(f *rule.Field) bool { return !bytes.Equal(r.SeriesKey(f), r.SeriesKey(entry)) })
	}
	if len(traced) != 1 {
		return nil
	}
	return traced[0]
}

// chooseUsual keeps the heading of a statement that was asked for, if it outvotes all others together.
func (h *headingUsage) chooseUsual(statement []byte, values [][]byte) error {
	if !slices.ContainsFunc(values, func(value []byte) bool { return len(value) == 0 }) {
		return nil
	}
	forms, all := poll[string]{}, 0
	for _, value := range values {
		if len(value) > 0 {
			u := readUsage(value)
			forms.add(string(u.form), u)
			all++
		}
	}
	if usual := forms.leader(); usual.count > 0 && usual.outvotes(votes{count: all - usual.count}) {
		h.usual[string(statement)] = usual.example.Ref
	}
	return nil
}

// Propose gives a statement that has no entry the heading that the catalogue uses for it.
func (h *headingUsage) Propose(r *rule.Record, statement *rule.Field) (rule.Fault, *rule.Kept, error) {
	at, known := h.usual[string(appendStatementKey(nil, statement))]
	if !known {
		return rule.Fault{}, nil, nil
	}
	example, err := h.Load(at.Place)
	if err != nil {
		return rule.Fault{}, nil, err
	}
	usual := entryOf(example, at)
	own, theirs := statement.ValidISSN(), usual.ValidISSN()
	if own != nil && theirs != nil && own.ValidISSN != theirs.ValidISSN {
		return rule.Fault{}, nil, nil
	}
	entry := h.Corrected(entryFor(r, statement, usual), r.MARC)
	return rule.Fault{Add: []*rule.Field{entry}, Evidence: usual}, example, nil
}

// entryFor returns an entry with the heading of another, and the numbering of a statement.
func entryFor(r *rule.Record, statement, usual *rule.Field) *rule.Field {
	parts := headingSubfields(usual)
	last := &parts[len(parts)-1]
	last.Value = r.WithoutClosingMark(last.Value)
	// Of several numberings, the last is that of the subseries, and none may be the heading's.
	if statement.Count('v') == 1 {
		if r.ISBD {
			last.Value += " ;"
		}
		parts = append(parts, marc.Subfield{Code: 'v', Value: r.WithoutClosingMark(statement.Text('v'))})
	}
	return rule.NewField(usual.Tag, usual.Ind1, usual.Ind2, parts...)
}
