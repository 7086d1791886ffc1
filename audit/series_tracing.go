package audit

import (
	"bytes"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/fold"
	"github.com/marcaudit/marcaudit/marc"
)

func init() {
	register(
		Rule{
			ID: "series-untraced", Family: Series, Severity: Error, Fix: ProposedFix, Citation: marc490 + ", first indicator",
			Wrong: "490 1# $aRiver studies",
			Right: "490 1# $aRiver studies\n830 #0 $aRiver studies",
			tags:  tag490, applies: func(_ *view, f *field) bool { return f.isTraced() }, check: checkUntraced,
		},
		Rule{
			ID: "series-marked-untraced", Family: Series, Severity: Error, Fix: ProposedFix, Citation: marc490 + ", first indicator",
			Wrong: "490 0# $aRiver studies\n830 #0 $aRiver studies (Leeds)",
			Right: "490 1# $aRiver studies\n830 #0 $aRiver studies (Leeds)",
			tags:  tag490, applies: func(_ *view, f *field) bool { return f.ind1 == '0' }, check: checkMarkedUntraced,
		},
		Rule{
			ID: "series-partly-traced", Family: Series, Severity: Notice, Citation: marcEntries + "; " + czechSeries,
			Wrong: "490 1# $aRiver studies\n490 1# $aPocket guides\n830 #0 $aRiver studies",
			Right: "490 1# $aRiver studies\n490 1# $aPocket guides\n830 #0 $aRiver studies\n830 #0 $aPocket guides",
			tags:  tag490, check: checkPartlyTraced,
			applies: func(v *view, f *field) bool {
				return f.isTraced() && v.has(seriesEntryTags) && v.tracedStatements() > 1
			},
		},
		Rule{
			ID: "series-entry-unjustified", Family: Series, Severity: Warning, Citation: "MARC 21 Bibliographic, 80X-83X",
			Wrong: "830 #0 $aRiver studies",
			Right: "490 1# $aRiver studies\n830 #0 $aRiver studies",
			tags:  seriesEntryTags, check: checkUnjustified,
		},
		Rule{
			ID: "series-obsolete-440", Family: Series, Severity: Notice, Fix: ProposedFix, Citation: "MARC 21 Bibliographic, 440 (obsolete since 2008)",
			Wrong: "440 #0 $aRiver studies ;$v12",
			Right: "490 1# $aRiver studies ;$v12\n830 #0 $aRiver studies ;$v12",
			tags:  tag440 | tag490, check: checkObsolete440,
		},
		Rule{
			ID: "series-title-missing", Family: Series, Severity: Error, Citation: marcEntries,
			Wrong: "490 1# $aWorks\n800 1# $aNovak, Ann,$d1936-2011",
			Right: "490 1# $aWorks\n800 1# $aNovak, Ann,$d1936-2011.$tWorks",
			tags:  tag490 | seriesEntryTags, check: checkTitleMissing, uses: localSubfieldsOf(tag490 | seriesEntryTags),
		},
	)
}

func (f *field) isTraced() bool { return f.kind == tag490 && f.ind1 == '1' }

func (v *view) tracedStatements() int {
	n := 0
	for f := range v.each(tag490) {
		if f.isTraced() {
			n++
		}
	}
	return n
}

// hasInAnyScript is has, counting an 880 too.
func (v *view) hasInAnyScript(tags tagSet) bool { return (v.present|v.presentAs880)&tags != 0 }

func checkUntraced(c *checker, f *field) {
	if !c.view.hasInAnyScript(seriesEntryTags) {
		c.report(fault{at: f.atIndicators(1, 1)})
	}
}

func checkMarkedUntraced(c *checker, f *field) {
	v := &c.view
	if !v.has(seriesEntryTags) || v.hasReproductionSeries() {
		return
	}
	v.compareSeries()
	for entry := range v.each(seriesEntryTags) {
		if sameSeries(f, entry) && !v.hasTracedStatement(entry) && !v.isNeededByAnother(entry) {
			c.report(fault{at: f.atIndicators(1, 1), args: args("Tag", entry.tag), fix: f.withIndicators('1', f.ind2)})
			return
		}
	}
}

func (v *view) hasReproductionSeries() bool {
	for note := range v.eachOther(reproductionTags) {
		if note.Subfield('f') != "" {
			return true
		}
	}
	return false
}

// hasTracedStatement reports whether some 490 1# has the entry's title.
func (v *view) hasTracedStatement(entry *field) bool {
	for statement := range v.each(tag490) {
		if statement.isTraced() && sameSeries(statement, entry) {
			return true
		}
	}
	return false
}

// isNeededByAnother reports whether the entry is the only one that a 490 1# of a different title could have.
func (v *view) isNeededByAnother(entry *field) bool {
	if v.tracedStatements() == 0 {
		return false
	}
	entries := 0
	for other := range v.each(seriesEntryTags) {
		if other != entry {
			entries++
		}
	}
	return entries < v.tracedStatements()
}

func checkPartlyTraced(c *checker, f *field) {
	v := &c.view
	v.compareSeries()
	for entry := range v.each(seriesEntryTags) {
		if bytes.Equal(f.seriesKey, entry.seriesKey) || !v.hasTracedStatement(entry) {
			return
		}
	}
	own := titleWords(f)
	for entry := range v.each(seriesEntryTags) {
		if slices.ContainsFunc(titleWords(entry), func(word string) bool { return sharesWord(own, word) }) {
			return
		}
	}
	if len(own) > 0 {
		c.report(fault{at: f.atSubfield(f.index('a'))})
	}
}

// sharesWord takes a plural or an abbreviation for the same word.
func sharesWord(words []string, word string) bool {
	return slices.ContainsFunc(words, func(other string) bool {
		return other == word || min(len(other), len(word)) >= 3 && (strings.HasPrefix(other, word) || strings.HasPrefix(word, other))
	})
}

func titleWords(f *field) []string {
	var folded []byte
	for _, s := range f.subs {
		if s.Code == 'a' || f.kind != tag490 && strings.ContainsRune("btnp", s.Code) {
			folded = fold.AppendWords(folded, s.Value)
		}
	}
	return strings.Fields(string(folded))
}

func checkUnjustified(c *checker, f *field) {
	// With $5 the entry is for one library's copy or collection, which the description does not show.
	if !c.view.hasInAnyScript(tag490|tag440|tag500|reproductionTags) && !f.has('5') &&
		!c.view.notesCite(tag580, string(appendSeriesTitle(nil, f))) {
		c.report(fault{at: f.whole(), args: args("Tag", f.tag)})
	}
}

func checkObsolete440(c *checker, f *field) {
	if f.kind != tag440 {
		return
	}
	statement := &field{tag: "490", kind: tag490, ind1: '1', ind2: ' '}
	entry := &field{tag: "830", ind1: ' ', ind2: '0'}
	if isDigit(f.ind2) {
		entry.ind2 = f.ind2
	}
	for _, s := range f.subs {
		if s.Code != '6' {
			entry.subs = append(entry.subs, s)
		}
		last := len(statement.subs) - 1
		switch isPart := s.Code == 'n' || s.Code == 'p'; {
		case isPart && last >= 0 && statement.subs[last].Code == 'a':
			statement.subs[last].Value = joinTitles(statement.subs[last].Value, s.Value)
		case isPart:
			statement.subs = append(statement.subs, marc.Subfield{Code: 'a', Value: s.Value})
		case s.Code != 'w' && s.Code != '0':
			statement.subs = append(statement.subs, s)
		}
	}
	if last := statement.last(); last >= 0 {
		statement.subs[last].Value, _ = c.withoutFinalMarks(statement, last)
	}
	c.report(fault{at: f.atTag(), args: args("Entry", entry.marc().String()), remove: true, add: []*field{statement, entry}})
}

// joinTitles puts a subseries after its series, with a period unless there is punctuation already.
func joinTitles(series, subseries string) string {
	if series = trimEnd(series); !endsSentence(series) && trimPunctuation(series) == series {
		series += "."
	}
	return series + " " + strings.TrimSpace(subseries)
}

func checkTitleMissing(c *checker, f *field) {
	codes, says := "a", "message"
	if f.kind&nameEntryTags != 0 {
		codes, says = "t", "name-only"
	}
	if !c.lacks(f, codes) {
		return
	}
	if f.kind == tag490 && f.has('x') && !f.has('v') {
		says = "issn-only"
	}
	c.report(fault{at: f.whole(), says: says, args: args("Tag", f.tag)})
}

// lacks reports whether a field has none of the subfields. Where one is empty, or
// its text may be under an undefined code, the structure rules have named the fault.
func (c *checker) lacks(f *field, codes string) bool {
	for _, s := range f.subs {
		if strings.ContainsRune(codes, s.Code) || !f.defines(s.Code) && !c.isLocal(f, s.Code) {
			return false
		}
	}
	return true
}
