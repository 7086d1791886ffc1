package oai

import (
	"context"
	"net/url"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/envelope"
)

// Identity is what a repository says of itself.
type Identity struct {
	Name, ProtocolVersion string
	// Now is the time by the server's clock, and Earliest the oldest datestamp it claims. Either is zero if not given.
	Now, Earliest time.Time
	// Seconds says that dates may be asked for to the second, and not only to the day.
	Seconds bool
	// DeletedRecords is "persistent", "transient" or "no".
	DeletedRecords string
}

// Format is a kind of metadata that a repository offers.
type Format struct{ Prefix, Namespace, Schema string }

// Set is a part of a repository.
type Set struct{ Spec, Name string }

// Identify asks the repository about itself.
func (c *Client) Identify(ctx context.Context) (Identity, error) {
	a, err := c.ask(ctx, url.Values{"verb": {"Identify"}})
	if err != nil {
		return Identity{}, c.http.Redact(err)
	}
	// Its baseURL is ignored, since it often names a port behind a proxy.
	return Identity{
		Name:            envelope.Text(a.body, "repositoryName"),
		ProtocolVersion: envelope.Text(a.body, "protocolVersion"),
		Now:             a.now,
		Earliest:        parseStamp(envelope.Text(a.body, "earliestDatestamp")),
		Seconds:         strings.Contains(strings.ToLower(envelope.Text(a.body, "granularity")), "hh"),
		DeletedRecords:  envelope.Text(a.body, "deletedRecord"),
	}, nil
}

// Formats lists the repository's metadata formats.
func (c *Client) Formats(ctx context.Context) ([]Format, error) {
	a, err := c.ask(ctx, url.Values{"verb": {"ListMetadataFormats"}})
	if err != nil {
		return nil, c.http.Redact(err)
	}
	var formats []Format
	for _, node := range a.body.SelectElements("metadataFormat") {
		formats = append(formats, Format{envelope.Text(node, "metadataPrefix"), envelope.Text(node, "metadataNamespace"), envelope.Text(node, "schema")})
	}
	return formats, nil
}

// Sample returns the first page of all records, and their number if the repository tells it, else 0.
func (c *Client) Sample(ctx context.Context) (entries []harvest.Entry, total int, err error) {
	p, err := c.listRecords(ctx, url.Values{})
	if codeOf(err) == noRecordsMatch {
		return nil, 0, nil
	}
	if p.token == "" {
		p.size = len(p.entries)
	}
	return p.entries, p.size, c.http.Redact(err)
}

// Sets returns the first page of the repository's sets, and whether it has more.
func (c *Client) Sets(ctx context.Context) (sets []Set, more bool, err error) {
	a, err := c.ask(ctx, url.Values{"verb": {"ListSets"}})
	if codeOf(err) == noSetHierarchy {
		return nil, false, nil
	}
	if err != nil {
		return nil, false, c.http.Redact(err)
	}
	for _, node := range a.body.SelectElements("set") {
		sets = append(sets, Set{envelope.Text(node, "setSpec"), envelope.Text(node, "setName")})
	}
	return sets, envelope.Text(a.body, "resumptionToken") != "", nil
}
