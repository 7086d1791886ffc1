package oai

import (
	"net/url"
	"time"
)

const (
	day       = 24 * time.Hour
	firstSpan = 32 * day
	maxSpan   = 2 * 365 * day
	// A window is what a lost token costs, so spans adapt to hold between these many records.
	fewRecords, manyRecords = 5_000, 50_000
)

// oldestBound spares asking about a century of empty years where Identify claims 1900.
var oldestBound = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)

// calendar walks through time in windows. Lists are in no order, so only a whole window is progress.
//
// A full harvest's first window is open at the start, since earliestDatestamp can be wrong. The
// last is open at the end, since a record that changes meanwhile leaves its old window.
// Neighbours share their bound, since servers differ on whether until includes it.
type calendar struct {
	// Start is the server's time when the harvest began.
	Start time.Time `json:"Start"`
	// Earliest is where narrowing the first window stops.
	Earliest time.Time `json:"Earliest,omitzero"`
	// From and Until are zero where the window is open.
	From  time.Time     `json:"From,omitzero"`
	Until time.Time     `json:"Until,omitzero"`
	Span  time.Duration `json:"Span"`
	// Unit is the granularity.
	Unit time.Duration `json:"Unit"`
}

func newCalendar(identity Identity, since time.Time) calendar {
	c := calendar{Start: identity.Now, Earliest: identity.Earliest, Span: firstSpan, Unit: day}
	if identity.Seconds {
		c.Unit = time.Second
	}
	if c.Earliest.Before(oldestBound) {
		c.Earliest = oldestBound
	}
	c.begin(since)
	return c
}

// begin sets the window that starts at from.
func (c *calendar) begin(from time.Time) {
	c.From, c.Until = from.UTC().Truncate(c.Unit), c.Start.Truncate(c.Unit)
	if !c.From.Before(c.Until) {
		c.Until = time.Time{}
	} else if until := c.lowerBound().Add(max(c.Span, c.Unit)).Truncate(c.Unit); until.Before(c.Until) {
		c.Until = until
	}
}

func (c *calendar) lowerBound() time.Time {
	if c.From.IsZero() {
		return c.Earliest
	}
	return c.From
}

// advance moves on from a window that held so many records, and returns false after the last.
func (c *calendar) advance(records int) bool {
	if c.Until.IsZero() {
		return false
	}
	if records < fewRecords {
		c.Span = min(2*c.Span, maxSpan)
	} else if records > manyRecords {
		c.Span = max(c.Span/2, c.Unit)
	}
	c.begin(c.Until)
	return true
}

// narrow cuts the window to a quarter, and returns false if it cannot be cut.
func (c *calendar) narrow() bool {
	length := c.Until.Sub(c.lowerBound().Truncate(c.Unit))
	if c.Until.IsZero() || length <= c.Unit {
		return false
	}
	c.Span = max(length/4, c.Unit)
	c.begin(c.From)
	return true
}

// coarsen asks less of a server that refused the dates: days, and then no end. It returns false if nothing is left to try.
func (c *calendar) coarsen(since time.Time) bool {
	switch {
	case c.Unit < day:
		c.Unit, c.Span = day, max(c.Span, day)
		c.begin(c.From)
	case !c.Until.IsZero():
		c.abandon(since)
	default:
		return false
	}
	return true
}

// abandon makes the whole harvest one list.
func (c *calendar) abandon(since time.Time) {
	c.From, c.Until = since.UTC().Truncate(c.Unit), time.Time{}
}

// isAbandoned reports whether the window holds both old datestamps and new, so that an edited record stays in it.
func (c *calendar) isAbandoned() bool { return c.Until.IsZero() && !c.isSinceStart(c.From) }

func (c *calendar) isSinceStart(stamp time.Time) bool { return !stamp.Before(c.Start.Truncate(c.Unit)) }

// ignoredBy reports whether a datestamp shows that the server pays no heed to until.
// It allows for time zones, and for records that changed while they were being listed.
func (c *calendar) ignoredBy(stamp time.Time) bool {
	const slack = 2 * day
	return !c.Until.IsZero() && stamp.After(c.Until.Add(slack)) && stamp.Before(c.Start.Add(-slack))
}

func (c *calendar) arguments() url.Values {
	layout := time.RFC3339
	if c.Unit == day {
		layout = time.DateOnly
	}
	arguments := url.Values{}
	for name, bound := range map[string]time.Time{"from": c.From, "until": c.Until} {
		if !bound.IsZero() {
			arguments.Set(name, bound.UTC().Format(layout))
		}
	}
	return arguments
}

// describe names the window in a message.
func (c *calendar) describe() string {
	arguments, text := c.arguments(), "the list"
	for _, name := range []string{"from", "until"} {
		if arguments.Has(name) {
			text += " " + name + " " + arguments.Get(name)
		}
	}
	return text
}
