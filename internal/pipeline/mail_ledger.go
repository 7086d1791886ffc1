package pipeline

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
	commandPatience = 30 * time.Second
	servicePatience = 7 * 24 * time.Hour
)

const reservedBytes = 2 << 20

// ledger records what the server said. It goes to some lengths, since a message that is not marked as sent goes out again.
type ledger struct {
	p        *Pipeline
	patience time.Duration
	reserved bool
}

func (l *ledger) reserveFile() string { return l.p.config.Database + ".reserve" }

// reserveRoom sets disk space aside, so that a disk which fills up while a message is going out can still take the record of it.
func (l *ledger) reserveRoom() error {
	if l.reserved {
		return nil
	}
	// A file system that compresses would keep no room for zeros.
	filling := make([]byte, reservedBytes)
	_, _ = rand.Read(filling) // It never fails.
	if err := os.WriteFile(l.reserveFile(), filling, 0o600); err != nil {
		return fmt.Errorf("the disk of the database is full or cannot be written (%w); the mail stays queued until that is mended", err)
	}
	l.reserved = true
	return nil
}

func (l *ledger) freeRoom() {
	_ = os.Remove(l.reserveFile()) // There may be none.
	l.reserved = false
}

func (l *ledger) record(ctx context.Context, m store.Message, outcomes []mail.Outcome) error {
	sent := slices.ContainsFunc(outcomes, func(o mail.Outcome) bool { return o.State == mail.Sent })
	for waited := time.Duration(0); ; {
		err := l.p.store.EndAttempt(context.WithoutCancel(ctx), m, outcomes)
		if err == nil || !sent {
			return err
		}
		if waited >= l.patience || ctx.Err() != nil && !l.reserved {
			return fmt.Errorf("%q was sent, but that cannot be recorded, so it will be sent again: %w", m.Subject, err)
		}
		if l.reserved {
			l.freeRoom()
			continue
		}
		l.p.log.Error("a message was sent, but that cannot be recorded; trying again", "subject", m.Subject, "error", err)
		pause := min(max(waited, time.Second), time.Minute)
		select {
		case <-ctx.Done():
		case <-time.After(pause):
			waited += pause
		}
	}
}
