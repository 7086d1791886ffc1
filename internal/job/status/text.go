package status

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

// writer words a status in one language.
type writer struct {
	strings.Builder
	words *message.Printer
	zone  *time.Location
}

// WriteText writes the status for people, in "en", "cs" or "uk".
func (s Status) WriteText(out io.Writer, language string) error {
	w := &writer{words: message.For(language), zone: s.now.Location()}
	w.sources(s.Sources)
	w.audit(s.Audit)
	w.service(s.Service)
	w.mail(s.Service.Mail)
	if s.Mailed != nil {
		w.mailed(s.Mailed)
	}
	w.paragraph(w.words.Text("status.zone", message.With("Zone", s.Timezone), message.With("Offset", s.now.Format("-07:00"))))
	_, err := io.WriteString(out, w.String())
	return err
}

func (w *writer) count(name string, n int) message.Arg { return message.With(name, w.words.Number(n)) }

func (w *writer) line(text string) { w.WriteString(plaintext.Line(text) + "\n") }

func (w *writer) indented(text string) { w.WriteString("  " + plaintext.Line(text) + "\n") }

func (w *writer) paragraph(text string) { w.WriteString("\n" + plaintext.Line(text) + "\n") }

// table takes a head whose columns are divided by tabs.
func (w *writer) table(indent string, padding int, head string, rows [][]string) {
	table := tabwriter.NewWriter(w, 0, 0, padding, ' ', 0)
	fmt.Fprintln(table, indent+head)
	for _, row := range rows {
		for i, cell := range row {
			row[i] = plaintext.Line(cell)
		}
		fmt.Fprintln(table, indent+strings.Join(row, "\t"))
	}
	_ = table.Flush() // It writes to memory.
}

func (w *writer) minute(t time.Time) string {
	if t.IsZero() {
		return w.words.Text("status.result.never")
	}
	return t.Format(job.MinuteLayout)
}

func (w *writer) sources(sources []SourceStatus) {
	var rows [][]string
	for _, s := range sources {
		asOf := "-"
		if !s.AsOf.IsZero() {
			asOf = w.minute(s.AsOf)
		}
		rows = append(rows, []string{s.Name, w.words.Text("status.state." + s.State), w.words.Number(s.Records), asOf, cmp.Or(s.Profile, "-")})
	}
	w.table("", 3, w.words.Text("status.sources"), rows)
	for _, s := range sources {
		for i, line := range w.problems(s) {
			if i == 0 {
				w.paragraph(s.Name + ":")
			}
			w.indented(line)
		}
	}
}

// problems gives an English reader only the harvest's own words, which say the same more exactly.
func (w *writer) problems(s SourceStatus) (lines []string) {
	var failure, counts []string
	if !s.Configured {
		lines = append(lines, w.words.Text("status.not-configured"))
	}
	if s.Failure != "" {
		failure = []string{s.Failure}
	}
	if s.Gaps+s.Unreadable+s.Duplicates > 0 {
		counts = []string{w.words.Text("status.problems", w.count("Gaps", s.Gaps), w.count("Unreadable", s.Unreadable), w.count("Duplicates", s.Duplicates))}
	}
	if w.words.Language() == "en" {
		return slices.Concat(lines, failure, s.Warnings(), counts, s.Problems)
	}
	cause, caveats := Explain(s.HarvestHealth, s.Causes, w.zone, w.words)
	if cause != "" {
		lines = append(lines, cause)
	}
	lines = slices.Concat(lines, counts, caveats)
	if details := slices.Concat(failure, s.Warnings(), s.Problems); len(details) > 0 {
		lines = slices.Concat(lines, []string{w.words.Text("report.sources.details") + ":"}, details)
	}
	return lines
}

func (w *writer) audit(a *AuditStatus) {
	if a == nil {
		w.paragraph(w.words.Text("status.no-audit"))
		return
	}
	w.paragraph(w.words.Text("status.audit", message.With("Time", w.minute(a.Time)), w.count("Records", a.Records),
		w.count("Errors", a.WithErrors), w.count("Warnings", a.WithWarnings), w.count("NotChecked", a.NotChecked)))
	if a.SettingsChanged {
		w.line(w.words.Text("status.settings-changed"))
	}
	if a.AwaitingApproval > 0 {
		w.line(w.words.Text("status.unapproved", w.count("Count", a.AwaitingApproval)))
	}
	if a.UndecidedAnswers > 0 {
		w.line(w.words.Text("status.undecided", w.count("Count", a.UndecidedAnswers)))
	}
	for _, waiver := range a.StaleWaivers {
		w.line(w.words.Text("status.stale-waiver", message.With("Waiver", waiver)))
	}
}

func (w *writer) service(s ServiceStatus) {
	if s.Running {
		w.line(w.words.Text("status.serving"))
	} else {
		w.line(w.words.Text("status.not-serving"))
	}
	var rows [][]string
	for _, j := range s.Jobs {
		last := w.words.Text("status.result." + j.Result)
		if !j.LastRun.IsZero() {
			last = w.minute(j.LastRun) + ", " + last
		}
		rows = append(rows, []string{w.jobName(j), last, w.minute(j.NextRun), j.Schedule})
	}
	w.table("  ", 2, w.words.Text("status.jobs"), rows)
	for _, j := range s.Jobs {
		if j.Failures > 0 {
			w.indented(w.words.Text("status.job-failed", message.With("Job", w.jobName(j)), message.With("Error", j.Error)))
		}
	}
}

func (w *writer) jobName(j JobStatus) string {
	kind, source, _ := strings.Cut(j.Name, " ")
	return w.words.Text("status.job."+kind, message.With("Source", source))
}

func (w *writer) mail(s MailStatus) {
	if s.LastSent.IsZero() && len(s.Queued)+len(s.Refused)+len(s.Unconfirmed) == 0 {
		return
	}
	summary := w.words.Text("status.outbox", w.count("Queued", len(s.Queued)), w.count("Refused", len(s.Refused)))
	if len(s.Unconfirmed) > 0 {
		summary += ", " + w.words.Text("status.unconfirmed", w.count("Count", len(s.Unconfirmed)))
	}
	if !s.LastSent.IsZero() {
		summary += "; " + w.words.Text("status.last-sent", message.With("Time", w.minute(s.LastSent)))
	}
	w.paragraph(summary)
	// A few are enough, since a server that is down leaves every message queued for the same reason.
	const queuedShown = 5
	w.unsent("queued", s.Queued[:min(len(s.Queued), queuedShown)])
	if more := len(s.Queued) - queuedShown; more > 0 {
		w.indented(w.words.Text("status.more-queued", w.count("Count", more)))
	}
	w.unsent("refused", s.Refused)
	w.unsent("unconfirmed", s.Unconfirmed)
}

func (w *writer) unsent(state string, messages []UnsentMail) {
	for _, m := range messages {
		text := strings.TrimSpace(m.Institution+" <"+m.Address+">") + ", " + w.minute(m.Since)
		if m.Reason != "" {
			text += ": " + m.Reason
		}
		fmt.Fprintf(w, "  %-7s  %s\n", w.words.Text("status.delivery."+state), plaintext.Line(text))
	}
}

func (w *writer) mailed(mailed []SentMail) {
	if len(mailed) == 0 {
		w.paragraph(w.words.Text("status.never-mailed"))
		return
	}
	var rows [][]string
	for _, m := range mailed {
		rows = append(rows, []string{w.minute(m.Time), cmp.Or(m.Institution, w.words.Text("status.team")), m.Address, w.words.Text("status.delivery." + string(m.State))})
	}
	w.WriteString("\n")
	w.table("", 3, w.words.Text("status.mailed"), rows)
}
