package harvest

import (
	"context"
	"errors"
	"time"
)

// Error is a failed request that need not end the harvest. Any other error from
// a [Searcher] or [Lister] is permanent.
type Error struct {
	Kind ErrorKind
	// RetryAfter is how long the server asked to be left alone, or 0.
	RetryAfter time.Duration
	// Err is the cause, in words that a librarian can act on.
	Err error
}

// ErrorKind tells what may help after an [Error].
type ErrorKind int

const (
	// Temporary is a failure that may pass: a lost connection, a cut or garbled answer, a busy server.
	Temporary ErrorKind = iota + 1
	// Unreachable is a failure to connect. It gets few retries until the server has answered once.
	Unreachable
	// TimedOut is an answer that took too long. It gets few retries, since each is slow.
	TimedOut
	// Window is a refusal to deliver from the position asked for, as when it lies past the server's result
	// window.
	Window
	// TooLarge is a refusal to send so much at once. It is not repeated, but a request for less may succeed.
	TooLarge
)

func (e *Error) Error() string { return e.Err.Error() }

func (e *Error) Unwrap() error { return e.Err }

// kindOf returns 0 for nil and for a permanent error.
func kindOf(err error) ErrorKind {
	if failure, ok := errors.AsType[*Error](err); ok {
		return failure.Kind
	}
	return 0
}

// isRefusal reports whether err is a permanent error from the server, as opposed to a cancelled harvest.
func isRefusal(ctx context.Context, err error) bool {
	return err != nil && kindOf(err) == 0 && ctx.Err() == nil
}
