package oai

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/text/causes"
)

const (
	// The inside of a long run of failed windows is tried in parts no shorter than a day, and than
	// 1/partsOfRun of the run. Only its two ends are narrowed to the second.
	partsOfRun = 16
	// maxFailed bounds the failed windows that a checkpoint holds. Past it they are narrowed no further.
	maxFailed = 1000
)

// fail notes that the present window could not be listed.
func (w *dateWindow) fail(cause string) {
	w.Failed = append(w.Failed, harvest.DateGap{From: w.From, Until: w.Until, Cause: cause})
	slices.SortFunc(w.Failed, byStart)
}

func byStart(a, b harvest.DateGap) int { return a.From.Compare(b.From) }

// retryFailed queues the parts of one failed window, if any is worth narrowing.
func (w *dateWindow) retryFailed() {
	if len(w.Failed) > maxFailed {
		return
	}
	runs := merged(w.Failed)
	for i, failed := range w.Failed {
		run := runs[slices.IndexFunc(runs, func(run harvest.DateGap) bool { return touch(run, failed) })]
		atEnd := failed.From.Equal(run.From) || failed.Until.Equal(run.Until)
		long := w.length(failed) > max(day, w.length(run)/partsOfRun)
		if parts := w.quarters(failed); len(parts) > 0 && (atEnd || long) {
			w.Pending, w.Failed = parts, slices.Delete(w.Failed, i, i+1)
			return
		}
	}
}

// touch reports whether two stretches overlap or share a bound.
func touch(a, b harvest.DateGap) bool {
	endsBefore := func(x, y harvest.DateGap) bool { return !x.Until.IsZero() && x.Until.Before(y.From) }
	return !endsBefore(a, b) && !endsBefore(b, a)
}

// merged joins the stretches that touch, and puts them in order.
func merged(stretches []harvest.DateGap) (runs []harvest.DateGap) {
	for _, next := range slices.SortedStableFunc(slices.Values(stretches), byStart) {
		if len(runs) == 0 || !touch(runs[len(runs)-1], next) {
			runs = append(runs, next)
			continue
		}
		last := &runs[len(runs)-1]
		if !last.Until.IsZero() && (next.Until.IsZero() || next.Until.After(last.Until)) {
			last.Until = next.Until
		}
	}
	return runs
}

// gapsBefore returns the parts of the gaps that an update from since would not come to.
func gapsBefore(gaps []harvest.DateGap, since time.Time) (before []harvest.DateGap) {
	for _, gap := range gaps {
		if !gap.From.Before(since) {
			continue
		}
		if gap.Until.IsZero() || gap.Until.After(since) {
			gap.Until = since
		}
		before = append(before, gap)
	}
	return before
}

// gaps returns what a finished harvest could not list, and why the harvest is incomplete, if it is. A gap
// of at most a day that the harvest before had too leaves it complete.
func (at *checkpoint) gaps(earlier []harvest.DateGap) (gaps []harvest.DateGap, shortfall string) {
	gaps, shortfall = merged(at.Window.Failed), at.Shortfall
	if len(at.Unproven) > 0 {
		shortfall = cmp.Or(shortfall, "the server answers that it has no records, and was not seen to deliver any, so it may be out of order; harvest again later")
	}
	if shortfall != "" {
		// Such a harvest does not show that the earlier gaps are filled.
		return merged(slices.Concat(gaps, earlier)), shortfall
	}
	for _, gap := range gaps {
		// A gap's bounds belong to the windows beside it, so one bad day measures a unit more.
		short := at.Window.length(gap) <= day+at.Window.Unit
		known := slices.ContainsFunc(earlier, func(old harvest.DateGap) bool { return touch(old, gap) })
		if !short || !known {
			return gaps, fmt.Sprintf("there is %s; all else is stored, and the next harvest tries again; if the gap stays, tell the server's operator", gap)
		}
	}
	return gaps, ""
}

// shortfallKind sorts the shortfall that gaps has returned.
func (at *checkpoint) shortfallKind() causes.Kind {
	switch {
	case at.Shortfall != "":
		return causes.Changing
	case len(at.Unproven) > 0:
		return causes.NoRecords
	}
	return causes.DateGap
}
