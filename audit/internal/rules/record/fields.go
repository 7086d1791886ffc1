package record

import (
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21/format"
)

var undefinedTagRule = rule.Rule{
	ID: "field-undefined", Severity: rule.Error, Class: rule.Extension, Citation: bibliographic,
	Wrong: "548 ## $aIncludes index.", Right: "500 ## $aIncludes index.",
	Check: checkTags, Uses: usesTags,
}

func checkTags(c *rule.Checker, _ *rule.Field) {
	for _, e := range c.Outline.Irregular {
		// An 880 that names no tag is for field-script-link.
		if format.FieldOf(e.Number) != nil || e.InOtherScript && e.Number == 0 {
			continue
		}
		f := c.Parse(e)
		fault := rule.Fault{At: f.AtTag(), Args: rule.Args("Tag", f.Definition.Tag)}
		if e.Number != 0 {
			fault.Detail = f.Definition.Tag
		}
		c.Report(fault)
	}
}

var repeatedFieldRule = rule.Rule{
	ID: "field-repeated", Severity: rule.Error, Class: rule.Extension, Citation: bibliographic,
	Wrong: "245 00 $aWater mills.\n245 00 $aMills on the Aire.", Right: "245 00 $aWater mills.\n246 3# $aMills on the Aire",
	Check: checkRepeatedFields, Uses: usesTags,
}

func checkRepeatedFields(c *rule.Checker, _ *rule.Field) {
	for _, e := range c.Outline.Repeats {
		if !e.InOtherScript && isWronglyRepeated(c.Outline, e) {
			f := c.Parse(e)
			c.Report(rule.Fault{At: f.AtTag(), Detail: f.Tag, Args: rule.Args("Tag", f.Tag), Evidence: c.Parse(c.Outline.First(f.Tag))})
		}
	}
	var mainEntry *rule.Entry
	for _, tag := range marc21.MainEntryTags {
		e := c.Outline.First(tag)
		switch {
		case e == nil || e.IsLocal:
		case mainEntry == nil:
			mainEntry = e
		case !areScriptsOfOne(mainEntry, e):
			c.Report(rule.Fault{At: c.Parse(e).AtTag(), Message: "main-entry", Detail: "1XX",
				Args: rule.Args("Tag", e.Tag(), "Other", mainEntry.Tag()), Evidence: c.Parse(mainEntry)})
		}
	}
}

func isWronglyRepeated(o *rule.Outline, e *rule.Entry) bool {
	defined := format.FieldOf(e.Number)
	if defined == nil || defined.IsRepeatable || defined.IsObsolete {
		return false
	}
	first := o.First(e.Tag())
	return e.IsControl() || !first.IsLocal && !areScriptsOfOne(first, e) && !o.IsCopy(e)
}

// areScriptsOfOne allows for the systems that give a field in another script its own tag instead of 880.
func areScriptsOfOne(a, b *rule.Entry) bool { return a.Has('6') && b.Has('6') }

var duplicateRule = rule.Rule{
	ID: "field-duplicate", Severity: rule.Notice, Class: rule.Convention, Fix: rule.SafeFix, Citation: bibliographic,
	Wrong: "650 #0 $aWater mills.\n650 #0 $aWater mills.", Right: "650 #0 $aWater mills.",
	Check: checkDuplicates, Uses: usesTags,
}

func checkDuplicates(c *rule.Checker, _ *rule.Field) {
	for _, e := range c.Outline.Repeats {
		if !c.Outline.IsCopy(e) {
			continue
		}
		defined := format.FieldOf(e.Number)
		if defined == nil {
			continue
		}
		hasOwnRule := marc21.Define(defined.Tag).Kind.Is(dialect.ISBN|dialect.Links) || e.IsControl() && !defined.IsRepeatable
		if !hasOwnRule && !codesOwnScale(c.Outline, e) {
			c.Report(rule.Fault{At: c.Parse(e).AtTag(), Remove: true, Safe: true})
		}
	}
}

// codesOwnScale is true of a 034 that has a 255 of its own. Two statements may well be coded alike.
func codesOwnScale(o *rule.Outline, e *rule.Entry) bool {
	if e.Tag() != "034" {
		return false
	}
	for statement := range o.All("255") {
		if statement.Occurrence == e.Occurrence {
			return !o.IsCopy(statement)
		}
	}
	return false
}
