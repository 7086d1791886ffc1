package harvest

import (
	"cmp"
	"context"
	"errors"

	"github.com/marcaudit/marcaudit/internal/retry"
	"github.com/marcaudit/marcaudit/internal/text/causes"
)

const (
	unknownTotal = -1
	// maxStalls is how many pages in a row may bring nothing new before the position counts as the end of the
	// window.
	maxStalls = 3
)

var errFalseZero = &Error{Kind: Temporary, Err: causes.NoRecords.Errorf("the server suddenly finds no records, which is taken for a failure; harvest again later")}

// cursor is the place in one slice.
type cursor struct {
	Slice []Condition `json:"Slice"`
	// Next is the first position that has not been read.
	Next  int `json:"Next"`
	Total int `json:"Total"`
	tally
	recentHits
	// LargestPage is the most hits that a page has had.
	LargestPage int `json:"Fullest"`
	// LastPageFull says that the last page had as many hits as were asked for, or as LargestPage.
	LastPageFull bool `json:"Full"`
	// Restarts counts how often the slice had to be read again from its start.
	Restarts int `json:"Restarts"`
	// Estimated says that the server has called Total an estimate.
	Estimated bool `json:"Estimated,omitempty"`
}

func newCursor(slice []Condition, total int) *cursor {
	return &cursor{Slice: slice, Next: 1, Total: total}
}

// sliceReader reads a slice from its cursor to its end.
type sliceReader struct {
	*search
	at *cursor
	// size is the page size in use. It is below PageSize up to the position narrowUntil, in order to find the
	// record that makes a page fail.
	size, narrowUntil int
	// stalls counts the pages in a row that brought nothing new, and gapRun the withheld positions in a row.
	stalls, gapRun int
	// fetched counts all hits that came, including repeated ones.
	fetched int
	// refusal is the last error of the kind Window.
	refusal   error
	pagesSeen map[uint64]int
}

func newSliceReader(s *search) *sliceReader {
	return &sliceReader{search: s, at: s.state.Cursor, size: s.PageSize, pagesSeen: map[uint64]int{}}
}

// readToEnd reads the rest of the slice. It returns an error of the kind Window if the server stops
// delivering early.
func (r *sliceReader) readToEnd(ctx context.Context) error {
	// After a full page the count is not trusted, since it can be an estimate.
	for r.at.Total == unknownTotal || r.at.Next <= r.at.Total || r.at.LastPageFull || r.at.isPastEstimate() {
		if r.Window > 0 && r.at.Next > r.Window {
			return r.stopAtWindow(errors.New("the configured window ends there"))
		}
		if !r.at.Estimated && r.at.Next > 2*r.at.Total+10*r.PageSize+10 {
			return &Error{Kind: Window, Err: causes.Paging.Errorf("the server sends records far beyond its own count, as if in a loop")}
		}
		if r.fetched > 10*(max(r.at.Total, r.at.Next)+2*r.PageSize) {
			return errUnstableOrder
		}
		if err := r.step(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (r *sliceReader) stopAtWindow(cause error) error {
	if r.at.Next > r.at.Total && !r.at.Estimated {
		return nil
	}
	return &Error{Kind: Window, Err: cause}
}

func (r *sliceReader) step(ctx context.Context) error {
	isFirst := r.at.Total == unknownTotal
	page, start, err := r.fetch(ctx)
	if err != nil {
		return err
	}
	if isFirst {
		r.state.Total, r.at.Total = page.Total, page.Total
	}
	r.at.Estimated = r.at.Estimated || page.Estimated
	if err := r.checkLoop(page); err != nil {
		return err
	}
	fresh, err := r.align(ctx, page, start)
	if err != nil {
		return err
	}
	if len(fresh) == 0 {
		return r.handleStall(ctx, len(page.Hits) == 0)
	}
	r.stalls, r.refusal = 0, nil
	atServerLimit := r.at.LargestPage > 1 && len(page.Hits) >= r.at.LargestPage
	r.at.LastPageFull = len(page.Hits) >= r.PageSize || atServerLimit || r.at.Estimated
	r.at.LargestPage = max(r.at.LargestPage, len(page.Hits))
	if err := r.deliver(ctx, fresh); err != nil || !isFirst {
		return err
	}
	return r.lookForWindow(ctx, page)
}

// fetch asks for the next page, from the last record read if it can, and returns
// the position asked for. A refusal of that position comes back as an empty page.
func (r *sliceReader) fetch(ctx context.Context) (page SearchPage, start int, err error) {
	if r.at.Next >= r.narrowUntil {
		r.size = r.PageSize
	}
	for {
		request, retries := r.nextRequest()
		page, err = r.ask(ctx, request, retries, r.checkZero)
		foundNothing := err == nil && page.Total == 0 && len(page.Hits) == 0
		pageFailed := r.mayBeThePage(ctx, err)
		switch {
		case foundNothing, errors.Is(err, errFalseZero):
			page, err = r.recount(ctx)
		case kindOf(err) == Window:
			r.refusal = err
			page, err = r.recount(ctx)
		case pageFailed && r.size > 1:
			r.narrow()
			continue
		case pageFailed:
			page, err = r.skipFailingPosition(ctx, page, err)
		}
		r.fetched += len(page.Hits)
		return page, request.Start, err
	}
}

// mayBeThePage reports whether a smaller page might not fail. Time-outs are slow, so they are only
// repeated on a server that is seen to work.
func (r *sliceReader) mayBeThePage(ctx context.Context, err error) bool {
	failure, _ := errors.AsType[*Error](err)
	if kindOf(err) == TimedOut {
		_, delivers := r.deliversAt(ctx, 1)
		return delivers
	}
	return kindOf(err) == TooLarge || kindOf(err) == Temporary && failure.RetryAfter <= 0
}

// skipFailingPosition handles a position that fails even when it is asked for alone. If the server delivers
// other positions, this one counts as withheld. If not, the page and the failure are returned unchanged.
func (r *sliceReader) skipFailingPosition(ctx context.Context, page SearchPage, failure error) (SearchPage, error) {
	other, delivers := r.deliversAnother(ctx)
	switch {
	case !delivers:
		return page, failure
	case r.at.Next > other.Total:
		return SearchPage{Total: other.Total}, nil
	}
	return SearchPage{Total: other.Total, Hits: []Hit{{Withheld: failure}}}, nil
}

func (r *sliceReader) nextRequest() (request SearchRequest, retries int) {
	request = SearchRequest{Conditions: r.at.Slice, Start: r.at.Next, Count: r.size}
	if r.at.Overlap && r.size > 1 {
		request.Start--
	}
	if window := r.state.Window; request.Start <= window {
		request.Count = min(request.Count, window-request.Start+1)
	}
	if r.size < r.PageSize {
		return request, 0
	}
	return request, r.Retries
}

// narrow halves the page size for the positions of the page that failed.
func (r *sliceReader) narrow() {
	r.narrowUntil = r.at.Next + r.size
	r.size /= 2
}

// checkZero rejects a page that counts no records in a slice that had some.
func (r *sliceReader) checkZero(page SearchPage) error {
	if page.Total == 0 && len(page.Hits) == 0 && r.at.Total > 0 {
		return errFalseZero
	}
	return nil
}

// recount returns an empty page with a new total. It accepts that a slice has become empty only if the
// whole catalogue still has records.
func (r *sliceReader) recount(ctx context.Context) (page SearchPage, err error) {
	page.Total, err = r.confirmedCount(ctx, r.at.Slice)
	if err != nil || r.checkZero(page) == nil {
		return page, err
	}
	if total, err := r.wholeCatalogue().count(ctx, nil); err != nil || total == 0 {
		return page, cmp.Or[error](err, errFalseZero)
	}
	page.Total, err = r.count(ctx, r.at.Slice)
	return page, err
}

// handleStall deals with a page that brought nothing new.
func (r *sliceReader) handleStall(ctx context.Context, empty bool) error {
	r.at.LastPageFull = false
	if r.at.Next > r.at.Total && !r.at.isPastEstimate() {
		return nil
	}
	if empty && r.size > 1 {
		r.narrow()
		return nil
	}
	r.at.Overlap = false
	r.stalls++
	if r.stalls < maxStalls {
		if empty && r.refusal == nil {
			return retry.Sleep(ctx, r.backOff(r.stalls-1))
		}
		return nil
	}
	cause := cmp.Or[error](r.refusal, &Error{Kind: Window, Err: errors.New("the server sends no more")})
	if _, delivers := r.deliversAnother(ctx); empty && !delivers {
		// The server is failing, so the position is not the end of its window. The harvest can be resumed later.
		return cmp.Or(ctx.Err(), causes.NoRecords.Errorf("the server counts %d records but delivers none (%s); harvest again later", r.at.Total, cause.Error()))
	}
	return cause
}
