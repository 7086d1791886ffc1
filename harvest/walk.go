package harvest

import (
	"context"
	"errors"
)

const (
	unknownTotal = -1
	// maxStalls is how often the next position is asked for in vain before that counts as a window.
	maxStalls = 3
)

var errFalseZero = &Error{Kind: Temporary, Err: errors.New("the server suddenly finds no records, which is taken for a failure; harvest again later")}

// cursor is the place in one slice.
type cursor struct {
	Slice []Condition
	// Next is the first position that has not been read.
	Next  int
	Total int
	tally
	trail
	// Fullest is the most hits that a page has had, and Full says that the last one had as many.
	Fullest  int
	Full     bool
	Restarts int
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

// fetch asks for the next page, from the last record read if it can, and returns the position asked for.
func (w *walk) fetch(ctx context.Context) (page SearchPage, start int, err error) {
	if w.at.Next >= w.narrowUntil {
		w.size = w.PageSize
	}
	for {
		request, retries := w.nextRequest()
		page, err = w.ask(ctx, request, retries, w.doubtZero)
		failure, _ := errors.AsType[*Error](err)
		switch {
		case errors.Is(err, errFalseZero):
			return SearchPage{}, request.Start, w.confirmEmptied(ctx)
		case kindOf(err) == Window, err == nil && page.Total == 0 && len(page.Hits) == 0:
			w.refusal = err
			page = SearchPage{}
			page.Total, err = w.sureCount(ctx, w.at.Slice)
			if err == nil {
				err = w.doubtZero(page)
			}
		case kindOf(err) != Temporary || failure.RetryAfter > 0:
		case w.narrow():
			continue
		case w.at.Next <= w.at.Total && w.deliversAnother(ctx):
			return SearchPage{Total: w.at.Total, Hits: []Hit{{Withheld: err}}}, request.Start, nil
		}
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

// confirmEmptied believes that a part of the catalogue is gone if the whole is still there.
func (w *walk) confirmEmptied(ctx context.Context) error {
	whole := *w.search
	whole.query = nil
	total, err := whole.count(ctx, nil)
	if err == nil && total > 0 {
		if total, err = w.sureCount(ctx, w.at.Slice); err == nil && total == 0 {
			return nil
		}
	}
	if err != nil {
		return err
	}
	return errFalseZero
}

// deliversAnother tells a record that the server chokes on from a server that is down.
func (w *walk) deliversAnother(ctx context.Context) bool {
	other := 1
	if w.at.Next == 1 {
		other = 2
	}
	page, err := w.ask(ctx, SearchRequest{Conditions: w.at.Slice, Start: other, Count: 1}, 0, nil)
	return err == nil && len(page.Hits) > 0 && page.Hits[0].Withheld == nil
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
			return sleep(ctx, w.backOff(w.stalls-1))
		}
		return nil
	}
	if w.refusal != nil {
		return w.refusal
	}
	return &Error{Kind: Window, Err: errors.New("the server sends no more")}
}
