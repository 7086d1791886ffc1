package oai

import (
	"context"
	"errors"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/antchfx/xmlquery"
	"github.com/zeebo/xxh3"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/envelope"
	"github.com/marcaudit/marcaudit/internal/text/causes"
	"github.com/marcaudit/marcaudit/marc"
)

// page is one answer to ListRecords.
type page struct {
	entries []harvest.Entry
	// stamps has the datestamp of each entry.
	stamps []time.Time
	token  string
	// size is completeListSize, or 0.
	size int
	// hash covers the headers, and identifies the page.
	hash   uint64
	resent bool
}

var errWrongPrefix = errors.New("set metadata_prefix to its name for MARCXML, which `marcaudit probe` tells")

// listRecords adds the verb, and the prefix and set unless there is a token, which must stand alone. An
// argument "set" without a value leaves the set out.
func (c *Client) listRecords(ctx context.Context, arguments url.Values) (page, error) {
	arguments.Set("verb", "ListRecords")
	if !arguments.Has("resumptionToken") {
		arguments.Set("metadataPrefix", c.prefix)
		if c.set != "" && !arguments.Has("set") {
			arguments.Set("set", c.set)
		}
	}
	a, err := c.ask(ctx, arguments)
	if err != nil {
		return page{}, err
	}
	p := page{resent: a.resent}
	// Some servers put the token after the list instead of in it.
	if token := xmlquery.FindOne(a.document.Root, "ListRecords/resumptionToken | resumptionToken"); token != nil {
		p.token = strings.TrimSpace(token.InnerText())
		p.size, _ = strconv.Atoi(token.SelectAttr("completeListSize"))
	}
	var notMARC error
	for _, record := range a.body.SelectElements("record") {
		identifier, stamp := envelope.Text(record, "header/identifier"), envelope.Text(record, "header/datestamp")
		p.stamps = append(p.stamps, parseStamp(stamp))
		p.hash = xxh3.HashStringSeed(identifier+" "+stamp, p.hash)
		entry := readEntry(a.document, record, identifier)
		p.entries = append(p.entries, entry)
		if errors.Is(entry.Unreadable, marc.ErrNotMARC) {
			notMARC = entry.Unreadable
		} else if entry.Unreadable == nil && !entry.Deleted {
			c.deliveredMARC = true
		}
	}
	if notMARC != nil && !c.deliveredMARC {
		return page{}, causes.Format.Errorf("%s sends records that are %w; %w", c.http.URL(), notMARC, errWrongPrefix)
	}
	return p, nil
}

func readEntry(document *envelope.Document, record *xmlquery.Node, identifier string) harvest.Entry {
	entry := harvest.Entry{Identifier: identifier}
	payload := document.Payload(record.SelectElement("metadata"))
	switch {
	case identifier == "":
		entry.Unreadable, entry.Place = errors.New("its header has no identifier"), "datestamp "+envelope.Text(record, "header/datestamp")
	case strings.EqualFold(envelope.Text(record, "header/@status"), "deleted"):
		entry.Deleted = true
	case len(payload) == 0:
		// This is not a deletion, so a stored copy stays.
		entry.Unreadable = errors.New("the server lists the record but sends no metadata")
	default:
		// One identifier stands for one record. Authority records can come along with it.
		found := envelope.Entries(payload, marc.ReadOptions{})
		main := max(0, slices.IndexFunc(found, func(e harvest.Entry) bool { return e.Unreadable == nil && e.Record.Kind() == marc.Bibliographic }))
		entry.Record, entry.Unreadable = found[main].Record, found[main].Unreadable
	}
	return entry
}
