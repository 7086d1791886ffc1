// Package structure makes the four rules on indicators and subfields that each family has for its own fields.
package structure

import (
	"slices"
	"strings"
	"unicode"

	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/profile"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
)

// Fields are those of one family.
type Fields struct {
	// Prefix starts the IDs of the rules.
	Prefix string
	Kinds  dialect.Kind
	// Right is the example of a right field.
	Right string
}

// Indicator returns the rule on indicator values, with this wrong example.
func (s Fields) Indicator(wrong string) rule.Rule {
	r := s.rule("indicator", rule.Error, wrong, checkIndicators)
	r.Uses = func(settings *rule.Settings) (declared string) {
		for _, tag := range marc21.Tags(s.Kinds) {
			for _, value := range settings.Local.Indicators[tag] {
				declared += tag + value
			}
		}
		return declared
	}
	return r
}

// SubfieldUndefined returns the rule on subfields that the field does not have, with this wrong example.
func (s Fields) SubfieldUndefined(wrong string) rule.Rule {
	return s.rule("subfield-undefined", rule.Error, wrong, checkUndefined)
}

// SubfieldRepeated returns the rule on subfields that may stand only once, with this wrong example.
func (s Fields) SubfieldRepeated(wrong string) rule.Rule {
	return s.rule("subfield-repeated", rule.Error, wrong, checkRepeated)
}

// SubfieldEmpty returns the rule on subfields without text, with this wrong example.
func (s Fields) SubfieldEmpty(wrong string) rule.Rule {
	r := s.rule("subfield-empty", rule.Warning, wrong, checkEmpty)
	r.Class = rule.Fact
	return r
}

func (s Fields) rule(name string, severity rule.Severity, wrong string, check func(*rule.Checker, *rule.Field)) rule.Rule {
	// The field for the ISBNs of issues is a national one.
	standard := marc21.Tags(s.Kinds &^ dialect.IssueISBN)
	return rule.Rule{
		ID: s.Prefix + "-" + name, Revision: 1, Severity: severity, Class: rule.Extension, Texts: name,
		Citation: "MARC 21 Bibliographic, " + strings.Join(standard, ", "),
		Wrong:    wrong, Right: s.Right,
		Kinds: s.Kinds, OtherScripts: true, Check: check, Uses: rule.UsesLocalSubfields(s.Kinds),
	}
}

func checkIndicators(c *rule.Checker, f *rule.Field) {
	d := f.Definition
	firstRight := strings.ContainsRune(d.Ind1, f.Ind1) || c.Local.HasIndicator(d.Tag, 1, f.Ind1)
	secondRight := strings.ContainsRune(d.Ind2, f.Ind2) || c.Local.HasIndicator(d.Tag, 2, f.Ind2)
	// In a field without subfields, the text may have taken the place of the indicators.
	if firstRight && secondRight || f.IsUncoded() {
		return
	}
	first, second := profile.IndicatorDetail(1, f.Ind1), profile.IndicatorDetail(2, f.Ind2)
	fault := rule.Fault{At: f.AtIndicators(1, 2), Message: "both", Detail: first + " " + second}
	fault.Args = rule.Args("Tag", d.Tag, "First", ListValues(d.Ind1), "Second", ListValues(d.Ind2))
	if firstRight {
		fault.At, fault.Message, fault.Detail = f.AtIndicators(2, 2), "second", second
	} else if secondRight {
		fault.At, fault.Message, fault.Detail = f.AtIndicators(1, 1), "first", first
	}
	c.Report(fault)
}

// ListValues writes the values of an indicator or a position for a message.
func ListValues(values string) string {
	const digits = "0123456789"
	if len(values) > 3 && strings.Contains(digits, values) {
		return values[:1] + "-" + values[len(values)-1:]
	}
	return strings.Join(strings.Split(strings.ReplaceAll(values, " ", "#"), ""), ", ")
}

func checkUndefined(c *rule.Checker, f *rule.Field) {
	if f.IsUncoded() {
		c.Report(rule.Fault{At: f.Whole(), Message: "uncoded", Args: rule.Args("Tag", f.Definition.Tag)})
	}
	var reported []rune
	for i, s := range f.Subfields {
		if f.Defines(s.Code) || c.IsLocal(f, s) || slices.Contains(reported, s.Code) {
			continue
		}
		reported = append(reported, s.Code)
		fault := rule.Fault{At: f.AtSubfield(i), Detail: string(s.Code), Args: rule.Args("Tag", f.Definition.Tag, "Code", string(s.Code))}
		switch {
		case unicode.Is(unicode.Cyrillic, s.Code):
			// No catalogue means to type a code on the wrong keyboard.
			fault.Message, fault.Detail = "cyrillic", ""
		case f.Kind == dialect.SeriesStatement && (s.Code == 'n' || s.Code == 'p'):
			fault.Message = "part"
		}
		c.Report(fault)
	}
}

func checkRepeated(c *rule.Checker, f *rule.Field) {
	// These count each subfield by its position in the definition.
	var counts [64]uint8
	for i, s := range f.Subfields {
		at := strings.IndexRune(f.Definition.Once, s.Code)
		if at < 0 || isbd.IsEmpty(s.Value) || c.IsLocal(f, s) {
			continue
		}
		counts[at]++
		if counts[at] == 2 {
			c.Report(rule.Fault{At: f.AtSubfield(i), Detail: string(s.Code), Args: rule.Args("Tag", f.Definition.Tag, "Code", string(s.Code))})
		}
	}
}

func checkEmpty(c *rule.Checker, f *rule.Field) {
	for i, s := range f.Subfields {
		if isbd.IsEmpty(s.Value) && f.Defines(s.Code) && !c.IsLocal(f, s) {
			c.Report(rule.Fault{At: f.AtSubfield(i), Args: rule.Args("Code", string(s.Code))})
		}
	}
}
