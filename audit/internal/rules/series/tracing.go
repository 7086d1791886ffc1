package series

import (
	"bytes"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/punctuation"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/text/fold"
	"github.com/marcaudit/marcaudit/marc"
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
	ID: "series-marked-untraced", Severity: rule.Error, Fix: rule.ProposedFix, Citation: citation.MARC490 + ", first indicator",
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
			c.Report(rule.Fault{At: f.AtIndicators(1, 1), Args: rule.Args("Tag", entry.Tag), Fix: f.WithIndicators('1', f.Ind2)})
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
	ID: "series-partly-traced", Severity: rule.Notice, Citation: citation.MARCEntries + "; " + citation.CzechSeries,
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
	ID: "series-entry-unjustified", Severity: rule.Warning, Class: rule.Convention, Citation: "MARC 21 Bibliographic, 80X-83X",
	Wrong: "830 #0 $aRiver studies",
	Right: "490 1# $aRiver studies\n830 #0 $aRiver studies",
	Kinds: dialect.SeriesEntries, Check: checkUnjustified,
}

func checkUnjustified(c *rule.Checker, f *rule.Field) {
	const justifying = dialect.SeriesStatement | dialect.ObsoleteSeries | dialect.GeneralNote | dialect.ReproductionNote
	// With $5 the entry is for one library's copy or collection, which the description does not show.
	if !c.HasInAnyScript(justifying) && !f.Has('5') && !c.NotesCite(dialect.LinkNote, string(c.SeriesKey(f))) {
		c.Report(rule.Fault{At: f.Whole(), Args: rule.Args("Tag", f.Tag)})
	}
}

var obsolete440Rule = rule.Rule{
	ID: "series-obsolete-440", Severity: rule.Notice, Fix: rule.ProposedFix, Citation: "MARC 21 Bibliographic, 440 (obsolete since 2008)",
	Wrong: "440 #0 $aRiver studies ;$v12",
	Right: "490 1# $aRiver studies ;$v12\n830 #0 $aRiver studies ;$v12",
	Kinds: dialect.ObsoleteSeries | dialect.SeriesStatement, Check: checkObsolete440,
}

func checkObsolete440(c *rule.Checker, f *rule.Field) {
	if f.Kind != dialect.ObsoleteSeries {
		return
	}
	statement := rule.NewField("490", '1', ' ')
	entry := rule.NewField("830", ' ', '0')
	if word.IsDigit(f.Ind2) {
		entry.Ind2 = f.Ind2
	}
	for _, s := range f.Subfields {
		if s.Code != '6' {
			entry.Subfields = append(entry.Subfields, s)
		}
		last := len(statement.Subfields) - 1
		isPart := s.Code == 'n' || s.Code == 'p'
		switch {
		case isPart && last >= 0 && statement.Subfields[last].Code == 'a':
			statement.Subfields[last].Value = isbd.JoinTitles(statement.Subfields[last].Value, s.Value)
		case isPart:
			statement.Subfields = append(statement.Subfields, marc.Subfield{Code: 'a', Value: s.Value})
		case s.Code != 'w' && s.Code != '0':
			statement.Subfields = append(statement.Subfields, s)
		}
	}
	if last := statement.Last(); last >= 0 {
		statement.Subfields[last].Value, _ = punctuation.WithoutFinalMarks(c, statement, last)
	}
	c.Report(rule.Fault{At: f.AtTag(), Args: rule.Args("Entry", entry.String()), Remove: true, Add: []*rule.Field{statement, entry}})
}

var titleMissingRule = rule.Rule{
	ID: "series-title-missing", Severity: rule.Error, Citation: citation.MARCEntries,
	Wrong: "490 1# $aWorks\n800 1# $aNovak, Ann,$d1936-2011",
	Right: "490 1# $aWorks\n800 1# $aNovak, Ann,$d1936-2011.$tWorks",
	Kinds: dialect.SeriesStatement | dialect.SeriesEntries, Check: checkTitleMissing, Uses: rule.UsesLocalSubfields(dialect.SeriesStatement | dialect.SeriesEntries),
}

func checkTitleMissing(c *rule.Checker, f *rule.Field) {
	codes, message := "a", "message"
	if f.Is(dialect.AuthorSeriesEntries) {
		codes, message = "t", "name-only"
	}
	if !c.Lacks(f, codes) {
		return
	}
	if f.Kind == dialect.SeriesStatement && f.Has('x') && !f.Has('v') {
		message = "issn-only"
	}
	c.Report(rule.Fault{At: f.Whole(), Message: message, Args: rule.Args("Tag", f.Tag)})
}
