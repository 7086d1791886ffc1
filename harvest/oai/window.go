package oai

import (
	"net/url"
	"time"
)

const (
	day       = 24 * time.Hour
	firstSpan = 32 * day
	maxSpan   = 2 * 365 * day
	// A lost token means reading its window again, so the span is adapted to hold between these many records.
	fewRecords, manyRecords = 5_000, 50_000
)

// oldestBound saves asking for a century of empty years when Identify claims 1900.
var oldestBound = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)

// dateWindow is the range of datestamps that is being listed. A harvest moves through time one window
// after another. Lists come in no order, so only a finished window counts as progress.
//
// A full harvest's first window is open at the start, because earliestDatestamp can be wrong. The last is
// open at the end, because a record that changes meanwhile leaves its old window. Neighbouring windows
// share their bound, because servers differ on whether until includes it.
type dateWindow struct {
	// Start is the server's time when the harvest began.
	Start time.Time `json:"Start"`
	// Earliest is where narrowing the first window stops.
	Earliest time.Time `json:"Earliest,omitzero"`
	// From and Until are zero where the window is open.
	From  time.Time `json:"From,omitzero"`
	Until time.Time `json:"Until,omitzero"`
	// Span is the length of the next window.
	Span time.Duration `json:"Span"`
	// Unit is the granularity.
	Unit time.Duration `json:"Unit"`
}

func newDateWindow(identity Identity, since time.Time) dateWindow {
	w := dateWindow{Start: identity.Now, Earliest: identity.Earliest, Span: firstSpan, Unit: day}
	if identity.Seconds {
		w.Unit = time.Second
	}
	if w.Earliest.Before(oldestBound) {
		w.Earliest = oldestBound
	}
	w.begin(since)
	return w
}

// begin sets the window that starts at from.
func (w *dateWindow) begin(from time.Time) {
	w.From, w.Until = from.UTC().Truncate(w.Unit), w.Start.Truncate(w.Unit)
	if !w.From.Before(w.Until) {
		w.Until = time.Time{}
	} else if until := w.lowerBound().Add(max(w.Span, w.Unit)).Truncate(w.Unit); until.Before(w.Until) {
		w.Until = until
	}
}

func (w *dateWindow) lowerBound() time.Time {
	if w.From.IsZero() {
		return w.Earliest
	}
	return w.From
}

// advance moves on from a window that held so many records, and returns false after the last.
func (w *dateWindow) advance(records int) bool {
	if w.Until.IsZero() {
		return false
	}
	if records < fewRecords {
		w.Span = min(2*w.Span, maxSpan)
	} else if records > manyRecords {
		w.Span = max(w.Span/2, w.Unit)
	}
	w.begin(w.Until)
	return true
}

// narrow cuts the window to a quarter, and returns false if it cannot be cut.
func (w *dateWindow) narrow() bool {
	length := w.Until.Sub(w.lowerBound().Truncate(w.Unit))
	if w.Until.IsZero() || length <= w.Unit {
		return false
	}
	w.Span = max(length/4, w.Unit)
	w.begin(w.From)
	return true
}

// coarsen simplifies the dates after the server has refused them: first to whole days, then by leaving out
// until. It returns false if nothing is left to try.
func (w *dateWindow) coarsen(since time.Time) bool {
	switch {
	case w.Unit < day:
		w.Unit, w.Span = day, max(w.Span, day)
		w.begin(w.From)
	case !w.Until.IsZero():
		w.useOneList(since)
	default:
		return false
	}
	return true
}

// useOneList gives up windows, and makes the whole harvest one list.
func (w *dateWindow) useOneList(since time.Time) {
	w.From, w.Until = since.UTC().Truncate(w.Unit), time.Time{}
}

// isOneList reports whether the window holds both old and new datestamps, so that an edited record stays
// in it.
func (w *dateWindow) isOneList() bool { return w.Until.IsZero() && !w.isSinceStart(w.From) }

func (w *dateWindow) isSinceStart(stamp time.Time) bool {
	return !stamp.Before(w.Start.Truncate(w.Unit))
}

// isPastUntil reports whether a datestamp shows that the server ignores until. It allows for time zones,
// and for records that changed while they were being listed.
func (w *dateWindow) isPastUntil(stamp time.Time) bool {
	const slack = 2 * day
	return !w.Until.IsZero() && stamp.After(w.Until.Add(slack)) && stamp.Before(w.Start.Add(-slack))
}

func (w *dateWindow) arguments() url.Values {
	layout := time.RFC3339
	if w.Unit == day {
		layout = time.DateOnly
	}
	arguments := url.Values{}
	for name, bound := range map[string]time.Time{"from": w.From, "until": w.Until} {
		if !bound.IsZero() {
			arguments.Set(name, bound.UTC().Format(layout))
		}
	}
	return arguments
}

// describe names the window in a message.
func (w *dateWindow) describe() string {
	arguments, text := w.arguments(), "the list"
	for _, name := range []string{"from", "until"} {
		if arguments.Has(name) {
			text += " " + name + " " + arguments.Get(name)
		}
	}
	return text
}
