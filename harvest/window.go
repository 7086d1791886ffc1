package harvest

import (
	"context"
	"errors"
	"fmt"
)

// maxReplans bounds how often one pass may find the window smaller than it thought.
const maxReplans = 20

// errSplit ends the walk of a whole result set that is known not to fit.
var errSplit = &Error{Kind: Window, Err: errors.New("the result set is larger than the window")}

// lookForWindow runs after the first page, so that a window is not found only by downloading up to it.
func (w *walk) lookForWindow(ctx context.Context, first SearchPage) error {
	if w.SplitIndex == "" || w.at.Next > w.at.Total {
		return nil
	}
	if w.state.Window == 0 {
		// Bisect between a position that is delivered and one that is not.
		reached, refused := w.at.Next-1, w.at.Total+1
		for position := w.at.Total; refused-reached > 1+reached/100; position = (reached + refused) / 2 {
			delivered, err := w.delivers(ctx, position, first)
			if err != nil {
				return err
			}
			if delivered {
				reached = position
			} else {
				refused = position
			}
		}
		if reached < w.at.Total {
			w.state.Window = reached
		}
	}
	if w.state.Window > 0 && w.state.Window < w.at.Total {
		return errSplit
	}
	return nil
}

// delivers takes any answer but a record as no, since servers refuse in many ways.
func (w *walk) delivers(ctx context.Context, position int, first SearchPage) (bool, error) {
	for range 2 {
		page, err := w.ask(ctx, SearchRequest{Start: position, Count: 1}, min(w.Retries, 1), nil)
		switch kind := kindOf(err); {
		case ctx.Err() != nil, kind == Unreachable, kind == TimedOut:
			return false, err
		case kind == Window:
			return false, nil
		case err == nil && len(page.Hits) > 0:
			m := w.mark(page.Hits[0])
			return m.Digest == 0 || m != w.mark(first.Hits[0]), nil
		}
	}
	return false, nil
}

// metWindow deals with a slice that the server stopped delivering: it is cut smaller, or given up.
func (s *search) metWindow(ctx context.Context, cause error) error {
	c, state := s.state.Cursor, &s.state
	reached := max(min(c.Positions+c.Gaps, c.Next-1), 1)
	switch {
	case s.SplitIndex == "":
		state.Shortfall = fmt.Sprintf("the server stops at position %d (%s); set split_index to get past its result window", reached, cause)
	case state.Sweep == nil:
		if !errors.Is(cause, errSplit) {
			state.Window = reached
		}
		s.Log.Info("splitting the query to fit the server's result window", "window", state.Window, "index", s.SplitIndex)
		return s.startSweep(ctx)
	case !state.Sweep.Indivisible && state.Sweep.Replans < maxReplans:
		state.Window, state.Cursor = min(state.Window, reached), nil
		state.Sweep.Replans++
		return nil
	case state.Shortfall == "":
		state.Shortfall = fmt.Sprintf("%d records match %s, which cannot be split further, and the server stops at position %d; "+
			"choose a split_index with finer values that every record has, and check split_kind", c.Total, describe(c.Slice), reached)
	}
	s.finishSlice()
	return nil
}
