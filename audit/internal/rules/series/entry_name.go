package series

import (
	"regexp"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
)

var entryAuthorityNumberRule = rule.Rule{
	ID: "series-entry-authority-number", Revision: 1, Severity: rule.Warning, OptIn: true, Fix: rule.SafeFix, Citation: citation.CzechSeries,
	Wrong: "490 1# $aSpisy\n800 1# $aNováková, Anna,$d1936-2011.$7xx0000001$tSpisy",
	Right: "490 1# $aSpisy\n800 1# $aNováková, Anna,$d1936-2011.$tSpisy",
	Kinds: dialect.AuthorSeriesEntries, Check: checkAuthorityNumber,
}

// nationalNumber matches "jk01040223". MARC 21's own $7 is two letters, and a system's link
// to its local authority record has the name of a database, as in "xx_us_auth*u0000001".
var nationalNumber = regexp.MustCompile(`^\s*[a-z]{2,6}\d{5,}[\s.,;]*$`)

func checkAuthorityNumber(c *rule.Checker, f *rule.Field) {
	for i, s := range f.Subfields {
		if s.Code == '7' && nationalNumber.MatchString(s.Value) {
			c.Report(rule.Fault{At: f.AtSubfield(i), Args: rule.Args("Tag", f.Tag), Fix: withoutKeepingMark(f, i), Safe: true})
		}
	}
}

var entryRoleRule = rule.Rule{
	ID: "series-entry-role", Severity: rule.Warning, OptIn: true, Fix: rule.SafeOrProposed, Citation: citation.CzechSeries,
	Wrong: "490 1# $aSpisy\n800 1# $aNováková, Anna,$d1936-2011.$tSpisy$4aut",
	Right: "490 1# $aSpisy\n800 1# $aNováková, Anna,$d1936-2011.$tSpisy",
	Kinds: dialect.AuthorSeriesEntries, Check: checkRole,
}

func checkRole(c *rule.Checker, f *rule.Field) {
	term := marc21.RoleTerm(f.Kind)
	for i, s := range f.Subfields {
		if (s.Code == '4' || s.Code == term) && !isbd.IsBlank(s.Value) {
			// A role has no capital or digit. Text that has one may be a unit or a numbering under the wrong code.
			safe := s.Value == strings.ToLower(s.Value) && !word.HasDigit(s.Value)
			c.Report(rule.Fault{At: f.AtSubfield(i), Args: rule.Args("Tag", f.Tag, "Code", string(s.Code)), Fix: withoutKeepingMark(f, i), Safe: safe})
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
