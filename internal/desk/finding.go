package desk

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/internal/job/answers"
	"github.com/marcaudit/marcaudit/internal/job/findings"
	"github.com/marcaudit/marcaudit/internal/job/result"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/view"
	"github.com/marcaudit/marcaudit/internal/view/timeline"
)

type findingPage struct {
	card
	Present, Open       bool
	Reason              string
	Rule, CatalogueURL  string
	Lines, RelatedLines []line
	// Changed tells that the stored record no longer has the faulty field.
	Changed  bool
	Timeline *timeline.Timeline
	Past     []event
	Answers  []answerRow
	Others   []card
	// Waivers are the database's, and WaivedFor names the libraries that any waiver covers.
	Waivers   []store.Waiver
	WaivedFor string
}

// CanWaive is false while an answer waits, since a waiver would close the answer without a decision.
func (p findingPage) CanWaive() bool {
	return p.Open && !slices.ContainsFunc(p.Answers, answerRow.Undecided)
}

type event struct {
	At              time.Time
	Text, Libraries string
}

func showFinding(v *visit) error {
	exact, near, err := v.Findings.Find(v.ctx, v.r.PathValue("id"), v.query("source"))
	switch {
	case errors.Is(err, store.ErrNoAudit):
		return err
	case err != nil:
		return &refusal{http.StatusNotFound, trouble("desk.finding.unknown", err)}
	case len(exact) > 1:
		return v.offerFindings(http.StatusOK, "desk.finding.several", exact)
	case len(exact) == 0 && len(near) > 0:
		return v.offerFindings(http.StatusNotFound, "desk.finding.near", near)
	case len(exact) == 0:
		return refuse(http.StatusNotFound, "desk.finding.unknown")
	}
	d, err := v.Findings.Detail(v.ctx, exact[0].ID, exact[0].Source)
	if err != nil {
		return err
	}
	p := v.findingPage(d)
	entries, answersErr := v.Answers.List(v.ctx, answers.Filter{Finding: d.ID, Source: d.Source})
	p.Answers = v.answerRows(entries)
	p.Waivers, err = v.storedWaivers(d)
	if err = cmp.Or(err, answersErr, v.noteStaleness()); err != nil {
		return err
	}
	return v.render("finding", "desk.finding.title", p)
}

func (v *visit) findingPage(d findings.Detail) findingPage {
	f := &d.Finding.Finding
	p := findingPage{card: v.hitCards(d.Hit)[0], Present: d.Present, Open: d.Open, Rule: f.Rule, Others: v.hitCards(d.Others...),
		Past: v.events(d.Past), Timeline: timeline.Of(f, d.RecordID, d.Serials, v.printer), WaivedFor: v.libraryNames(d.Waived)}
	if rule, builtIn := builtInRules()[f.Rule]; builtIn {
		p.Reason = view.RuleOf(rule, f).Reason(v.language())
	}
	if source := v.Config.Sources.Named(d.Source); source != nil && source.RecordURL != "" {
		p.CatalogueURL = result.RecordURL(source.RecordURL, d.Identifier, d.Record.ControlNumber())
	}
	shown := view.Of(f)
	var found bool
	p.Lines, found = recordLines(d.Record, shown.Field, f.Occurrence)
	p.Changed = f.Field != "" && !found
	if f.Field == "" && f.Tag != "" && d.Present && p.Lines != nil {
		p.Lines = withMissing(p.Lines, f.Tag, v.printer.Text("desk.finding.missing"))
	}
	p.RelatedLines, _ = recordLines(d.RelatedRecord, shown.Related, 0)
	return p
}

// storedWaivers leaves out those that have lapsed with an edit of the faulty text.
func (v *visit) storedWaivers(d findings.Detail) (own []store.Waiver, err error) {
	stored, err := v.Waivers.Store.Waivers(v.ctx)
	for _, w := range stored {
		lapsed := w.FaultyText != "" && w.FaultyText != d.FaultyText()
		if w.Finding == d.ID && w.Source == d.Source && !lapsed {
			w.At = v.local(w.At)
			own = append(own, w)
		}
	}
	return own, err
}

// events tells once what happened to several libraries together.
func (v *visit) events(past []store.Event) (events []event) {
	for len(past) > 0 {
		first := past[0]
		var codes []string
		for len(past) > 0 && past[0].At.Equal(first.At) && past[0].Closed == first.Closed {
			codes, past = append(codes, past[0].Institution), past[1:]
		}
		events = append(events, event{v.local(first.At), v.printer.Text(eventMessages[first.Closed]), v.libraryNames(codes)})
	}
	return events
}

var eventMessages = map[store.Closing]string{
	"":                      "desk.past.opened",
	store.Fixed:             "desk.past.fixed",
	store.ResolvedElsewhere: "report.closed.resolved-elsewhere",
	store.RecordDeleted:     "report.closed.record-deleted",
	store.Reattributed:      "report.closed.reattributed",
	store.Waived:            "report.closed.waived",
	store.RulesChanged:      "report.closed.rules-changed",
}

// offerFindings lets the person choose among the findings that an ID may mean.
func (v *visit) offerFindings(status int, why string, found []findings.Found) error {
	var cards []card
	for _, f := range found {
		cards = append(cards, v.storedCard(f.Finding, f.Source))
	}
	return v.renderWith(status, "choice", why, cards)
}
