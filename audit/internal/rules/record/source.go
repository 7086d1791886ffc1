package record

import (
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
)

var sourceMissingRule = rule.Rule{
	ID: "field-source-missing", Severity: rule.Error, Citation: bibliographic + ", 016, 024, 041, 072 and 6XX $2",
	Wrong: "655 #7 $aMaps.", Right: "655 #7 $aMaps.$2lcgft",
	Applies: hasSourced(promisesSource), Check: checkSourceMissing, Uses: usesTags,
}

// hasSourced returns the Applies of a rule for the records in which a field that names its source passes the test.
func hasSourced(test func(*rule.Entry) bool) func(*rule.Record, *rule.Field) bool {
	return func(r *rule.Record, _ *rule.Field) bool { return slices.ContainsFunc(r.Outline.Sourced, test) }
}

func promisesSource(e *rule.Entry) bool {
	return indicator(e, marc21.SourceIndicator(e.Number)) == '7'
}

func checkSourceMissing(c *rule.Checker, _ *rule.Field) {
	for _, e := range c.Outline.Sourced {
		if promisesSource(e) && e.Filled != 0 && !(e.Filled | e.Empty).Has('2') {
			which := marc21.SourceIndicator(e.Number)
			c.Report(rule.Fault{At: c.Parse(e).AtIndicators(which, which)})
		}
	}
}

var sourceConflictRule = rule.Rule{
	ID: "field-source-conflict", Severity: rule.Warning, Class: rule.Convention, Fix: rule.ProposedFix, Citation: bibliographic + ", 6XX",
	Wrong: "655 #0 $aMaps.$2lcgft", Right: "655 #7 $aMaps.$2lcgft",
	Applies: hasSourced(isSubjectWithSource), Check: checkSourceConflict, Uses: usesTags,
}

func isSubjectWithSource(e *rule.Entry) bool {
	return marc21.IsSubject(e.Number) && e.Has('2')
}

func checkSourceConflict(c *rule.Checker, _ *rule.Field) {
	for _, e := range c.Outline.Sourced {
		if e.Ind2 == '7' || !isSubjectWithSource(e) {
			continue
		}
		if marc21.NamesOtherSubjectList(e.Ind2, sourceOf(e)) {
			f := c.Parse(e)
			c.Report(rule.Fault{At: f.AtIndicators(2, 2), Fix: f.WithIndicators(f.Ind1, '7'), Args: rule.Args("Value", string(f.Ind2), "Source", f.Text('2'))})
		}
	}
}

// sourceOf returns the list that $2 names, without its language or a final period.
func sourceOf(e *rule.Entry) string {
	source, _, _ := strings.Cut(e.Text('2'), "/")
	return strings.ToLower(strings.TrimRight(source, ". "))
}
