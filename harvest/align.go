package harvest

import (
	"context"
	"errors"
	"slices"
)

// Positions shift when the catalogue is edited. So each page is asked for from the
// last record of the page before: if that record comes first, none has slipped past.

const (
	trailLength = 32
	// searchRadius is how many pages each way the trail is looked for before the slice is read anew.
	searchRadius = 4
	maxRestarts  = 3
)

var errDisorder = &Error{Kind: Window, Err: errors.New("the server's order changes from one page to the next")}

// mark is how a hit is known again. It is zero for one that holds no readable record.
type mark struct {
	Digest uint64 `json:"Digest"`
	Number string `json:"Number"`
}

// trail remembers the last hits that were read.
type trail struct {
	Digests []uint64 `json:"Digests"`
	Last    mark     `json:"Last"`
	// Anchored says that the next page is to begin with Last.
	Anchored bool `json:"Anchored"`
}

func (t *trail) follow(m mark) {
	if t.Last, t.Anchored = m, m.Digest != 0; t.Anchored {
		t.Digests = append(t.Digests[max(0, len(t.Digests)-trailLength+1):], m.Digest)
	}
}

func (s *search) mark(hit Hit) mark {
	if len(hit.Entries) == 0 || hit.Entries[0].Unreadable != nil {
		return mark{}
	}
	record := hit.Entries[0].Record
	return mark{s.digester.Digest(record), record.ControlNumber()}
}

// lastKnown returns the index of the last hit that is on the trail, or -1.
func (w *walk) lastKnown(hits []Hit) int {
	for i, hit := range slices.Backward(hits) {
		if slices.Contains(w.at.Digests, w.mark(hit).Digest) {
			return i
		}
	}
	return -1
}

// align returns the hits of a page that have not been read, and sets the cursor to the first of them.
// It goes by content, since some servers number every page from 1, or from 0.
func (w *walk) align(ctx context.Context, page SearchPage, start int) ([]Hit, error) {
	c, hits, growth := w.at, page.Hits, page.Total-w.at.Total
	c.Total = page.Total
	w.state.Changed = w.state.Changed || growth != 0
	overlaps := start < c.Next
	if len(c.Digests) == 0 || growth == 0 && len(hits) == 0 {
		return hits, nil
	}
	if overlaps && len(hits) > 0 && w.isAnchor(hits[0], growth) {
		return hits[1:], nil
	}
	if i := w.lastKnown(hits); i >= 0 {
		if page.Start == 0 || page.Start+i != c.Next-1 {
			c.Next, w.state.Changed = start+i+1, true
		}
		return hits[i+1:], nil
	}
	if growth == 0 && (!overlaps || page.Start == c.Next) {
		return hits, nil
	}
	w.state.Changed = true
	return w.findTrail(ctx, c.Next-1+growth)
}

// isAnchor goes by the number too, since some servers add loans or the time to each delivery.
func (w *walk) isAnchor(hit Hit, growth int) bool {
	m := w.mark(hit)
	return m.Digest == w.at.Last.Digest || growth == 0 && (hit.Withheld != nil || m.Number != "" && m.Number == w.at.Last.Number)
}

// findTrail looks for the last records read, in pages ever further from the guess, and else goes back to the start.
func (w *walk) findTrail(ctx context.Context, guess int) ([]Hit, error) {
	c, step := w.at, max(w.at.Fullest, 1)
	asked := map[int]bool{}
	for try := range 2*searchRadius + 1 {
		offset := (try + 1) / 2 * step
		if try%2 == 1 {
			offset = -offset
		}
		start := max(guess-step/2+offset, 1)
		if start > c.Total || asked[start] {
			continue
		}
		asked[start] = true
		page, err := w.ask(ctx, SearchRequest{Conditions: c.Slice, Start: start, Count: step}, w.Retries, w.doubtZero)
		if err != nil && kindOf(err) != Window {
			return nil, err
		}
		w.fetched += len(page.Hits)
		if i := w.lastKnown(page.Hits); i >= 0 {
			c.Next, c.Total, w.stalls = start+i+1, page.Total, 0
			return page.Hits[i+1:], nil
		}
	}
	if c.Restarts == maxRestarts {
		return nil, errDisorder
	}
	*c = cursor{Slice: c.Slice, Next: 1, Total: c.Total, Restarts: c.Restarts + 1}
	w.stalls = 0
	clear(w.pagesSeen)
	return nil, nil
}

// checkLoop stops a server that answers every request with the same page.
func (w *walk) checkLoop(page SearchPage) error {
	if len(page.Hits) < 2 {
		return nil
	}
	first, last := w.mark(page.Hits[0]).Digest, w.mark(page.Hits[len(page.Hits)-1]).Digest
	if first == 0 || last == 0 {
		return nil
	}
	key := first ^ last<<1
	if w.pagesSeen[key]++; w.pagesSeen[key] > maxSamePage {
		return &Error{Kind: Window, Err: errors.New("the server repeats the same page, as if in a loop")}
	}
	return nil
}
