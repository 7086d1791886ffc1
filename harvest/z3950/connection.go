package z3950

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"time"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/harvest/z3950/internal/ber"
	"github.com/marcaudit/marcaudit/harvest/z3950/internal/session"
	"github.com/marcaudit/marcaudit/internal/text/causes"
)

// Server is what a server says of itself.
type Server struct {
	// Software is its name and version, on one line.
	Software string
	// Version is that of the protocol, 2 or 3.
	Version int
}

// Connect opens the session, unless it is open. Search does not need it.
func (c *Client) Connect(ctx context.Context) (Server, error) {
	defer c.lock()()
	if err := c.open(ctx); err != nil {
		return Server{}, err
	}
	return Server{Software: c.session.Software, Version: c.session.Version}, nil
}

// Close ends the session. A later Search opens another.
func (c *Client) Close() error {
	defer c.lock()()
	return c.closeSession()
}

// lock keeps the session from being closed as idle until the returned function is called.
func (c *Client) lock() (unlock func()) {
	c.mutex.Lock()
	if c.idle != nil {
		c.idle.Stop()
	}
	return func() {
		if c.session != nil {
			c.idle = time.AfterFunc(c.maxIdle, func() { _ = c.Close() })
		}
		c.mutex.Unlock()
	}
}

func (c *Client) open(ctx context.Context) (err error) {
	if c.session != nil {
		return nil
	}
	c.session, err = session.Open(ctx, c.settings)
	if err != nil {
		return c.failed(ctx, err)
	}
	return nil
}

func (c *Client) closeSession() error {
	if c.session == nil {
		return nil
	}
	err := c.session.Close()
	c.session, c.searched = nil, nil
	return err
}

// failed forgets the result set after an error, closes a session that may be broken, and returns the error
// with its kind and advice.
func (c *Client) failed(ctx context.Context, cause error) error {
	c.searched = nil
	diagnostic, answered := errors.AsType[*session.Diagnostic](cause)
	if !answered || diagnostic.Temporary() {
		// A gateway often reconnects to its database only in a new session.
		_ = c.closeSession()
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	err := fmt.Errorf("%s: %w", c.target, cause)
	network, _ := errors.AsType[*net.OpError](cause)
	switch {
	case answered && diagnostic.Temporary():
	case errors.Is(cause, session.ErrRefused):
		return causes.Denied.Mark(err)
	case answered && diagnostic.AboutFormat():
		return causes.Format.Mark(err)
	case answered:
		return causes.Query.Mark(err)
	case errors.Is(cause, session.ErrNotZ3950):
		return causes.Address.Errorf("%w; check the url and protocol", err)
	case errors.Is(cause, ber.ErrTooLarge), errors.Is(cause, ber.ErrTooDeep):
		return causes.TooLarge.Errorf("%w; check the url, or lower page_size", err)
	case network != nil && network.Op == "dial":
		return &harvest.Error{Kind: harvest.Unreachable, Err: fmt.Errorf("cannot connect to %s (%w); check the url and the network", c.target, network.Err)}
	case errors.Is(cause, os.ErrDeadlineExceeded):
		return &harvest.Error{Kind: harvest.TimedOut, Err: fmt.Errorf("%s timed out after %s; raise timeout or lower page_size", c.target, c.settings.Timeout)}
	}
	return &harvest.Error{Kind: harvest.Temporary, Err: err}
}

func (c *Client) window(cause *session.Diagnostic) error {
	return &harvest.Error{Kind: harvest.Window, Err: fmt.Errorf("%s: %w", c.target, cause)}
}
