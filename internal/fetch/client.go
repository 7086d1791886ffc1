// Package fetch is the one HTTP client for catalogue servers. It limits the time and size of an answer,
// sends secrets to no other host, and sorts failures into the kinds of package harvest. It never retries,
// but see [Response.Resent].
package fetch

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/go-resty/resty/v2"

	"github.com/marcaudit/marcaudit/internal/trust"
)

const (
	// DefaultTimeout bounds a request from its start to the last byte of the answer.
	DefaultTimeout = 2 * time.Minute
	connectTimeout = 5 * time.Second
	maxRedirects   = 5
)

// Options says how to reach a server. The zero value suits an open one.
type Options struct {
	// Username and Password are sent by Basic authentication.
	Username, Password string
	// Parameters are added to every request.
	Parameters url.Values
	// SecretParameters are added likewise, and their values are kept out of errors. One whose name stands in
	// the URL's path in braces, as in /oai/{key}, goes there instead.
	SecretParameters url.Values
	// Post sends the parameters as a form instead of in the URL.
	Post bool
	// Proxy is the URL of a proxy. If it is empty, HTTP_PROXY, HTTPS_PROXY and NO_PROXY apply.
	Proxy string
	// CAFile names a PEM or DER file of authorities to trust beside the system's.
	CAFile string
	// Timeout bounds a whole request; 0 means two minutes.
	Timeout time.Duration
	// UserAgent replaces "marcaudit".
	UserAgent string
}

// Client makes requests to one base URL.
type Client struct {
	rest *resty.Client
	// base has neither credentials nor a query.
	base *url.URL
	// shown is base as the user wrote it, and target is base with the secrets of its path filled in.
	shown  string
	target url.URL
	// written are the base URL's own parameters, and fixed those of the options.
	written []Parameter
	fixed   url.Values
	post    bool
	timeout time.Duration
	secrets []string
}

// Response is an answer that arrived whole, with any status.
type Response struct {
	Status int
	Header http.Header
	// Body is decompressed.
	Body []byte
	// Resent says that the server may have had the request twice. When a kept
	// connection ends without an answer, net/http repeats a GET unasked.
	Resent bool
}

// New returns a client for the base URL, whose own parameters go with every request.
func New(baseURL string, options Options) (*Client, error) {
	base, err := url.Parse(baseURL)
	if err != nil || base.Host == "" || (base.Scheme != "http" && base.Scheme != "https") {
		return nil, errors.New("the url must look like https://catalogue.example/path")
	}
	if base.User != nil {
		return nil, errors.New("the url holds a user name or password; give them as username and password_env or password_file")
	}
	transport, err := newTransport(options)
	if err != nil {
		return nil, err
	}
	c := &Client{base: base, written: Parameters(base.RawQuery), fixed: url.Values{}, post: options.Post, timeout: cmp.Or(options.Timeout, DefaultTimeout)}
	maps.Copy(c.fixed, options.Parameters)
	maps.Copy(c.fixed, options.SecretParameters)
	base.RawQuery, base.Fragment = "", ""
	c.shown = Show(base)
	c.secrets = secretsOf(options, c.written)
	c.target = fillPath(*base, options.SecretParameters, c.fixed)
	c.rest = resty.New().SetTransport(transport).SetDisableWarn(true).SetDoNotParseResponse(true).
		SetRedirectPolicy(resty.RedirectPolicyFunc(c.checkRedirect)).
		SetHeader("User-Agent", cmp.Or(options.UserAgent, "marcaudit")).
		SetHeader("Accept-Encoding", "gzip")
	if options.Username != "" || options.Password != "" {
		c.rest.SetBasicAuth(options.Username, options.Password)
	}
	return c, nil
}

func newTransport(options Options) (*http.Transport, error) {
	transport := &http.Transport{
		Proxy:               http.ProxyFromEnvironment,
		DialContext:         (&net.Dialer{Timeout: connectTimeout}).DialContext,
		TLSHandshakeTimeout: 3 * connectTimeout,
		IdleConnTimeout:     time.Minute,
	}
	if options.Proxy != "" {
		proxy, err := url.Parse(options.Proxy)
		if err != nil || proxy.Host == "" {
			return nil, errors.New("the proxy must look like http://proxy.example:3128")
		}
		transport.Proxy = http.ProxyURL(proxy)
	}
	roots, err := trust.Roots(options.CAFile)
	if err != nil {
		return nil, err
	}
	transport.TLSClientConfig = &tls.Config{RootCAs: roots}
	return transport, nil
}

// URL returns the base URL without its parameters, which is safe to show.
func (c *Client) URL() string { return c.shown }

// Close drops the connections that are kept for further requests.
func (c *Client) Close() { c.rest.GetClient().CloseIdleConnections() }

// Do makes one request. It returns no error for an HTTP error status, because the body may hold a
// diagnostic. Read that first, then call [Client.StatusError].
func (c *Client) Do(ctx context.Context, parameters url.Values) (Response, error) {
	limited, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer time.AfterFunc(c.timeout, func() { cancel(errTimeout) }).Stop()

	response, err := c.exchange(limited, parameters, func() { cancel(errTooSlow) })
	switch {
	case err == nil:
		return response, nil
	case ctx.Err() != nil:
		return Response{}, ctx.Err()
	}
	return Response{}, c.Redact(c.explain(cmp.Or(context.Cause(limited), err)))
}

func (c *Client) exchange(ctx context.Context, parameters url.Values, onStall func()) (Response, error) {
	all := maps.Clone(c.fixed)
	maps.Copy(all, parameters)
	encoded := encodeQuery(c.written, all)
	var unanswered atomic.Int32
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
		WroteHeaders:         func() { unanswered.Add(1) },
		GotFirstResponseByte: func() { unanswered.Add(-1) },
	})
	request, method, target := c.rest.R().SetContext(ctx), http.MethodGet, c.target
	if c.post {
		method = http.MethodPost
		request.SetHeader("Content-Type", "application/x-www-form-urlencoded").SetBody(encoded)
	} else {
		target.RawQuery = encoded
	}
	answer, err := request.Execute(method, target.String())
	if err != nil {
		return Response{}, err
	}
	defer answer.RawBody().Close()
	body, err := readBody(answer.RawBody(), c.timeout/stallDivisor, onStall)
	return Response{Status: answer.StatusCode(), Header: answer.Header(), Body: body, Resent: unanswered.Load() > 0}, err
}

// checkRedirect is stricter than net/http, which gives credentials to subdomains
// and other ports, and knows nothing of secrets in parameters.
func (c *Client) checkRedirect(next *http.Request, earlier []*http.Request) error {
	target := url.URL{Scheme: next.URL.Scheme, Host: next.URL.Host, Path: next.URL.Path}
	if len(earlier) > maxRedirects {
		return permanentError("redirects in a circle; check the url")
	}
	if c.post && next.Method != http.MethodPost {
		return permanentError(fmt.Sprintf("redirects to %s, which loses a POST request; put that address in url", &target))
	}
	next.Header.Del("Referer")
	upgraded := c.base.Port() == "" && target.Scheme == "https"
	if strings.EqualFold(target.Host, c.base.Host) && (target.Scheme == c.base.Scheme || upgraded) {
		return nil
	}
	next.Header.Del("Authorization")
	secretInBody := c.post && len(c.secrets) > 0
	secretInURL := c.hide(next.URL.String()) != next.URL.String()
	if secretInBody || secretInURL {
		return permanentError(fmt.Sprintf("redirects to %s, and passwords are not sent to another host; if you trust it, put that address in url", &target))
	}
	return nil
}
