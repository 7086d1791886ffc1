package mailing

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/internal/mail"
	"github.com/marcaudit/marcaudit/internal/store"
)

// How long to keep trying to record that a message was sent.
const (
	commandRecordTimeout = 30 * time.Second
	serviceRecordTimeout = 7 * 24 * time.Hour
)

const reservedBytes = 2 << 20

// recorder stores the server's answers. It retries a failed write, since a message that is not marked as sent goes out again.
type recorder struct {
	job      *Job
	timeout  time.Duration
	reserved bool
}

// reserveSpace sets disk space aside, so that a disk which fills up while a message is going out can still take the record of it.
func (r *recorder) reserveSpace() error {
	if r.reserved {
		return nil
	}
	// The bytes are random, since zeros take no space on a file system that compresses.
	filling := make([]byte, reservedBytes)
	_, _ = rand.Read(filling) // It never fails.
	if err := os.WriteFile(r.job.ReserveFile, filling, 0o600); err != nil {
		return fmt.Errorf("the disk of the database is full or cannot be written (%w); the mail stays queued until that is mended", err)
	}
	r.reserved = true
	return nil
}

func (r *recorder) freeSpace() {
	_ = os.Remove(r.job.ReserveFile) // There may be none.
	r.reserved = false
}

func (r *recorder) record(ctx context.Context, m store.Message, outcomes []mail.Outcome) (stored []mail.Outcome, err error) {
	for waited := time.Duration(0); ; {
		stored, err = r.job.Store.EndAttempt(context.WithoutCancel(ctx), m, outcomes)
		if err == nil || !anySent(outcomes) {
			return stored, err
		}
		// Even after an interrupt, it is worth one more try if there is reserved space to free.
		interrupted := ctx.Err() != nil && !r.reserved
		if waited >= r.timeout || interrupted {
			return nil, fmt.Errorf("%q was sent, but that cannot be recorded, so it will be sent again: %w", m.Subject, err)
		}
		if r.reserved {
			r.freeSpace()
			continue
		}
		r.job.Log.Error("a message was sent, but that cannot be recorded; trying again", "subject", m.Subject, "error", err)
		pause := min(max(waited, time.Second), time.Minute)
		select {
		case <-ctx.Done():
		case <-time.After(pause):
			waited += pause
		}
	}
}

// anySent reports whether the message reached anyone, or may have.
func anySent(outcomes []mail.Outcome) bool {
	return slices.ContainsFunc(outcomes, func(o mail.Outcome) bool { return o.State == mail.Sent || o.State == mail.Unconfirmed })
}
