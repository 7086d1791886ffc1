package harvest

import (
	"context"
	"errors"
	"fmt"
)

// ErrNeedsFull is matched by the error of an update whose result the server does not give whole. A full
// harvest may still succeed, since its query has no range of dates.
var ErrNeedsFull = errors.New("the server does not give all the changes")

// mayEndEstimate reports whether the place where the server stopped delivering looks like the true end of
// a slice whose count is wrong. Result windows end at round numbers, so the less the server's own words
// and figures speak for an estimate, the more numbers count as round.
func (c *cursor) mayEndEstimate() bool {
	reached := c.Next - 1
	farBelow, farAbove := reached*10 < c.Total*9, reached*10 > c.Total*11
	switch {
	case reached == 0:
		return false
	case !c.Estimated:
		return !farBelow && reached < c.Total && !isAboutRound(reached)
	case farBelow:
		return reached%50 != 0
	case farAbove:
		return reached%1000 != 0
	}
	return reached%10_000 != 0
}

// isAboutRound knows limits such as 9,999, 10,000 and 32,767.
func isAboutRound(n int) bool { return (n+1)%50 <= 2 || (n+1)%1024 <= 2 }

// confirmsEnd reports whether the server delivers the last position that was read, and none that is sampled
// after it. That is not so in an outage, in a bad stretch, or where it limits the start of a page.
func (s *search) confirmsEnd(ctx context.Context) bool {
	r := newSliceReader(s)
	next, total := r.at.Next, r.at.Total
	for _, position := range []int{total, (next + total) / 2} {
		if position <= next {
			continue
		}
		if page, _ := r.deliversAt(ctx, position); len(page.Hits) > 0 {
			return false
		}
	}
	_, delivers := r.deliversAt(ctx, next-1)
	return delivers
}

// isPastEstimate reports whether more has come than was estimated. No count then vouches for the end, so
// one empty page is not enough.
func (c *cursor) isPastEstimate() bool { return c.Estimated && c.Next-1 > c.Total }

// stoppedAtEstimate reports whether a slice ended just at its estimated count. Some servers deliver
// nothing past it, however much more matches.
func (c *cursor) stoppedAtEstimate() bool { return c.Estimated && c.Total > 0 && c.Next-1 == c.Total }

// describeEstimate words the warning for a result set whose count is an estimate.
func (s *search) describeEstimate(received int) string {
	text := fmt.Sprintf("the server estimates that it has %d records, and delivered %d", s.state.Total, received)
	if s.state.StoppedAtEstimate {
		text += "; it delivers none past its estimate, so ask its operator whether that is all"
	}
	return text
}
