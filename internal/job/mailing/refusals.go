package mailing

import (
	"context"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/internal/mail"
	"github.com/marcaudit/marcaudit/internal/store"
)

// Some relays refuse to relay in the words that they have for a bad address. A refusal is therefore stored as
// queued at first, and counts as final only when the other libraries' messages show that it is about the address.

// refusal is an answer that is not yet known to be final.
type refusal struct {
	message store.Message
	outcome mail.Outcome
}

// holdRefusals returns the outcomes with each refusal changed to queued, and the refusals.
func holdRefusals(m store.Message, outcomes []mail.Outcome) (held []mail.Outcome, refusals []refusal) {
	for _, o := range outcomes {
		if o.State == mail.Refused {
			refusals = append(refusals, refusal{m, o})
			o.State = mail.Queued
		}
		held = append(held, o)
	}
	return held, refusals
}

// settleRefusals stores each refusal as final, or leaves it queued if the relay refuses us.
func (j *Job) settleRefusals(ctx context.Context, refusals []refusal, unsent *unsentMail) error {
	if len(refusals) == 0 {
		return nil
	}
	outbox, err := j.Store.Outbox(ctx)
	if err != nil {
		return err
	}
	for _, r := range refusals {
		if r.isOfRelay(outbox, j.Settings.Addresses.BounceTo.Address) {
			r.outcome.State = mail.Queued
			r.outcome.Reason += "; no library's address was accepted, so the server may be refusing to relay: " + mail.RelayAdvice
		}
		stored, err := j.Store.EndAttempt(ctx, r.message, []mail.Outcome{r.outcome})
		if err != nil {
			return err
		}
		unsent.add(stored, j.Log.With("subject", r.message.Subject))
	}
	return nil
}

// isOfRelay reports whether the server refuses every library alike.
func (r refusal) isOfRelay(outbox []store.Message, sender string) bool {
	librariesAlike, wording := 0, mail.Wording(r.outcome.Reason)
	for _, m := range outbox {
		if m.Kind != store.ReportMessage || m.Topic == "" {
			continue
		}
		if slices.ContainsFunc(m.Deliveries, func(d store.Delivery) bool { return r.isDisprovedBy(m, d, sender) }) {
			return false
		}
		if slices.ContainsFunc(m.WaitingDeliveries(), func(d store.Delivery) bool { return mail.Wording(d.Reason) == wording }) {
			librariesAlike++
		}
	}
	return librariesAlike > 1 || librariesAlike == 1 && mail.MayRefuseRelaying(r.outcome.Reason)
}

// isDisprovedBy reports whether a delivery of the same round shows that the server relays for us. One to the
// sender's own domain needs no relaying, so it says nothing of other domains.
func (r refusal) isDisprovedBy(m store.Message, d store.Delivery, sender string) bool {
	sameRound := m.AuditID == r.message.AuditID || !d.Tried.Before(r.message.Queued)
	isEvidence := domain(d.Address) != domain(sender) || domain(d.Address) == domain(r.outcome.Address)
	return d.State == mail.Sent && sameRound && isEvidence
}

func domain(address string) string {
	return strings.ToLower(address[strings.LastIndexByte(address, '@')+1:])
}
