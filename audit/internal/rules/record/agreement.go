package record

import (
	"cmp"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21/format"
)

var languageMismatchRule = rule.Rule{
	ID: "fixed-language-mismatch", Severity: rule.Error, Citation: bibliographic + ", 008/35-37 and 041",
	Wrong:   "008 200101s2020    xxu           000 0 eng d\n041 1# $aspa$heng",
	Right:   "008 200101s2020    xxu           000 0 spa d\n041 1# $aspa$heng",
	Applies: func(r *rule.Record, _ *rule.Field) bool { return r.Outline.Fixed != "" && r.Outline.HasAny("041") },
	Check:   checkLanguageMismatch,
}

var textLanguages = format.SetOf("ad")

func checkLanguageMismatch(c *rule.Checker, _ *rule.Field) {
	coded := c.Outline.Language()
	if !isOneLanguage(coded) {
		return
	}
	var evidence *rule.Entry
	for e := range c.Outline.All("041") {
		for _, code := range e.Texts(textLanguages) {
			if mayBeSameLanguage(code, coded) || !isOneLanguage(code) || e.Ind2 == '7' {
				return
			}
			evidence = cmp.Or(evidence, e)
		}
	}
	if evidence != nil {
		c.Report(rule.Fault{At: fixedField(c).AtPositions(35, 37), Evidence: c.Parse(evidence), Args: rule.Args("Code", coded)})
	}
}

// mayBeSameLanguage allows for Norwegian, which has a code of its own and one for each written form.
func mayBeSameLanguage(a, b string) bool {
	isForm := func(code string) bool { return code == "nob" || code == "nno" }
	return a == b || a == "nor" && isForm(b) || b == "nor" && isForm(a)
}

func isOneLanguage(code string) bool {
	return format.Languages.Status(code) == format.Current && code != "mul" && code != "und" && code != "zxx"
}

var rulesMismatchRule = rule.Rule{
	ID: "fixed-rules-mismatch", Severity: rule.Warning, Class: rule.Convention, Fix: rule.ProposedFix, Citation: bibliographic + ", Leader/18 and 040 $e",
	Wrong:   "LDR 00000nam a2200000 a 4500\n040 ## $aAAA001$beng$erda",
	Right:   "LDR 00000nam a2200000 i 4500\n040 ## $aAAA001$beng$erda",
	Applies: func(r *rule.Record, _ *rule.Field) bool { return r.Outline.Leader != "" && followsRDA(r.Outline) },
	Check:   checkRulesMismatch,
}

func followsRDA(o *rule.Outline) bool {
	if e := o.First("040"); e != nil && e.Has('e') {
		for _, conventions := range e.Texts(format.Only('e')) {
			if strings.EqualFold(conventions, "rda") {
				return true
			}
		}
	}
	return false
}

func checkRulesMismatch(c *rule.Checker, _ *rule.Field) {
	const form = 18
	if c.Outline.Leader[form] == 'a' {
		leader := c.Field(rule.LeaderTag)
		c.Report(rule.Fault{At: leader.AtPositions(form, form), Fix: leader.WithPositions(form, "i"), Evidence: c.Parse(c.Outline.First("040"))})
	}
}
