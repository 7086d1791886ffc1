package oai

import (
	"context"
	"errors"
	"time"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/fetch"
	"github.com/marcaudit/marcaudit/internal/text/causes"
)

// An empty list and a failed one look the same as an outage. Before either is taken to say something
// about its window, the server is checked: it must deliver the first page of a list that holds records.

// lookBack is how far before the present window a check looks for records.
var lookBack = []time.Duration{2 * day, 30 * day, 500 * day}

// maxSearched bounds the lists that are tried in a search of the past for one that brings records.
const maxSearched = 60

// check is a check of the server that is under way.
type check struct {
	// Failure is why the window failed. It is empty if the window came back empty.
	Failure string `json:"Failure,omitempty"`
	// Step counts the lists that have been tried.
	Step int `json:"Step,omitempty"`
	// Unclear says that one of them was refused or began with an empty page, and so may hold records.
	Unclear bool `json:"Unclear,omitempty"`
	// Search has the stretches of the past that may still bring records. The last is tried first.
	Search []harvest.DateGap `json:"Search,omitempty"`
}

// Recover makes the next call of List go round the window that has just failed, if the server works
// otherwise. It returns false for a failure that no other window would escape.
func (c *Client) Recover() bool {
	c.recovering = c.failure != nil
	return c.recovering
}

// isAboutWindow reports whether a failure may be due to the window that was asked for.
func isAboutWindow(ctx context.Context, err error) bool {
	failure, _ := errors.AsType[*harvest.Error](err)
	switch {
	case ctx.Err() != nil, errors.Is(err, fetch.ErrDenied), errors.Is(err, errWrongPrefix):
		return false
	case failure != nil:
		return failure.Kind != harvest.Unreachable && failure.RetryAfter == 0
	}
	return codeOf(err) != badVerb && codeOf(err) != noSetHierarchy
}

// trialList is a list that should hold records.
type trialList struct {
	dates      harvest.DateGap
	outsideSet bool
}

// listsToCheck returns the likeliest first.
func (c *Client) listsToCheck(at *checkpoint) (lists []trialList) {
	w := &at.Window
	if at.Filled != nil {
		lists = append(lists, trialList{dates: *at.Filled})
	}
	for _, length := range lookBack {
		if from := w.From.Add(-length); from.After(w.Earliest) && !w.isOneList() {
			lists = append(lists, trialList{dates: harvest.DateGap{From: from, Until: w.From}})
		}
	}
	lists = append(lists, trialList{})
	// The list of all records may fail on one of the oldest.
	for _, length := range lookBack[1:] {
		if from := w.Start.Add(-length); from.After(w.Until) && !w.Until.IsZero() {
			lists = append(lists, trialList{dates: harvest.DateGap{From: from}})
		}
	}
	if c.set != "" {
		// The set may really be empty.
		lists = append(lists, trialList{outsideSet: true})
	}
	return lists
}

// try asks for the first page of a list, and remembers one that brings records for the next check.
func (c *Client) try(ctx context.Context, at *checkpoint, list trialList) (page, error) {
	arguments := at.Window.argumentsFor(list.dates)
	if list.outsideSet {
		arguments["set"] = nil
	}
	p, err := c.listRecords(ctx, arguments)
	if len(p.entries) > 0 && !list.outsideSet {
		at.Filled = &list.dates
	}
	return p, err
}

// checkServer makes the next request of a check.
func (c *Client) checkServer(ctx context.Context, at *checkpoint) (harvest.ListPage, error) {
	lists, state := c.listsToCheck(at), at.Check
	if len(state.Search) > 0 {
		return c.searchPast(ctx, at)
	}
	if state.Step >= len(lists) {
		return c.checkAgain(ctx, at, lists)
	}
	list := lists[state.Step]
	p, err := c.try(ctx, at, list)
	switch {
	case len(p.entries) > 0:
		return at.passCheck(), nil
	case err != nil && !isAboutWindow(ctx, err):
		return harvest.ListPage{}, err
	case !list.outsideSet && mayHoldRecords(p, err):
		state.Unclear = true
	}
	state.Step++
	if state.Step == len(lists) && state.Unclear && state.Failure == "" {
		if at.Window.Until.IsZero() {
			// No window is left that could bring records.
			state.Step, state.Search = 0, at.Window.quarters(harvest.DateGap{Until: at.Window.From})
		}
		return at.postponeUnlessSearching(), nil
	}
	return harvest.ListPage{}, nil
}

// searchPast narrows the lists that fail, until one brings records. A quiet catalogue needs this if its
// wide lists are all refused, or all hold a bad record.
func (c *Client) searchPast(ctx context.Context, at *checkpoint) (harvest.ListPage, error) {
	state := at.Check
	stretch := state.Search[len(state.Search)-1]
	p, err := c.try(ctx, at, trialList{dates: stretch})
	if err != nil && !isAboutWindow(ctx, err) {
		return harvest.ListPage{}, err
	}
	if len(p.entries) > 0 {
		return at.passCheck(), nil
	}
	state.Search = state.Search[:len(state.Search)-1]
	if mayHoldRecords(p, err) {
		state.Search = append(state.Search, at.Window.quarters(stretch)...)
	}
	state.Step++
	if state.Step == maxSearched {
		state.Search = nil
	}
	return at.postponeUnlessSearching(), nil
}

func (at *checkpoint) postponeUnlessSearching() harvest.ListPage {
	if len(at.Check.Search) > 0 {
		return harvest.ListPage{}
	}
	at.Check, at.Filled = nil, nil
	return harvest.ListPage{Done: at.postpone()}
}

// mayHoldRecords reports whether a first page without records leaves open that its list has some.
func mayHoldRecords(p page, err error) bool { return p.token != "" || err != nil && !saysEmpty(err) }

// checkAgain follows a round of lists that brought no record. It returns an error, so that the caller
// waits before the next request and gives up in the end.
func (c *Client) checkAgain(ctx context.Context, at *checkpoint, lists []trialList) (harvest.ListPage, error) {
	c.rechecks++
	state := at.Check
	var list trialList
	switch {
	case state.Unclear:
		// Lists may be refused for their size alone. Then a very short one is answered, if only as empty.
		before := at.Window.Start.Add(-2 * day)
		list.dates = harvest.DateGap{From: before, Until: before.Add(at.Window.Unit)}
	case c.rechecks%2 == 1:
		list = lists[0]
	}
	p, err := c.try(ctx, at, list)
	empty := saysEmpty(err) || err == nil && p.token == ""
	switch {
	case len(p.entries) > 0:
		return at.passCheck(), nil
	case state.Unclear && empty:
		at.Filled = nil
		return at.passCheck(), nil
	case err != nil && codeOf(err) != noRecordsMatch:
		return harvest.ListPage{}, err
	case state.Unclear:
		return harvest.ListPage{}, causes.ServerFault.Mark(errors.New(state.Failure))
	}
	return harvest.ListPage{}, temporary(causes.NoRecords.Errorf("%w even when asked for all its records, so it is taken to be out of order; harvest again later", c.emptyAnswer(err)))
}

// passCheck ends a check that has seen the server work. A window that failed is set aside for narrowing.
// An empty one is asked for again, since an outage may have ended just before the check.
func (at *checkpoint) passCheck() harvest.ListPage {
	failure := at.Check.Failure
	at.Check = nil
	if failure == "" {
		at.Pass.Checks++
		at.retryUnproven()
		return harvest.ListPage{}
	}
	at.Pass = pass{}
	at.Window.fail(failure)
	return harvest.ListPage{Done: !at.Window.advance(fewRecords)}
}

// postpone leaves an empty window until some list has brought records, and reports whether the harvest is done.
func (at *checkpoint) postpone() (done bool) {
	at.Pass = pass{}
	at.Unproven = merged(append(at.Unproven, at.Window.stretch()))
	return !at.Window.advance(0)
}

// saysEmpty reports whether an error is a server's way to say that a list is empty.
func saysEmpty(err error) bool {
	return codeOf(err) == noRecordsMatch || codeOf(err) == cannotDisseminateFormat
}
