package audit

import (
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/marc"
)

const (
	poetryStatement = "490 1# $aPoetry club. Selected series\n"
	poetryHeading   = poetryStatement + "830 #0 $aPoetry club.$pSelected series,$x1211-7366"
	threeInSeries   = "record A\n" + poetryHeading + "\nrecord B\n" + poetryHeading + "\nrecord C\n" + poetryHeading + "\nrecord D\n"
)

var (
	headingVariant = acrossRule{word: wordHeadingVariant, Rule: Rule{
		ID: "series-heading-variant", Family: Series, Severity: Warning, Fix: ProposedFix, Citation: "MARC 21 Bibliographic, 800-830",
		tags:  seriesEntryTags,
		Wrong: threeInSeries + poetryStatement + "830 #0 $aPoetry Club. Selected series,$x1211-7366",
		Right: threeInSeries + poetryHeading,
	}}
	issnVariant = acrossRule{word: wordISSNVariant, Rule: Rule{
		ID: "series-issn-variant", Family: Series, Severity: Warning, Fix: ProposedFix, Citation: "MARC 21 Bibliographic, 800-830 $x",
		tags: seriesEntryTags, applies: func(_ *view, f *field) bool { return seriesISSN(f) != nil },
		Wrong: threeInSeries + strings.Replace(poetryHeading, "1211-7366", "0071-8246", 1),
		Right: threeInSeries + poetryHeading,
	}}
)

func init() { registerAcross(&headingVariant, &issnVariant) }

func wordHeadingVariant(c *catalogue, h hearing) (statement, bool) {
	f, usual := h.record.audited()[h.own.index], h.other.audited()[h.theirs.index]
	fix := withHeadingOf(f, usual)
	// The record that stands for the usual form may have a slip of its own, which is no part of that form.
	if slices.ContainsFunc(c.faultsOf(fix, h.record.record), func(found Finding) bool {
		return found.Rule == "series-indicator" || found.Rule == "series-nonfiling"
	}) {
		fix = fix.withIndicators(f.ind1, f.ind2)
	}
	if (!h.record.isbd() || !h.other.isbd()) && differInPunctuationBetweenSubfields(f, usual) || c.recordRulesSettle(f, fix, h.record.record) {
		return statement{}, false
	}
	said := statement{fault: fault{at: f.whole(), fix: fix, args: args("Heading", headingText(usual))}, theirs: usual}
	own, theirs := f.heading(), usual.heading()
	for i, part := 0, 0; i < len(f.subs); i++ {
		if !inHeading(f, f.subs[i]) {
			continue
		}
		if part >= len(theirs) || own[part] != theirs[part] {
			said.at = f.atSubfield(i)
			break
		}
		part++
	}
	said.subject = headingText(f) + f.value('v')
	return said, true
}

// differInPunctuationBetweenSubfields tells a difference that is right in a record without ISBD punctuation.
func differInPunctuationBetweenSubfields(a, b *field) bool {
	return slices.EqualFunc(a.heading(), b.heading(), func(x, y marc.Subfield) bool {
		return x.Code == y.Code && trimPunctuation(x.Value) == trimPunctuation(y.Value)
	})
}

// recordRulesSettle reports whether a rule inside the record already asks for the usual form, or holds it to be wrong.
func (c *catalogue) recordRulesSettle(f, fix *field, like marc.Record) bool {
	present := c.faultsOf(f, like)
	for _, found := range c.faultsOf(fix, like) {
		if !slices.ContainsFunc(present, func(old Finding) bool { return old.Rule == found.Rule }) {
			return true
		}
	}
	return slices.ContainsFunc(present, func(old Finding) bool {
		return old.Severity != Notice && len(old.Edits) == 1 && old.Edits[0].Action == Replace &&
			slices.Equal(newField(replacement(f.marc(), old.Edits[0]), 0).heading(), fix.heading())
	})
}

// withHeadingOf returns an 8XX with another's heading, and its own numbering and closing punctuation.
func withHeadingOf(f, usual *field) *field {
	parts, at := usual.heading(), -1
	draft := f.withIndicators(usual.ind1, usual.ind2)
	draft.subs = draft.subs[:0]
	closing := ""
	for _, s := range f.subs {
		if !inHeading(f, s) {
			draft.subs = append(draft.subs, s)
			continue
		}
		if closing = s.Value[len(trimPunctuation(s.Value)):]; at < 0 {
			at = len(draft.subs)
		}
	}
	parts[len(parts)-1].Value += closing
	draft.subs = slices.Insert(draft.subs, at, parts...)
	return draft
}

func headingText(f *field) string {
	var text []string
	for _, s := range f.subs {
		if inHeading(f, s) {
			text = append(text, strings.TrimSpace(s.Value))
		}
	}
	return withoutClosingMark(strings.Join(text, " "))
}

func wordISSNVariant(_ *catalogue, h hearing) (statement, bool) {
	f, usual := h.record.audited()[h.own.index], h.other.audited()[h.theirs.index]
	n, issn := seriesISSN(f), stdnum.FormatISSN(seriesISSN(usual).issn)
	at := f.atText(n.sub, n.Start, n.End)
	return statement{fault: fault{at: at, fix: withISSN(at, issn), args: args("ISSN", issn)}, theirs: usual}, true
}
