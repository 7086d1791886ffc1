// Package mailing is the job that mails each library its report, and the QA team the overview and alerts.
// Messages wait in an outbox in the database, so that none is lost or sent twice.
package mailing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/export"
	"github.com/marcaudit/marcaudit/internal/job/result"
	"github.com/marcaudit/marcaudit/internal/mail"
	"github.com/marcaudit/marcaudit/internal/store"
)

// Job sends mail.
type Job struct {
	// Settings is nil where there is no [mail] table. Only a dry run works then.
	Settings     *config.Mail
	Institutions []config.Institution
	Results      *result.Builder
	Export       *export.Job
	// Refresh brings the last audit up to date with the settings.
	Refresh func(context.Context) error
	// Language is that of the alerts.
	Language string
	// ReserveFile is a path on the database's disk, where space is set aside while messages are sent.
	ReserveFile string

	Store *store.Store
	Locks job.Locks
	Clock job.Clock
	Log   *slog.Logger
}

// Options are the flags of the mail command.
type Options struct {
	// DryRun writes the messages into the folder Out, and sends none.
	DryRun bool
	Out    string
	// To diverts every message to one address, and marks none as sent.
	To string
	// Institution is the code of the one library to mail.
	Institution string
	// Force mails even those who had a report within min_interval.
	Force bool
	// Unattended means that no person has asked for this mailing, so it is no approval.
	Unattended bool
	// Approved is the [Plan.Digest] of what a person has seen and approved. Any other mailing is refused.
	Approved string
}

// Run sends each library its part of the last audit, and the QA team the overview.
func (j *Job) Run(ctx context.Context, o Options) error {
	switch {
	case o.DryRun && o.Out == "":
		return errors.New("--dry-run needs --out DIR, the folder for the messages")
	case !o.DryRun && o.Out != "":
		return errors.New("--out goes with --dry-run; nothing was sent")
	case !o.DryRun && j.Settings == nil:
		return errors.New("the configuration has no [mail] table; add one with host and from, or look at the messages with --dry-run --out DIR")
	}
	b := j.newBatch(o)
	if o.To != "" {
		address, err := mail.ParseAddress(o.To)
		if err != nil {
			return fmt.Errorf("--to cannot be %q: %w", o.To, err)
		}
		b.divert = []mail.Address{address}
	}
	if err := j.Refresh(ctx); err != nil {
		return err
	}
	if o.DryRun {
		return b.preview(ctx)
	}
	server, err := b.settings.Server()
	if err != nil {
		return err
	}
	if o.To != "" {
		return b.sendDiverted(ctx, server)
	}
	return b.send(ctx, server)
}

// QueueReports puts the reports in the outbox for [Job.SendQueued], and sends nothing.
// A library whose report was queued at or after the scheduled time does not get another.
func (j *Job) QueueReports(ctx context.Context, scheduled time.Time) error {
	release, err := j.Locks.Take(job.MailLock)
	if err != nil {
		return err
	}
	defer release()
	if err := j.Refresh(ctx); err != nil {
		return err
	}
	b := j.newBatch(Options{Unattended: true})
	b.scheduled = scheduled
	return b.queue(ctx)
}

func (b *batch) send(ctx context.Context, server mail.Server) error {
	release, err := b.job.Locks.Take(job.MailLock)
	if err != nil {
		return err
	}
	defer release()
	held := b.queue(ctx)
	unseen := errors.Is(held, ErrUnseen)
	if held != nil && !errors.Is(held, ErrHeld) && !unseen {
		return held
	}
	wanted := func(message store.Message) bool {
		if unseen {
			return message.Kind == store.AlertMessage || message.Topic == ""
		}
		return b.Institution == "" || message.Kind == store.AlertMessage || message.Topic == b.picked
	}
	unsent, err := b.job.deliver(ctx, server, wanted, commandRecordTimeout)
	return errors.Join(held, job.Unfinished(cmp.Or(err, unsent.err())))
}

// queue puts the messages that are due in the outbox. The caller holds job.MailLock.
func (b *batch) queue(ctx context.Context) error {
	if err := b.job.withdrawUnlisted(ctx); err != nil {
		return job.Unfinished(err)
	}
	err := b.compose(ctx, func(e email) error {
		_, err := b.job.Store.Queue(ctx, e.Message, e.addresses(), e.body)
		return job.Unfinished(err)
	})
	if err != nil {
		return err
	}
	if err := b.job.RecallApproval(ctx); err != nil {
		return job.Unfinished(err)
	}
	b.removeOldLinks()
	return job.Unfinished(b.job.Store.ClearAlert(ctx, heldAlert))
}
