package link

import (
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/unimarc"
)

const unimarcSerial = "record A unimarc serial 1961-\n"

var titleMissingRule = rule.Rule{
	ID: "link-title-missing", OnlyUNIMARC: true, Severity: rule.Warning, Class: rule.Convention, Fix: rule.ProposedFix,
	Citation: citation.UNIMARC + "4XX $a and $t",
	Wrong:    unimarcSerial + "430 #1 $aHarbour news",
	Right:    unimarcSerial + "430 #1 $tHarbour news",
	Kinds:    dialect.Links, Check: checkTitleMissing,
}

func checkTitleMissing(c *rule.Checker, f *rule.Field) {
	if i := f.Index('a'); i >= 0 && !f.HasEmbedded() && c.Lacks(f, "t01") {
		c.Report(rule.Fault{At: f.AtSubfield(i), Fix: f.WithCode(i, 't')})
	}
}

var issnInTitleRule = rule.Rule{
	ID: "link-issn-in-title", OnlyUNIMARC: true, Severity: rule.Warning, Class: rule.Convention, Fix: rule.ProposedFix,
	Citation: citation.UNIMARC + "4XX $x",
	Wrong:    unimarcSerial + "430 #1 $tHarbour news (0075-2363)",
	Right:    unimarcSerial + "430 #1 $tHarbour news$x0075-2363",
	Kinds:    dialect.Links, Check: checkISSNInTitle,
}

func checkISSNInTitle(c *rule.Checker, f *rule.Field) {
	if f.Has('x') {
		return
	}
	found := issnsInTitle(f)
	if len(found) == 0 {
		return
	}
	i := titleIndex(f)
	fault := rule.Fault{At: f.AtText(i, found[0].Start, found[0].End)}
	if len(found) > 1 {
		fault.Message = "several"
	} else {
		fault.Fix = withISSNCoded(f, i, found[0])
	}
	c.Report(fault)
}

// titleIndex returns the position of the subfield with a link's title, or -1.
func titleIndex(f *rule.Field) int {
	for _, code := range f.Dialect.Conventions().LinkTitles {
		if i := f.Index(code); i >= 0 {
			return i
		}
	}
	return -1
}

// issnsInTitle returns the valid ones.
func issnsInTitle(f *rule.Field) []unimarc.TypedISSN {
	i := titleIndex(f)
	if i < 0 {
		return nil
	}
	title := f.Subfields[i].Value
	return slices.DeleteFunc(unimarc.FindISSNs(title), func(at unimarc.TypedISSN) bool { return validISSN(title[at.Start:at.End]) == 0 })
}

// withISSNCoded moves an ISSN out of subfield i, in the field's own technique.
func withISSNCoded(f *rule.Field, i int, at unimarc.TypedISSN) *rule.Field {
	title := f.Subfields[i].Value
	issn := strings.ToUpper(title[at.Start:at.End])
	fix := f.WithValue(i, unimarc.CutISSN(title, at))
	start := i
	for start >= 0 && !unimarc.StartsEmbedded(f.Subfields[start]) {
		start--
	}
	if start >= 0 {
		fix.Subfields = slices.Insert(fix.Subfields, start, unimarc.EmbeddedISSN(issn)...)
		return fix
	}
	if fix.Subfields[i].Value == "" {
		return fix.WithCode(i, 'x').WithValue(i, issn)
	}
	// The ISSN follows the title's parts.
	end := i + 1
	for end < len(f.Subfields) && strings.ContainsRune("hi", f.Subfields[end].Code) {
		end++
	}
	return fix.WithSubfield(end, 'x', issn)
}
