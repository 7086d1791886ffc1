package rule

import (
	"bytes"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/text/fold"
)

// IsTraced reports whether the field is a series statement that promises an entry.
func (f *Field) IsTraced() bool { return f.Kind == dialect.SeriesStatement && marc21.IsTraced(f.Ind1) }

// TracedStatements counts the series statements that promise an entry.
func (r *Record) TracedStatements() int {
	n := 0
	for f := range r.Each(dialect.SeriesStatement) {
		if f.IsTraced() {
			n++
		}
	}
	return n
}

// SeriesKey returns the folded title of one of the record's series statements or entries,
// without qualifiers, other title information, responsibility and numbering.
func (r *Record) SeriesKey(f *Field) []byte {
	r.pairSeries()
	return f.seriesKey
}

// SameSeries reports whether two series fields of the record have a title, and the same one.
func (r *Record) SameSeries(a, b *Field) bool {
	return len(r.SeriesKey(a)) > 0 && bytes.Equal(a.seriesKey, b.seriesKey)
}

// Statement returns the series statement that makes a pair with an entry, or nil.
// Two fields are a pair when their titles agree and neither has a rival.
func (r *Record) Statement(entry *Field) *Field {
	if r.Has(dialect.SeriesStatement) {
		r.pairSeries()
	}
	return entry.statement
}

// Partner returns the other field of the pair that a statement or an entry is in, or nil.
func (r *Record) Partner(f *Field) *Field {
	if f.Kind != dialect.SeriesStatement {
		return r.Statement(f)
	}
	for entry := range r.Each(dialect.SeriesEntries) {
		if r.Statement(entry) == f {
			return entry
		}
	}
	return nil
}

// FollowsSemicolon reports whether subfield i has the mark before it that leads to a numbering.
func (f *Field) FollowsSemicolon(i int) bool {
	previous := f.Before(i)
	return previous >= 0 && strings.HasSuffix(f.Trimmed(previous), ";")
}

func (r *Record) pairSeries() {
	if r.paired {
		return
	}
	r.paired = true
	for f := range r.Each(dialect.SeriesStatement | dialect.SeriesEntries) {
		start := len(r.seriesKeys)
		for title := range marc21.SeriesTitle(f.Kind, f.Subfields) {
			r.seriesKeys = AppendBareTitle(r.seriesKeys, title)
		}
		f.seriesKey = r.seriesKeys[start:]
	}
	// Beside such a note, an entry may be for the series of the original or of the reproduction.
	if r.Has(dialect.ReproductionNote) || r.Conventions.LinkedSeries {
		return
	}
	for statement := range r.Each(dialect.SeriesStatement) {
		entry := r.onlyOfSeries(dialect.SeriesEntries, statement)
		if entry == nil || r.onlyOfSeries(dialect.SeriesStatement, entry) != statement {
			continue
		}
		mayHaveEntry := statement.IsTraced() || r.TracedStatements() == 0
		if mayHaveEntry && statement.Count('a') == 1 {
			entry.statement = statement
		}
	}
}

// onlyOfSeries returns the field of any of the kinds that is of the same series as f, unless there are several.
func (r *Record) onlyOfSeries(kinds dialect.Kind, f *Field) *Field {
	var found *Field
	for other := range r.Each(kinds) {
		if r.SameSeries(f, other) {
			if found != nil {
				return nil
			}
			found = other
		}
	}
	return found
}

// AppendBareTitle appends one subfield's part of a [Record.SeriesKey].
func AppendBareTitle(key []byte, text string) []byte {
	if strings.HasPrefix(text, "<<") || strings.HasPrefix(text, "\u0098") {
		text = isbd.WithoutNonSortMarks(text)
	}
	text = strings.TrimPrefix(strings.TrimLeft(text, " "), "The ")
	start, depth := 0, 0
	for i := range len(text) {
		switch text[i] {
		case '(':
			if depth == 0 && i > 0 {
				key = fold.AppendKey(key, text[start:i])
			}
			// Parentheses that open the subfield hold the title itself.
			if i > 0 {
				depth++
			}
		case ')':
			if depth == 1 {
				start = i + 1
			}
			depth = max(0, depth-1)
		case '/', ':', '=', ';':
			if depth == 0 && i > 0 && text[i-1] == ' ' {
				return fold.AppendKey(key, text[start:i])
			}
		}
	}
	if depth > 0 {
		return key
	}
	return fold.AppendKey(key, text[start:])
}
