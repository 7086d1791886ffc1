package report

import (
	"cmp"
	"maps"
	"slices"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/view"
)

// Limits on what a page shows. The spreadsheets have the rest.
const (
	examplesPerRule   = 50
	longestField      = view.LongestField
	longestMessage    = 800
	longestTitle      = view.LongestTitle
	longestIdentifier = view.LongestIdentifier
)

// worklist is an institution's findings, counted by rule, with the first of each.
type worklist struct {
	groups map[string]*group
	rules  map[string]audit.Rule
}

type group struct {
	rule     string
	severity audit.Severity
	// part is 1 for the rest of the record, which follows series, numbers and links.
	part int
	// findings, fresh and safe count all of the rule's findings, not only those in first.
	findings, fresh, safe int
	first                 []Finding
}

func (w *Writer) newWorklist() *worklist {
	return &worklist{groups: map[string]*group{}, rules: w.rules}
}

func (w *Writer) worklist(in Institution) (*worklist, error) {
	list := w.newWorklist()
	return list, in.each(func(f Finding) error {
		list.add(f)
		return nil
	})
}

func (list *worklist) add(f Finding) {
	g := list.groups[f.Rule]
	if g == nil {
		g = &group{rule: f.Rule, severity: f.Severity}
		if list.rules[f.Rule].Family == audit.Record {
			g.part = 1
		}
		list.groups[f.Rule] = g
	}
	// A rule may weigh less in one format.
	if weight(f.Severity) < weight(g.severity) {
		g.severity = f.Severity
	}
	g.findings++
	if f.New {
		g.fresh++
	}
	if f.Safe {
		g.safe++
	}
	if len(g.first) < examplesPerRule {
		g.first = append(g.first, f)
	}
}

// sorted puts, in each part, errors before warnings before notices, and then the commonest first.
func (list *worklist) sorted() []*group {
	return slices.SortedFunc(maps.Values(list.groups), func(a, b *group) int {
		return cmp.Or(cmp.Compare(a.part, b.part), cmp.Compare(weight(a.severity), weight(b.severity)),
			cmp.Compare(b.findings, a.findings), cmp.Compare(a.rule, b.rule))
	})
}

// action is a rule whose findings are worth mending first.
type action struct {
	Rule  ruleText
	Title string
	// Findings is how many it would clear. Safe of them need no item in hand.
	Findings, Safe int
	// Share is Findings out of all that are open.
	Share rate
	// Widespread is set for a fault that is in most of the institution's records, and counts those.
	Widespread *rate
	Examples   []example
}

// actions returns the three rules that would clear the most errors and warnings, with series, numbers and links first.
func (w *Writer) actions(l *locale, in Institution, list *worklist) []action {
	const most, examples = 3, 3
	groups := slices.DeleteFunc(list.sorted(), func(g *group) bool { return g.severity == audit.Notice })
	slices.SortStableFunc(groups, func(a, b *group) int {
		return cmp.Or(cmp.Compare(a.part, b.part), cmp.Compare(b.findings, a.findings))
	})
	var all []action
	for _, g := range groups[:min(most, len(groups))] {
		rule := l.ruleOf(&g.first[0])
		a := action{Rule: rule, Title: rule.Title, Findings: g.findings, Safe: g.safe,
			Share: l.Rate(g.findings, in.Open), Examples: w.examples(l, g.first[:min(examples, len(g.first))])}
		if w.isWidespread(in, g.rule) {
			a.Title = l.Text("report.actions.template", message.With("Fault", rule.Title))
			a.Widespread = new(l.Rate(in.Tally.Rules[g.rule].Failing, in.Tally.Checked.Applicable))
			a.Examples = a.Examples[:1]
		}
		all = append(all, a)
	}
	return all
}

// isWidespread reports whether a fault is in so many of an institution's records that a template or an export must be its cause.
func (w *Writer) isWidespread(in Institution, rule string) bool {
	// Fewer could be one person's slips.
	const leastRecords = 20
	failing := in.Tally.Rules[rule].Failing
	return !w.rules[rule].Across && failing >= leastRecords && 2*failing > in.Tally.Checked.Applicable
}
