package harvest

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/internal/retry"
)

const (
	// maxGapRun is how many positions in a row may be withheld before the end of the stretch is searched for.
	maxGapRun = 25
	// gapRetries is how often a withheld position is asked for alone.
	gapRetries = 2
)

// deliver hands hits to the sink, and moves the cursor past them.
func (r *sliceReader) deliver(ctx context.Context, hits []Hit) error {
	entries := make([]Entry, 0, len(hits))
	inPage := make(map[uint64]bool, len(hits))
	var failure, longGap error
	for _, hit := range hits {
		if hit.Withheld != nil {
			var shifted bool
			hit, shifted, failure = r.askAlone(ctx, hit)
			if r.gapRun >= maxGapRun {
				longGap = hit.Withheld
			}
			if failure != nil || shifted || longGap != nil {
				break
			}
		}
		if hit.Withheld != nil {
			r.at.add(tally{Gaps: 1, Withheld: []Gap{{r.place(), hit.Withheld.Error()}}})
		} else {
			entries = r.appendHit(entries, hit, inPage)
		}
		r.at.remember(r.fingerprint(hit))
		r.at.Next++
	}
	batch, err := r.batch(entries)
	if err == nil {
		err = r.send(batch)
	}
	if err == nil && longGap != nil {
		return r.skipStretch(ctx, longGap)
	}
	return cmp.Or(err, failure)
}

func (r *sliceReader) appendHit(entries []Entry, hit Hit, inPage map[uint64]bool) []Entry {
	from := len(entries)
	entries, records := appendEntries(entries, hit.Entries)
	for i := from; i < len(entries); i++ {
		if entries[i].Unreadable != nil && entries[i].Place == "" {
			entries[i].Place = r.place()
		}
	}
	// Nothing shifts within one page, so a record that comes twice there is in the catalogue twice.
	if digest := r.fingerprint(hit).Digest; inPage[digest] {
		records = 0
	} else {
		inPage[digest] = digest != 0
	}
	r.at.add(tally{Positions: 1, Other: 1 - records})
	r.gapRun = 0
	return entries
}

// askAlone asks again for the cursor's position, by itself. It reports shifted if the total has changed,
// because the position may then belong to another record.
func (r *sliceReader) askAlone(ctx context.Context, hit Hit) (_ Hit, shifted bool, _ error) {
	for try := range gapRetries {
		if err := retry.Sleep(ctx, time.Duration(try*int(r.RetryWait))); err != nil {
			return hit, false, err
		}
		page, err := r.ask(ctx, SearchRequest{Conditions: r.at.Slice, Start: r.at.Next, Count: 1}, min(r.Retries, 1), r.checkZero)
		kind := kindOf(err)
		wrongPosition := page.Start > 1 && page.Start != r.at.Next
		switch {
		case err != nil && (kind == 0 || kind == Unreachable):
			return hit, false, err
		case err != nil || len(page.Hits) == 0 || wrongPosition:
			continue
		case page.Total != r.at.Total:
			return hit, true, nil
		case len(page.Hits) == 1 && page.Hits[0].Withheld == nil:
			return page.Hits[0], false, nil
		}
	}
	r.gapRun++
	return hit, false, nil
}

// place names the cursor's position for a person.
func (r *sliceReader) place() string {
	if len(r.at.Slice) == 0 {
		return fmt.Sprintf("position %d", r.at.Next)
	}
	return fmt.Sprintf("position %d of %s", r.at.Next, describe(r.at.Slice))
}

func describe(slice []Condition) string {
	parts := make([]string, len(slice))
	for i, c := range slice {
		parts[i] = c.Index + string(c.Relation) + c.Value
		if c.Not {
			parts[i] = "not " + parts[i]
		}
	}
	return strings.Join(parts, " and ")
}
