package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/mail"
	"github.com/marcaudit/marcaudit/internal/store"
)

// MailOptions are the flags of the mail command.
type MailOptions struct {
	// DryRun writes the messages into the folder Out, and sends none.
	DryRun bool
	Out    string
	// To diverts every message to one address, and marks none as sent.
	To string
	// Institution is the code of the one library to mail.
	Institution string
	// Force mails even those who had a report within min_interval.
	Force bool
}

// mailLock covers queueing as well as sending, so that no message is replaced while it is going out.
const mailLock = "the mailing"

// Mail sends each library its part of the last audit, and the QA team the overview.
func (p *Pipeline) Mail(ctx context.Context, o MailOptions) error {
	switch {
	case o.DryRun && o.Out == "":
		return errors.New("--dry-run needs --out DIR, the folder for the messages")
	case !o.DryRun && o.Out != "":
		return errors.New("--out goes with --dry-run; nothing was sent")
	case !o.DryRun && p.config.Mail == nil:
		return errors.New("the configuration has no [mail] table; add one with host and from, or look at the messages with --dry-run --out DIR")
	}
	m := p.newMailing(o)
	if o.To != "" {
		address, err := mail.ParseAddress(o.To)
		if err != nil {
			return fmt.Errorf("--to cannot be %q: %w", o.To, err)
		}
		m.divert = []mail.Address{address}
	}
	if o.DryRun {
		return m.preview(ctx)
	}
	server, err := m.settings.Server()
	if err != nil {
		return err
	}
	if o.To != "" {
		return m.sendDiverted(ctx, server)
	}
	return m.send(ctx, server)
}

func (m *mailing) send(ctx context.Context, server mail.Server) error {
	release, err := m.p.lock(mailLock)
	if err != nil {
		return err
	}
	defer release()
	held := m.queue(ctx)
	if held != nil && !errors.Is(held, errHeld) {
		return held
	}
	result, err := m.p.deliver(ctx, server, func(message store.Message) bool {
		return m.Institution == "" || message.Kind == store.AlertMessage || message.Topic == m.picked
	}, commandPatience)
	return errors.Join(held, Unfinished(cmp.Or(err, result.shortfall())))
}

// queue puts the messages that are due in the outbox. The caller holds mailLock.
func (m *mailing) queue(ctx context.Context) error {
	if err := m.p.withdrawUnlisted(ctx); err != nil {
		return Unfinished(err)
	}
	err := m.compose(ctx, func(l letter) error {
		_, err := m.p.store.Queue(ctx, l.Message, l.addresses(), l.body)
		return Unfinished(err)
	})
	if err != nil {
		return err
	}
	m.removeOldLinks()
	return Unfinished(m.p.store.ClearAlert(ctx, heldAlert))
}

// letter is a message that is ready to go.
type letter struct {
	store.Message
	// file is the name of its preview, without an extension.
	file    string
	content mail.Message
	body    []byte
}

func (l letter) addresses() []string { return bareAddresses(l.content.To) }

// bareAddresses returns addresses without names, sorted, and each once.
func bareAddresses(addresses []mail.Address) []string {
	var bare []string
	for _, a := range addresses {
		bare = append(bare, a.Address)
	}
	slices.SortFunc(bare, func(a, b string) int { return cmp.Compare(strings.ToLower(a), strings.ToLower(b)) })
	return slices.CompactFunc(bare, strings.EqualFold)
}

// addressBook holds the addresses of each listed institution by its code, and the QA team's under "".
type addressBook map[string][]mail.Address

func (p *Pipeline) addressBook(settings *config.Mail) addressBook {
	book := addressBook{"": settings.Addresses.Team}
	for _, in := range p.config.Institutions {
		for _, text := range in.Email {
			// The configuration has refused what does not parse.
			if address, err := mail.ParseAddress(text); err == nil {
				address.Name = cmp.Or(address.Name, in.Name)
				book[in.Code] = append(book[in.Code], address)
			}
		}
	}
	return book
}

// newLetter addresses a message from the sender. The caller adds what it says.
func newLetter(settings *config.Mail, m store.Message, to []mail.Address) letter {
	return letter{Message: m, content: mail.Message{
		Key:  fmt.Sprint(m.Kind, m.Topic, m.Queued.UnixNano()),
		Date: m.Queued, From: settings.Addresses.From, ReplyTo: settings.Addresses.ReplyTo, To: to,
	}}
}

// seal renders the letter's content.
func (l *letter) seal() (err error) {
	l.Subject = l.content.Subject
	l.body, err = l.content.Bytes()
	return err
}

func (p *Pipeline) localNow() time.Time { return p.now().In(p.config.Schedule.Location()) }
