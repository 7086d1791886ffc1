package audit

import (
	"bytes"
	"slices"

	"github.com/marcaudit/marcaudit/audit/internal/fold"
	"github.com/marcaudit/marcaudit/marc"
)

const untracedRule = "series-untraced"

// appendStatementKey keeps the responsibility, which is all that tells one body's "Report" from another's.
func appendStatementKey(key []byte, f *field) []byte {
	key = append(key, statementKey)
	for _, s := range f.subs {
		if s.Code == 'a' {
			key = fold.AppendKey(key, s.Value)
		}
	}
	return key
}

// fileUntraced asks for the headings of a record's untraced statements, by filing nothing under each.
func (c *collector) fileUntraced(v verdict) {
	if !slices.ContainsFunc(v.findings, func(f Finding) bool { return f.Rule == untracedRule }) {
		return
	}
	for f := range v.view.each(tag490) {
		if c.key = appendStatementKey(c.key[:0], f); len(c.key) > 1 {
			c.filer.File(c.key, nil)
		}
	}
}

// fileStatement files the usage in c.value under the statement that an 8XX traces, if that can be told.
func (c *collector) fileStatement(v *view, entry *field) {
	const mostFields = 32
	if len(v.fields) > mostFields || v.has(reproductionTags) {
		return
	}
	var buffer [mostFields]*field
	traced, entries := buffer[:0], 0
	for f := range v.each(tag490 | seriesEntryTags) {
		if f.kind != tag490 {
			entries++
		} else if f.ind1 == '1' {
			traced = append(traced, f)
		}
	}
	if entries > 1 || len(traced) > 1 {
		c.key = appendSeriesTitle(c.key[:0], entry)
		size := len(c.key)
		traced = slices.DeleteFunc(traced, func(f *field) bool {
			c.key = appendSeriesTitle(c.key[:size], f)
			return !bytes.Equal(c.key[:size], c.key[size:])
		})
	}
	if len(traced) == 1 {
		c.key = appendStatementKey(c.key[:0], traced[0])
		c.filer.File(c.key, c.value)
	}
}

// chooseHeading keeps the heading of a statement that was asked for, if it outvotes all others together.
func (c *catalogue) chooseHeading(statement []byte, values [][]byte) {
	if !slices.ContainsFunc(values, func(value []byte) bool { return len(value) == 0 }) {
		return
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
		c.headings[string(statement)] = usual.example.fieldRef
	}
}

// propose gives each finding of series-untraced the heading that the catalogue uses, after finish.
func (c *catalogue) propose(r marc.Record, findings []Finding) error {
	var v view
	v.read(r, &c.profile)
	statements := slices.Collect(v.each(tag490))
	for i := range findings {
		found := &findings[i]
		if found.Rule != untracedRule || found.Tag != "490" || found.Occurrence < 1 || found.Occurrence > len(statements) {
			continue
		}
		f := statements[found.Occurrence-1]
		at, known := c.headings[string(appendStatementKey(nil, f))]
		if !known {
			continue
		}
		example, err := c.extracts.Read(at.record)
		if err != nil {
			return err
		}
		usual := example.audited()[at.index]
		if own, theirs := seriesISSN(f), seriesISSN(usual); own != nil && theirs != nil && own.issn != theirs.issn {
			continue
		}
		found.setFix(fault{add: []*field{c.proofread(entryFor(f, usual, v.isbd), r)}})
		found.Related = example.related(usual)
	}
	return nil
}

// entryFor returns an 8XX with the heading of another, and the numbering of a statement.
func entryFor(statement, usual *field, isbd bool) *field {
	parts := slices.DeleteFunc(slices.Clone(usual.subs), func(s marc.Subfield) bool { return !inHeading(usual, s) })
	last := &parts[len(parts)-1]
	last.Value = withoutClosingMark(last.Value)
	// Of several numberings, the last is that of the subseries, and none may be the heading's.
	if statement.count('v') == 1 {
		if isbd {
			last.Value += " ;"
		}
		parts = append(parts, marc.Subfield{Code: 'v', Value: withoutClosingMark(statement.value('v'))})
	}
	return newField(marc.DataField(usual.tag, usual.ind1, usual.ind2, parts...), 0)
}
