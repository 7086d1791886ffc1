package harvest

import (
	"context"
	"errors"
	"slices"
)

// Positions shift when the catalogue is edited. So each page is asked for from the last record of the page
// before. If that record comes first, no record has been skipped.

const (
	maxRecentHits = 32
	// searchRadius is how many pages in each direction are searched for the last hits, before the slice is
	// read again from its start.
	searchRadius = 4
	maxRestarts  = 3
)

var (
	errUnstableOrder = &Error{Kind: Window, Err: errors.New("the server's order changes from one page to the next")}
	errSamePage      = &Error{Kind: Window, Err: errors.New("the server repeats the same page, as if in a loop")}
)

// fingerprint identifies a hit, so that it is recognised on a later page. It is zero for a hit with no
// readable record.
type fingerprint struct {
	Digest uint64 `json:"Digest"`
	Number string `json:"Number"`
}

// recentHits remembers the last hits that were read.
type recentHits struct {
	Digests []uint64    `json:"Digests"`
	Last    fingerprint `json:"Last"`
	// Overlap says that the next page should begin with Last.
	Overlap bool `json:"Anchored"`
}

func (t *recentHits) remember(f fingerprint) {
	t.Last, t.Overlap = f, f.Digest != 0
	if t.Overlap {
		t.Digests = append(t.Digests[max(0, len(t.Digests)-maxRecentHits+1):], f.Digest)
	}
}

func (s *search) fingerprint(hit Hit) fingerprint {
	if len(hit.Entries) == 0 || hit.Entries[0].Unreadable != nil {
		return fingerprint{}
	}
	record := hit.Entries[0].Record
	return fingerprint{s.digester.Digest(record), record.ControlNumber()}
}

// lastKnown returns the index of the last of the hits that has been read recently, or -1.
func (r *sliceReader) lastKnown(hits []Hit) int {
	for i, hit := range slices.Backward(hits) {
		if slices.Contains(r.at.Digests, r.fingerprint(hit).Digest) {
			return i
		}
	}
	return -1
}

// align returns the hits of a page that have not been read, and sets the cursor to the first of them. It
// compares the records and not their positions, because some servers number every page from 1, or from 0.
func (r *sliceReader) align(ctx context.Context, page SearchPage, start int) ([]Hit, error) {
	c, hits, growth := r.at, page.Hits, page.Total-r.at.Total
	c.Total = page.Total
	if c.Estimated {
		// An estimate can change while the catalogue does not.
		growth = 0
	}
	r.state.Changed = r.state.Changed || growth != 0
	overlaps := start < c.Next
	nothingToCompare := len(c.Digests) == 0 || growth == 0 && len(hits) == 0
	if nothingToCompare {
		return hits, nil
	}
	if overlaps && len(hits) > 0 && r.isLastRead(hits[0], growth) {
		return hits[1:], nil
	}
	if i := r.lastKnown(hits); i >= 0 {
		if page.Start == 0 || page.Start+i != c.Next-1 {
			c.Next, r.state.Changed = start+i+1, true
		}
		return hits[i+1:], nil
	}
	if growth == 0 && (!overlaps || page.Start == c.Next) {
		return hits, nil
	}
	r.state.Changed = true
	return r.findRecentHits(ctx, c.Next-1+growth)
}

// isLastRead reports whether a hit is the one that was read last. While the total is unchanged, the same
// control number is enough, because some servers add loans or the time to each delivery.
func (r *sliceReader) isLastRead(hit Hit, growth int) bool {
	f := r.fingerprint(hit)
	if f.Digest == r.at.Last.Digest {
		return true
	}
	sameNumber := f.Number != "" && f.Number == r.at.Last.Number
	return growth == 0 && (hit.Withheld != nil || sameNumber)
}

// findRecentHits looks for the records that were read last, in pages further and further from the guessed
// position, and returns the hits after them. If it does not find them, the slice is read again.
func (r *sliceReader) findRecentHits(ctx context.Context, guess int) ([]Hit, error) {
	c, step := r.at, max(r.at.LargestPage, 1)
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
		page, err := r.ask(ctx, SearchRequest{Conditions: c.Slice, Start: start, Count: step}, r.Retries, r.checkZero)
		if err != nil && kindOf(err) != Window {
			return nil, err
		}
		r.fetched += len(page.Hits)
		if i := r.lastKnown(page.Hits); i >= 0 {
			c.Next, c.Total, r.stalls = start+i+1, page.Total, 0
			return page.Hits[i+1:], nil
		}
	}
	if c.Restarts == maxRestarts {
		return nil, errUnstableOrder
	}
	*c = cursor{Slice: c.Slice, Next: 1, Total: c.Total, Estimated: c.Estimated, Restarts: c.Restarts + 1}
	r.stalls = 0
	clear(r.pagesSeen)
	return nil, nil
}

// checkLoop stops a server that answers every request with the same page.
func (r *sliceReader) checkLoop(page SearchPage) error {
	if len(page.Hits) < 2 {
		return nil
	}
	first, last := r.fingerprint(page.Hits[0]).Digest, r.fingerprint(page.Hits[len(page.Hits)-1]).Digest
	if first == 0 || last == 0 {
		return nil
	}
	key := first ^ last<<1
	r.pagesSeen[key]++
	if r.pagesSeen[key] > maxSamePage {
		return errSamePage
	}
	return nil
}
