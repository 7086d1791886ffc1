package record

import (
	"strconv"

	"github.com/marcaudit/marcaudit/audit/internal/profile"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21/format"
)

var obsoleteRule = rule.Rule{
	ID: "field-obsolete", Severity: rule.Notice, Class: rule.Convention, Citation: bibliographic + ", content designator history",
	Wrong: "503 ## $aFirst published in 1901.", Right: "500 ## $aFirst published in 1901.",
	Check: checkObsolete,
	Uses:  func(s *rule.Settings) string { return usesIndicators(s) + usesSubfields(s) + usesCodes(s) },
}

func checkObsolete(c *rule.Checker, _ *rule.Field) {
	for _, e := range c.Outline.Irregular {
		if e.Format != nil {
			checkObsoleteInside(c, e)
			continue
		}
		defined := format.FieldOf(e.Number)
		if defined != nil && defined.IsObsolete && marc21.Define(defined.Tag).Kind != dialect.ObsoleteSeries {
			c.Report(rule.Fault{At: c.Parse(e).AtTag(), Args: rule.Args("Tag", defined.Tag)})
		}
	}
	checkMainCodes(c, format.Obsolete)
	checkDetailCodes(c, format.Obsolete)
	if c.Outline.HasFormerDateType() {
		c.Report(rule.Fault{At: fixedField(c).AtPositions(6, 6), Message: "date-type"})
	}
}

func checkObsoleteInside(c *rule.Checker, e *rule.Entry) {
	if codes := e.Filled & e.Format.Obsolete; codes != 0 {
		eachFirstOf(c, e, codes, func(f *rule.Field, i int) {
			fault := subfieldFault(f, i)
			fault.Message = "subfield"
			c.Report(fault)
		})
	}
	if hasCurrentIndicators(e) {
		return
	}
	for which := 1; which <= 2; which++ {
		if indicatorStatus(c, e, which) == format.Obsolete {
			fault := rule.Fault{At: c.Parse(e).AtIndicators(which, which), Message: "indicator",
				Args: rule.Args("Tag", e.Format.Tag, "Which", strconv.Itoa(which), "Allowed", allowedIndicators(e, which))}
			fault.Subject = profile.IndicatorDetail(which, indicator(e, which)) + " " + fault.Text()
			c.Report(fault)
		}
	}
}
