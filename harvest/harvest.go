package harvest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/marcaudit/marcaudit/internal/identity"
)

// Options are the settings of one harvest. The zero value harvests everything, at full speed and without
// retries.
type Options struct {
	Manners
	// Since asks only for what changed from then on. A [Searcher] needs ModifiedIndex for it.
	Since time.Time
	// Checkpoint, from the last stored [Batch] of a harvest with the same options, resumes that harvest.
	Checkpoint string
	// Held is the number of records that are already stored. In an update, the share of gaps is measured
	// against it.
	Held int
	Log  *slog.Logger

	// The remaining options apply only to a [Searcher].

	// PageSize is the number of records to ask for at once, by default 100.
	PageSize int
	// Window is the last position that the server delivers. If it is 0, the harvest detects it.
	Window int
	// SplitIndex, if set, is used to cut the query into slices that fit the window.
	SplitIndex string
	SplitKind  SplitKind
	// ModifiedIndex holds the day of a record's last change.
	ModifiedIndex string
	// DateLayout is how the indexes write a day, in the notation of package time; by default 20060102.
	DateLayout string
}

// Batch holds the entries of one page. Store all of it or none.
type Batch struct {
	// Entries have Deleted set also where the record itself says that it is deleted.
	Entries    []Entry
	Checkpoint string
	// Restart says that the harvest starts again, so the sink must reset its count of different records.
	Restart bool
	// Changing says that the catalogue is being edited, so that a record may come in two versions.
	Changing bool
	// Received and Expected show progress. Expected is 0 where it is unknown.
	Received, Expected int
}

// Sink stores a batch, and returns how many different records the harvest has
// brought since it began or restarted, resumed parts included. Calls come one at
// a time, while the next page downloads.
type Sink func(ctx context.Context, batch Batch) (distinct int, err error)

// Result is the outcome of a harvest that ran to its end.
type Result struct {
	// Received counts positions, with each record once. Expected is the source's own count, if it has one.
	Received, Expected int
	// Shortfall says why the harvest is incomplete. It is empty for a complete one.
	Shortfall string
	// ShortfallKind sorts a Shortfall by a word such as "window", for wording it in another language. It may be empty.
	ShortfallKind string
	// Gaps is the number of records that the source counts and did not deliver. A complete harvest may have up
	// to 0.1%. A record that such a harvest lacks may still be in the catalogue.
	Gaps int
	// Withheld describes the first of the gaps that the server gave a reason for.
	Withheld []Gap
	// Changed says that the catalogue was edited during the harvest, so a missing record may only have moved.
	Changed bool
	// MaySkip says that paging may have passed over a record, so the next harvest should cover the same ground.
	MaySkip bool
	// Estimate, unless empty, is a sentence on how the server's count was only an estimate. A record that
	// the harvest lacks may then still be in the catalogue.
	Estimate string
	// DateGaps are those of a [Lister]'s last page.
	DateGaps []DateGap
	// Watermark and KeepsDeletions are those of a [Lister]'s last page.
	Watermark      time.Time
	KeepsDeletions bool
}

// Gap is a position that the server would not deliver.
type Gap struct {
	Place string `json:"Place"`
	Cause string `json:"Cause"`
}

// run holds what a search and a list both need.
type run struct {
	Options
	pacer
	*writer
}

func newRun(ctx context.Context, options Options, sink Sink) *run {
	options.Log = cmp.Or(options.Log, slog.New(slog.DiscardHandler))
	options.PageSize = cmp.Or(options.PageSize, 100)
	options.DateLayout = cmp.Or(options.DateLayout, "20060102")
	options.Manners = options.withDefaults()
	return &run{Options: options, pacer: pacer{settings: options.Manners, log: options.Log}, writer: startWriter(ctx, sink)}
}

var errNoFields = errors.New("the record has no fields")

// appendEntries appends entries to a batch, sets Deleted where a record says so, and counts the live
// records. A record without fields, which Koha sends for one that it cannot parse, becomes unreadable.
func appendEntries(batch, entries []Entry) (appended []Entry, records int) {
	for _, entry := range entries {
		if entry.Unreadable == nil && !entry.Deleted {
			entry.Deleted = entry.Record.Deleted()
			switch {
			case entry.Deleted:
			case identity.IsEmpty(entry.Record):
				entry.Unreadable = errNoFields
			default:
				records++
			}
		}
		batch = append(batch, entry)
	}
	return batch, records
}

func damagedCheckpoint(err error) error {
	return fmt.Errorf("the stored position of the harvest cannot be read (%w); start it anew", err)
}
