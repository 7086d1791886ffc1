package harvest

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"math/rand/v2"
	"time"

	"github.com/marcaudit/marcaudit/internal/retry"
	"github.com/marcaudit/marcaudit/internal/text/causes"
)

const (
	maxRetryWait = 5 * time.Minute
	// If a server asks for a longer pause or for more pauses, the harvest stops until the next run.
	maxRetryAfter  = time.Hour
	maxRetryAfters = 10
)

// Manners are the pauses and retries of the requests to a server.
type Manners struct {
	// Server is shared by all harvests from one server, which then take turns.
	Server *Server
	// Delay is the pause between an answer and the next request to the server.
	Delay time.Duration
	// Retries is how often a request is repeated after a temporary error. A
	// time-out, or a server that has not answered yet, gets half as many.
	Retries int
	// RetryWait is the pause before the first retry, by default half a second. It doubles with each.
	RetryWait time.Duration
	// QuietUntil, if set, is given the present time. During quiet hours it returns their end, and otherwise
	// the time that it was given.
	QuietUntil func(time.Time) time.Time
}

// Do makes one request outside a harvest, with the same pauses and retries.
func (m Manners) Do(ctx context.Context, log *slog.Logger, request func() error) error {
	p := pacer{settings: m.withDefaults(), log: cmp.Or(log, slog.New(slog.DiscardHandler))}
	return p.request(ctx, m.Retries, request)
}

func (m Manners) withDefaults() Manners {
	m.Server = cmp.Or(m.Server, NewServer())
	m.RetryWait = cmp.Or(m.RetryWait, 500*time.Millisecond)
	return m
}

// Server lets one request at a time through to a server, and keeps the pause between requests.
type Server struct {
	// turn holds the earliest time for the next request while nobody is making one.
	turn chan time.Time
}

// NewServer returns a Server that is free at once.
func NewServer() *Server {
	s := &Server{turn: make(chan time.Time, 1)}
	s.turn <- time.Time{}
	return s
}

// pacer makes the requests of one harvest.
type pacer struct {
	settings Manners
	log      *slog.Logger
	answered bool
}

// request calls ask when it is this harvest's turn. After a temporary error it calls it again, up to retries times.
func (p *pacer) request(ctx context.Context, retries int, ask func() error) error {
	err := retry.Do(ctx, func() error { return p.inTurn(ctx, ask) }, p.retryPolicy(retries))
	if err == nil {
		p.answered = true
	}
	return err
}

// retryPolicy returns the policy for one request. Pauses that the server asks for do not use up its retries.
func (p *pacer) retryPolicy(retries int) retry.Policy {
	failures, pauses := 0, 0
	return func(err error) (time.Duration, error) {
		failure, temporary := errors.AsType[*Error](err)
		switch {
		case !temporary || failure.Kind == Window || failure.Kind == TooLarge:
			p.answered = true
			return 0, err
		case failure.RetryAfter > maxRetryAfter:
			return 0, causes.Busy.Errorf("%w, and asks to be left alone for %s; harvest again after that", err, failure.RetryAfter)
		case failure.RetryAfter > 0:
			pauses++
			if pauses > max(maxRetryAfters, retries) {
				return 0, causes.Busy.Errorf("%w, and keeps asking to try later", err)
			}
			p.log.Info("waiting as the server asks", "wait", failure.RetryAfter, "cause", err)
			// The wait is left to inTurn, which makes the other harvests from this server wait too.
			return 0, nil
		case failures >= p.maxRetries(failure.Kind, retries):
			return 0, err
		}
		wait := p.backOff(failures)
		failures++
		p.log.Warn("a request failed and will be repeated", "wait", wait.Round(time.Millisecond), "cause", err)
		return wait, nil
	}
}

// maxRetries returns how many of the configured retries a kind of failure gets.
func (p *pacer) maxRetries(kind ErrorKind, retries int) int {
	if kind == TimedOut || !p.answered {
		return (retries + 1) / 2
	}
	return retries
}

// backOff returns the pause after a number of failures. It is shortened at random by up to a half, so that
// clients which failed together do not retry together.
func (p *pacer) backOff(failures int) time.Duration {
	wait := p.settings.RetryWait
	for ; failures > 0 && wait < maxRetryWait; failures-- {
		wait = min(2*wait, maxRetryWait)
	}
	return wait/2 + rand.N(wait/2+1)
}

// inTurn calls ask while no other request to the server is under way, and sets the pause that follows.
func (p *pacer) inTurn(ctx context.Context, ask func() error) error {
	if err := p.takeTurn(ctx); err != nil {
		return err
	}
	err := ask()
	pause := p.settings.Delay
	if failure, ok := errors.AsType[*Error](err); ok && failure.RetryAfter <= maxRetryAfter {
		pause = max(pause, failure.RetryAfter)
	}
	p.settings.Server.turn <- time.Now().Add(pause)
	return err
}

// takeTurn waits until the server is free and its pause is over. During quiet hours it gives the turn
// back, because other sources on that server may have other quiet hours.
func (p *pacer) takeTurn(ctx context.Context) error {
	for {
		var free time.Time
		select {
		case free = <-p.settings.Server.turn:
		case <-ctx.Done():
			return ctx.Err()
		}
		err := retry.Sleep(ctx, time.Until(free))
		now := time.Now()
		until := now
		if p.settings.QuietUntil != nil {
			until = p.settings.QuietUntil(now)
		}
		if err == nil && !until.After(now) {
			return nil
		}
		p.settings.Server.turn <- free
		if err != nil {
			return err
		}
		p.log.Info("waiting for the quiet hours to end", "until", until.Format("15:04"))
		if err := retry.Sleep(ctx, until.Sub(now)); err != nil {
			return err
		}
	}
}
