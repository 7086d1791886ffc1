package mailing

import (
	"context"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/internal/mail"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/text/causes"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

// Alert is a plain-text message that tells the QA team of a failure.
type Alert struct {
	// Name identifies the failure. The team is told once, until the alert of that name is cleared.
	Name                    string
	Time                    time.Time
	Language, Subject, Text string
}

// Trouble is what an alert tells of.
type Trouble struct {
	// Kind selects the texts.
	Kind, Source string
	// Lines quote a server. Err is a job's own failure, whose English text comes last.
	Lines []string
	Err   error
}

// NewAlert words an alert.
func (j *Job) NewAlert(name string, t Trouble) Alert {
	now, words := j.Clock.LocalNow(), message.For(j.Language)
	host, _ := os.Hostname()
	args := []message.Arg{message.With("Source", t.Source), message.With("Host", host),
		message.With("Date", words.Date(now)), message.With("Time", now.Format("15:04"))}
	text := words.Text("mail.alert."+t.Kind+".intro", args...) + "\n\n" + indented(t.Lines)
	if kind := causes.Of(t.Err); kind != causes.Unknown {
		text += words.Text(kind.MessageID()) + "\n\n"
	}
	text += words.Text("mail.alert."+t.Kind+".advice") + "\n\n"
	if t.Err != nil {
		text += words.Text("mail.alert.details") + "\n\n" + indented(strings.Split(t.Err.Error(), "\n"))
	}
	text += words.Text("mail.alert.sender", args...) + "\n"
	return Alert{Name: name, Time: now, Language: words.Language(), Subject: words.Text("mail.alert."+t.Kind+".subject", args...), Text: text}
}

// indented makes a paragraph of lines, or nothing of none.
func indented(lines []string) (text string) {
	if len(lines) == 0 {
		return ""
	}
	for _, line := range lines {
		text += "    " + plaintext.Line(line) + "\n"
	}
	return text + "\n"
}

func (j *Job) alertEmail(a Alert) (email, error) {
	e := newEmail(j.Settings, store.Message{Kind: store.AlertMessage, Topic: a.Name, Queued: a.Time}, j.Settings.Addresses.Team)
	e.content.Language, e.content.Subject, e.content.Text = a.Language, a.Subject, a.Text
	err := e.render()
	return e, err
}

// RaiseAlert queues an alert, unless one of its name has been raised and not cleared.
// If the outbox cannot be written, as on a full disk, the alert is sent at once. The
// database then has no trace of it, which the result reports, so the caller must not repeat it.
func (j *Job) RaiseAlert(ctx context.Context, a Alert) (queued, unrecorded bool, err error) {
	e, err := j.alertEmail(a)
	if err != nil {
		return false, false, err
	}
	queued, err = j.Store.Queue(ctx, e.Message, e.addresses(), e.body)
	if err == nil {
		return queued, false, nil
	}
	err = j.sendAtOnce(ctx, e)
	return false, err == nil, err
}

// ClearAlert notes that a failure has passed, so that the next one of that name is told again.
func (j *Job) ClearAlert(ctx context.Context, name string) error {
	return j.Store.ClearAlert(ctx, name)
}

// TeamAddresses returns the addresses to which alerts go, as the outbox has them.
func (j *Job) TeamAddresses() []string { return bareAddresses(j.Settings.Addresses.Team) }

func (j *Job) sendAtOnce(ctx context.Context, e email) error {
	server, err := j.Settings.Server()
	if err != nil {
		return err
	}
	session := mail.NewSession(server)
	defer session.Close()
	outcomes, err := session.Send(ctx, j.Settings.Addresses.BounceTo.Address, e.addresses(), e.body)
	if err == nil && !anySent(outcomes) {
		return fmt.Errorf("%s: %s", outcomes[0].Address, outcomes[0].Reason)
	}
	return err
}
