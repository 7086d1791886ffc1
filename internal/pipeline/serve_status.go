package pipeline

import (
	"context"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/marcaudit/marcaudit/internal/mail"
	"github.com/marcaudit/marcaudit/internal/schedule"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

// ServiceStatus is the state of the schedules and of the outbox.
type ServiceStatus struct {
	// Running tells whether serve is running. If not, no next run happens.
	Running bool        `json:"running"`
	Jobs    []JobStatus `json:"jobs"`
	Mail    MailStatus  `json:"mail"`
}

// JobStatus is one job of the service.
type JobStatus struct {
	Name     string `json:"name"`
	Schedule string `json:"schedule"`
	// Result is that of LastRun: never, running, interrupted, postponed, failed or done.
	Result      string    `json:"result"`
	LastRun     time.Time `json:"last_run,omitzero"`
	LastSuccess time.Time `json:"last_success,omitzero"`
	NextRun     time.Time `json:"next_run,omitzero"`
	// Failures counts the runs that failed since LastSuccess, and Error is why the last of them did.
	Failures int    `json:"failures"`
	Error    string `json:"error,omitempty"`
}

// MailStatus is the mail that has not arrived.
type MailStatus struct {
	LastSent time.Time    `json:"last_sent,omitzero"`
	Queued   []UnsentMail `json:"queued"`
	Refused  []UnsentMail `json:"refused"`
}

// UnsentMail is a message that has not reached an address.
type UnsentMail struct {
	// Institution is empty for the QA team.
	Institution string    `json:"institution,omitempty"`
	Address     string    `json:"address"`
	Subject     string    `json:"subject"`
	Since       time.Time `json:"since"`
	Attempts    int       `json:"attempts"`
	Reason      string    `json:"reason,omitempty"`
}

func (p *Pipeline) serviceStatus(ctx context.Context) (ServiceStatus, error) {
	status := ServiceStatus{Running: isHeld(p.lock(serviceLock))}
	states, err := p.store.Jobs(ctx)
	if err != nil {
		return status, err
	}
	zone := p.config.Schedule.Location()
	for _, job := range (&service{Pipeline: p}).jobs() {
		state := states[job.Name].Under(job.Times, p.now())
		row := JobStatus{Name: job.Name, Schedule: state.Schedule, Result: jobResult(state, status.Running),
			LastRun: state.Started.In(zone), LastSuccess: state.Succeeded.In(zone), Failures: state.Failures, Error: state.Failure}
		if row.Result == "running" {
			row.NextRun = job.Times.Next(p.now())
		} else if !job.Times.IsOff() {
			row.NextRun = state.Next().In(zone)
		}
		status.Jobs = append(status.Jobs, row)
	}
	status.Mail, err = p.mailStatus(ctx, zone)
	return status, err
}

func jobResult(state schedule.State, serving bool) string {
	switch {
	case state.Started.IsZero():
		return "never"
	case state.Ended.IsZero() && serving:
		return "running"
	case state.Ended.IsZero():
		return "interrupted"
	case state.Failures > 0:
		return "failed"
	case !state.Ended.Equal(state.Succeeded):
		return "postponed"
	}
	return "done"
}

func (p *Pipeline) mailStatus(ctx context.Context, zone *time.Location) (MailStatus, error) {
	status := MailStatus{Queued: []UnsentMail{}, Refused: []UnsentMail{}}
	messages, err := p.store.Outbox(ctx)
	if err != nil {
		return status, err
	}
	for _, m := range messages {
		for _, d := range m.Deliveries {
			unsent := UnsentMail{Address: d.Address, Subject: m.Subject, Since: m.Queued.In(zone), Attempts: d.Attempts, Reason: d.Reason}
			if m.Kind == store.ReportMessage {
				unsent.Institution = m.Topic
			}
			switch d.State {
			case mail.Queued:
				status.Queued = append(status.Queued, unsent)
			case mail.Refused:
				status.Refused = append(status.Refused, unsent)
			}
		}
	}
	sent, err := p.store.LastSent(ctx)
	for _, at := range sent {
		if at.After(status.LastSent) {
			status.LastSent = at.In(zone)
		}
	}
	return status, err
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
	for _, job := range s.Jobs {
		last := job.Result
		if !job.LastRun.IsZero() {
			last = toTheMinute(job.LastRun) + ", " + last
		}
		fmt.Fprintf(table, "  %s\t%s\t%s\t%s\n", plaintext.Line(job.Name), last, toTheMinute(job.NextRun), job.Schedule)
	}
	if err := table.Flush(); err != nil {
		return err
	}
	for _, job := range s.Jobs {
		if job.Failures > 0 {
			fmt.Fprintf(&text, "  %s failed: %s\n", plaintext.Line(job.Name), plaintext.Line(job.Error))
		}
	}
	s.Mail.writeText(&text)
	_, err := io.WriteString(out, text.String())
	return err
}

func (s MailStatus) writeText(text *strings.Builder) {
	if s.LastSent.IsZero() && len(s.Queued)+len(s.Refused) == 0 {
		return
	}
	fmt.Fprintf(text, "\nMail: %d queued, %d refused", len(s.Queued), len(s.Refused))
	if !s.LastSent.IsZero() {
		text.WriteString("; a report was last sent " + toTheMinute(s.LastSent))
	}
	text.WriteString("\n")
	// A dead server queues every message for the same reason.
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
	return t.Format("2006-01-02 15:04")
}
