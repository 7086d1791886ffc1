package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/view"
)

// examplesPerRulePage is the number of institutions from which a rule's page takes an example.
const examplesPerRulePage = 5

// rulePage is the data of rule.html.
type rulePage struct {
	page
	ruleRow
	Places   []rulePlace
	Examples []example
	// ByProfile replaces the rule's own examples where the sources' profiles do not agree on them.
	ByProfile []profileExamples
	// InUNIMARC is set where the rule checked records of both formats.
	InUNIMARC *ruleText
}

// profileExamples are a rule's examples as some sources want them.
type profileExamples struct {
	Sources      string
	Wrong, Right []exampleLine
}

// examplesByProfile returns nil where all sources have the same examples.
func (w *Writer) examplesByProfile(l *locale, id string) []profileExamples {
	var all []profileExamples
	var texts []string
	for _, source := range w.report.Sources {
		rule, err := audit.FindRule(source.Rules, id)
		if err != nil {
			rule = w.rules[id]
		}
		rule = view.Translated(rule, l.Printer)
		name := source.Name + " (" + source.Profile + ")"
		if i := slices.Index(texts, rule.Wrong+rule.Right); i >= 0 {
			all[i].Sources += ", " + name
			continue
		}
		texts = append(texts, rule.Wrong+rule.Right)
		all = append(all, profileExamples{name, l.exampleLines(rule.Wrong, rule.Right), l.exampleLines(rule.Right, rule.Wrong)})
	}
	if len(all) < 2 {
		return nil
	}
	return all
}

// rulePlace is an institution in whose records a rule found something.
type rulePlace struct {
	institutionName
	Rates ruleRow
}

// affected returns the institutions with findings of a rule, the one with most records first.
func (w *Writer) affected(id string) []*Institution {
	var all []*Institution
	for i := range w.ranking {
		if c := w.ranking[i].Tally.Rules[id]; c.Failing+c.Shared > 0 {
			all = append(all, &w.ranking[i])
		}
	}
	slices.SortStableFunc(all, func(a, b *Institution) int {
		return cmp.Compare(b.Tally.Rules[id].Failing, a.Tally.Rules[id].Failing)
	})
	return all
}

func (w *Writer) rulePage(l *locale, id string, examples []Finding) rulePage {
	rule := l.rule(id)
	data := rulePage{page: w.page(l, rule.Title, w.report.Whole.Since), ruleRow: w.ruleRow(l, id), Examples: w.examples(l, examples)}
	data.InUNIMARC = w.secondFormat(l, id)
	if !allUNIMARC(w.report.Whole.Tally) {
		data.ByProfile = w.examplesByProfile(l, id)
	}
	for i := range data.Examples {
		// The page is for the QA team, and these speak to a library.
		data.Examples[i].LocalNumber, data.Examples[i].Objection = "", nil
	}
	for _, in := range w.affected(id) {
		place := rulePlace{w.institutionName(l, *in), l.ruleRates(id, in.Tally)}
		place.Link = "../" + w.institutionPath(in.Code) + ".html#rule-" + rule.File
		place.Tier = w.tier(in.Code, place.Rates.All.Of)
		data.Places = append(data.Places, place)
	}
	return data
}

// exampleLine is a field of a rule's wrong or right example, or the heading of a record in it.
type exampleLine struct {
	Heading string
	Field   marked
}

// exampleLines marks what sets an example apart from its opposite.
func (l *locale) exampleLines(example, opposite string) []exampleLine {
	own, others := lines(example), lines(opposite)
	var all []exampleLine
	for i, field := range view.MarkLines(own, others) {
		line := exampleLine{Field: marked{field}, Heading: view.RecordHeading(own[i], l.Printer)}
		isExtra := len(own) > len(others) && field.Fault == "" && !slices.Contains(others, own[i])
		if line.Heading == "" && isExtra {
			line.Field = marked{view.Marked{Fault: field.String()}}
		}
		all = append(all, line)
	}
	return all
}

// ruleExamples keeps, while the institutions are written, the findings that the rule pages will show.
// Its slots are made beforehand, and each is filled by one goroutine.
type ruleExamples struct {
	byRule map[string][]*Finding
	slots  map[exampleKey]*Finding
}

type exampleKey struct{ rule, institution string }

func (w *Writer) newRuleExamples() ruleExamples {
	s := ruleExamples{map[string][]*Finding{}, map[exampleKey]*Finding{}}
	for id := range w.rules {
		affected := w.affected(id)
		for _, in := range affected[:min(len(affected), examplesPerRulePage)] {
			slot := &Finding{}
			s.byRule[id], s.slots[exampleKey{id, in.Code}] = append(s.byRule[id], slot), slot
		}
	}
	return s
}

func (s ruleExamples) take(code string, list *worklist) {
	for id, g := range list.groups {
		if slot := s.slots[exampleKey{id, code}]; slot != nil {
			*slot = g.first[0]
		}
	}
}

// of shows a record once, though it may count for several institutions.
func (s ruleExamples) of(rule string) []Finding {
	var all []Finding
	for _, f := range s.byRule[rule] {
		if f.Rule != "" && !slices.ContainsFunc(all, func(other Finding) bool { return other.ID == f.ID }) {
			all = append(all, *f)
		}
	}
	return all
}

func lines(s string) []string {
	return strings.FieldsFunc(s, func(r rune) bool { return r == '\n' })
}
