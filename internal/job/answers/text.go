package answers

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

// WriteText lists answers for people, with those that wait for the team last.
func WriteText(out io.Writer, entries []Entry) error {
	if len(entries) == 0 {
		_, err := fmt.Fprintln(out, "There are no answers. `marcaudit answers import FILE` takes a returned sheet.")
		return err
	}
	undecided := slices.DeleteFunc(slices.Clone(entries), func(e Entry) bool { return !e.Undecided() })
	var text strings.Builder
	line := func(format string, args ...any) {
		text.WriteString(plaintext.Line(fmt.Sprintf(format, args...)) + "\n")
	}
	for _, e := range append(slices.DeleteFunc(slices.Clone(entries), Entry.Undecided), undecided...) {
		line("%s  %s: %s (%s)", e.Finding, e.Institution, e.Answer.Label("en"), e.Outcome("en"))
		line("  %s in record %s of %s: %s", e.Rule, e.Record, e.Source, e.Title)
		if e.Comment != "" {
			line("  Comment: %s", e.Comment)
		}
		if e.Reason != "" {
			line("  Reason: %s", e.Reason)
		}
		if e.Who != "" {
			line("  Decided by %s on %s", e.Who, e.Decided.Format(job.MinuteLayout+" MST"))
		}
	}
	if len(undecided) > 0 {
		fmt.Fprintf(&text, "\nTo decide: %d. Use `marcaudit answers accept ID` or `marcaudit answers reject ID --reason TEXT`.\n", len(undecided))
	}
	_, err := io.WriteString(out, text.String())
	return err
}

// WriteText tells people what came of the file with this name. It leaves out Refused, which are errors.
func (i Imported) WriteText(out io.Writer, name string) error {
	var text strings.Builder
	for _, p := range slices.Concat(i.Notes, i.PassedOver) {
		place := p.Place.Text("en")
		if p.Finding != "" {
			place += " (" + p.Finding + ")"
		}
		fmt.Fprintf(&text, "%s: %s\n", place, p.Text("en"))
	}
	if rows := i.Added + i.Changed + i.Unchanged + len(i.PassedOver); rows > 0 {
		fmt.Fprintf(&text, "%s: %d new, %d changed, %d known already, %d passed over\n", plaintext.Line(name), i.Added, i.Changed, i.Unchanged, len(i.PassedOver))
	}
	_, err := io.WriteString(out, text.String())
	return err
}
