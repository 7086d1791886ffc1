package pipeline

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/internal/mail"
	"github.com/marcaudit/marcaudit/internal/store"
)

// delivery is what one pass over the outbox left unsent.
type delivery struct {
	deferred, refused []mail.Outcome
}

func (d *delivery) add(outcomes []mail.Outcome, log *slog.Logger) {
	for _, o := range outcomes {
		switch o.State {
		case mail.Sent:
			log.Info("mail sent", "to", o.Address)
		case mail.Queued:
			log.Warn("mail deferred", "to", o.Address, "reason", o.Reason)
			d.deferred = append(d.deferred, o)
		case mail.Refused:
			log.Warn("mail refused", "to", o.Address, "reason", o.Reason)
			d.refused = append(d.refused, o)
		}
	}
}

func (d *delivery) shortfall() error {
	var all []error
	for _, o := range d.deferred {
		all = append(all, fmt.Errorf("the message to %s stays queued, and the next `mail` or `serve` tries again: %s", o.Address, o.Reason))
	}
	for _, o := range d.refused {
		all = append(all, fmt.Errorf("the message to %s was refused; correct the address and run `mail` again: %s", o.Address, o.Reason))
	}
	return errors.Join(all...)
}

func waitingFor(m store.Message) (addresses []string) {
	for _, d := range m.Deliveries {
		if d.State == mail.Queued {
			addresses = append(addresses, d.Address)
		}
	}
	return addresses
}

func (p *Pipeline) queuedMail(ctx context.Context, wanted func(store.Message) bool) ([]store.Message, error) {
	messages, err := p.store.Outbox(ctx)
	return slices.DeleteFunc(messages, func(m store.Message) bool { return len(waitingFor(m)) == 0 || !wanted(m) }), err
}

// deliver tries each wanted message in the outbox once. The caller holds mailLock.
func (p *Pipeline) deliver(ctx context.Context, server mail.Server, wanted func(store.Message) bool, patience time.Duration) (result delivery, err error) {
	messages, err := p.queuedMail(ctx, wanted)
	if err != nil {
		return result, err
	}
	session := mail.NewSession(server)
	defer session.Close()
	ledger := &ledger{p: p, patience: patience}
	defer ledger.freeRoom()
	for i, m := range messages {
		if err := ledger.reserveRoom(); err != nil {
			return result, err
		}
		body, err := p.store.BeginAttempt(ctx, m.ID, p.now())
		if err != nil {
			return result, err
		}
		if body == nil {
			continue
		}
		outcomes, err := session.Send(ctx, p.config.Mail.Addresses.BounceTo.Address, waitingFor(m), body)
		if err != nil {
			return result, p.postpone(ctx, messages[i:], err)
		}
		if err := ledger.record(ctx, m, outcomes); err != nil {
			return result, err
		}
		result.add(outcomes, p.log.With("subject", m.Subject))
	}
	return result, nil
}

// postpone notes why messages could not be offered to the server. The first has had its try counted.
func (p *Pipeline) postpone(ctx context.Context, messages []store.Message, cause error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	var outcomes []mail.Outcome
	for _, address := range waitingFor(messages[0]) {
		outcomes = append(outcomes, mail.Outcome{Address: address, State: mail.Queued, Reason: cause.Error()})
	}
	return errors.Join(cause, fmt.Errorf("messages that stay queued for the next `mail` or `serve`: %d", len(messages)),
		p.store.EndAttempt(ctx, messages[0], outcomes), p.store.PostponeMail(ctx, messages[1:], cause.Error(), p.now()))
}

// withdrawUnlisted keeps a queued report from an address that has since been taken off the list.
func (p *Pipeline) withdrawUnlisted(ctx context.Context) error {
	messages, err := p.store.Outbox(ctx)
	if err != nil {
		return err
	}
	book := p.addressBook(p.config.Mail)
	for _, m := range messages {
		for _, d := range m.Deliveries {
			if m.Kind != store.ReportMessage || d.State == mail.Sent || slices.Contains(bareAddresses(book[m.Topic]), d.Address) {
				continue
			}
			if err := p.store.Withdraw(ctx, m.ID, d.Address); err != nil {
				return err
			}
			p.log.Info("an unsent message is withdrawn, since its address is no longer listed", "to", d.Address, "subject", m.Subject)
		}
	}
	return nil
}
