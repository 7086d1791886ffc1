package record

import (
	"slices"
	"strings"
	"unicode"

	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/structure"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21/format"
	"github.com/marcaudit/marcaudit/marc"
)

var undefinedSubfieldRule = rule.Rule{
	ID: "field-subfield-undefined", Severity: rule.Error, Class: rule.Extension, Citation: bibliographic,
	Wrong: "300 ## $a96 pages ;$s24 cm", Right: "300 ## $a96 pages ;$c24 cm",
	Check: checkUndefinedSubfields, Uses: usesSubfields,
}

var unknownSubfieldRule = rule.Rule{
	ID: "field-subfield-unknown", Severity: rule.Notice, Class: rule.Extension, Citation: bibliographic,
	Wrong: "500 ## $aIncludes index.$vLocal copy", Right: "500 ## $aIncludes index.",
	Check: checkUnknownSubfields, Uses: usesSubfields,
}

const legalCodes = format.Letters | format.Digits

// isDescriptive is true of the main entry, titles, imprint and physical description, to which libraries add no subfields.
func isDescriptive(e *rule.Entry) bool { return 100 <= e.Number && e.Number <= 399 }

func undefinedCodes(e *rule.Entry) format.Set {
	codes := (e.Filled | e.Empty) &^ e.Format.Subfields()
	if e.InOtherScript {
		codes &^= format.Only('6')
	}
	return codes
}

func checkUndefinedSubfields(c *rule.Checker, _ *rule.Field) {
	for _, e := range c.Outline.Irregular {
		if e.Format == nil {
			continue
		}
		if e.Filled|e.Empty == 0 && strings.TrimSpace(e.LooseText()) != "" {
			c.Report(rule.Fault{At: c.Parse(e).Whole(), Message: "uncoded", Args: rule.Args("Tag", e.Format.Tag)})
		}
		codes := undefinedCodes(e)
		if !isDescriptive(e) {
			codes &^= legalCodes
		}
		if codes != 0 {
			reportUndefined(c, e, codes)
		}
	}
}

func checkUnknownSubfields(c *rule.Checker, _ *rule.Field) {
	for _, e := range c.Outline.Irregular {
		if e.Format != nil && !isDescriptive(e) && undefinedCodes(e)&legalCodes != 0 {
			reportUndefined(c, e, undefinedCodes(e)&legalCodes)
		}
	}
}

func reportUndefined(c *rule.Checker, e *rule.Entry, codes format.Set) {
	eachFirstOf(c, e, codes, func(f *rule.Field, i int) {
		fault, s := subfieldFault(f, i), f.Subfields[i]
		startsPrice := word.IsDigit(s.Code) && s.Value != "" && word.IsDigit(rune(s.Value[0]))
		switch {
		case unicode.Is(unicode.Cyrillic, s.Code):
			// No catalogue means to type a code on the wrong keyboard.
			fault.Message, fault.Detail = "cyrillic", ""
		case startsPrice || s.Code == '$':
			fault.Message = "dollar"
		case s.Code == ' ':
			fault.Message, fault.Detail = "blank", "#"
		}
		c.Report(fault)
	})
}

// eachFirstOf visits the first subfield with each of the codes that is not local.
func eachFirstOf(c *rule.Checker, e *rule.Entry, codes format.Set, visit func(f *rule.Field, i int)) {
	for i, s := range e.Subfields() {
		if codes.Has(s.Code) && !isLocalSubfield(c, e, s) {
			codes &^= format.Only(s.Code)
			visit(c.Parse(e), i)
		}
	}
}

func isLocalSubfield(c *rule.Checker, e *rule.Entry, s marc.Subfield) bool {
	return marc21.IsLocalSubfield(s) || s.Code == '7' && c.AuthorityNumbers || strings.ContainsRune(c.LocalSubfields[e.Format.Tag], s.Code)
}

func subfieldFault(f *rule.Field, i int) rule.Fault {
	code := string(f.Subfields[i].Code)
	defined := format.FieldOf(format.Number(f.Definition.Tag))
	allowed := structure.ListValues((defined.Once | defined.Repeatable).String())
	return rule.Fault{At: f.AtSubfield(i), Detail: code, Args: rule.Args("Tag", defined.Tag, "Code", code, "Allowed", allowed)}
}

var repeatedSubfieldRule = rule.Rule{
	ID: "field-subfield-repeated", Severity: rule.Error, Class: rule.Extension, Citation: bibliographic,
	Wrong: "245 00 $aMills /$cby Ann Weir ;$cdrawings by Tom Race.", Right: "245 00 $aMills /$cby Ann Weir ; drawings by Tom Race.",
	Texts: "subfield-repeated", Check: checkRepeatedSubfields, Uses: usesSubfields,
}

func checkRepeatedSubfields(c *rule.Checker, _ *rule.Field) {
	for _, e := range c.Outline.Irregular {
		if e.Format == nil || e.Repeated&e.Format.Once == 0 {
			continue
		}
		f, unreported := c.Parse(e), e.Repeated&e.Format.Once
		var seen format.Set
		for at, s := range f.Subfields {
			if !unreported.Has(s.Code) || isbd.IsBlank(s.Value) || isLocalSubfield(c, e, s) {
				continue
			}
			if seen.Has(s.Code) {
				unreported &^= format.Only(s.Code)
				c.Report(subfieldFault(f, at))
			}
			seen |= format.Only(s.Code)
		}
	}
}

var emptySubfieldRule = rule.Rule{
	ID: "field-subfield-empty", Severity: rule.Warning, Class: rule.Convention, Fix: rule.SafeFix, Citation: bibliographic,
	Wrong: "650 #0 $aWater mills.$x", Right: "650 #0 $aWater mills.",
	Texts: "subfield-empty", Check: checkEmptySubfields, Uses: usesSubfields,
}

func checkEmptySubfields(c *rule.Checker, _ *rule.Field) {
	for _, e := range c.Outline.Irregular {
		if e.Format == nil || e.Empty == 0 || e.Tag() == titleTag && !hasTitle(e) {
			continue
		}
		f, unreported := c.Parse(e), e.Empty&e.Format.Subfields()
		for at, s := range f.Subfields {
			if !unreported.Has(s.Code) || !isbd.IsBlank(s.Value) || isLocalSubfield(c, e, s) {
				continue
			}
			unreported &^= format.Only(s.Code)
			fault := rule.Fault{At: f.AtSubfield(at), Args: rule.Args("Code", string(s.Code)), Subject: string(s.Code), Safe: true}
			fault.Fix = f.Clone()
			fault.Fix.Subfields = slices.DeleteFunc(fault.Fix.Subfields, func(other marc.Subfield) bool {
				return other.Code == s.Code && isbd.IsBlank(other.Value)
			})
			if len(fault.Fix.Subfields) == 0 {
				fault.Fix, fault.Remove = nil, f.LooseText == ""
				fault.Safe = fault.Remove
			}
			c.Report(fault)
		}
	}
}
