package audit

import "strings"

func init() {
	register(
		Rule{
			ID: "series-entry-authority-number", Family: Series, Severity: Warning, Profiles: []string{"cz"}, Fix: SafeFix, Citation: czechSeries,
			Wrong: "490 1# $aSpisy\n800 1# $aNováková, Anna,$d1936-2011.$7xx0000001$tSpisy",
			Right: "490 1# $aSpisy\n800 1# $aNováková, Anna,$d1936-2011.$tSpisy",
			tags:  nameEntryTags, check: checkAuthorityNumber,
		},
		Rule{
			ID: "series-entry-role", Family: Series, Severity: Warning, Profiles: []string{"cz"}, Fix: SafeFix, Citation: czechSeries,
			Wrong: "490 1# $aSpisy\n800 1# $aNováková, Anna,$d1936-2011.$tSpisy$4aut",
			Right: "490 1# $aSpisy\n800 1# $aNováková, Anna,$d1936-2011.$tSpisy",
			tags:  nameEntryTags, check: checkRole,
		},
	)
}

func checkAuthorityNumber(c *checker, f *field) {
	for i, s := range f.subs {
		// MARC 21's own $7 is two letters.
		if s.Code == '7' && hasDigit(s.Value) {
			c.report(fault{at: f.atSubfield(i), args: args("Tag", f.tag), fix: withoutKeepingMark(f, i), safe: true})
		}
	}
}

func checkRole(c *checker, f *field) {
	term := 'e'
	if f.kind == tag811 {
		term = 'j'
	}
	for i, s := range f.subs {
		if (s.Code == '4' || s.Code == term) && !isBlank(s.Value) {
			c.report(fault{at: f.atSubfield(i), args: args("Tag", f.tag, "Code", string(s.Code)), fix: withoutKeepingMark(f, i), safe: true})
		}
	}
}

// withoutKeepingMark drops a subfield, and hands the punctuation at its end to the one before.
func withoutKeepingMark(f *field, i int) *field {
	previous, text := f.before(i), f.trimmed(i)
	mark := text[len(trimPunctuation(text)):]
	if previous < 0 || mark == "" && !isData(f.subs[i]) {
		return f.without(i)
	}
	kept := strings.TrimRight(f.trimmed(previous), " ,;")
	if endsSentence(kept) {
		mark = strings.TrimLeft(mark, ".,")
	}
	return f.withValue(previous, kept+mark).without(i)
}
