package status

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

// WriteText writes the status for people.
func (s Status) WriteText(out io.Writer) error {
	number := message.For("en").Number
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 3, ' ', 0)
	fmt.Fprintln(table, "SOURCE\tSTATE\tRECORDS\tCOMPLETE AS OF\tPROFILE")
	for _, source := range s.Sources {
		asOf := "-"
		if !source.AsOf.IsZero() {
			asOf = source.AsOf.Format(job.MinuteLayout)
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\n", plaintext.Line(source.Name), source.State, number(source.Records), asOf,
			plaintext.Line(cmp.Or(source.Profile, "-")))
	}
	if err := table.Flush(); err != nil {
		return err
	}
	for _, source := range s.Sources {
		source.writeProblems(&text)
	}
	if a := s.Audit; a == nil {
		text.WriteString("\nThere is no audit yet.\n")
	} else {
		fmt.Fprintf(&text, "\nLast audit: %s. Of %s records, %s with errors, %s with warnings, %s not checked.\n",
			a.Time.Format(job.MinuteLayout), number(a.Records), number(a.WithErrors), number(a.WithWarnings), number(a.NotChecked))
		if a.SettingsChanged {
			text.WriteString("The rules or settings have changed since, so the next report or mail audits again first.\n")
		}
		if a.AwaitingApproval > 0 {
			fmt.Fprintf(&text, "Libraries whose reports wait for approval: %s. `marcaudit mail` sends them.\n", number(a.AwaitingApproval))
		}
		for _, waiver := range a.StaleWaivers {
			fmt.Fprintf(&text, "Stale waiver: %s\n", plaintext.Line(waiver))
		}
	}
	if _, err := io.WriteString(out, text.String()); err != nil {
		return err
	}
	if err := s.Service.WriteText(out); err != nil {
		return err
	}
	if s.Mailed != nil {
		if err := writeMailed(out, s.Mailed); err != nil {
			return err
		}
	}
	_, err := fmt.Fprintf(out, "\nTimes are in %s, now UTC%s.\n", s.Timezone, s.now.Format("-07:00"))
	return err
}

func (s SourceStatus) writeProblems(text *strings.Builder) {
	var lines []string
	if !s.Configured {
		lines = append(lines, "It is no longer configured. Its records stay until `marcaudit source remove` deletes them.")
	}
	if s.Failure != "" {
		lines = append(lines, s.Failure)
	}
	lines = append(lines, s.Warnings()...)
	if s.Gaps+s.Unreadable+s.Duplicates > 0 {
		lines = append(lines, fmt.Sprintf("Records not delivered: %d. Unreadable: %d. Sharing an identifier: %d.", s.Gaps, s.Unreadable, s.Duplicates))
	}
	for i, line := range append(lines, s.Problems...) {
		if i == 0 {
			fmt.Fprintf(text, "\n%s:\n", plaintext.Line(s.Name))
		}
		fmt.Fprintf(text, "  %s\n", plaintext.Line(line))
	}
}

// WriteText writes the status for people.
func (s ServiceStatus) WriteText(out io.Writer) error {
	var text strings.Builder
	if s.Running {
		text.WriteString("The service is running.\n")
	} else {
		text.WriteString("The service is not running, so nothing happens on schedule; `marcaudit serve` starts it.\n")
	}
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "  job\tlast run\tnext run\tschedule")
	for _, j := range s.Jobs {
		last := j.Result
		if !j.LastRun.IsZero() {
			last = toTheMinute(j.LastRun) + ", " + last
		}
		fmt.Fprintf(table, "  %s\t%s\t%s\t%s\n", plaintext.Line(j.Name), last, toTheMinute(j.NextRun), j.Schedule)
	}
	if err := table.Flush(); err != nil {
		return err
	}
	for _, j := range s.Jobs {
		if j.Failures > 0 {
			fmt.Fprintf(&text, "  %s failed: %s\n", plaintext.Line(j.Name), plaintext.Line(j.Error))
		}
	}
	s.Mail.writeText(&text)
	_, err := io.WriteString(out, text.String())
	return err
}

func (s MailStatus) writeText(text *strings.Builder) {
	if s.LastSent.IsZero() && len(s.Queued)+len(s.Refused)+len(s.Unconfirmed) == 0 {
		return
	}
	fmt.Fprintf(text, "\nMail: %d queued, %d refused", len(s.Queued), len(s.Refused))
	if len(s.Unconfirmed) > 0 {
		fmt.Fprintf(text, ", %d unconfirmed", len(s.Unconfirmed))
	}
	if !s.LastSent.IsZero() {
		text.WriteString("; a report was last sent " + toTheMinute(s.LastSent))
	}
	text.WriteString("\n")
	// A few are enough, since a server that is down leaves every message queued for the same reason.
	const queuedShown = 5
	for _, m := range s.Queued[:min(len(s.Queued), queuedShown)] {
		fmt.Fprintf(text, "  queued   %s\n", m)
	}
	if more := len(s.Queued) - queuedShown; more > 0 {
		fmt.Fprintf(text, "  and %d more; --json lists them\n", more)
	}
	for _, m := range s.Refused {
		fmt.Fprintf(text, "  refused  %s\n", m)
	}
	for _, m := range s.Unconfirmed {
		fmt.Fprintf(text, "  unconfirmed  %s\n", m)
	}
}

func (m UnsentMail) String() string {
	text := strings.TrimSpace(m.Institution+" <"+m.Address+">") + ", " + toTheMinute(m.Since)
	if m.Reason != "" {
		text += ": " + m.Reason
	}
	return plaintext.Line(text)
}

func toTheMinute(t time.Time) string {
	if t.IsZero() {
		return "never"
	}
	return t.Format(job.MinuteLayout)
}
