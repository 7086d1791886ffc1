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
	// maxGapRun is the run of withheld positions after which the server counts as broken.
	maxGapRun = 25
	// gapRetries is how often a withheld position is asked for alone.
	gapRetries = 2
)

// deliver hands hits to the sink, and moves the cursor past them.
func (w *walk) deliver(ctx context.Context, hits []Hit) error {
	entries := make([]Entry, 0, len(hits))
	inPage := make(map[uint64]bool, len(hits))
	var failure error
	for _, hit := range hits {
		if hit.Withheld != nil {
			var shifted bool
			if hit, shifted, failure = w.askAlone(ctx, hit); failure != nil || shifted {
				break
			}
		}
		if hit.Withheld != nil {
			w.at.add(tally{Gaps: 1, Withheld: []Gap{{w.place(), hit.Withheld.Error()}}})
		} else {
			entries = w.admitHit(entries, hit, inPage)
		}
		w.at.follow(w.mark(hit))
		w.at.Next++
	}
	batch, err := w.batch(entries)
	if err == nil {
		err = w.send(batch)
	}
	return cmp.Or(err, failure)
}

func (w *walk) admitHit(entries []Entry, hit Hit, inPage map[uint64]bool) []Entry {
	from := len(entries)
	entries, records := admit(entries, hit.Entries)
	for i := from; i < len(entries); i++ {
		if entries[i].Unreadable != nil && entries[i].Place == "" {
			entries[i].Place = w.place()
		}
	}
	// Within one page nothing shifts, so there a record that comes twice is in the catalogue twice.
	if digest := w.mark(hit).Digest; inPage[digest] {
		records = 0
	} else {
		inPage[digest] = digest != 0
	}
	w.at.add(tally{Positions: 1, Other: 1 - records})
	w.gapRun = 0
	return entries
}

// askAlone retries the cursor's position. If the count has changed, that position may now be another record's.
func (w *walk) askAlone(ctx context.Context, hit Hit) (_ Hit, shifted bool, _ error) {
	for try := range gapRetries {
		if err := retry.Sleep(ctx, time.Duration(try*int(w.RetryWait))); err != nil {
			return hit, false, err
		}
		page, err := w.ask(ctx, SearchRequest{Conditions: w.at.Slice, Start: w.at.Next, Count: 1}, min(w.Retries, 1), w.doubtZero)
		switch kind := kindOf(err); {
		case err != nil && kind != Temporary && kind != Window:
			return hit, false, err
		case err != nil || len(page.Hits) == 0 || page.Start > 1 && page.Start != w.at.Next:
		case page.Total != w.at.Total:
			return hit, true, nil
		case len(page.Hits) == 1 && page.Hits[0].Withheld == nil:
			return page.Hits[0], false, nil
		}
	}
	if w.gapRun++; w.gapRun >= maxGapRun {
		return hit, false, fmt.Errorf("the server withheld %d records in a row, up to %s (%w); harvest again when it is mended", w.gapRun, w.place(), hit.Withheld)
	}
	return hit, false, nil
}

// place names the cursor's position for a person.
func (w *walk) place() string {
	if len(w.at.Slice) == 0 {
		return fmt.Sprintf("position %d", w.at.Next)
	}
	return fmt.Sprintf("position %d of %s", w.at.Next, describe(w.at.Slice))
}

func describe(slice []Condition) string {
	parts := make([]string, len(slice))
	for i, c := range slice {
		if parts[i] = c.Index + string(c.Relation) + c.Value; c.Not {
			parts[i] = "not " + parts[i]
		}
	}
	return strings.Join(parts, " and ")
}
