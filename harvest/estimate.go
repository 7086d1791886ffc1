package harvest

import (
	"errors"
	"fmt"
)

// ErrNeedsFull is matched by the error of an update whose result the server does not give whole. A full
// harvest may still succeed, since its query has no range of dates.
var ErrNeedsFull = errors.New("the server does not give all the changes")

// endsEstimate reports whether the place where the server stopped delivering is the true end of a slice
// whose count is an estimate. A round number far below the count is more likely a result window.
func (c *cursor) endsEstimate() bool {
	const roundNumber = 50
	reached := c.Next - 1
	near := reached*10 >= c.Total*9
	return c.Estimated && reached > 0 && (near || reached%roundNumber != 0)
}

// stoppedAtEstimate reports whether a slice ended just at its estimated count. Some servers deliver
// nothing past it, however much more matches.
func (c *cursor) stoppedAtEstimate() bool { return c.Estimated && c.Total > 0 && c.Next-1 == c.Total }

// describeEstimate words the warning for a result set whose count is an estimate.
func (s *search) describeEstimate(received int) string {
	text := fmt.Sprintf("the server estimates that it has %d records, and delivered %d", s.state.Total, received)
	if s.state.StoppedAtEstimate {
		text += "; it delivers none past its estimate, so it may have more: ask its operator for exact counts, or write the query in PQF"
	}
	return text
}
