// Package retry repeats a request to a catalogue server. Harvests and probes share
// the loop, and each has its own policy on what to repeat and how long to wait.
package retry

import (
	"context"
	"time"
)

// Policy decides what follows a failed attempt. It returns either the pause
// before the next attempt, or the error to give up with.
type Policy func(failure error) (wait time.Duration, final error)

// Do calls attempt until it succeeds, the policy gives up, or the context ends.
func Do(ctx context.Context, attempt func() error, policy Policy) error {
	for {
		failure := attempt()
		if failure == nil {
			return nil
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		wait, final := policy(failure)
		if final != nil {
			return final
		}
		if err := Sleep(ctx, wait); err != nil {
			return err
		}
	}
}

// Sleep waits. If the context ends first, it returns the context's error.
func Sleep(ctx context.Context, wait time.Duration) error {
	if wait <= 0 {
		return ctx.Err()
	}
	select {
	case <-time.After(wait):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
