package mailing

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/mail"
	"github.com/marcaudit/marcaudit/internal/store"
)

// unsentMail is what one pass over the outbox left unsent.
type unsentMail struct {
	deferred, refused, unconfirmed []mail.Outcome
}

func (u *unsentMail) add(outcomes []mail.Outcome, log *slog.Logger) {
	for _, o := range outcomes {
		switch o.State {
		case mail.Sent:
			log.Info("mail sent", "to", o.Address)
		case mail.Queued:
			log.Warn("mail deferred", "to", o.Address, "reason", o.Reason)
			u.deferred = append(u.deferred, o)
		case mail.Refused:
			log.Warn("mail refused", "to", o.Address, "reason", o.Reason)
			u.refused = append(u.refused, o)
		case mail.Unconfirmed:
			log.Warn("mail unconfirmed, and not sent again", "to", o.Address, "reason", o.Reason)
			u.unconfirmed = append(u.unconfirmed, o)
		}
	}
}

func (u *unsentMail) err() error {
	var all []error
	for _, o := range u.deferred {
		all = append(all, fmt.Errorf("the message to %s stays queued, and the next `mail` or `serve` tries again: %s", o.Address, o.Reason))
	}
	for _, o := range u.refused {
		all = append(all, fmt.Errorf("the message to %s was refused; correct the address and run `mail` again: %s", o.Address, o.Reason))
	}
	for _, o := range u.unconfirmed {
		all = append(all, fmt.Errorf("the message to %s is unconfirmed after two deliveries, and is not sent again; ask whether it arrived, and if not, run `mail --force --institution CODE`: %s", o.Address, o.Reason))
	}
	return errors.Join(all...)
}

// SendQueued tries each wanted message in the outbox once. It calls onRefused with the
// addresses that the server refused for good, before it releases the lock.
func (j *Job) SendQueued(ctx context.Context, wanted func(store.Message) bool, onRefused func([]mail.Outcome)) error {
	server, err := j.Settings.Server()
	if err != nil {
		return err
	}
	release, err := j.Locks.Take(job.MailLock)
	if err != nil {
		return err
	}
	defer release()
	if err := j.withdrawUnlisted(ctx); err != nil {
		return err
	}
	unsent, err := j.deliver(ctx, server, wanted, serviceRecordTimeout)
	onRefused(unsent.refused)
	return err
}

// HasQueued reports whether a wanted message waits. It takes no lock, so that the mail command can get it.
func (j *Job) HasQueued(ctx context.Context, wanted func(store.Message) bool) (bool, error) {
	messages, err := j.queuedMail(ctx, wanted)
	return len(messages) > 0, err
}

func (j *Job) queuedMail(ctx context.Context, wanted func(store.Message) bool) ([]store.Message, error) {
	messages, err := j.Store.Outbox(ctx)
	return slices.DeleteFunc(messages, func(m store.Message) bool { return len(m.WaitingFor()) == 0 || !wanted(m) }), err
}

// deliver tries each wanted message in the outbox once. The caller holds job.MailLock.
func (j *Job) deliver(ctx context.Context, server mail.Server, wanted func(store.Message) bool, recordTimeout time.Duration) (unsent unsentMail, err error) {
	messages, err := j.queuedMail(ctx, wanted)
	if err != nil {
		return unsent, err
	}
	session := mail.NewSession(server)
	defer session.Close()
	recorder := &recorder{job: j, timeout: recordTimeout}
	defer recorder.freeSpace()
	var refusals []refusal
	for i, m := range messages {
		if err := recorder.reserveSpace(); err != nil {
			return unsent, err
		}
		body, err := j.Store.BeginAttempt(ctx, m.ID, j.Clock.Now())
		if err != nil {
			return unsent, err
		}
		if body == nil {
			continue
		}
		outcomes, sendErr := session.Send(ctx, j.Settings.Addresses.BounceTo.Address, m.WaitingFor(), body)
		if sendErr != nil && outcomes == nil {
			outcomes = queuedOutcomes(m, sendErr)
		}
		held, refused := holdRefusals(m, outcomes)
		stored, err := recorder.record(ctx, m, held)
		if err != nil {
			return unsent, errors.Join(sendErr, err)
		}
		if sendErr != nil {
			return unsent, j.postpone(ctx, messages[i+1:], sendErr)
		}
		refusals = append(refusals, refused...)
		unsent.add(slices.DeleteFunc(stored, func(o mail.Outcome) bool {
			return slices.ContainsFunc(refused, func(r refusal) bool { return r.outcome.Address == o.Address })
		}), j.Log.With("subject", m.Subject))
	}
	err = j.settleRefusals(ctx, refusals, &unsent)
	return unsent, err
}

func queuedOutcomes(m store.Message, cause error) (outcomes []mail.Outcome) {
	for _, address := range m.WaitingFor() {
		outcomes = append(outcomes, mail.Outcome{Address: address, State: mail.Queued, Reason: cause.Error()})
	}
	return outcomes
}

// postpone notes why the remaining messages could not be offered to the server.
func (j *Job) postpone(ctx context.Context, remaining []store.Message, cause error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	err := j.Store.PostponeMail(ctx, remaining, cause.Error(), j.Clock.Now())
	queued, countErr := j.queuedMail(ctx, func(store.Message) bool { return true })
	return errors.Join(cause, fmt.Errorf("messages that stay queued for the next `mail` or `serve`: %d", len(queued)), err, countErr)
}

// withdrawUnlisted keeps a queued report from an address that has since been taken off the list.
func (j *Job) withdrawUnlisted(ctx context.Context) error {
	messages, err := j.Store.Outbox(ctx)
	if err != nil {
		return err
	}
	book := j.addressBook(j.Settings)
	for _, m := range messages {
		for _, d := range m.Deliveries {
			unsentReport := m.Kind == store.ReportMessage && d.State != mail.Sent
			listed := slices.Contains(bareAddresses(book[m.Topic]), d.Address)
			if !unsentReport || listed {
				continue
			}
			if err := j.Store.Withdraw(ctx, m.ID, d.Address); err != nil {
				return err
			}
			j.Log.Info("an unsent message is withdrawn, since its address is no longer listed", "to", d.Address, "subject", m.Subject)
		}
	}
	return nil
}
