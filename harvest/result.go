package harvest

import (
	"context"
	"errors"
	"fmt"

	"github.com/marcaudit/marcaudit/internal/text/causes"
)

// result compares the number of different records that arrived with the server's count. A fault in paging,
// such as a page that came twice, therefore shows as a gap.
func (s *search) result(ctx context.Context) (Result, error) {
	received, err := s.received()
	if err != nil {
		return Result{}, err
	}
	total, err := s.confirmedCount(ctx, nil)
	if err != nil {
		return Result{}, err
	}
	if total == 0 && received == 0 {
		total, err = s.countWhileWorking(ctx)
		if err != nil {
			return Result{}, err
		}
	}
	state := &s.state
	if state.Estimated && state.StoppedAtEstimate && !s.Since.IsZero() {
		return Result{}, fmt.Errorf("%w: it only estimates their number, and stops there", ErrNeedsFull)
	}
	if state.StoppedAtEstimate && state.CutsAtEstimate && (state.Estimated || received < total) {
		state.fallShort(causes.CutShort, "the server only estimates its count, often too low, and delivers nothing past it; "+
			"write query and the indexes in PQF, which it counts exactly, or leave them out")
	}
	// Slices that stopped at their estimates can only be checked against the whole, even if that is one too.
	lacksCount := state.Estimated && state.Shortfall == "" && (state.Split == nil || !state.StoppedAtEstimate)
	if lacksCount && received > 0 {
		return s.judge(Result{
			Received: received, Expected: state.Done.Positions + state.Done.Gaps, Withheld: state.Done.Withheld,
			Changed: state.Changed, Estimate: s.describeEstimate(received),
		}), nil
	}
	// Slices can add up to more than the total if a record left a slice that was already read, and another was added.
	exceedsTotal := state.Split != nil && received > total
	changed := state.Changed || total != state.Total || exceedsTotal
	result := Result{Received: received, Expected: state.Total, Withheld: state.Done.Withheld, Changed: changed}
	shrank := total > 0 && total < state.Total
	if shrank || received == 0 {
		result.Expected = total
	}
	return s.judge(result), nil
}

// fallShort notes why the harvest is incomplete, unless it has a cause already.
func (state *searchState) fallShort(kind causes.Kind, text string) {
	if state.Shortfall == "" {
		state.ShortfallKind, state.Shortfall = kind, text
	}
}

// judge counts a result's gaps, and says whether they are too many.
func (s *search) judge(result Result) Result {
	state, received := &s.state, result.Received
	result.Gaps = max(result.Expected-received, state.Done.Gaps)
	// New records or an estimate could hide the unreachable ones in the count.
	if state.Split != nil && (result.Changed || result.Estimate != "") {
		result.Gaps = max(result.Gaps, state.Split.Unreachable)
	}
	// A withheld record stays a gap, but a change that an update misses would not be asked for again.
	result.MaySkip = result.Gaps > state.Done.Gaps || result.Gaps > 0 && !s.Since.IsZero()
	kind, cause := state.ShortfallKind, state.Shortfall
	nothingCame := received == 0 && result.Gaps > state.Done.Gaps
	if cause == "" && (nothingCame || result.Gaps*recordsPerGap > max(result.Expected, s.Held)) {
		kind, cause = s.explainGaps(result)
	}
	result.ShortfallKind = string(kind)
	switch {
	case cause == "":
	case received >= result.Expected:
		result.Shortfall = fmt.Sprintf("%d records arrived, and there may be more: %s", received, cause)
	default:
		result.Shortfall = fmt.Sprintf("only %d of %d records arrived: %s", received, result.Expected, cause)
	}
	return result
}

// received waits for the sink, and returns how many different positions have arrived.
func (s *search) received() (int, error) {
	batch, err := s.batch(nil)
	if err != nil {
		return 0, err
	}
	distinct, err := s.store(batch)
	return distinct + s.state.Done.Other, err
}

func (s *search) explainGaps(result Result) (causes.Kind, string) {
	switch {
	case len(result.Withheld) > 0:
		first := result.Withheld[0]
		return causes.Withheld, fmt.Sprintf("the server withheld %d, the first at %s (%s); tell its operator", s.state.Done.Gaps, first.Place, first.Cause)
	case s.state.Split != nil:
		return causes.Split, fmt.Sprintf("the slices of %s do not add up to the whole, so some records lack that index; choose a split_index that every record has", s.SplitIndex)
	case result.Changed:
		return causes.Changing, "the catalogue kept changing, or its order did; harvest again when it is quieter"
	}
	return causes.Paging, "the server sent some twice instead of others, so its order is not steady; add a sort order to the query, or set split_index and a small window"
}

// countWhileWorking follows a search that found nothing, as a server in an outage also does. It makes sure
// that a wider search finds records, and then counts again.
func (s *search) countWhileWorking(ctx context.Context) (int, error) {
	check := s.checkAllRecords
	if !s.Since.IsZero() && s.Held > 0 {
		check = s.checkModifiedIndex
	}
	if err := check(ctx); err != nil {
		return 0, err
	}
	return s.confirmedCount(ctx, nil)
}

func (s *search) checkModifiedIndex(ctx context.Context) error {
	total, err := s.wholeCatalogue().confirmedCount(ctx, []Condition{s.fromDay(s.ModifiedIndex, firstDay)})
	if err == nil && total == 0 {
		return causes.Settings.Errorf("the server finds no record for any date in %s; check modified_index and date_format, or try again later", s.ModifiedIndex)
	}
	return err
}

func (s *search) checkAllRecords(ctx context.Context) error {
	err := s.request(ctx, s.Retries, func() error {
		page, err := s.source.Search(ctx, SearchRequest{Start: 1, Count: 1, AllRecords: true})
		cameEmpty := err == nil && len(page.Hits) == 0
		if cameEmpty || kindOf(err) == Window {
			return &Error{Kind: Temporary, Err: errors.New("a search for all records finds none either")}
		}
		return err
	})
	if err != nil && ctx.Err() == nil {
		return causes.NoRecords.Errorf("the server finds no records, and may be out of order (%w); check query, or harvest again later", err)
	}
	return err
}
