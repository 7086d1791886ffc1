// Package answers is the job that takes the libraries' answers to findings, and the QA team's decisions on them.
package answers

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/internal/answer"
	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/findings"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/text/fold"
)

// Job keeps the answers.
type Job struct {
	Institutions []config.Institution
	// Language is that of the reason in an accepted answer's waiver.
	Language string
	// ApplyWaivers brings the last audit up to date with the waivers.
	ApplyWaivers func(context.Context) error
	Store        *store.Store
	Clock        job.Clock
	Log          *slog.Logger
}

// Filter picks answers. The zero value picks all.
type Filter struct {
	// Institution is a code or an alias.
	Finding, Source, Institution string
	// Undecided picks those that wait for the QA team.
	Undecided bool
}

// Entry is a library's last answer to a finding. Scripts rely on its JSON form.
type Entry struct {
	Finding     string       `json:"finding"`
	Source      string       `json:"source"`
	Institution string       `json:"institution"`
	Record      string       `json:"record"`
	Title       string       `json:"title"`
	Rule        string       `json:"rule"`
	Answer      answer.Kind  `json:"answer"`
	Comment     string       `json:"comment"`
	State       answer.State `json:"state"`
	// Reason is that of a rejection, and Who is empty where an audit decided.
	Reason   string    `json:"reason,omitempty"`
	Who      string    `json:"who,omitempty"`
	File     string    `json:"file"`
	Received time.Time `json:"received"`
	Decided  time.Time `json:"decided,omitzero"`
}

// Undecided reports whether the answer waits for the QA team.
func (e Entry) Undecided() bool { return answer.Undecided(e.Answer, e.State) }

// Outcome words the state in "en", "cs" or "uk".
func (e Entry) Outcome(language string) string { return answer.Outcome(e.Answer, e.State, language) }

// List returns answers, the oldest first.
func (j *Job) List(ctx context.Context, filter Filter) ([]Entry, error) {
	stored, err := j.inForce(ctx, filter)
	entries := []Entry{}
	for _, a := range stored {
		e := Entry{Finding: a.Finding, Source: a.Source, Institution: a.Institution, Record: a.Record, Title: a.Title, Rule: a.Rule,
			Answer: a.Kind, Comment: a.Comment, State: a.State, Reason: a.Reason, Who: a.Who, File: a.File,
			Received: j.Clock.Local(a.Received).Truncate(time.Second), Decided: j.Clock.Local(a.At).Truncate(time.Second)}
		if e.Undecided() || !filter.Undecided {
			entries = append(entries, e)
		}
	}
	return entries, err
}

// inForce returns the answers that no later one has replaced.
func (j *Job) inForce(ctx context.Context, filter Filter) (stored []store.Answer, err error) {
	err = j.Store.View(ctx, func(v *store.Snapshot) error {
		last, err := v.LastAudit(ctx)
		if errors.Is(err, store.ErrNoAudit) {
			return nil
		}
		if err != nil {
			return err
		}
		if err := checkSource(last, filter.Source); err != nil {
			return err
		}
		stored, err = v.Answers(ctx)
		return err
	})
	id, library := findings.TidyID(filter.Finding), j.listedCode(filter.Institution)
	return slices.DeleteFunc(stored, func(a store.Answer) bool {
		otherFinding := id != "" && a.Finding != id
		otherSource := filter.Source != "" && a.Source != filter.Source
		otherLibrary := library != "" && fold.Code(a.Institution) != library
		return a.Replaced || otherFinding || otherSource || otherLibrary
	}), err
}

func checkSource(last store.LastAudit, name string) error {
	var names []string
	for _, source := range last.Sources {
		names = append(names, source.Name)
	}
	if name == "" || slices.Contains(names, name) {
		return nil
	}
	return job.NoSuchSource("the last audit", name, names)
}

// listedCode returns the code that a code or an alias stands for, folded.
func (j *Job) listedCode(name string) string {
	name = fold.Code(name)
	for _, in := range j.Institutions {
		if slices.ContainsFunc(in.Aliases, func(alias string) bool { return fold.Code(alias) == name }) {
			return fold.Code(in.Code)
		}
	}
	return name
}
