package harvest

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/internal/identity"
	"github.com/marcaudit/marcaudit/internal/retry"
	"github.com/marcaudit/marcaudit/internal/text/causes"
)

const (
	// A result set that was edited during the harvest is read again if it has at most maxRepeatedSize records.
	// One run reads it at most maxPasses times.
	maxRepeatedSize = 20_000
	maxPasses       = 3
	// recordsPerGap says that a complete harvest may lack one record in a thousand.
	recordsPerGap = 1000
	// zeroChecks is how many times a server must count 0 records before that is accepted.
	zeroChecks = 3
)

// search is the harvest of a result set.
type search struct {
	*run
	source Searcher
	// query narrows the source's query for an update.
	query    []Condition
	state    searchState
	digester identity.Digester
	// restart is passed on with the next batch.
	restart bool
	// endSeenAt is where a slice with an estimated count has seemed to end once.
	endSeenAt int
}

// searchState is the checkpoint of a search.
type searchState struct {
	// Total is the size of the whole result set when the pass began.
	Total int `json:"Total"`
	// Window is the last position that the server delivers, or 0 if no limit is known.
	Window int `json:"Window"`
	// Cursor is in the slice being read. It is nil between slices.
	Cursor *cursor `json:"Cursor"`
	// Split is nil while the result set is read in one piece.
	Split *split `json:"Sweep"`
	// Done sums up the slices that have been read.
	Done          tally       `json:"Done"`
	Changed       bool        `json:"Changed"`
	Shortfall     string      `json:"Shortfall"`
	ShortfallKind causes.Kind `json:"ShortfallKind,omitempty"`
	// Estimated says that the server has called Total an estimate, or has shown it to be one.
	Estimated bool `json:"Estimated,omitempty"`
	// StoppedAtEstimate says that some slice ended just at its estimated count.
	StoppedAtEstimate bool `json:"StoppedAtEstimate,omitempty"`
	// CutsAtEstimate is as in [SearchPage].
	CutsAtEstimate bool `json:"CutsAtEstimate,omitempty"`
}

// tally counts the positions of a slice, or of several.
type tally struct {
	Positions int `json:"Positions"`
	// Other is Positions minus the different records that they gave. A deletion notice or an unreadable record
	// raises it, and a position with several records lowers it.
	Other    int   `json:"Other"`
	Gaps     int   `json:"Gaps"`
	Withheld []Gap `json:"Withheld"`
}

const maxListedGaps = 200

func (t *tally) add(other tally) {
	t.Positions, t.Other, t.Gaps = t.Positions+other.Positions, t.Other+other.Other, t.Gaps+other.Gaps
	t.Withheld = append(t.Withheld, other.Withheld[:min(len(other.Withheld), maxListedGaps-len(t.Withheld))]...)
}

// Search harvests a result set into the sink, in slices if it is larger than the
// server's window. After an error, the checkpoint of the last stored batch resumes it.
func Search(ctx context.Context, source Searcher, options Options, sink Sink) (Result, error) {
	s := &search{source: source, state: searchState{Window: options.Window, Cursor: newCursor(nil, unknownTotal)}}
	if options.Checkpoint != "" {
		if err := json.Unmarshal([]byte(options.Checkpoint), &s.state); err != nil {
			return Result{}, damagedCheckpoint(err)
		}
	}
	if !options.Since.IsZero() && options.ModifiedIndex == "" {
		return Result{}, causes.Settings.Errorf("an update needs an index of the day of last change")
	}
	s.run = newRun(ctx, options, sink)
	if !s.Since.IsZero() {
		s.query = []Condition{s.fromDay(s.ModifiedIndex, s.Since)}
	}
	result, err := s.readPasses(ctx)
	return result, cmp.Or(s.close(), err)
}

// fromDay returns the condition "after the day before", because Alma's date index does not take >=.
func (s *search) fromDay(index string, day time.Time) Condition {
	return Condition{Index: index, Relation: Above, Value: day.AddDate(0, 0, -1).Format(s.DateLayout)}
}

func (s *search) readPasses(ctx context.Context) (Result, error) {
	for pass := 1; ; pass++ {
		if err := s.readSlices(ctx); err != nil {
			return Result{}, err
		}
		result, err := s.result(ctx)
		if err != nil || !result.Changed {
			return result, err
		}
		mayRepeat := s.state.Shortfall == "" && pass < maxPasses && s.state.Total <= maxRepeatedSize
		if !mayRepeat {
			return result, nil
		}
		s.Log.Info("the catalogue changed during the harvest, so it is read once more")
		s.state = searchState{Window: s.state.Window, Cursor: newCursor(nil, unknownTotal)}
		s.restart = true
	}
}

func (s *search) readSlices(ctx context.Context) error {
	for {
		if s.state.Cursor == nil {
			if err := s.planSlice(ctx); err != nil || s.state.Cursor == nil {
				return err
			}
		}
		err := newSliceReader(s).readToEnd(ctx)
		if kindOf(err) == Window {
			err = s.handleWindow(ctx, err)
		} else if err == nil {
			s.finishSlice()
		}
		if err != nil {
			return err
		}
	}
}

func (s *search) finishSlice() {
	c := s.state.Cursor
	s.state.Done.add(c.tally)
	s.state.StoppedAtEstimate = s.state.StoppedAtEstimate || c.stoppedAtEstimate()
	s.state.Cursor = nil
	if s.state.Split != nil {
		s.state.Split.advance()
	}
}

// wholeCatalogue returns a search without an update's condition, for counting.
func (s *search) wholeCatalogue() *search { return &search{run: s.run, source: s.source} }

func (s *search) batch(entries []Entry) (Batch, error) {
	checkpoint, err := json.Marshal(s.state)
	batch := Batch{
		Entries: entries, Checkpoint: string(checkpoint), Restart: s.restart, Changing: s.state.Changed,
		Received: s.state.Done.Positions, Expected: s.state.Total,
	}
	if s.state.Cursor != nil {
		batch.Received += s.state.Cursor.Positions
	}
	s.restart = false
	return batch, err
}

// ask makes one request for a slice. If check is not nil, it can reject the page, so that the request is
// repeated.
func (s *search) ask(ctx context.Context, request SearchRequest, retries int, check func(SearchPage) error) (page SearchPage, err error) {
	whole := len(request.Conditions) == 0
	request.Conditions = slices.Concat(s.query, request.Conditions)
	err = s.request(ctx, retries, func() (err error) {
		page, err = s.source.Search(ctx, request)
		s.state.Estimated = s.state.Estimated || whole && page.Estimated
		s.state.CutsAtEstimate = s.state.CutsAtEstimate || page.CutsAtEstimate
		switch {
		case err == nil && page.Partial && whole && len(s.query) > 0:
			return fmt.Errorf("%w: it cut its search short", ErrNeedsFull)
		case err == nil && page.Partial && whole:
			return causes.CutShort.Errorf("the server cut its search short, or only estimates its count, and may have only a part of the result; " +
				"use a query without ranges or truncation, and leave out version")
		case err == nil && check != nil:
			return check(page)
		}
		return err
	})
	return page, err
}

func (s *search) count(ctx context.Context, slice []Condition) (int, error) {
	page, err := s.ask(ctx, SearchRequest{Conditions: slice, Start: 1}, s.Retries, nil)
	// Some servers find position 1 out of range when nothing matches.
	if kindOf(err) == Window && len(s.query)+len(slice) > 0 {
		return 0, nil
	}
	if kindOf(err) == Window {
		return 0, causes.Query.Errorf("the server will not count the records (%s); check query", err.Error())
	}
	return page.Total, err
}

// confirmedCount asks again when the count is 0, because some servers report a failure as no records.
func (s *search) confirmedCount(ctx context.Context, slice []Condition) (int, error) {
	for checks := 1; ; checks++ {
		total, err := s.count(ctx, slice)
		if err != nil || total > 0 || checks == zeroChecks {
			return total, err
		}
		if err := retry.Sleep(ctx, s.backOff(0)/2); err != nil {
			return 0, err
		}
	}
}
