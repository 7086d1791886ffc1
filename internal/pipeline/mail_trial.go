package pipeline

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/marcaudit/marcaudit/internal/mail"
)

// preview writes each message as an .eml file, with its body beside it as a page.
func (m *mailing) preview(ctx context.Context) error {
	written := 0
	err := m.compose(ctx, func(l letter) error {
		path := filepath.Join(m.Out, l.file)
		err := os.MkdirAll(m.Out, 0o755)
		if err == nil {
			err = errors.Join(os.WriteFile(path+".eml", l.body, 0o644), os.WriteFile(path+".mail.html", []byte(l.content.HTML), 0o644))
		}
		if err != nil {
			return fmt.Errorf("cannot write the messages into %s: %w", m.Out, err)
		}
		written++
		return nil
	})
	if written > 0 {
		m.p.log.Info("messages written, and none sent", "messages", written, "folder", m.Out)
	}
	return err
}

// sendDiverted sends each message to the one address, past the outbox.
func (m *mailing) sendDiverted(ctx context.Context, server mail.Server) error {
	session := mail.NewSession(server)
	defer session.Close()
	return m.compose(ctx, func(l letter) error {
		outcomes, err := session.Send(ctx, m.settings.Addresses.BounceTo.Address, l.addresses(), l.body)
		if err != nil {
			return Unfinished(err)
		}
		if o := outcomes[0]; o.State != mail.Sent {
			return Unfinished(fmt.Errorf("the mail server did not take the message for %s: %s", o.Address, o.Reason))
		}
		m.p.log.Info("diverted, and not marked as sent", "to", outcomes[0].Address, "subject", l.Subject)
		return nil
	})
}

// MarkMailed makes later messages count from the last audit, and sends nothing. It lets the demo show change.
func (p *Pipeline) MarkMailed(ctx context.Context) error {
	return p.store.SetMailBaselines(ctx, slices.Collect(maps.Keys(p.newMailing(MailOptions{}).book)))
}
