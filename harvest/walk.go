package harvest

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/marcaudit/marcaudit/internal/retry"
)

const (
	unknownTotal = -1
	// maxStalls is how often the next position is asked for in vain before that counts as a window.
	maxStalls = 3
)

var errFalseZero = &Error{Kind: Temporary, Err: errors.New("the server suddenly finds no records, which is taken for a failure; harvest again later")}

// cursor is the place in one slice.
type cursor struct {
	Slice []Condition `json:"Slice"`
	// Next is the first position that has not been read.
	Next  int `json:"Next"`
	Total int `json:"Total"`
	tally
	trail
	// Fullest is the most hits that a page has had, and Full says that the last one had as many.
	Fullest  int  `json:"Fullest"`
	Full     bool `json:"Full"`
	Restarts int  `json:"Restarts"`
}

func newCursor(slice []Condition, total int) *cursor {
	return &cursor{Slice: slice, Next: 1, Total: total}
}

// walk reads a slice from its cursor to its end.
type walk struct {
	*search
	at *cursor
	// size is lower than PageSize up to the position narrowUntil, to close in on whatever makes a page fail.
	size, narrowUntil int
	stalls, gapRun    int
	// fetched counts hits, those that came more than once too.
	fetched int
	// refusal is the last error of the kind Window.
	refusal   error
	pagesSeen map[uint64]int
}

func newWalk(s *search) *walk {
	return &walk{search: s, at: s.state.Cursor, size: s.PageSize, pagesSeen: map[uint64]int{}}
}

// toEnd returns an error of the kind Window if the server stops delivering before the end.
func (w *walk) toEnd(ctx context.Context) error {
	// After a full page the count is not trusted, since it can be an estimate.
	for w.at.Total == unknownTotal || w.at.Next <= w.at.Total || w.at.Full {
		if w.Window > 0 && w.at.Next > w.Window {
			return w.stopAtWindow(errors.New("the configured window ends there"))
		}
		if w.at.Next > 2*w.at.Total+10*w.PageSize+10 {
			return &Error{Kind: Window, Err: errors.New("the server sends records far beyond its own count, as if in a loop")}
		}
		if w.fetched > 10*(w.at.Total+2*w.PageSize) {
			return errDisorder
		}
		if err := w.step(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (w *walk) stopAtWindow(cause error) error {
	if w.at.Next > w.at.Total {
		return nil
	}
	return &Error{Kind: Window, Err: cause}
}

func (w *walk) step(ctx context.Context) error {
	isFirst := w.at.Total == unknownTotal
	page, start, err := w.fetch(ctx)
	if err != nil {
		return err
	}
	if isFirst {
		w.state.Total, w.at.Total = page.Total, page.Total
	}
	if err := w.checkLoop(page); err != nil {
		return err
	}
	fresh, err := w.align(ctx, page, start)
	if err != nil {
		return err
	}
	if len(fresh) == 0 {
		return w.stall(ctx, len(page.Hits) == 0)
	}
	w.stalls, w.refusal = 0, nil
	w.at.Full = len(page.Hits) >= w.PageSize || w.at.Fullest > 1 && len(page.Hits) >= w.at.Fullest
	w.at.Fullest = max(w.at.Fullest, len(page.Hits))
	if err := w.deliver(ctx, fresh); err != nil || !isFirst {
		return err
	}
	return w.lookForWindow(ctx, page)
}

// fetch asks for the next page, from the last record read if it can, and returns
// the position asked for. A refusal of that position comes back as an empty page.
func (w *walk) fetch(ctx context.Context) (page SearchPage, start int, err error) {
	if w.at.Next >= w.narrowUntil {
		w.size = w.PageSize
	}
	for {
		request, retries := w.nextRequest()
		page, err = w.ask(ctx, request, retries, w.doubtZero)
		failure, _ := errors.AsType[*Error](err)
		switch {
		case errors.Is(err, errFalseZero), err == nil && page.Total == 0 && len(page.Hits) == 0:
			page, err = w.recount(ctx)
		case kindOf(err) == Window:
			w.refusal = err
			page, err = w.recount(ctx)
		case kindOf(err) != Temporary || failure.RetryAfter > 0:
		case w.narrow():
			continue
		default:
			if other, delivers := w.deliversAnother(ctx); delivers && w.at.Next > other.Total {
				page, err = SearchPage{Total: other.Total}, nil
			} else if delivers {
				page, err = SearchPage{Total: other.Total, Hits: []Hit{{Withheld: err}}}, nil
			}
		}
		w.fetched += len(page.Hits)
		return page, request.Start, err
	}
}

func (w *walk) nextRequest() (request SearchRequest, retries int) {
	request = SearchRequest{Conditions: w.at.Slice, Start: w.at.Next, Count: w.size}
	if w.at.Anchored && w.size > 1 {
		request.Start--
	}
	if window := w.state.Window; request.Start <= window {
		request.Count = min(request.Count, window-request.Start+1)
	}
	if w.size < w.PageSize {
		return request, 0
	}
	return request, w.Retries
}

// narrow halves the page for a while. It returns false when pages are down to one record.
func (w *walk) narrow() bool {
	if w.size == 1 {
		return false
	}
	w.narrowUntil = w.at.Next + w.size
	w.size /= 2
	return true
}

func (w *walk) doubtZero(page SearchPage) error {
	if page.Total == 0 && len(page.Hits) == 0 && w.at.Total > 0 {
		return errFalseZero
	}
	return nil
}

// recount returns an empty page. It believes that a slice has emptied only if the whole catalogue has not.
func (w *walk) recount(ctx context.Context) (page SearchPage, err error) {
	if page.Total, err = w.sureCount(ctx, w.at.Slice); err != nil || w.doubtZero(page) == nil {
		return page, err
	}
	if total, err := w.wholeCatalogue().count(ctx, nil); err != nil || total == 0 {
		return page, cmp.Or[error](err, errFalseZero)
	}
	page.Total, err = w.count(ctx, w.at.Slice)
	return page, err
}

// deliversAnother tells a position that the server will not deliver from a server that is down.
func (w *walk) deliversAnother(ctx context.Context) (SearchPage, bool) {
	other := 1
	if w.at.Next == 1 {
		other = 2
	}
	page, err := w.ask(ctx, SearchRequest{Conditions: w.at.Slice, Start: other, Count: 1}, 0, nil)
	return page, err == nil && len(page.Hits) > 0 && page.Hits[0].Withheld == nil
}

// stall deals with a page that brought nothing new.
func (w *walk) stall(ctx context.Context, empty bool) error {
	w.at.Full = false
	if w.at.Next > w.at.Total || empty && w.narrow() {
		return nil
	}
	w.at.Anchored = false
	if w.stalls++; w.stalls < maxStalls {
		if empty && w.refusal == nil {
			return retry.Sleep(ctx, w.backOff(w.stalls-1))
		}
		return nil
	}
	cause := cmp.Or[error](w.refusal, &Error{Kind: Window, Err: errors.New("the server sends no more")})
	if _, delivers := w.deliversAnother(ctx); empty && !delivers {
		// This is no window but a failure, after which the harvest can be resumed.
		return cmp.Or(ctx.Err(), fmt.Errorf("the server counts %d records but delivers none (%s); harvest again later", w.at.Total, cause.Error()))
	}
	return cause
}
