package pipeline

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/marcaudit/marcaudit/internal/mail"
	"github.com/marcaudit/marcaudit/internal/schedule"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

const refusalsAlert = "refusals"

// courier empties the outbox while the service runs.
type courier struct {
	p    *Pipeline
	wake chan struct{}
	// turn makes queueing wait for sending, where mailLock would refuse it.
	turn sync.Mutex

	mu sync.Mutex
	// unrecorded holds the alerts that were sent past the outbox.
	unrecorded map[string]bool
}

func newCourier(p *Pipeline) *courier {
	return &courier{p: p, wake: make(chan struct{}, 1), unrecorded: map[string]bool{}}
}

func (c *courier) nudge() {
	select {
	case c.wake <- struct{}{}:
	default:
	}
}

func (c *courier) run(ctx context.Context) {
	// At the start all is tried at once, since whoever restarts the service has often just mended the cause.
	wanted := func(store.Message) bool { return true }
	for ctx.Err() == nil {
		if err := c.sendQueued(ctx, wanted); err != nil && ctx.Err() == nil && !errors.Is(err, ErrBusy) {
			c.p.log.Error("mail cannot be sent, and stays queued", "error", err)
		}
		wanted = c.isDue
		select {
		case <-ctx.Done():
		case <-c.wake:
		case <-time.After(min(c.p.config.Schedule.RetryDelay.Duration, time.Minute)):
		}
	}
}

func (c *courier) isDue(m store.Message) bool {
	return slices.ContainsFunc(m.Deliveries, func(d store.Delivery) bool {
		return d.State == mail.Queued && c.p.now().Sub(d.Tried).Abs() >= schedule.Backoff(c.p.config.Schedule.RetryDelay.Duration, d.Attempts)
	})
}

// exclusively does work under mailLock.
func (c *courier) exclusively(work func() error) error {
	c.turn.Lock()
	defer c.turn.Unlock()
	release, err := c.p.lock(mailLock)
	if err != nil {
		return err
	}
	defer release()
	return work()
}

func (c *courier) sendQueued(ctx context.Context, wanted func(store.Message) bool) error {
	// The lock is left alone while there is nothing to send, so that the mail command gets it.
	if messages, err := c.p.queuedMail(ctx, wanted); err != nil || len(messages) == 0 {
		return err
	}
	server, err := c.p.config.Mail.Server()
	if err != nil {
		return err
	}
	return c.exclusively(func() error {
		if err := c.p.withdrawUnlisted(ctx); err != nil {
			return err
		}
		result, err := c.p.deliver(ctx, server, wanted, servicePatience)
		c.alertRefusals(ctx, result.refused)
		return err
	})
}

func (c *courier) queueReports(ctx context.Context, due time.Time) error {
	defer c.nudge()
	m := c.p.newMailing(MailOptions{})
	m.due = due
	return c.exclusively(func() error { return m.queue(ctx) })
}

func (c *courier) alertFailure(ctx context.Context, job string, cause error) {
	kind, source, _ := strings.Cut(job, " ")
	c.alert(ctx, job, kind, source, strings.Split(cause.Error(), "\n"))
}

func (c *courier) alertRefusals(ctx context.Context, refused []mail.Outcome) {
	team := bareAddresses(c.p.config.Mail.Addresses.Team)
	var lines []string
	for _, o := range refused {
		// Telling the team that it cannot be told would never end.
		if !slices.Contains(team, o.Address) {
			lines = append(lines, o.Address+": "+o.Reason)
		}
	}
	if len(lines) > 0 {
		c.clearAlert(ctx, refusalsAlert)
		c.alert(ctx, refusalsAlert, refusalsAlert, "", lines)
	}
}

// alert tells the QA team of a trouble, unless it has been told. The kind names the alert's texts.
func (c *courier) alert(ctx context.Context, name, kind, source string, details []string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.unrecorded[name] {
		return
	}
	defer c.nudge()
	l := c.alertLetter(name, kind, source, details)
	err := l.seal()
	if err == nil {
		if _, err = c.p.store.Queue(ctx, l.Message, l.addresses(), l.body); err != nil {
			// A full disk is the trouble that the outbox cannot tell of.
			err = c.sendAtOnce(ctx, l)
			c.unrecorded[name] = err == nil
		}
	}
	if err != nil {
		c.p.log.Error("the QA team cannot be alerted", "alert", name, "error", err)
	}
}

func (c *courier) alertLetter(name, kind, source string, details []string) letter {
	settings, now, words := c.p.config.Mail, c.p.localNow(), message.For(c.p.config.Language)
	host, _ := os.Hostname()
	args := []message.Arg{message.With("Source", source), message.With("Host", host),
		message.With("Date", words.Date(now)), message.With("Time", now.Format("15:04"))}
	text := words.Text("mail.alert."+kind+".intro", args...) + "\n\n"
	for _, line := range details {
		text += "    " + plaintext.Line(line) + "\n"
	}
	l := newLetter(settings, store.Message{Kind: store.AlertMessage, Topic: name, Queued: now}, settings.Addresses.Team)
	l.content.Language, l.content.Subject = words.Language(), words.Text("mail.alert."+kind+".subject", args...)
	l.content.Text = text + "\n" + words.Text("mail.alert."+kind+".advice") + "\n\n" + words.Text("mail.alert.sender", args...) + "\n"
	return l
}

func (c *courier) sendAtOnce(ctx context.Context, l letter) error {
	server, err := c.p.config.Mail.Server()
	if err != nil {
		return err
	}
	session := mail.NewSession(server)
	defer session.Close()
	outcomes, err := session.Send(ctx, c.p.config.Mail.Addresses.BounceTo.Address, l.addresses(), l.body)
	if err == nil && !slices.ContainsFunc(outcomes, func(o mail.Outcome) bool { return o.State == mail.Sent }) {
		return fmt.Errorf("%s: %s", outcomes[0].Address, outcomes[0].Reason)
	}
	return err
}

func (c *courier) clearAlert(ctx context.Context, name string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.unrecorded, name)
	if err := c.p.store.ClearAlert(ctx, name); err != nil {
		c.p.log.Error("cannot record that a trouble has passed", "alert", name, "error", err)
	}
}
