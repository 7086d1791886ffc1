package harvest

import (
	"context"
	"fmt"
	"math/big"
)

// sweep cuts a result set into slices along an index, from the lowest value up.
// Each slice begins where the last ended, so a wrong count can make one too large but never leaves a hole.
type sweep struct {
	Scale scale `json:"Scale"`
	Stage stage `json:"Stage"`
	// From and To bound the slice being read. To is nil for the last, which is open.
	From *big.Int `json:"From"`
	To   *big.Int `json:"To"`
	// Span is the width of the last slice, and the first guess for the next.
	Span *big.Int `json:"Span"`
	// Rest is how many records should match from From on, and RestAfter from To on.
	Rest      int `json:"Rest"`
	RestAfter int `json:"RestAfter"`
	// Subtract puts an upper bound as NOT >=. Zebra looks only at the lowest 9,999
	// values that match a comparison, so there "< bound" misses most of a large catalogue.
	Subtract bool `json:"Subtract"`
	// Unreachable counts the records that lack the index, where the server has no NOT to ask for them.
	Unreachable int `json:"Unreachable"`
	// Indivisible marks a slice that cannot be made smaller.
	Indivisible bool `json:"Indivisible"`
	Replans     int  `json:"Replans"`
}

type stage int

const (
	inRange stage = iota
	// outOfRange reads the records that lack the index.
	outOfRange
	swept
)

func (w *sweep) advance() {
	if w.To == nil {
		w.Stage++
		return
	}
	w.Span, w.From, w.To, w.Rest = new(big.Int).Sub(w.To, w.From), w.To, nil, w.RestAfter
}

// startSweep finds out how the server compares. The cursor that met the window gives a sample identifier.
func (s *search) startSweep(ctx context.Context) error {
	w := &sweep{Scale: newScale(s.SplitKind, s.state.Cursor.Last.Number), From: new(big.Int), Rest: s.state.Cursor.Total}
	w.Span = new(big.Int).Rsh(w.Scale.top(), 1)
	s.state.Sweep, s.state.Cursor = w, nil
	indexed, err := s.sureCount(ctx, s.between(w.From, nil))
	if err != nil {
		return fmt.Errorf("cannot split the query by %s: %w", s.SplitIndex, err)
	}
	if indexed == 0 {
		return fmt.Errorf("the result window is %d, and the server finds no record by ranges of %s; check split_index, split_kind and date_format", s.state.Window, s.SplitIndex)
	}
	if indexed < w.Rest {
		w.Subtract = true
		if none, err := s.count(ctx, s.between(w.From, w.From)); err == nil && none == 0 || kindOf(err) != 0 {
			return err
		}
		total, err := s.count(ctx, nil)
		if err != nil {
			return err
		}
		w.Subtract, w.Unreachable = false, max(total-indexed, 0)
	}
	none, err := s.count(ctx, s.between(w.From, w.From))
	if err == nil && none > 0 && none >= indexed {
		return fmt.Errorf("cannot split the query by %s: the server ignores ranges on it; choose another split_index", s.SplitIndex)
	}
	return err
}

func (s *search) atLeast(bound *big.Int) Condition {
	if s.SplitKind == Dates {
		return s.fromDay(s.SplitIndex, day(bound))
	}
	return Condition{Index: s.SplitIndex, Relation: AtLeast, Value: s.state.Sweep.Scale.text(bound)}
}

func (s *search) between(from, to *big.Int) []Condition {
	if to == nil {
		return []Condition{s.atLeast(from)}
	}
	upper := s.atLeast(to)
	if upper.Not = s.state.Sweep.Subtract; !upper.Not {
		upper.Relation = Below
		if s.SplitKind == Dates {
			upper.Value = day(to).Format(s.DateLayout)
		}
	}
	return []Condition{s.atLeast(from), upper}
}

// planSlice sets the cursor to the next slice, or leaves it nil at the end.
func (s *search) planSlice(ctx context.Context) (err error) {
	for w := s.state.Sweep; w != nil && w.Stage != swept && s.state.Cursor == nil && err == nil; {
		var slice []Condition
		var size int
		if w.Stage == inRange {
			slice, size, err = s.planRange(ctx)
		} else {
			slice, size, err = s.planUnindexed(ctx)
		}
		if err == nil && size > 0 {
			s.state.Cursor = newCursor(slice, size)
		} else if err == nil {
			w.advance()
		}
	}
	return err
}

func (s *search) planRange(ctx context.Context) (slice []Condition, size int, err error) {
	w := s.state.Sweep
	w.To, slice = nil, s.between(w.From, nil)
	rest, err := s.sureCount(ctx, slice)
	// A rest that is larger than expected is no true count: see Subtract.
	if w.Indivisible = false; err != nil || rest == 0 || rest <= min(s.state.Window, w.Rest) && (!w.Subtract || w.From.Sign() > 0) {
		return slice, rest, err
	}
	atTop := w.From.Cmp(w.Scale.top()) == 0
	if w.Indivisible = atTop && (w.Scale.Lettered || s.SplitKind != Numbers); w.Indivisible {
		return slice, rest, nil
	}
	if atTop {
		w.Scale, w.From = w.Scale.lettered()
		w.Span = new(big.Int).Rsh(w.Scale.top(), 2)
	}
	to, size, err := s.findBound(ctx, rest)
	if atTop && err != nil && kindOf(err) == 0 && ctx.Err() == nil {
		// The index takes only numbers.
		w.Indivisible = true
		return slice, rest, nil
	}
	if err == nil && size == 0 {
		size, err = s.sureCount(ctx, s.between(w.From, to))
	}
	w.To, w.RestAfter, w.Indivisible = to, rest-size, size > s.state.Window
	return s.between(w.From, to), size, err
}

// findBound looks for the end of a slice that is worth its requests, fits the
// window, and is smaller than the rest. It gallops up from the last span, then bisects.
func (s *search) findBound(ctx context.Context, rest int) (to *big.Int, size int, err error) {
	w := s.state.Sweep
	top, one := w.Scale.top(), big.NewInt(1)
	most := min(s.state.Window, rest-1)
	low, lowSize := w.From, 0
	var high *big.Int
	var highSize int
	for span := new(big.Int).Set(w.Span); ; span.Lsh(span, 1) {
		if high != nil {
			to = new(big.Int).Add(low, high)
			to.Rsh(to, 1)
		} else if to = new(big.Int).Add(low, span); to.Cmp(top) > 0 {
			to = top
		}
		if size, err = s.count(ctx, s.between(w.From, to)); err != nil {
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
	w := s.state.Sweep
	received, err := s.received()
	if err != nil || received+s.state.Done.Gaps >= s.state.Total && !w.Subtract {
		return nil, 0, err
	}
	w.Indivisible = true
	outside := s.atLeast(new(big.Int))
	outside.Not = true
	slice = []Condition{outside}
	size, err = s.sureCount(ctx, slice)
	// A server may lack NOT. The final count then tells of the shortfall.
	refused := err != nil && kindOf(err) == 0 && ctx.Err() == nil
	// A count that is larger than what is missing is no true one: see Subtract.
	if refused || size > s.state.Window && received+s.state.Done.Gaps+size > s.state.Total {
		return nil, 0, nil
	}
	return slice, size, err
}
