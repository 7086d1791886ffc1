package service

import (
	"context"
	"log/slog"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/mailing"
	"github.com/marcaudit/marcaudit/internal/mail"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

const refusalsAlert = "refusals"

// alerts tells the QA team of failures, each of them once.
type alerts struct {
	mail     *mailing.Job
	language string
	clock    job.Clock
	log      *slog.Logger
	onQueued func()

	mu sync.Mutex
	// unrecorded holds the names of the alerts that were sent while the outbox could not be written.
	unrecorded map[string]bool
}

func (a *alerts) jobFailed(ctx context.Context, name string, cause error) {
	kind, source, _ := strings.Cut(name, " ")
	a.raise(ctx, a.compose(name, kind, source, strings.Split(cause.Error(), "\n")))
}

func (a *alerts) mailRefused(ctx context.Context, refused []mail.Outcome) {
	team := a.mail.TeamAddresses()
	var lines []string
	for _, o := range refused {
		// An alert about the team's own address would be refused too, and would raise another.
		if !slices.Contains(team, o.Address) {
			lines = append(lines, o.Address+": "+o.Reason)
		}
	}
	if len(lines) > 0 {
		a.clear(ctx, refusalsAlert)
		a.raise(ctx, a.compose(refusalsAlert, refusalsAlert, "", lines))
	}
}

// compose words an alert. The kind selects its texts.
func (a *alerts) compose(name, kind, source string, details []string) mailing.Alert {
	now, words := a.clock.LocalNow(), message.For(a.language)
	host, _ := os.Hostname()
	args := []message.Arg{message.With("Source", source), message.With("Host", host),
		message.With("Date", words.Date(now)), message.With("Time", now.Format("15:04"))}
	text := words.Text("mail.alert."+kind+".intro", args...) + "\n\n"
	for _, line := range details {
		text += "    " + plaintext.Line(line) + "\n"
	}
	text += "\n" + words.Text("mail.alert."+kind+".advice") + "\n\n" + words.Text("mail.alert.sender", args...) + "\n"
	return mailing.Alert{Name: name, Time: now, Language: words.Language(), Subject: words.Text("mail.alert."+kind+".subject", args...), Text: text}
}

// raise sends an alert, unless the team has had it since it was last cleared.
func (a *alerts) raise(ctx context.Context, alert mailing.Alert) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.unrecorded[alert.Name] {
		return
	}
	defer a.onQueued()
	unrecorded, err := a.mail.RaiseAlert(ctx, alert)
	a.unrecorded[alert.Name] = unrecorded
	if err != nil {
		a.log.Error("the QA team cannot be alerted", "alert", alert.Name, "error", err)
	}
}

func (a *alerts) clear(ctx context.Context, name string) {
	a.mu.Lock()
	defer a.mu.Unlock()
	delete(a.unrecorded, name)
	if err := a.mail.ClearAlert(ctx, name); err != nil {
		a.log.Error("cannot record that a trouble has passed", "alert", name, "error", err)
	}
}
