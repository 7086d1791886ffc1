package record

import (
	"fmt"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21/format"
	"github.com/marcaudit/marcaudit/internal/text/fold"
	"github.com/marcaudit/marcaudit/marc"
)

var languageRule = rule.Rule{
	ID: "code-language", Severity: rule.Error, Class: rule.Extension, Citation: "MARC Code List for Languages",
	Wrong: "041 0# $aeng$adeu", Right: "041 0# $aeng$ager",
	Applies: rule.HasTag("008", "040", "041"), Uses: usesCodes,
	Check: func(c *rule.Checker, _ *rule.Field) { checkLanguages(c, format.Undefined) },
}

var countryRule = rule.Rule{
	ID: "code-country", Severity: rule.Error, Class: rule.Extension, Citation: "MARC Code List for Countries",
	Wrong: "044 ## $axxu$ade", Right: "044 ## $axxu$agw",
	Applies: rule.HasTag("008", "044"), Uses: usesCodes,
	Check: func(c *rule.Checker, _ *rule.Field) { checkCountries(c, format.Undefined) },
}

var areaRule = rule.Rule{
	ID: "code-area", Severity: rule.Error, Class: rule.Extension, Fix: rule.SafeFix, Citation: "MARC Code List for Geographic Areas",
	Wrong: "043 ## $an-us", Right: "043 ## $an-us---",
	Applies: rule.HasTag("043"), Uses: usesCodes,
	Check: func(c *rule.Checker, _ *rule.Field) { checkAreas(c, format.Undefined) },
}

var relatorRule = rule.Rule{
	ID: "code-relator", Severity: rule.Notice, Class: rule.Extension, Citation: "MARC Code List for Relators",
	Wrong: "700 1# $aWeir, Ann.$4writer", Right: "700 1# $aWeir, Ann.$4aut",
	Applies: hasRelators, Uses: usesCodes,
	Check: func(c *rule.Checker, _ *rule.Field) { checkRelators(c, format.Undefined) },
}

var obsoleteCodeRule = rule.Rule{
	ID: "code-obsolete", Severity: rule.Notice, Class: rule.Convention, Fix: rule.SafeFix, Citation: "MARC Code Lists; " + bibliographic + ", 041",
	Wrong: "041 0# $aengfre", Right: "041 0# $aeng$afre",
	Uses: usesCodes,
	Check: func(c *rule.Checker, _ *rule.Field) {
		checkLanguages(c, format.Obsolete)
		checkCountries(c, format.Obsolete)
		checkAreas(c, format.Obsolete)
		checkRelators(c, format.Obsolete)
	},
}

// lookup seeks the codes of one status in a list.
type lookup struct {
	*rule.Checker
	list   *format.List
	sought format.Status
}

func (l lookup) finds(code string) bool {
	return l.list.Status(code) == l.sought && !l.Local.HasCode(l.list.Name, code)
}

func (l lookup) report(e *rule.Entry, i int, code string) {
	f := l.Parse(e)
	code = fold.NFC(code)
	place := f.Tag + " $" + string(f.Subfields[i].Code)
	l.Report(rule.Fault{At: f.AtSubfield(i), Detail: code, Args: rule.Args("Code", code, "Place", place)})
}

func (l lookup) inFixed(first, last int) {
	if l.Outline.Fixed == "" {
		return
	}
	code := strings.TrimRight(l.Outline.Fixed[first:last+1], " |")
	if code != "" && l.finds(code) {
		code = strings.ReplaceAll(code, " ", "#")
		place := fmt.Sprintf("008/%d-%d", first, last)
		l.Report(rule.Fault{At: fixedField(l.Checker).AtPositions(first, last), Detail: code, Args: rule.Args("Code", code, "Place", place)})
	}
}

func (l lookup) inSubfields(tag string, code rune) {
	for e := range l.Outline.All(tag) {
		for i, text := range e.Texts(e.Filled & format.Only(code)) {
			if l.finds(text) {
				l.report(e, i, text)
			}
		}
	}
}

func checkCountries(c *rule.Checker, sought format.Status) {
	l := lookup{c, format.Countries, sought}
	l.inFixed(15, 17)
	l.inSubfields("044", 'a')
}

func checkLanguages(c *rule.Checker, sought format.Status) {
	l := lookup{c, format.Languages, sought}
	l.inFixed(35, 37)
	l.inSubfields("040", 'b')
	for e := range c.Outline.All("041") {
		// A $2 names another list, even where the indicator forgets to say so.
		if e.Format == nil || e.Ind2 == '7' || e.Has('2') {
			continue
		}
		for i, text := range e.Texts(e.Format.Subfields() & format.Letters) {
			codes := runTogether(text)
			switch {
			case codes == nil && l.finds(text):
				l.report(e, i, text)
			case codes != nil && sought == format.Obsolete:
				reportRunTogether(c, c.Parse(e), i, codes)
			}
		}
	}
}

// runTogether returns the languages in a text such as "engfre", or nil.
func runTogether(text string) (codes []string) {
	const size = 3
	if len(text) <= size || len(text)%size != 0 {
		return nil
	}
	for ; text != ""; text = text[size:] {
		if format.Languages.Status(text[:size]) == format.Undefined {
			return nil
		}
		codes = append(codes, text[:size])
	}
	return codes
}

func reportRunTogether(c *rule.Checker, f *rule.Field, i int, codes []string) {
	apart := make([]marc.Subfield, len(codes))
	for n, code := range codes {
		apart[n] = marc.Subfield{Code: f.Subfields[i].Code, Value: code}
	}
	split := f.Clone()
	split.Subfields = slices.Replace(split.Subfields, i, i+1, apart...)
	c.Report(rule.Fault{At: f.AtSubfield(i), Message: "run-together", Fix: split, Safe: true})
}

func checkAreas(c *rule.Checker, sought format.Status) {
	const size = 7
	l := lookup{c, format.Areas, sought}
	for e := range c.Outline.All("043") {
		for i, text := range e.Texts(e.Filled & format.Only('a')) {
			code := strings.TrimRight(text, "-")
			switch {
			case len(text) == size && c.Local.HasCode(l.list.Name, text):
			case l.finds(code):
				l.report(e, i, text)
			case sought == format.Undefined && len(text) != size && len(code) <= size:
				f := c.Parse(e)
				filled := code + strings.Repeat("-", size-len(code))
				c.Report(rule.Fault{At: f.AtSubfield(i), Message: "hyphens", Detail: "hyphens", Fix: f.WithValue(i, filled), Safe: true})
			}
		}
	}
}

var nameTags = []string{"100", "110", "111", "700", "710", "711"}

func hasRelators(r *rule.Record, _ *rule.Field) bool {
	if !r.Outline.Filled.Has('4') {
		return false
	}
	for _, tag := range nameTags {
		for e := range r.Outline.All(tag) {
			if e.Has('4') {
				return true
			}
		}
	}
	return false
}

func checkRelators(c *rule.Checker, sought format.Status) {
	if !c.Outline.Filled.Has('4') {
		return
	}
	l := lookup{c, format.Relators, sought}
	for _, tag := range nameTags {
		for e := range c.Outline.All(tag) {
			for i, text := range e.Texts(e.Filled & format.Only('4')) {
				if !strings.Contains(text, "://") && l.finds(text) {
					l.report(e, i, text)
				}
			}
		}
	}
}
