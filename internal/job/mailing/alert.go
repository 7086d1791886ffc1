package mailing

import (
	"context"
	"fmt"
	"time"

	"github.com/marcaudit/marcaudit/internal/mail"
	"github.com/marcaudit/marcaudit/internal/store"
)

// Alert is a plain-text message that tells the QA team of a failure.
type Alert struct {
	// Name identifies the failure. The team is told once, until the alert of that name is cleared.
	Name                    string
	Time                    time.Time
	Language, Subject, Text string
}

// RaiseAlert queues an alert, unless one of its name has been raised and not cleared.
// If the outbox cannot be written, as on a full disk, the alert is sent at once. The
// database then has no trace of it, which the result reports, so the caller must not repeat it.
func (j *Job) RaiseAlert(ctx context.Context, a Alert) (unrecorded bool, err error) {
	e := newEmail(j.Settings, store.Message{Kind: store.AlertMessage, Topic: a.Name, Queued: a.Time}, j.Settings.Addresses.Team)
	e.content.Language, e.content.Subject, e.content.Text = a.Language, a.Subject, a.Text
	if err := e.render(); err != nil {
		return false, err
	}
	_, err = j.Store.Queue(ctx, e.Message, e.addresses(), e.body)
	if err == nil {
		return false, nil
	}
	err = j.sendAtOnce(ctx, e)
	return err == nil, err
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
