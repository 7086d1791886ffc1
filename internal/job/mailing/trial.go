package mailing

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/mail"
)

// preview writes each message as an .eml file, with its body beside it as a page.
func (b *batch) preview(ctx context.Context) error {
	written := 0
	err := b.compose(ctx, func(e email) error {
		path := filepath.Join(b.Out, e.file)
		err := os.MkdirAll(b.Out, 0o755)
		if err == nil {
			err = errors.Join(os.WriteFile(path+".eml", e.body, 0o644), os.WriteFile(path+".mail.html", []byte(e.content.HTML), 0o644))
		}
		if err != nil {
			return fmt.Errorf("cannot write the messages into %s: %w", b.Out, err)
		}
		written++
		return nil
	})
	if written > 0 {
		b.job.Log.Info("messages written, and none sent", "messages", written, "folder", b.Out)
	}
	return err
}

// sendDiverted sends each message to the one address, without using the outbox.
func (b *batch) sendDiverted(ctx context.Context, server mail.Server) error {
	session := mail.NewSession(server)
	defer session.Close()
	return b.compose(ctx, func(e email) error {
		outcomes, err := session.Send(ctx, b.settings.Addresses.BounceTo.Address, e.addresses(), e.body)
		if err != nil {
			return job.Unfinished(err)
		}
		if o := outcomes[0]; o.State != mail.Sent {
			return job.Unfinished(fmt.Errorf("the mail server did not confirm that it took the message for %s: %s", o.Address, o.Reason))
		}
		b.job.Log.Info("diverted, and not marked as sent", "to", outcomes[0].Address, "subject", e.Subject)
		return nil
	})
}

// MarkMailed makes later messages count from the last audit, and sends nothing. It lets the demo show change.
func (j *Job) MarkMailed(ctx context.Context) error {
	return j.Store.SetMailBaselines(ctx, slices.Collect(maps.Keys(j.newBatch(Options{}).book)))
}
