package oai

import (
	"context"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/antchfx/xmlquery"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/envelope"
)

// Get asks for one record. The entry has Deleted set if the repository has deleted it or does not know it.
// inSet says whether its header names the client's set, and is true for a client without one.
func (c *Client) Get(ctx context.Context, identifier string) (entry harvest.Entry, inSet bool, err error) {
	a, err := c.ask(ctx, url.Values{"verb": {"GetRecord"}, "identifier": {identifier}, "metadataPrefix": {c.prefix}})
	if codeOf(err) == idDoesNotExist {
		return harvest.Entry{Identifier: identifier, Deleted: true}, c.set == "", nil
	}
	if err != nil {
		return entry, false, c.http.Redact(err)
	}
	record := a.body.SelectElement("record")
	if record == nil || envelope.Text(record, "header/identifier") != identifier {
		return entry, false, fmt.Errorf("%s answered GetRecord without the record that was asked for", c.http.URL())
	}
	inSet = c.set == "" || slices.ContainsFunc(record.SelectElements("header/setSpec"), func(spec *xmlquery.Node) bool {
		// A set holds its subsets, whose names follow a colon.
		return strings.HasPrefix(strings.TrimSpace(spec.InnerText())+":", c.set+":")
	})
	entry = readEntry(a.document, record, identifier)
	entry.Deleted = entry.Deleted || entry.Record.Deleted()
	return entry, inSet, nil
}
