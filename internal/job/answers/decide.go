package answers

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/answer"
	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/findings"
	"github.com/marcaudit/marcaudit/internal/job/waivers"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
	"github.com/marcaudit/marcaudit/internal/text/suggest"
)

// The errors of a decision wrap one of these.
var (
	ErrNoAnswer  = errors.New("there is no answer")
	ErrAmbiguous = errors.New("there are several answers")
	// ErrNeedsNoDecision is for a Mended, and for an answer whose finding has gone.
	ErrNeedsNoDecision = errors.New("needs no decision")
)

// Decision is the QA team's, on the answers to some findings.
type Decision struct {
	IDs []string
	// Source and Institution may be empty where each ID has only one answer.
	Source, Institution string
	// Reason is for a rejection, and is sent to the library.
	Reason, Who string
}

// Accept waives the findings, or none if any is refused. Right waives a finding for all the libraries
// of its record, and CannotMend only for the one that answered. A rejected answer can still be accepted.
func (j *Job) Accept(ctx context.Context, d Decision) error {
	return j.decide(ctx, d, store.Decision{State: answer.Accepted, Who: d.Who, At: j.Clock.Now()})
}

// Reject keeps the findings open, and takes back the waiver of an answer that had been accepted.
func (j *Job) Reject(ctx context.Context, d Decision) error {
	if err := waivers.CheckReason(d.Reason); err != nil {
		return err
	}
	return j.decide(ctx, d, store.Decision{State: answer.Rejected, Reason: strings.TrimSpace(d.Reason), Who: d.Who, At: j.Clock.Now()})
}

func (j *Job) decide(ctx context.Context, d Decision, outcome store.Decision) error {
	stored, err := j.inForce(ctx, Filter{Source: d.Source, Institution: d.Institution})
	if err != nil {
		return err
	}
	byFinding := map[string][]store.Answer{}
	for _, a := range stored {
		byFinding[a.Finding] = append(byFinding[a.Finding], a)
	}
	var changed []store.Answer
	var made []store.Waiver
	var refused []error
	for _, id := range d.IDs {
		a, err := pick(byFinding, findings.TidyID(id))
		refused = append(refused, err)
		if err != nil || a.State == outcome.State && a.Reason == outcome.Reason {
			continue
		}
		changed = append(changed, a)
		if outcome.State == answer.Accepted {
			made = append(made, waiverFor(a, outcome, j.Language))
		}
	}
	if err := errors.Join(refused...); err != nil {
		return err
	}
	if err := j.Store.DecideAnswers(ctx, changed, outcome, made); err != nil {
		return job.Unfinished(err)
	}
	for _, a := range changed {
		j.Log.Info(string(outcome.State), "finding", a.Finding, "answer", a.Kind, "institution", a.Institution, "source", a.Source)
	}
	if err := j.ApplyWaivers(ctx); err != nil {
		j.Log.Warn("this is stored, and will show in the next list, report or mail", "cause", err)
	}
	return nil
}

// pick returns the one answer to a finding that the team can decide on.
func pick(byFinding map[string][]store.Answer, id string) (store.Answer, error) {
	own := byFinding[id]
	decidable := slices.DeleteFunc(slices.Clone(own), func(a store.Answer) bool { return a.Kind == answer.Mended || a.State == answer.Closed })
	// Answers that are decided count as rivals too, so that a repeated command cannot fall on another library's answer.
	switch {
	case len(decidable) == 1:
		return decidable[0], nil
	case len(decidable) > 1:
		return store.Answer{}, ambiguous(id, decidable)
	case len(own) == 0:
		return store.Answer{}, noAnswer(id, slices.Sorted(maps.Keys(byFinding)))
	case own[0].Kind == answer.Mended:
		return store.Answer{}, fmt.Errorf("the answer to %s %w: it is Mended, which a harvest checks", id, ErrNeedsNoDecision)
	}
	return store.Answer{}, fmt.Errorf("the answer to %s %w: the finding has closed, or its text has changed", id, ErrNeedsNoDecision)
}

func ambiguous(id string, rivals []store.Answer) error {
	var list strings.Builder
	for _, a := range rivals {
		list.WriteString("\n  " + plaintext.Line(fmt.Sprintf("%s in %s: %s, %s", a.Institution, a.Source, a.Kind.Label("en"), a.State)))
	}
	return fmt.Errorf("%w to %s; choose with --institution or --source:%s", ErrAmbiguous, id, list.String())
}

func noAnswer(id string, answered []string) error {
	if nearest := suggest.Nearest(id, answered); nearest != "" {
		return fmt.Errorf("%w to %q there; the nearest is %s, and `marcaudit answers` lists them all", ErrNoAnswer, id, nearest)
	}
	return fmt.Errorf("%w to %q there; `marcaudit answers` lists them all", ErrNoAnswer, id)
}

func waiverFor(a store.Answer, d store.Decision, language string) store.Waiver {
	reason := message.For(language).Text("answer.waiver-reason",
		message.With("Library", a.Institution), message.With("Answer", a.Kind.Label(language)))
	if a.Comment != "" {
		reason = fmt.Sprintf("%.*s", waivers.LongestReason, reason+": "+a.Comment)
	}
	w := store.Waiver{Who: d.Who, At: d.At, AnswerID: a.ID,
		Waiver: audit.Waiver{Source: a.Source, Finding: a.Finding, Record: a.Record, Rule: a.Rule, FaultyText: a.FaultyText, Reason: reason}}
	if a.Kind == answer.CannotMend {
		w.Institution = a.Institution
	}
	return w
}
