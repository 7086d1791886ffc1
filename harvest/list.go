package harvest

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"

	"github.com/zeebo/xxh3"

	"github.com/marcaudit/marcaudit/internal/identity"
	"github.com/marcaudit/marcaudit/internal/text/causes"
)

// maxSamePage is how often one page may come. It is above 1 because a list may repeat a part after losing
// its place.
const maxSamePage = 6

// listState is the checkpoint of a list.
type listState struct {
	Place    string `json:"Place"`
	Received int    `json:"Received"`
}

// List harvests a list into the sink. After an error, the checkpoint of the last stored batch resumes it.
func List(ctx context.Context, source Lister, options Options, sink Sink) (Result, error) {
	var state listState
	if options.Checkpoint != "" {
		if err := json.Unmarshal([]byte(options.Checkpoint), &state); err != nil {
			return Result{}, damagedCheckpoint(err)
		}
	}
	r := newRun(ctx, options, sink)
	result, err := r.list(ctx, source, state)
	return result, cmp.Or(r.close(), err)
}

func (r *run) list(ctx context.Context, source Lister, state listState) (Result, error) {
	pagesSeen := map[uint64]int{}
	recovering, canRecover := source.(recoverer)
	for {
		var page ListPage
		err := r.request(ctx, r.Retries, func() (err error) {
			page, err = source.List(ctx, ListRequest{Since: r.Since, Checkpoint: state.Place})
			return err
		})
		if err != nil && canRecover && ctx.Err() == nil && recovering.Recover() {
			r.Log.Warn("a part of the list fails, and will be tried in smaller parts if the server works otherwise", "cause", err)
			continue
		}
		if err != nil {
			return Result{}, err
		}
		for _, note := range page.Notes {
			r.Log.Warn(note)
		}
		if page.Restarted {
			state.Received = 0
		}
		if len(page.Entries) > 0 && !page.Done && !canRecover {
			hash := pageHash(page.Entries)
			pagesSeen[hash]++
			if pagesSeen[hash] > maxSamePage {
				return Result{Received: state.Received, Expected: page.Total, ShortfallKind: string(causes.Paging), Shortfall: fmt.Sprintf(
					"the server goes round in a loop: it sent the same page %d times; tell its operator", pagesSeen[hash])}, nil
			}
		}
		state.Received += len(page.Entries)
		// The last page keeps the previous checkpoint, so that a crash at that moment repeats only that page.
		if !page.Done {
			state.Place = page.Checkpoint
		} else if page.Restarted {
			state.Place = ""
		}
		checkpoint, err := json.Marshal(state)
		if err != nil {
			return Result{}, err
		}
		entries, _ := appendEntries(make([]Entry, 0, len(page.Entries)), page.Entries)
		err = r.send(Batch{Entries: entries, Checkpoint: string(checkpoint), Restart: page.Restarted, Received: state.Received, Expected: page.Total})
		if err != nil || page.Done {
			return Result{
				Received: state.Received, Expected: page.Total, Shortfall: page.Shortfall, ShortfallKind: page.ShortfallKind, Changed: page.Changed,
				MaySkip: page.Changed || page.MaySkip, Estimate: page.Estimate, DateGaps: page.DateGaps,
				Watermark: page.Watermark, KeepsDeletions: page.KeepsDeletions,
			}, err
		}
	}
}

// pageHash identifies a page by its first and last entries. It uses their identifiers where it can,
// because some servers add the time of delivery to each record.
func pageHash(entries []Entry) uint64 {
	var digester identity.Digester
	var text []byte
	for _, entry := range []Entry{entries[0], entries[len(entries)-1]} {
		text = append(text, entry.Identifier+"\x00"+entry.Place...)
		if entry.Identifier == "" {
			text = fmt.Append(text, digester.Digest(entry.Record))
		}
	}
	return xxh3.Hash(text)
}
