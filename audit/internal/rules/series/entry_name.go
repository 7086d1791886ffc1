package series

import (
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
)

var entryAuthorityNumberRule = rule.Rule{
	ID: "series-entry-authority-number", Severity: rule.Warning, OptIn: true, Fix: rule.SafeFix, Citation: citation.CzechSeries,
	Wrong: "490 1# $aSpisy\n800 1# $aNováková, Anna,$d1936-2011.$7xx0000001$tSpisy",
	Right: "490 1# $aSpisy\n800 1# $aNováková, Anna,$d1936-2011.$tSpisy",
	Kinds: dialect.AuthorSeriesEntries, Check: checkAuthorityNumber,
}

func checkAuthorityNumber(c *rule.Checker, f *rule.Field) {
	for i, s := range f.Subfields {
		// MARC 21's own $7 is two letters.
		if s.Code == '7' && word.HasDigit(s.Value) {
			c.Report(rule.Fault{At: f.AtSubfield(i), Args: rule.Args("Tag", f.Tag), Fix: withoutKeepingMark(f, i), Safe: true})
		}
	}
}

var entryRoleRule = rule.Rule{
	ID: "series-entry-role", Severity: rule.Warning, OptIn: true, Fix: rule.SafeFix, Citation: citation.CzechSeries,
	Wrong: "490 1# $aSpisy\n800 1# $aNováková, Anna,$d1936-2011.$tSpisy$4aut",
	Right: "490 1# $aSpisy\n800 1# $aNováková, Anna,$d1936-2011.$tSpisy",
	Kinds: dialect.AuthorSeriesEntries, Check: checkRole,
}

func checkRole(c *rule.Checker, f *rule.Field) {
	term := marc21.RoleTerm(f.Kind)
	for i, s := range f.Subfields {
		if (s.Code == '4' || s.Code == term) && !isbd.IsBlank(s.Value) {
			c.Report(rule.Fault{At: f.AtSubfield(i), Args: rule.Args("Tag", f.Tag, "Code", string(s.Code)), Fix: withoutKeepingMark(f, i), Safe: true})
		}
	}
}

// withoutKeepingMark drops a subfield, and hands the punctuation at its end to the one before.
func withoutKeepingMark(f *rule.Field, i int) *rule.Field {
	previous, text := f.Before(i), f.Trimmed(i)
	mark := text[len(isbd.TrimMarks(text)):]
	if previous < 0 || mark == "" && !rule.IsText(f.Subfields[i]) {
		return f.Without(i)
	}
	kept := strings.TrimRight(f.Trimmed(previous), " ,;")
	if isbd.EndsSentence(kept) {
		mark = strings.TrimLeft(mark, ".,")
	}
	return f.WithValue(previous, kept+mark).Without(i)
}
