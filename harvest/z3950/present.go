package z3950

import (
	"context"
	"errors"
	"fmt"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/harvest/z3950/internal/session"
	"github.com/marcaudit/marcaudit/internal/envelope"
	"github.com/marcaudit/marcaudit/internal/text/causes"
	"github.com/marcaudit/marcaudit/marc"
)

// present fetches records. A server may refuse a whole request because of one oversized record, or of
// positions past its window. The request is then halved until it is accepted.
func (c *Client) present(ctx context.Context, start, count int) ([]session.Record, error) {
	var refusal *session.Diagnostic
	for ; ; count = (count + 1) / 2 {
		records, err := c.session.Present(ctx, start, count, c.syntax, c.elementSet)
		gotOnlyFirst := err == nil && count == 1 && len(records) == 1
		if gotOnlyFirst && refusal.AboutOneRecord() {
			// Two records were refused together and the first came alone, so the refusal was about the second.
			return append(records, session.Record{Err: refusal}), nil
		}
		refusal, _ = errors.AsType[*session.Diagnostic](err)
		if refusal == nil {
			return records, err
		}
		wrongFormat := refusal.AboutFormat() && !c.deliveredMARC
		fewerMayHelp := refusal.AboutOneRecord() || refusal.OutOfReach()
		switch {
		case wrongFormat, !fewerMayHelp:
			return nil, err
		case count == 1 && refusal.AboutOneRecord():
			return []session.Record{{Err: refusal}}, nil
		case count == 1:
			return nil, err
		}
	}
}

func (c *Client) read(records []session.Record) ([]harvest.Hit, error) {
	var hits []harvest.Hit
	var wrongFormat error
	for _, record := range records {
		diagnostic, _ := errors.AsType[*session.Diagnostic](record.Err)
		if diagnostic.OutOfReach() {
			if len(hits) == 0 {
				return nil, c.window(diagnostic)
			}
			break
		}
		hit := harvest.Hit{Withheld: record.Err}
		if record.Err == nil {
			hit.Entries = envelope.Entries(record.Data, c.reading)
		}
		switch {
		case diagnostic.AboutFormat():
			wrongFormat = diagnostic
		case errors.Is(record.Err, session.ErrNotOctets):
			wrongFormat = fmt.Errorf("%w; change syntax", record.Err)
		case record.Err != nil:
		case errors.Is(hit.Entries[0].Unreadable, marc.ErrNotMARC):
			wrongFormat = fmt.Errorf("the records are %w; change syntax or element_set", hit.Entries[0].Unreadable)
		default:
			c.deliveredMARC = true
		}
		hits = append(hits, hit)
	}
	if wrongFormat != nil && !c.deliveredMARC {
		return nil, causes.Format.Errorf("%s: %w", c.target, wrongFormat)
	}
	return hits, nil
}
