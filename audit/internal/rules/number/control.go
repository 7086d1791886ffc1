package number

import (
	"strconv"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21/format"
)

var lccnRule = rule.Rule{
	ID: "lccn-malformed", Severity: rule.Error, Fix: rule.ProposedFix, Citation: "MARC 21 Bibliographic, 010",
	Wrong: "010 ## $a  201700001", Right: "010 ## $a  2017000001",
	Applies: hasNumberIn("010"), Check: checkLCCNs,
	Uses: func(s *rule.Settings) string { return strconv.Itoa(endOfDecade(s.Year)) },
}

var oclcRule = rule.Rule{
	ID: "oclc-malformed", Severity: rule.Error, Citation: "MARC 21 Bibliographic, 035 and 76X-78X $w",
	Wrong: "035 ## $a(OCoLC)pending", Right: "035 ## $a(OCoLC)12345678",
	Applies: hasNumberIn("035"), Check: checkOCLCNumbers,
}

// hasNumberIn returns the Applies of a rule for a tag, and for the links that may cite such a number.
func hasNumberIn(tag string) func(*rule.Record, *rule.Field) bool {
	return func(r *rule.Record, _ *rule.Field) bool {
		return r.Outline.HasAny(tag) || len(r.Outline.Citing) > 0
	}
}

// checkCited reports each $w whose number of an agency fails the test.
func checkCited(c *rule.Checker, agency string, isSound func(number string) bool) {
	for _, e := range c.Outline.Citing {
		checkPrefixed(c, e, marc21.LinkNumber, agency, isSound)
	}
}

func checkPrefixed(c *rule.Checker, e *rule.Entry, code rune, agency string, isSound func(number string) bool) {
	for i, text := range e.Texts(e.Filled & format.Only(code)) {
		if n := marc21.ParseControlNumber(text); n.Agency == agency && !isSound(n.Number) {
			c.Report(rule.Fault{At: c.Parse(e).AtSubfield(i)})
		}
	}
}

func endOfDecade(year int) int { return year/10*10 + 9 }

func checkLCCNs(c *rule.Checker, _ *rule.Field) {
	isSound := func(number string) bool { return stdnum.IsLCCN(number, endOfDecade(c.Year)) }
	for e := range c.Outline.All("010") {
		for i, text := range e.Texts(e.Filled & format.Only('a')) {
			if !isSound(text) {
				f := c.Parse(e)
				c.Report(rule.Fault{At: f.AtSubfield(i), Fix: f.WithCode(i, 'z')})
			}
		}
	}
	checkCited(c, dialect.LibraryOfCongress, isSound)
}

func checkOCLCNumbers(c *rule.Checker, _ *rule.Field) {
	for e := range c.Outline.All("035") {
		checkPrefixed(c, e, 'a', dialect.OCLC, stdnum.IsOCLCNumber)
	}
	checkCited(c, dialect.OCLC, stdnum.IsOCLCNumber)
}
