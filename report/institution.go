package report

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/view/timeline"
)

const (
	largestPage     = 1_000_000
	examplesPerPage = 400
	// examplesInSight is how many of a rule's examples are not folded away.
	examplesInSight  = 5
	timelinesPerRule = 10
)

// institutionPage is the data of institution.html. It holds nothing of another institution.
type institutionPage struct {
	page
	Code     string
	Tier     tier
	Standing standing
	// Unfinished tells that a harvest was cut short, so that recent edits may be missing.
	Unfinished bool
	NotChecked int
	// Files is the name of the spreadsheets beside the page, if they are there.
	Files    string
	Findings int
	Actions  []action
	Sections []ruleSection
	// Mended counts by rule what was fixed.
	Mended         []count
	MendedExamples []example
	Outcomes       outcomes
}

type ruleSection struct {
	Rule          ruleText
	Severity      audit.Severity
	Rate          rate
	Findings, New int
	// Shared counts the records that are left out of Rate because another record may be the wrong one.
	Shared int
	// Examples are in sight, More are folded away, and LeftOut are only in the spreadsheets.
	Examples, More []example
	LeftOut        int
}

// writePage shows fewer and fewer examples until the page fits.
func (w *Writer) writePage(out io.Writer, in Institution, list *worklist, files string) error {
	l := w.locale(in.Language)
	view := w.institutionPage(l, in, list)
	view.Files = files
	groups := list.sorted()
	var text bytes.Buffer
	for budget := examplesPerPage; ; budget /= 2 {
		view.Sections = nil
		limit, left := fairShare(groups, budget), budget
		for _, g := range groups {
			section, err := w.ruleSection(l, in, g, min(limit, left))
			if err != nil {
				return err
			}
			view.Sections, left = append(view.Sections, section), left-len(section.Examples)-len(section.More)
		}
		text.Reset()
		if err := render(&text, l, "institution.html", view); err != nil {
			return err
		}
		if text.Len() < largestPage || budget == 0 {
			_, err := text.WriteTo(out)
			return err
		}
	}
}

// fairShare is the most examples that each rule can have within the budget of a page.
func fairShare(groups []*group, budget int) int {
	for limit := examplesPerRule; limit > 1; limit-- {
		total := 0
		for _, g := range groups {
			total += min(g.findings, limit)
		}
		if total <= budget {
			return limit
		}
	}
	return 1
}

func (w *Writer) institutionPage(l *locale, in Institution, list *worklist) institutionPage {
	view := institutionPage{
		page:       w.page(l, l.name(in), in.Since),
		Code:       w.institutionName(l, in).Code,
		Tier:       w.tierOf(in),
		Standing:   w.standing(l, in.Figures),
		Unfinished: w.unfinished(),
		NotChecked: in.Tally.Records - in.Tally.Checked.Applicable,
		Actions:    w.actions(l, in, list),
		Outcomes:   l.outcomes(in, outcomesOnPage),
	}
	for _, g := range list.groups {
		view.Findings += g.findings
	}
	for id, n := range in.FixedByRule {
		view.Mended = append(view.Mended, count{l.rule(id).Title, n})
	}
	sortCounts(view.Mended)
	view.MendedExamples = w.examples(l, in.FixedExamples[:min(len(in.FixedExamples), examplesInSight)])
	return view
}

func sortCounts(counts []count) {
	slices.SortFunc(counts, func(a, b count) int { return cmp.Or(cmp.Compare(b.N, a.N), cmp.Compare(a.Label, b.Label)) })
}

func (w *Writer) ruleSection(l *locale, in Institution, g *group, limit int) (ruleSection, error) {
	shown := g.first[:min(limit, len(g.first))]
	examples := w.examples(l, shown)
	for i, f := range shown[:min(timelinesPerRule, len(shown))] {
		if w.report.History == nil || !w.rules[f.Rule].History {
			break
		}
		serials, err := w.report.History(f)
		if err != nil {
			return ruleSection{}, fmt.Errorf("reading the history of record %q: %w", f.Record, err)
		}
		examples[i].Timeline = timeline.Of(&f.Finding, f.Key, serials, l.Printer)
	}
	counts, inSight := in.Tally.Rules[g.rule], min(examplesInSight, len(examples))
	return ruleSection{Rule: l.ruleOf(&g.first[0]), Severity: g.severity, Rate: l.Rate(counts.Failing, counts.Applicable),
		Findings: g.findings, New: g.fresh, Shared: counts.Shared,
		Examples: examples[:inSight], More: examples[inSight:], LeftOut: g.findings - len(examples)}, nil
}
