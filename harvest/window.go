package harvest

import (
	"context"
	"errors"
	"fmt"

	"github.com/marcaudit/marcaudit/internal/text/causes"
)

// maxReplans bounds how often one pass may find the window smaller than it thought.
const maxReplans = 20

// errSplit stops the reading of a result set that is known to be larger than the window.
var errSplit = &Error{Kind: Window, Err: errors.New("the result set is larger than the window")}

// lookForWindow searches for the result window after the first page. That saves downloading everything up
// to it.
func (r *sliceReader) lookForWindow(ctx context.Context, first SearchPage) error {
	if r.SplitIndex == "" || r.at.Next > r.at.Total || r.at.Estimated && r.state.Window == 0 {
		return nil
	}
	if r.state.Window == 0 {
		// Bisect between a position that is delivered and one that is not.
		reached, refused := r.at.Next-1, r.at.Total+1
		for position := r.at.Total; refused-reached > 1+reached/100; position = (reached + refused) / 2 {
			delivered, err := r.delivers(ctx, position, first)
			if err != nil {
				return err
			}
			if delivered {
				reached = position
			} else {
				refused = position
			}
		}
		if reached < r.at.Total {
			r.state.Window = reached
		}
	}
	if r.state.Window > 0 && r.state.Window < r.at.Total {
		return errSplit
	}
	return nil
}

// delivers reports whether the server delivers a position. Any answer but a record means no, because
// servers refuse in many ways. Some even send the first record again.
func (r *sliceReader) delivers(ctx context.Context, position int, first SearchPage) (bool, error) {
	for range 2 {
		page, err := r.ask(ctx, SearchRequest{Start: position, Count: 1}, min(r.Retries, 1), nil)
		switch kind := kindOf(err); {
		case ctx.Err() != nil, kind == Unreachable, kind == TimedOut:
			return false, err
		case kind == Window:
			return false, nil
		case err == nil && len(page.Hits) > 0:
			f := r.fingerprint(page.Hits[0])
			return f.Digest == 0 || f != r.fingerprint(first.Hits[0]), nil
		}
	}
	return false, nil
}

// handleWindow deals with a slice that the server stopped delivering. It is cut smaller, or given up as a
// shortfall.
func (s *search) handleWindow(ctx context.Context, cause error) error {
	c, state := s.state.Cursor, &s.state
	reached := max(min(c.Positions+c.Gaps, c.Next-1), 1)
	atKnownWindow := state.Window > 0 && reached >= state.Window || errors.Is(cause, errSplit)
	pagingFails := errors.Is(cause, errUnstableOrder) || errors.Is(cause, errSamePage)
	mayBeEnd := !atKnownWindow && !pagingFails && c.mayEndEstimate() && s.confirmsEnd(ctx)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case mayBeEnd && s.endSeenAt != c.Next:
		// An outage may have ended just before the server was seen to work, so the end is tried once more.
		s.endSeenAt = c.Next
		return nil
	case mayBeEnd:
		s.endSeenAt = 0
		state.Estimated = state.Estimated || !c.Estimated
	case s.SplitIndex == "":
		state.ShortfallKind = causes.Window
		if pagingFails {
			state.ShortfallKind = causes.Paging
		}
		state.Shortfall = fmt.Sprintf("the server stops at position %d (%s); set split_index to get past its result window", reached, cause)
	case state.Split == nil:
		if !errors.Is(cause, errSplit) {
			state.Window = reached
		}
		s.Log.Info("splitting the query to fit the server's result window", "window", state.Window, "index", s.SplitIndex)
		return s.startSplit(ctx)
	case !state.Split.Indivisible && state.Split.Replans < maxReplans:
		state.Window, state.Cursor = min(state.Window, reached), nil
		state.Split.Replans++
		return nil
	case state.Shortfall == "":
		state.ShortfallKind = causes.Split
		state.Shortfall = fmt.Sprintf("%d records match %s, which cannot be split further, and the server stops at position %d; "+
			"choose a split_index with finer values that every record has, and check split_kind", c.Total, describe(c.Slice), reached)
	}
	s.finishSlice()
	return nil
}
