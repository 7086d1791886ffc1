// Package probe finds out what a catalogue server offers, and writes the [[source]] that harvests it.
// It proposes a setting only after a request with that setting has worked.
package probe

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/retry"
)

// Options say what is known of a server beforehand. The zero value suits an open one.
type Options struct {
	// Name is the source's name, by default "union".
	Name string
	// Protocol is found out if it is empty.
	Protocol string
	// Query or Set selects the records, instead of all.
	Query, Set string
	// PasswordEnv names the variable that holds the password.
	Username, PasswordEnv string
	CAFile, Proxy         string
	// Timeout bounds each request, and Delay is the pause before each.
	Timeout, Delay time.Duration
	Log            *slog.Logger
}

// prober holds one probe's knowledge so far.
type prober struct {
	Options
	target target
	report *Report
	// fatal is the failure after which no more requests are made.
	fatal error
}

// Run probes the server at an address: https://host/path for SRU and OAI-PMH, host:port/database for Z39.50.
func Run(ctx context.Context, address string, options Options) (*Report, error) {
	options.Log = cmp.Or(options.Log, slog.New(slog.DiscardHandler))
	target, err := newTarget(address, options)
	if err != nil {
		return nil, err
	}
	var failures []error
	for _, protocol := range target.protocols(options.Protocol) {
		p := &prober{Options: options, target: target, report: &Report{secrets: target.secrets}}
		p.Log.Info("trying "+protocolNames[protocol], "url", target.shown())
		p.report.set("name", cmp.Or(options.Name, "union"), "")
		p.report.set("protocol", protocol, "")
		p.report.set("url", target.url, "")
		target.describeAccess(p.report, options)
		err := map[string]func(context.Context) error{config.SRU: p.sru, config.OAI: p.oai, config.Z3950: p.z3950}[protocol](ctx)
		_, tryAnother := errors.AsType[wrongProtocolError](err)
		switch {
		case p.fatal != nil:
			return nil, p.fatal
		case err == nil:
			return p.report, nil
		case !tryAnother:
			return nil, errors.New(p.report.hide(err.Error()))
		}
		failures = append(failures, fmt.Errorf("as %s: %w", protocolNames[protocol], err))
	}
	return nil, errors.Join(append(failures, errors.New(target.hint()))...)
}

var protocolNames = map[string]string{config.SRU: "SRU", config.OAI: "OAI-PMH", config.Z3950: "Z39.50"}

// wrongProtocolError means that the server has shown no sign of speaking the protocol.
type wrongProtocolError struct{ error }

// ask makes a request after the configured delay, unless the probe has already failed for good.
func (p *prober) ask(ctx context.Context, request func() error) error {
	if p.fatal != nil {
		return p.fatal
	}
	attempt := func() error {
		if err := retry.Sleep(ctx, p.Delay); err != nil {
			return err
		}
		return request()
	}
	err := retry.Do(ctx, attempt, p.retryPolicy(ctx))
	if ctx.Err() != nil {
		p.fatal = ctx.Err()
	}
	return cmp.Or(p.fatal, err)
}

// retryPolicy returns the policy for one request: it is repeated once after a temporary error.
// A server that cannot be reached ends the probe, because every trial would then seem refused.
func (p *prober) retryPolicy(ctx context.Context) retry.Policy {
	repeated := false
	return func(err error) (time.Duration, error) {
		failure, temporary := errors.AsType[*harvest.Error](err)
		switch {
		case !temporary || failure.Kind == harvest.Window || failure.Kind == harvest.TooLarge:
			return 0, err
		case failure.Kind == harvest.TimedOut:
			p.report.warn("A trial timed out, so the server may offer more than was found. Probe again with a longer --timeout.")
			return 0, err
		case failure.Kind == harvest.Unreachable:
			p.fatal = err
			return 0, err
		case failure.RetryAfter > time.Minute:
			p.fatal = fmt.Errorf("%w; probe again in %s", failure, failure.RetryAfter)
			return 0, p.fatal
		case repeated:
			// The server's pause is still kept, because the next trial follows at once.
			return 0, cmp.Or(retry.Sleep(ctx, failure.RetryAfter), err)
		}
		repeated = true
		return failure.RetryAfter, nil
	}
}

// listOf joins up to a dozen names.
func listOf(names []string) string {
	const most = 12
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
