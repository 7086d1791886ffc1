package fetch

import (
	"encoding/base64"
	"errors"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/text/causes"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

var secretName = regexp.MustCompile(`(?i)passw|pwd|secret|token|api.?key|wskey`)

// LooksSecret reports whether a parameter's name suggests that its value is a password or key.
func LooksSecret(name string) bool { return secretName.MatchString(name) }

// secretsOf lists each secret in the spellings that a server might echo, the longest first.
func secretsOf(options Options, written []Parameter) []string {
	var plain []string
	if options.Password != "" {
		plain = append(plain, options.Password, base64.StdEncoding.EncodeToString([]byte(options.Username+":"+options.Password)))
	}
	for _, values := range options.SecretParameters {
		plain = append(plain, values...)
	}
	for name, values := range options.Parameters {
		if LooksSecret(name) {
			plain = append(plain, values...)
		}
	}
	for _, parameter := range written {
		if LooksSecret(parameter.Name) {
			_, asWritten, _ := strings.Cut(parameter.Text, "=")
			plain = append(plain, parameter.Value, asWritten)
		}
	}
	var secrets []string
	for _, secret := range plain {
		if escaped := url.QueryEscape(secret); secret != "" {
			secrets = append(secrets, secret, escaped, strings.ReplaceAll(escaped, "+", "%20"), url.PathEscape(secret), (&url.URL{Path: secret}).EscapedPath())
		}
	}
	slices.SortFunc(secrets, func(a, b string) int { return len(b) - len(a) })
	return secrets
}

func (c *Client) hide(text string) string {
	for _, secret := range c.secrets {
		text = strings.ReplaceAll(text, secret, "***")
	}
	return text
}

// Redact makes an error that quotes the server safe to show and to store: one
// line of bounded length with no secret. It keeps the error's kind.
func (c *Client) Redact(err error) error {
	if err == nil {
		return nil
	}
	const maxLength = 600
	text := plaintext.Line(c.hide(err.Error()))
	if len(text) > maxLength {
		text = strings.ToValidUTF8(text[:maxLength], "") + "…"
	}
	if text == err.Error() {
		return err
	}
	redacted := causes.Of(err).Mark(errors.New(text))
	if failure, ok := errors.AsType[*harvest.Error](err); ok {
		return &harvest.Error{Kind: failure.Kind, RetryAfter: failure.RetryAfter, Err: redacted}
	}
	return redacted
}
