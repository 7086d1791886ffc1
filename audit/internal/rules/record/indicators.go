package record

import (
	"github.com/marcaudit/marcaudit/audit/internal/profile"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/structure"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21/format"
)

var indicatorRule = rule.Rule{
	ID: "field-indicator", Severity: rule.Error, Class: rule.Extension, Fix: rule.SafeFix, Texts: "indicator", Citation: bibliographic,
	Wrong: "500 1# $aIncludes index.", Right: "500 ## $aIncludes index.",
	Check: checkIndicators, Uses: usesIndicators,
}

func checkIndicators(c *rule.Checker, _ *rule.Field) {
	for _, e := range c.Outline.Irregular {
		if hasCurrentIndicators(e) {
			continue
		}
		for which := 1; which <= 2; which++ {
			if indicatorStatus(c, e, which) == format.Undefined {
				reportIndicator(c, e, which)
			}
		}
	}
}

// hasCurrentIndicators is true too where they are not checked. In a field without subfields, text may have taken their place.
func hasCurrentIndicators(e *rule.Entry) bool {
	if e.Format == nil || e.Filled|e.Empty == 0 {
		return true
	}
	return e.Format.Indicators[0].Current.Has(e.Ind1) && e.Format.Indicators[1].Current.Has(e.Ind2)
}

func indicator(e *rule.Entry, which int) rune {
	if which == 1 {
		return e.Ind1
	}
	return e.Ind2
}

func indicatorStatus(c *rule.Checker, e *rule.Entry, which int) format.Status {
	value := indicator(e, which)
	if value == marc21.LocalIndicator || c.Local.HasIndicator(e.Format.Tag, which, value) {
		return format.Current
	}
	return e.Format.Indicators[which-1].Status(value)
}

func allowedIndicators(e *rule.Entry, which int) string {
	return structure.ListValues(e.Format.Indicators[which-1].Current.String())
}

func reportIndicator(c *rule.Checker, e *rule.Entry, which int) {
	f := c.Parse(e)
	fault := rule.Fault{At: f.AtIndicators(which, which), Detail: profile.IndicatorDetail(which, indicator(e, which))}
	fault.Subject = fault.Detail + " " + fault.Text()
	var blanked *rule.Field
	if which == 1 {
		fault.Message, fault.Args = "first", rule.Args("Tag", e.Format.Tag, "First", allowedIndicators(e, 1))
		blanked = f.WithIndicators(' ', f.Ind2)
	} else {
		fault.Message, fault.Args = "second", rule.Args("Tag", e.Format.Tag, "Second", allowedIndicators(e, 2))
		blanked = f.WithIndicators(f.Ind1, ' ')
	}
	// The value may belong in the other indicator, and blanking it would then lose it.
	other := 3 - which
	otherValues := e.Format.Indicators[other-1].Current
	mayBeSwapped := otherValues.Has(indicator(e, which)) && (indicator(e, other) == ' ' || !otherValues.Has(indicator(e, other)))
	// Where neither looks like an indicator, they are the start of the text.
	mayBeText := (format.Only(e.Ind1)|format.Only(e.Ind2))&(format.Digits|format.Blank) == 0
	if e.Format.Indicators[which-1].Current == format.Blank && !mayBeSwapped && !mayBeText {
		fault.Fix, fault.Safe = blanked, true
	}
	c.Report(fault)
}
