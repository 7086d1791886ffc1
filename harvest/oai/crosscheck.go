package oai

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/text/causes"
)

// A server that works otherwise can still word one window's failure as an empty list, as FOLIO does for a
// page that it cannot build. So the window is asked for once more, together with a stretch beside it. The
// window fails if that list is empty although the stretch alone has records, or if it has a record of the window.
//
// Only first pages are asked for, so the stretch must hold some records but less than a page. Its length is
// found by bisection, first before the window and then after it.

const (
	// maxStretches bounds the stretches that are tried on one side of a window.
	maxStretches = 12
	// A stretch without records is made stretchGrowth times as long.
	firstStretch, stretchGrowth = 2 * day, 16
	// confirmations is how often in a row the longer list must be empty again, since an outage can come and go.
	confirmations = 2
	// maxFalseEmpties bounds the windows that fail so in one run. One bad record takes about 25.
	maxFalseEmpties = 200
)

// crossCheck is the search for such a stretch.
type crossCheck struct {
	After  bool          `json:"After,omitempty"`
	Length time.Duration `json:"Length"`
	// A stretch of TooShort holds nothing, and one of TooLong over a page. Each is 0 until one is found.
	TooShort time.Duration `json:"TooShort,omitempty"`
	TooLong  time.Duration `json:"TooLong,omitempty"`
	Tried    int           `json:"Tried,omitempty"`
	// Suspicion is why the window may have failed. The stretch is then asked for alone.
	Suspicion string `json:"Suspicion,omitempty"`
	// Owed counts the confirmations still to come, once the stretch alone has brought records.
	Owed int `json:"Owed,omitempty"`
	// Identifier is that of a record which came with the stretch, and whose datestamp is in the window.
	Identifier string `json:"Identifier,omitempty"`
}

// newCrossCheck returns nil for the last window, which the next harvest covers again, and for one that
// an earlier cross-check has covered.
func newCrossCheck(at *checkpoint) *crossCheck {
	state, w := &crossCheck{}, &at.Window
	shownEmpty := at.Empty != nil && !w.From.Before(at.Empty.From) && w.Until.Before(at.Empty.Until)
	if w.Until.IsZero() || shownEmpty || !state.nextStretch(w) {
		return nil
	}
	return state
}

// nextStretch returns false if none is left to try.
func (state *crossCheck) nextStretch(w *dateWindow) bool {
	room := w.lowerBound().Sub(w.Earliest)
	if state.After {
		room = w.Start.Sub(w.Until)
	}
	state.Length = min(max(firstStretch, stretchGrowth*min(state.TooShort, maxSpan)), room+w.Unit)
	if state.TooLong > 0 {
		state.Length = (state.TooShort + state.TooLong) / 2
	}
	state.Length = state.Length.Truncate(w.Unit)
	state.Suspicion, state.Identifier, state.Owed = "", "", 0
	state.Tried++
	switch {
	case room > 0 && state.Length > state.TooShort && state.Tried <= maxStretches:
		return true
	case state.After:
		return false
	}
	*state = crossCheck{After: true}
	return state.nextStretch(w)
}

func (state *crossCheck) asksAlone() bool { return state.Suspicion != "" && state.Owed == 0 }

// dates returns the list to ask for. A stretch alone leaves out the bound that it shares with the window.
func (state *crossCheck) dates(w *dateWindow) harvest.DateGap {
	alone := state.asksAlone()
	switch {
	case state.After && alone:
		return harvest.DateGap{From: w.Until.Add(w.Unit), Until: w.Until.Add(state.Length)}
	case state.After:
		return harvest.DateGap{From: w.From, Until: w.Until.Add(state.Length)}
	case alone:
		return harvest.DateGap{From: w.From.Add(-state.Length), Until: w.From.Add(-w.Unit)}
	}
	return harvest.DateGap{From: w.From.Add(-state.Length), Until: w.Until}
}

// crossCheckWindow makes the next request of a cross-check. Where that shows nothing, the window is empty.
func (c *Client) crossCheckWindow(ctx context.Context, at *checkpoint) (harvest.ListPage, error) {
	state, w := at.CrossCheck, &at.Window
	p, err := c.listRecords(ctx, w.argumentsFor(state.dates(w)))
	alone, inside := state.asksAlone(), slices.IndexFunc(p.stamps, w.isInside)
	// A record that comes with the stretch alone too has its datestamp in another time zone than the server selects by.
	hasIdentifier := slices.ContainsFunc(p.entries, func(e harvest.Entry) bool { return e.Identifier == state.Identifier })
	switch {
	case err != nil && !isAboutWindow(ctx, err):
		return harvest.ListPage{}, err
	case alone && state.Identifier != "" && !hasIdentifier:
		return c.failEmptyWindow(at)
	case alone && state.Identifier == "" && len(p.entries) > 0:
		state.Owed = confirmations
		return harvest.ListPage{}, nil
	case !alone && inside >= 0:
		state.Identifier, state.Owed = p.entries[inside].Identifier, 0
		state.Suspicion = c.http.URL() + " answered that there are none, although a longer list has some"
		return harvest.ListPage{}, nil
	case mayHoldRecords(p, err):
		state.TooLong = state.Length
	case len(p.entries) > 0:
		if state.After && !alone {
			at.Empty = &harvest.DateGap{From: w.From, Until: slices.MinFunc(p.stamps, time.Time.Compare).Add(-day)}
		}
		return c.believeEmptyWindow(at), nil
	case alone:
		state.TooShort = state.Length
	case state.Owed == 1:
		return c.failEmptyWindow(at)
	default:
		state.Owed = max(state.Owed-1, 0)
		state.Suspicion = c.http.Redact(c.emptyAnswer(err)).Error() + " even together with dates that have records"
		return harvest.ListPage{}, nil
	}
	if !state.nextStretch(w) {
		return c.believeEmptyWindow(at), nil
	}
	return harvest.ListPage{}, nil
}

func (c *Client) believeEmptyWindow(at *checkpoint) harvest.ListPage {
	at.CrossCheck, c.listedWindow = nil, true
	return harvest.ListPage{Done: at.endPass(false)}
}

// failEmptyWindow sets the window aside for narrowing.
func (c *Client) failEmptyWindow(at *checkpoint) (harvest.ListPage, error) {
	c.falseEmpties++
	if c.falseEmpties > maxFalseEmpties {
		return harvest.ListPage{}, causes.NoRecords.Errorf("%s keeps answering that it has no records for dates that have some; tell its administrator, and harvest again later", c.http.URL())
	}
	at.Window.fail(at.CrossCheck.Suspicion)
	at.CrossCheck, at.Pass = nil, pass{}
	return harvest.ListPage{Done: !at.Window.advance(fewRecords)}, nil
}

// emptyAnswer words an empty list, which came with the given error or with none.
func (c *Client) emptyAnswer(err error) error {
	if err != nil {
		return err
	}
	return fmt.Errorf("%s answered with an empty list", c.http.URL())
}
