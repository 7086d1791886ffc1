package waivers

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

// Entry is a waiver in a list. Scripts rely on its JSON form.
type Entry struct {
	Finding     string `json:"finding,omitempty"`
	Source      string `json:"source,omitempty"`
	Record      string `json:"record,omitempty"`
	Rule        string `json:"rule,omitempty"`
	Institution string `json:"institution,omitempty"`
	Reason      string `json:"reason"`
	Until       string `json:"until,omitempty"`
	// Kept is "database" or "configuration". Only the first knows Who and When.
	Kept string    `json:"kept"`
	Who  string    `json:"who,omitempty"`
	When time.Time `json:"when,omitzero"`
	// State is "active", "expired", or "idle" for one that silenced nothing in the last audit.
	State string `json:"state"`

	name string
}

// List returns the waivers of the configuration, and then those of the database.
func (j *Job) List(ctx context.Context) ([]Entry, error) {
	stored, err := j.Store.Waivers(ctx)
	if err != nil {
		return nil, err
	}
	entries := []Entry{}
	err = j.Store.View(ctx, func(v *store.Snapshot) error {
		last, err := v.LastAudit(ctx)
		if err != nil && !errors.Is(err, store.ErrNoAudit) {
			return err
		}
		for _, w := range j.Configured {
			entries = append(entries, j.entry(w, "configuration", last))
		}
		for _, w := range stored {
			e := j.entry(w.ForAudit(), "database", last)
			w.FaultyText = ""
			e.Record, e.Rule, e.Who, e.When, e.name = w.Record, w.Rule, w.Who, j.Clock.Local(w.At), Name(w.Waiver)
			entries = append(entries, e)
		}
		return nil
	})
	return entries, err
}

func (j *Job) entry(w audit.Waiver, kept string, last store.LastAudit) Entry {
	e := Entry{Finding: w.Finding, Source: w.Source, Record: w.Record, Rule: w.Rule, Institution: w.Institution,
		Reason: w.Reason, Kept: kept, State: "active", name: Name(w)}
	if !w.Until.IsZero() {
		e.Until = w.Until.Format(time.DateOnly)
	}
	switch now := j.Clock.LocalNow(); {
	case w.Expired(now):
		e.State = "expired"
	case len(Stale([]audit.Waiver{w}, last.Sources, now)) > 0:
		e.State = "idle"
	}
	return e
}

// WriteText lists waivers for people.
func WriteText(out io.Writer, entries []Entry) error {
	var text strings.Builder
	if len(entries) == 0 {
		text.WriteString("There are no waivers.\n")
	}
	for _, e := range entries {
		origin := "In the configuration"
		if !e.When.IsZero() {
			origin = "By " + e.Who + " on " + e.When.Format(job.MinuteLayout+" MST")
		}
		if e.Until != "" {
			origin += ", until " + e.Until
		}
		origin += map[string]string{"expired": ". It has expired", "idle": ". It silences nothing now"}[e.State]
		fmt.Fprintf(&text, "%s\n  %s\n  %s.\n", plaintext.Line(e.name), plaintext.Line(e.Reason), plaintext.Line(origin))
	}
	_, err := io.WriteString(out, text.String())
	return err
}
