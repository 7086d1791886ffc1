package oai

import (
	"cmp"
	"net/url"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/harvest"
)

const (
	day       = 24 * time.Hour
	firstSpan = 32 * day
	maxSpan   = 2 * 365 * day
	// A lost token means reading its window again, so the span is adapted to hold between these many records.
	fewRecords, manyRecords = 5_000, 50_000
)

// epoch is where narrowing stops if the server has records from before its earliestDatestamp.
var epoch = time.Unix(0, 0).UTC()

// oldestBound saves asking for a century of empty years when Identify claims 1900.
var oldestBound = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)

// dateWindow is the range of datestamps that is being listed. A harvest moves through time one window
// after another. Lists come in no order, so only a finished window counts as progress.
//
// A full harvest's first window is open at the start, because earliestDatestamp can be wrong. The last is
// open at the end, because a record that changes meanwhile leaves its old window. Neighbouring windows
// share their bound, because servers differ on whether until includes it.
//
// The walk through time makes detours, to the parts of a narrowed window and to the gaps of the last
// harvest. Windows that fail are set aside, and narrowed just before the last window.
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

	// Detour says that the window is not the walk's own, and Reached is where the walk then goes on.
	Detour  bool      `json:"Detour,omitempty"`
	Reached time.Time `json:"Reached,omitzero"`
	// Suspect says that the window lies in a stretch that has failed before.
	Suspect bool `json:"Suspect,omitempty"`
	// Pending are the detours to come. Those that have failed before have a Cause.
	Pending []harvest.DateGap `json:"Pending,omitempty"`
	// Failed are the windows that were set aside, in order of time.
	Failed []harvest.DateGap `json:"Failed,omitempty"`
}

func newDateWindow(identity Identity, since time.Time, gaps []harvest.DateGap) dateWindow {
	w := dateWindow{Start: identity.Now, Earliest: identity.Earliest, Span: firstSpan, Unit: day}
	if identity.Seconds {
		w.Unit = time.Second
	}
	if w.Earliest.Before(oldestBound) {
		w.Earliest = oldestBound
	}
	w.Reached = since.UTC().Truncate(w.Unit)
	w.Pending = gapsBefore(gaps, w.Reached)
	w.next()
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

func (w *dateWindow) stretch() harvest.DateGap { return harvest.DateGap{From: w.From, Until: w.Until} }

// length counts an open end as far as records can be expected.
func (w *dateWindow) length(stretch harvest.DateGap) time.Duration {
	return cmp.Or(stretch.Until, w.Start).Sub(cmp.Or(stretch.From, epoch))
}

// advance moves on from a window that held so many records, and returns false after the last.
func (w *dateWindow) advance(records int) bool {
	switch {
	case w.Detour:
	case w.Until.IsZero() && len(w.Pending) == 0:
		return false
	case w.Until.IsZero():
		// The last window is listed again after the detours, for the records that leave them meanwhile.
		w.Reached = w.From
		w.Failed = slices.DeleteFunc(w.Failed, func(failed harvest.DateGap) bool { return failed.Until.IsZero() })
	default:
		w.Reached = w.Until
		w.adaptSpan(records)
	}
	w.next()
	return true
}

func (w *dateWindow) adaptSpan(records int) {
	if records < fewRecords {
		w.Span = min(2*w.Span, maxSpan)
	} else if records > manyRecords {
		w.Span = max(w.Span/2, w.Unit)
	}
}

// next sets the window to the first pending detour, or else to the walk's next.
func (w *dateWindow) next() {
	if len(w.Pending) == 0 && w.isSinceStart(w.Reached) {
		w.retryFailed()
	}
	w.Detour, w.Suspect = len(w.Pending) > 0, false
	if !w.Detour {
		w.begin(w.Reached)
		return
	}
	detour := w.Pending[0]
	w.From, w.Until, w.Suspect, w.Pending = detour.From, detour.Until, detour.Cause != "", w.Pending[1:]
}

// narrow cuts the window to a quarter, and returns false if it cannot be cut.
func (w *dateWindow) narrow() bool {
	parts := w.quarters(w.stretch())
	if len(parts) == 0 {
		return false
	}
	if !w.Detour {
		w.Reached, w.Span = w.Until, w.length(parts[len(parts)-1])
	}
	w.Pending = append(parts, w.Pending...)
	w.next()
	return true
}

// quarters cuts a stretch into about four parts. It returns none for one that cannot be cut.
func (w *dateWindow) quarters(whole harvest.DateGap) (parts []harvest.DateGap) {
	from := whole.From
	if from.IsZero() {
		from = w.Earliest.Truncate(w.Unit)
		if whole.Until.Sub(from) <= w.Unit {
			from = epoch
		}
	}
	units := int64(whole.Until.Sub(from) / w.Unit)
	if whole.Until.IsZero() || units <= 1 {
		return nil
	}
	step := time.Duration((units+3)/4) * w.Unit
	part := whole
	for bound := from.Add(step); bound.Before(whole.Until); bound = bound.Add(step) {
		part.Until = bound
		parts = append(parts, part)
		part.From = bound
	}
	part.Until = whole.Until
	return append(parts, part)
}

// coarsen simplifies the dates after the server has refused them: first to whole days, then by leaving out
// until. It returns false if nothing is left to try.
func (w *dateWindow) coarsen(since time.Time) bool {
	switch {
	case w.Unit < day:
		w.Unit, w.Span = day, max(w.Span, day)
		if !w.Detour {
			w.begin(w.From)
		}
	case !w.Until.IsZero():
		w.useOneList(since)
	default:
		return false
	}
	return true
}

// useOneList gives up windows, and makes the whole harvest one list.
func (w *dateWindow) useOneList(since time.Time) {
	for _, stretch := range slices.Concat(w.Pending, w.Failed, []harvest.DateGap{w.stretch()}) {
		if stretch.From.Before(since) {
			since = stretch.From
		}
	}
	w.From, w.Until = since.UTC().Truncate(w.Unit), time.Time{}
	w.Detour, w.Suspect, w.Pending, w.Failed = false, false, nil, nil
}

// isOneList reports whether the window holds both old and new datestamps, so that an edited record stays
// in it.
func (w *dateWindow) isOneList() bool { return w.Until.IsZero() && !w.isSinceStart(w.From) }

func (w *dateWindow) isSinceStart(stamp time.Time) bool {
	return !stamp.Before(w.Start.Truncate(w.Unit))
}

func (w *dateWindow) isInside(stamp time.Time) bool {
	return stamp.After(w.From) && stamp.Before(w.Until)
}

// isPastUntil reports whether a datestamp shows that the server ignores until. It allows for time zones,
// and for records that changed while they were being listed.
func (w *dateWindow) isPastUntil(stamp time.Time) bool {
	const slack = 2 * day
	return !w.Until.IsZero() && stamp.After(w.Until.Add(slack)) && stamp.Before(w.Start.Add(-slack))
}

func (w *dateWindow) arguments() url.Values { return w.argumentsFor(w.stretch()) }

func (w *dateWindow) argumentsFor(stretch harvest.DateGap) url.Values {
	layout := time.RFC3339
	if w.Unit == day {
		layout = time.DateOnly
	}
	arguments := url.Values{}
	for name, bound := range map[string]time.Time{"from": stretch.From, "until": stretch.Until} {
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
