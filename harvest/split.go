package harvest

import (
	"context"
	"fmt"
	"math/big"

	"github.com/marcaudit/marcaudit/internal/text/causes"
)

// split is the state of cutting a result set into slices along an index, from the lowest value up. Each
// slice begins where the last ended, so a wrong count can make a slice too large but never leaves a hole.
type split struct {
	Bounds boundFormat `json:"Scale"`
	Stage  stage       `json:"Stage"`
	// From and To bound the slice being read. To is nil for the last, which is open.
	From *big.Int `json:"From"`
	To   *big.Int `json:"To"`
	// Span is the width of the last slice, and the first guess for the next.
	Span *big.Int `json:"Span"`
	// Rest is how many records should match from From on, and RestAfter from To on.
	Rest      int `json:"Rest"`
	RestAfter int `json:"RestAfter"`
	// Subtract writes an upper bound as "NOT >= bound". Zebra looks only at the lowest 9,999 values that match
	// a comparison, so "< bound" misses most of a large catalogue there.
	Subtract bool `json:"Subtract"`
	// Unreachable counts the records that lack the index, where the server has no NOT to ask for them.
	Unreachable int `json:"Unreachable"`
	// Indivisible marks a slice that cannot be made smaller.
	Indivisible bool `json:"Indivisible"`
	// Replans counts the slices that were planned again because the window was smaller than expected.
	Replans int `json:"Replans"`
}

// stage tells which records are being read. Checkpoints store its number.
type stage int

const (
	// byRanges reads the records that have a value in the index.
	byRanges stage = iota
	// unindexed reads the records that lack the index.
	unindexed
	finished
)

func (state *split) advance() {
	if state.To == nil {
		state.Stage++
		return
	}
	state.Span = new(big.Int).Sub(state.To, state.From)
	state.From, state.To = state.To, nil
	state.Rest = state.RestAfter
}

// startSplit tests how the server compares values of the index. It takes a sample identifier from the
// cursor that reached the window.
func (s *search) startSplit(ctx context.Context) error {
	state := &split{Bounds: newBoundFormat(s.SplitKind, s.state.Cursor.Last.Number), From: new(big.Int), Rest: s.state.Cursor.Total}
	state.Span = new(big.Int).Rsh(state.Bounds.top(), 1)
	s.state.Split, s.state.Cursor = state, nil
	indexed, err := s.confirmedCount(ctx, s.between(state.From, nil))
	if err != nil {
		return fmt.Errorf("cannot split the query by %s: %w", s.SplitIndex, err)
	}
	if indexed == 0 {
		return causes.Split.Errorf("the result window is %d, and the server finds no record by ranges of %s; check split_index, split_kind and date_format", s.state.Window, s.SplitIndex)
	}
	if indexed < state.Rest {
		state.Subtract = true
		// An empty range finds nothing if the server understands NOT.
		none, err := s.count(ctx, s.between(state.From, state.From))
		understandsNot := err == nil && none == 0
		if understandsNot || kindOf(err) != 0 {
			return err
		}
		total, err := s.count(ctx, nil)
		if err != nil {
			return err
		}
		state.Subtract, state.Unreachable = false, max(total-indexed, 0)
	}
	none, err := s.count(ctx, s.between(state.From, state.From))
	if err == nil && none > 0 && none >= indexed {
		return causes.Split.Errorf("cannot split the query by %s: the server ignores ranges on it; choose another split_index", s.SplitIndex)
	}
	return err
}

func (s *search) atLeast(bound *big.Int) Condition {
	if s.SplitKind == Dates {
		return s.fromDay(s.SplitIndex, day(bound))
	}
	return Condition{Index: s.SplitIndex, Relation: AtLeast, Value: s.state.Split.Bounds.text(bound)}
}

func (s *search) between(from, to *big.Int) []Condition {
	if to == nil {
		return []Condition{s.atLeast(from)}
	}
	upper := s.atLeast(to)
	upper.Not = s.state.Split.Subtract
	if !upper.Not {
		upper.Relation = Below
		if s.SplitKind == Dates {
			upper.Value = day(to).Format(s.DateLayout)
		}
	}
	return []Condition{s.atLeast(from), upper}
}

// planSlice sets the cursor to the next slice, or leaves it nil at the end.
func (s *search) planSlice(ctx context.Context) error {
	state := s.state.Split
	for state != nil && state.Stage != finished {
		plan := s.planUnindexed
		if state.Stage == byRanges {
			plan = s.planRange
		}
		slice, size, err := plan(ctx)
		if err != nil {
			return err
		}
		if size > 0 {
			s.state.Cursor = newCursor(slice, size)
			return nil
		}
		state.advance()
	}
	return nil
}

// planRange returns the next range of the index and its size. The range is open if all the rest fits the window.
func (s *search) planRange(ctx context.Context) (slice []Condition, size int, err error) {
	state := s.state.Split
	state.To, slice = nil, s.between(state.From, nil)
	rest, err := s.confirmedCount(ctx, slice)
	state.Indivisible = false
	// A count that is larger than expected cannot be trusted: see Subtract.
	restFits := rest <= min(s.state.Window, state.Rest)
	needsUpperBound := state.Subtract && state.From.Sign() <= 0
	if err != nil || rest == 0 || restFits && !needsUpperBound {
		return slice, rest, err
	}
	atTop := state.From.Cmp(state.Bounds.top()) == 0
	state.Indivisible = atTop && (state.Bounds.Lettered || s.SplitKind != Numbers)
	if state.Indivisible {
		return slice, rest, nil
	}
	if atTop {
		state.Bounds, state.From = state.Bounds.lettered()
		state.Span = new(big.Int).Rsh(state.Bounds.top(), 2)
	}
	to, size, err := s.findBound(ctx, rest)
	if atTop && isRefusal(ctx, err) {
		// The index takes only numbers.
		state.Indivisible = true
		return slice, rest, nil
	}
	if err == nil && size == 0 {
		size, err = s.confirmedCount(ctx, s.between(state.From, to))
	}
	state.To, state.RestAfter, state.Indivisible = to, rest-size, size > s.state.Window
	return s.between(state.From, to), size, err
}

// findBound looks for the upper bound of a slice that fits the window, is smaller than the rest, and is
// not so small that it wastes requests. It doubles the last span until the slice is too large, and then
// bisects.
func (s *search) findBound(ctx context.Context, rest int) (to *big.Int, size int, err error) {
	state := s.state.Split
	top, one := state.Bounds.top(), big.NewInt(1)
	most := min(s.state.Window, rest-1)
	low, lowSize := state.From, 0
	var high *big.Int
	var highSize int
	for span := new(big.Int).Set(state.Span); ; span.Lsh(span, 1) {
		if high != nil {
			to = new(big.Int).Add(low, high)
			to.Rsh(to, 1)
		} else {
			to = new(big.Int).Add(low, span)
			if to.Cmp(top) > 0 {
				to = top
			}
		}
		size, err = s.count(ctx, s.between(state.From, to))
		if err != nil {
			return nil, 0, err
		}
		switch {
		case size > most:
			high, highSize = to, size
		case size > most/3 || to == top:
			return to, size, nil
		default:
			low, lowSize = to, size
		}
		if high != nil && new(big.Int).Sub(high, low).Cmp(one) <= 0 {
			if lowSize > 0 {
				return low, lowSize, nil
			}
			return high, highSize, nil
		}
	}
}

// planUnindexed asks for the records that no range matched, if any are missing.
func (s *search) planUnindexed(ctx context.Context) (slice []Condition, size int, err error) {
	state := s.state.Split
	received, err := s.received()
	missing := s.state.Total - received - s.state.Done.Gaps
	noneMissing := missing <= 0 && !state.Subtract
	if err != nil || noneMissing {
		return nil, 0, err
	}
	state.Indivisible = true
	outside := s.atLeast(new(big.Int))
	outside.Not = true
	slice = []Condition{outside}
	size, err = s.confirmedCount(ctx, slice)
	// A count that is larger than what is missing cannot be trusted: see Subtract.
	falseCount := size > s.state.Window && size > missing
	// A server without NOT refuses the search. The final count then shows the shortfall.
	if isRefusal(ctx, err) || falseCount {
		return nil, 0, nil
	}
	return slice, size, err
}
