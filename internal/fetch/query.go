package fetch

import (
	"fmt"
	"net/url"
	"strings"
)

// Parameter is one parameter of a URL's query.
type Parameter struct {
	Name, Value string
	// Text is the parameter as it was written.
	Text string
}

// Parameters splits a query at each &. Unlike [url.ParseQuery] it keeps the order, and drops nothing for a
// semicolon or a bare percent sign.
func Parameters(query string) (parameters []Parameter) {
	for text := range strings.SplitSeq(query, "&") {
		if name, value, _ := strings.Cut(text, "="); text != "" {
			parameters = append(parameters, Parameter{Name: unescape(name), Value: unescape(value), Text: text})
		}
	}
	return parameters
}

func unescape(text string) string {
	if plain, err := url.QueryUnescape(text); err == nil {
		return plain
	}
	return text
}

// encodeQuery puts the written parameters first, less those that the others replace.
func encodeQuery(written []Parameter, others url.Values) string {
	var parts []string
	for _, parameter := range written {
		if !others.Has(parameter.Name) {
			parts = append(parts, escapeUnsendable(parameter.Text))
		}
	}
	// Not every server reads + as a blank.
	if encoded := strings.ReplaceAll(others.Encode(), "+", "%20"); encoded != "" {
		parts = append(parts, encoded)
	}
	return strings.Join(parts, "&")
}

// escapeUnsendable escapes what a browser would: blanks, quotes, angle brackets and all but ASCII.
func escapeUnsendable(text string) string {
	var escaped strings.Builder
	for _, b := range []byte(text) {
		if b <= ' ' || b > '~' || strings.IndexByte(`"<>`, b) >= 0 {
			fmt.Fprintf(&escaped, "%%%02X", b)
		} else {
			escaped.WriteByte(b)
		}
	}
	return escaped.String()
}

// Show writes a URL with the braces of its path unescaped, as the user wrote them.
func Show(address *url.URL) string {
	text, query, hasQuery := strings.Cut(address.String(), "?")
	text = strings.NewReplacer("%7B", "{", "%7D", "}").Replace(text)
	if hasQuery {
		text += "?" + query
	}
	return text
}

// fillPath puts each secret that the path names in braces in its place, and takes it out of the parameters.
func fillPath(base url.URL, secrets, parameters url.Values) url.URL {
	for name := range secrets {
		placeholder := "{" + name + "}"
		if !strings.Contains(base.Path, placeholder) {
			continue
		}
		escaped := (&url.URL{Path: placeholder}).EscapedPath()
		base.RawPath = strings.ReplaceAll(base.EscapedPath(), escaped, url.PathEscape(secrets.Get(name)))
		base.Path = strings.ReplaceAll(base.Path, placeholder, secrets.Get(name))
		parameters.Del(name)
	}
	return base
}
