package series

import (
	"bytes"
	"slices"

	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/text/fold"
)

var titleMissingRule = rule.Rule{
	ID: "series-title-missing", Revision: 1, Severity: rule.Error, Fix: rule.ProposedFix, Citation: citation.MARCEntries,
	Wrong: "490 1# $aWorks\n800 1# $aNovak, Ann,$d1936-2011",
	Right: "490 1# $aWorks\n800 1# $aNovak, Ann,$d1936-2011.$tWorks",
	Kinds: dialect.SeriesStatement | dialect.SeriesEntries, Check: checkTitleMissing, Uses: rule.UsesLocalSubfields(dialect.SeriesStatement | dialect.SeriesEntries),
}

func checkTitleMissing(c *rule.Checker, f *rule.Field) {
	// An entry with a record number is a link, and the title is in the other record.
	if f.Is(dialect.SeriesEntries) && f.Has(c.Conventions.LinkNumber) {
		return
	}
	var fault rule.Fault
	switch {
	case f.Is(dialect.SeriesEntries) && c.Conventions.LinkedSeries:
		if !c.Lacks(f, c.Conventions.LinkTargets) {
			return
		}
		fault.Message = "empty-link"
	case f.Is(dialect.AuthorSeriesEntries):
		if !c.Lacks(f, "t") {
			return
		}
		fault.Message = "name-only"
	case f.Kind == dialect.TitleSeriesEntry && isOnlyNumber(c, f):
		fault.Message, fault.Evidence = "number-only", statementNumberedAs(c, f)
	case !c.Lacks(f, "a"):
		return
	case f.Kind == dialect.TitleSeriesEntry && f.Has('t'):
		fault.Message, fault.Fix = "in-t", f.WithCode(f.Index('t'), 'a')
	case f.Kind == dialect.SeriesStatement && f.Has('x') && !f.Has('v'):
		fault.Message = "issn-only"
	}
	fault.At, fault.Args = f.Whole(), rule.Args("Tag", f.Tag)
	c.Report(fault)
}

// isOnlyNumber reports whether all that an 830 has is a numbering in $a. Some series are
// called "10/18" or "33 1/3", so a statement with that title speaks for the entry.
func isOnlyNumber(c *rule.Checker, entry *rule.Field) bool {
	text := entry.Text('a')
	if entry.First() != entry.Last() || !word.HasDigit(text) || !c.Has(dialect.SeriesStatement) {
		return false
	}
	key := fold.Key(text)
	for statement := range c.Each(dialect.SeriesStatement) {
		if bytes.Contains(c.SeriesKey(statement), []byte(key)) {
			return false
		}
	}
	isWord := func(token string) bool { return !word.HasDigit(token) && !isCaption(c, token) }
	hasNoWords := !slices.ContainsFunc(word.Split(text), isWord)
	return hasNoWords || isNumbering(c, text) && statementNumberedAs(c, entry) != nil
}

// statementNumberedAs returns the statement whose $v is the text of an entry's $a, or nil.
func statementNumberedAs(c *rule.Checker, entry *rule.Field) *rule.Field {
	for statement := range c.Each(dialect.SeriesStatement) {
		if fold.Key(statement.Text('v')) == fold.Key(entry.Text('a')) {
			return statement
		}
	}
	return nil
}
