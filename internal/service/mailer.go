package service

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/mailing"
	"github.com/marcaudit/marcaudit/internal/mail"
	"github.com/marcaudit/marcaudit/internal/schedule"
	"github.com/marcaudit/marcaudit/internal/store"
)

// mailer empties the outbox while the service runs.
type mailer struct {
	current    func() *Service
	reload     func(context.Context) *Service
	alerts     *alerts
	retryDelay time.Duration
	now        func() time.Time
	log        *slog.Logger

	queued chan struct{}
	// busy makes queueing and sending wait for each other. The mail lock alone would make the second one fail.
	busy sync.Mutex
}

func newMailer(current func() *Service, reload func(context.Context) *Service) *mailer {
	s := current()
	m := &mailer{current: current, reload: reload, retryDelay: s.Schedule.RetryDelay.Duration, now: s.Clock.Now, log: s.Log, queued: make(chan struct{}, 1)}
	m.alerts = &alerts{mail: func() *mailing.Job { return current().Routine.Mail }, log: s.Log, onQueued: m.wake, unrecorded: map[string]bool{}}
	return m
}

// wake makes run look at the outbox now.
func (m *mailer) wake() {
	select {
	case m.queued <- struct{}{}:
	default:
	}
}

func (m *mailer) run(ctx context.Context) {
	// The first pass tries every message, since a restart often follows a repair of what stopped the mail.
	wanted := func(store.Message) bool { return true }
	for ctx.Err() == nil {
		err := m.sendQueued(ctx, wanted)
		harmless := ctx.Err() != nil || errors.Is(err, job.ErrBusy)
		if err != nil && !harmless {
			m.log.Error("mail cannot be sent, and stays queued", "error", err)
		}
		wanted = m.retryIsDue
		select {
		case <-ctx.Done():
		case <-m.queued:
		case <-time.After(min(m.retryDelay, time.Minute)):
		}
	}
}

func (m *mailer) retryIsDue(message store.Message) bool {
	return slices.ContainsFunc(message.Deliveries, func(d store.Delivery) bool {
		return d.State == mail.Queued && m.now().Sub(d.Tried).Abs() >= schedule.Backoff(m.retryDelay, d.Attempts)
	})
}

func (m *mailer) sendQueued(ctx context.Context, wanted func(store.Message) bool) error {
	m.busy.Lock()
	defer m.busy.Unlock()
	job := m.current().Routine.Mail
	if job == nil {
		return nil
	}
	if err := job.RecallApproval(ctx); err != nil {
		return err
	}
	if waiting, err := job.HasQueued(ctx, wanted); err != nil || !waiting {
		return err
	}
	// The relay or an address may have been corrected since the message was queued.
	job = m.reload(ctx).Routine.Mail
	if job == nil {
		return nil
	}
	return job.SendQueued(ctx, wanted, func(refused []mail.Outcome) { m.alerts.mailRefused(ctx, refused) })
}

func (m *mailer) queueReports(ctx context.Context, job *mailing.Job, due time.Time) error {
	defer m.wake()
	m.busy.Lock()
	defer m.busy.Unlock()
	return job.QueueReports(ctx, due)
}
