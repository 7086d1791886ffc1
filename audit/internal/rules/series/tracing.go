package series

import (
	"bytes"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/text/fold"
)

var untracedRule = rule.Rule{
	ID: "series-untraced", Severity: rule.Error, Fix: rule.ProposedFix, Citation: citation.MARC490 + ", first indicator",
	Wrong: "490 1# $aRiver studies",
	Right: "490 1# $aRiver studies\n830 #0 $aRiver studies",
	Kinds: dialect.SeriesStatement, Applies: func(_ *rule.Record, f *rule.Field) bool { return f.IsTraced() }, Check: checkUntraced, Compare: headings,
}

func checkUntraced(c *rule.Checker, f *rule.Field) {
	if !c.HasInAnyScript(dialect.SeriesEntries) {
		c.Report(rule.Fault{At: f.AtIndicators(1, 1)})
	}
}

var markedUntracedRule = rule.Rule{
	ID: "series-marked-untraced", Revision: 1, Severity: rule.Error, Fix: rule.ProposedFix, Citation: citation.MARC490 + ", first indicator",
	Wrong: "490 0# $aRiver studies\n830 #0 $aRiver studies (Leeds)",
	Right: "490 1# $aRiver studies\n830 #0 $aRiver studies (Leeds)",
	Kinds: dialect.SeriesStatement, Applies: func(_ *rule.Record, f *rule.Field) bool { return f.Ind1 == '0' }, Check: checkMarkedUntraced,
}

func checkMarkedUntraced(c *rule.Checker, f *rule.Field) {
	if !c.Has(dialect.SeriesEntries) || hasReproductionSeries(c) {
		return
	}
	for entry := range c.Each(dialect.SeriesEntries) {
		if c.SameSeries(f, entry) && !hasTracedStatement(c, entry) && !isNeededByAnother(c, entry) {
			c.Report(rule.Fault{At: f.AtIndicators(1, 1), Args: rule.Args("Tag", entry.Tag), Fix: f.WithIndicators('1', f.Ind2), Evidence: entry})
			return
		}
	}
}

func hasReproductionSeries(c *rule.Checker) bool {
	for note := range c.Unparsed(dialect.ReproductionNote) {
		if marc21.ReproductionSeries(note) != "" {
			return true
		}
	}
	return false
}

// hasTracedStatement reports whether some 490 1# has the entry's title.
func hasTracedStatement(c *rule.Checker, entry *rule.Field) bool {
	for statement := range c.Each(dialect.SeriesStatement) {
		if statement.IsTraced() && c.SameSeries(statement, entry) {
			return true
		}
	}
	return false
}

// isNeededByAnother reports whether the entry is the only one that a 490 1# of a different title could have.
func isNeededByAnother(c *rule.Checker, entry *rule.Field) bool {
	if c.TracedStatements() == 0 {
		return false
	}
	entries := 0
	for other := range c.Each(dialect.SeriesEntries) {
		if other != entry {
			entries++
		}
	}
	return entries < c.TracedStatements()
}

var partlyTracedRule = rule.Rule{
	ID: "series-partly-traced", Revision: 1, Severity: rule.Notice, Citation: citation.MARCEntries + "; " + citation.CzechSeries,
	Wrong: "490 1# $aRiver studies\n490 1# $aPocket guides\n830 #0 $aRiver studies",
	Right: "490 1# $aRiver studies\n490 1# $aPocket guides\n830 #0 $aRiver studies\n830 #0 $aPocket guides",
	Kinds: dialect.SeriesStatement, Check: checkPartlyTraced,
	Applies: func(r *rule.Record, f *rule.Field) bool {
		return f.IsTraced() && r.Has(dialect.SeriesEntries) && r.TracedStatements() > 1
	},
}

func checkPartlyTraced(c *rule.Checker, f *rule.Field) {
	for entry := range c.Each(dialect.SeriesEntries) {
		if bytes.Equal(c.SeriesKey(f), c.SeriesKey(entry)) || !hasTracedStatement(c, entry) {
			return
		}
	}
	own := titleWords(f)
	for entry := range c.Each(dialect.SeriesEntries) {
		if slices.ContainsFunc(titleWords(entry), func(token string) bool { return sharesWord(own, token) }) {
			return
		}
	}
	if len(own) > 0 {
		c.Report(rule.Fault{At: f.AtSubfield(f.Index('a'))})
	}
}

// sharesWord takes a plural or an abbreviation for the same word.
func sharesWord(words []string, token string) bool {
	return slices.ContainsFunc(words, func(other string) bool {
		return other == token || min(len(other), len(token)) >= 3 && (strings.HasPrefix(other, token) || strings.HasPrefix(token, other))
	})
}

func titleWords(f *rule.Field) []string {
	var folded []byte
	for _, s := range f.Subfields {
		if s.Code == 'a' || f.Kind != dialect.SeriesStatement && strings.ContainsRune("btnp", s.Code) {
			folded = fold.AppendWords(folded, s.Value)
		}
	}
	return strings.Fields(string(folded))
}

var entryUnjustifiedRule = rule.Rule{
	ID: "series-entry-unjustified", Revision: 1, Severity: rule.Warning, Class: rule.Convention, Citation: "MARC 21 Bibliographic, 80X-83X",
	Wrong: "830 #0 $aRiver studies",
	Right: "490 1# $aRiver studies\n830 #0 $aRiver studies",
	Kinds: dialect.SeriesEntries, Check: checkUnjustified,
}

func checkUnjustified(c *rule.Checker, f *rule.Field) {
	const justifying = dialect.SeriesStatement | dialect.ObsoleteSeries | dialect.GeneralNote | dialect.ReproductionNote
	// With $5 the entry is for one library's copy or collection, which the description does not show.
	if c.HasInAnyScript(justifying) || f.Has('5') {
		return
	}
	title := c.SeriesKey(f)
	if len(title) > 0 && !c.NotesCite(dialect.LinkNote, string(title)) && !isVolumeOfSet(c, f) {
		c.Report(rule.Fault{At: f.Whole(), Args: rule.Args("Tag", f.Tag)})
	}
}

// isVolumeOfSet reports whether the record's own title is that of the entry. Parts and articles are left out of both.
func isVolumeOfSet(c *rule.Checker, entry *rule.Field) bool {
	own := marc21.MainTitle(c.MARC)
	for title := range marc21.SeriesTitle(entry.Kind, entry.Subfields) {
		beforePart, _, _ := strings.Cut(own, ". ")
		return sameTitle(c, title, own) || sameTitle(c, title, beforePart) || sameTitle(c, title, marc21.Title(c.MARC))
	}
	return false
}

func sameTitle(c *rule.Checker, a, b string) bool {
	key := func(title string) []byte {
		title = strings.TrimSpace(isbd.WithoutNonSortMarks(title))
		return rule.AppendBareTitle(nil, strings.TrimPrefix(title, word.InitialArticle(title, c.Language(), c.Words)))
	}
	return bytes.Equal(key(a), key(b))
}
