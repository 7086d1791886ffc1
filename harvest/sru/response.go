package sru

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/antchfx/xmlquery"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/envelope"
	"github.com/marcaudit/marcaudit/internal/text/causes"
	"github.com/marcaudit/marcaudit/marc"
)

// maxSkipped is the largest jump in recordPosition that counts as withheld records. A larger one is taken
// for wrong numbering, and ignored.
const maxSkipped = 100

// readPage reads the hits of an answer. It ignores nextRecordPosition, which can be missing or point past
// the end.
func (c *Client) readPage(document *envelope.Document) (harvest.SearchPage, error) {
	total, err := strconv.Atoi(envelope.Text(document.Root, "numberOfRecords"))
	if err != nil || total < 0 {
		return harvest.SearchPage{}, &harvest.Error{
			Kind: harvest.Temporary,
			Err:  fmt.Errorf("%s answered without numberOfRecords, so a harvest cannot tell when it is complete", c.http.URL()),
		}
	}
	page := harvest.SearchPage{Total: total}
	var notMARC error
	previous := 0
	for i, record := range document.Root.SelectElements("records/record") {
		position, _ := strconv.Atoi(envelope.Text(record, "recordPosition"))
		if i == 0 {
			page.Start = max(position, 0)
		}
		if skipped := position - previous - 1; previous > 0 && skipped <= maxSkipped {
			for range skipped {
				page.Hits = append(page.Hits, harvest.Hit{Withheld: errors.New("the server passed over this position")})
			}
		}
		previous = position
		hit := c.readHit(document, record)
		if hit.Withheld == nil {
			if err := foreignFormat(hit.Entries[0]); err != nil {
				notMARC = err
			} else {
				c.deliveredMARC = true
			}
		}
		page.Hits = append(page.Hits, hit)
	}
	if notMARC != nil && !c.deliveredMARC {
		return harvest.SearchPage{}, causes.Format.Errorf("%s sends records that are not MARC (%w); set record_schema to its name for MARCXML, which `marcaudit probe` tells",
			c.http.URL(), notMARC)
	}
	return page, nil
}

func foreignFormat(entry harvest.Entry) error {
	if errors.Is(entry.Unreadable, marc.ErrNotMARC) {
		return entry.Unreadable
	}
	if entry.Unreadable == nil && entry.Record.Leader() == "" && entry.Record.Kind() == marc.Other {
		return errors.New("they have no leader, and tags of another format")
	}
	return nil
}

var surrogate = regexp.MustCompile(`^<([\w.-]+:)?diagnostics?[\s>]`)

// bareField matches the start of a record whose fields stand directly in recordData.
var bareField = regexp.MustCompile(`^<([\w.-]+:)?(leader|controlfield|datafield)[\s>/]`)

func (c *Client) readHit(document *envelope.Document, record *xmlquery.Node) harvest.Hit {
	payload := document.Payload(record.SelectElement("recordData"))
	if len(payload) == 0 {
		return harvest.Hit{Withheld: errors.New("the server sent an empty record")}
	}
	if surrogate.Match(payload[:min(len(payload), 80)]) {
		inner, err := envelope.Parse(payload, "diagnostic", "")
		if err != nil {
			return harvest.Hit{Withheld: errors.New("the server sent a diagnostic that cannot be read")}
		}
		return harvest.Hit{Withheld: c.http.Redact(readDiagnostic(inner.Root))}
	}
	if bareField.Match(payload[:min(len(payload), 80)]) {
		payload = slices.Concat([]byte("<record>"), payload, []byte("</record>"))
	}
	return harvest.Hit{Entries: envelope.Entries(payload, marc.ReadOptions{})}
}
