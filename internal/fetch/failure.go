package fetch

import (
	"crypto/tls"
	"errors"
	"fmt"
	"html"
	"net"
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/text/causes"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

// ErrDenied is matched by the error for an answer that refuses us access.
var ErrDenied = errors.New("access is denied")

type deniedError string

func (e deniedError) Error() string { return string(e) }

func (deniedError) Is(target error) bool { return target == ErrDenied }

// permanentError is a fault of the server that no retry will mend. It is worded to follow the server's
// URL.
type permanentError string

func (r permanentError) Error() string { return string(r) }

func (c *Client) explain(err error) error {
	if wrapped, ok := errors.AsType[*url.Error](err); ok {
		// Its text holds the whole URL, secrets included.
		err = wrapped.Err
	}
	fail := func(kind harvest.ErrorKind, cause error) error { return &harvest.Error{Kind: kind, Err: cause} }
	if refused, ok := errors.AsType[permanentError](err); ok {
		return causes.Address.Errorf("%s %w", c.shown, refused)
	}
	if untrusted, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return causes.Certificate.Errorf("the certificate of %s is not trusted (%w); if a private authority signed it, set ca_file", c.shown, untrusted.Err)
	}
	network, _ := errors.AsType[*net.OpError](err)
	switch {
	case errors.Is(err, errTimeout):
		return fail(harvest.TimedOut, fmt.Errorf("%s timed out after %s; raise timeout or lower page_size", c.shown, c.timeout))
	case errors.Is(err, errTooSlow):
		return fail(harvest.TimedOut, fmt.Errorf("%s timed out: its answer stalled or came too slowly, under 1 KiB in %s; raise timeout or lower page_size",
			c.shown, c.timeout/stallDivisor))
	case errors.Is(err, errTooLarge):
		return fail(harvest.TooLarge, fmt.Errorf("%s sent an answer of over 256 MiB, which is refused; check the url, or lower page_size", c.shown))
	case errors.Is(err, http.ErrSchemeMismatch):
		return causes.Address.Errorf("%s does not speak HTTPS; try http:// in the url", c.shown)
	case network != nil && network.Op == "proxyconnect":
		return fail(harvest.Unreachable, fmt.Errorf("cannot connect to the proxy for %s (%w); check proxy", c.shown, network.Err))
	case network != nil && network.Op == "dial":
		return fail(harvest.Unreachable, fmt.Errorf("cannot connect to %s (%w); check the url and the network", c.shown, network.Err))
	}
	return fail(harvest.Temporary, fmt.Errorf("the connection to %s broke before the whole answer had come (%w)", c.shown, err))
}

// StatusError returns nil for a status of success, and else the error that the status means.
func (c *Client) StatusError(response Response) error {
	status := response.Status
	if status/100 == 2 {
		return nil
	}
	answered := fmt.Sprintf("%s answered HTTP %d %s", c.shown, status, http.StatusText(status))
	if words := c.wordsOf(response); words != "" {
		answered += " (“" + words + "”)"
	}
	serverFailed := status >= 500 && status != http.StatusNotImplemented
	switch {
	case status == http.StatusUnauthorized || status == http.StatusForbidden:
		return causes.Denied.Mark(deniedError(answered + "; check username and the password, and that this machine is allowed in"))
	case status == http.StatusProxyAuthRequired:
		return causes.Denied.Mark(deniedError(answered + "; give the proxy's user and password in HTTP_PROXY or HTTPS_PROXY"))
	case status == http.StatusRequestEntityTooLarge && response.RetryAfter() == 0:
		return &harvest.Error{Kind: harvest.TooLarge, Err: errors.New(answered)}
	case status == http.StatusRequestURITooLong:
		return causes.Settings.Errorf("%s; set method = \"post\"", answered)
	case status == http.StatusTooManyRequests:
		return &harvest.Error{Kind: harvest.Temporary, RetryAfter: response.RetryAfter(), Err: causes.Busy.Mark(errors.New(answered))}
	case status == http.StatusRequestTimeout || status == http.StatusRequestEntityTooLarge || serverFailed:
		return &harvest.Error{Kind: harvest.Temporary, RetryAfter: response.RetryAfter(), Err: errors.New(answered)}
	}
	return causes.Address.Errorf("%s; check the url", answered)
}

var markup = regexp.MustCompile(`(?is)<(style|script|responseDate|request)[\s>].*?</(style|script|responseDate|request)>|<[^>]*>?`)

// wordsOf returns the start of an error page's text, without markup or secrets.
func (c *Client) wordsOf(response Response) string {
	const maxRead, maxQuoted = 64 << 10, 160
	// Secrets go first, since cutting the text could leave a part of one.
	text := c.hide(string(response.Body[:min(len(response.Body), maxRead)]))
	text = c.hide(html.UnescapeString(markup.ReplaceAllString(text, " ")))
	text = plaintext.Line(strings.Join(strings.Fields(strings.ToValidUTF8(text, "")), " "))
	return fmt.Sprintf("%.*s", maxQuoted, text)
}

// RetryAfter returns the pause that the server asked for, or 0.
func (r Response) RetryAfter() time.Duration {
	value := r.Header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(value, 10, 32); err == nil || errors.Is(err, strconv.ErrRange) {
		return time.Duration(seconds) * time.Second
	}
	until, err := http.ParseTime(value)
	if err != nil {
		return 0
	}
	now, err := http.ParseTime(r.Header.Get("Date"))
	if err != nil {
		now = time.Now()
	}
	return max(until.Sub(now), 0)
}
