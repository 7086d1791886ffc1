package oai

import (
	"cmp"
	"fmt"
	"slices"
)

// maxPasses bounds how often a window that cannot be narrowed is listed to its end.
const maxPasses = 4

// checkpoint is all that a harvest must know to go on, in this process or a later one.
type checkpoint struct {
	Window         dateWindow `json:"Calendar"`
	KeepsDeletions bool       `json:"KeepsDeletions,omitempty"`
	// ReusesToken marks a server that gives the same token for every page. It keeps the position itself, and
	// moves on even if its answer is lost.
	ReusesToken bool `json:"ReusesToken,omitempty"`
	// MaySkip marks a list in which an edit can make the paging skip a record, without a change in the list's
	// size.
	MaySkip bool `json:"MaySkip,omitempty"`
	// Edited says that a record has come which changed after the harvest began.
	Edited    bool   `json:"Edited,omitempty"`
	Shortfall string `json:"Shortfall,omitempty"`
	Pass      pass   `json:"Pass"`
}

// pass is one attempt to list the present window.
type pass struct {
	Token    string `json:"Token,omitempty"`
	Received int    `json:"Received"`
	Pages    int    `json:"Pages"`
	// Announced is the latest completeListSize, or 0.
	Announced int `json:"Announced"`
	// Shrank means that records left the list. A server that pages by offset then skips others.
	Shrank bool `json:"Shrank,omitempty"`
	// LoopHash is the hash of an earlier page, which comes again if the list loops. It is replaced at pages 1,
	// 2, 4, 8 and so on, so that sooner or later it is that of a page inside the loop.
	LoopHash uint64 `json:"Landmark"`
	// Hash is the sum of the pages' hashes.
	Hash uint64 `json:"Content"`
	// Repeats counts the earlier passes over this window, which all ended in doubt.
	Repeats int `json:"Doubts,omitempty"`
	// PreviousHash is the Hash of the pass before this one.
	PreviousHash uint64 `json:"Earlier,omitempty"`
}

// addPage moves the checkpoint past a page.
func (at *checkpoint) addPage(next page) {
	p := &at.Pass
	p.Token = next.token
	if next.size > 0 {
		p.Shrank = p.Shrank || next.size < p.Announced
		p.Announced = next.size
	}
	if p.Token != "" && (p.Announced == 0 || at.Window.isOneList()) {
		// Leave the periodic full harvest to find a skipped record.
		at.MaySkip, at.KeepsDeletions = true, false
	}
	at.Edited = at.Edited || slices.ContainsFunc(next.stamps, at.Window.isSinceStart)
	if len(next.entries) == 0 {
		return
	}
	p.Pages++
	p.Received += len(next.entries)
	p.Hash += next.hash
	isPowerOfTwo := p.Pages&(p.Pages-1) == 0
	if isPowerOfTwo {
		p.LoopHash = next.hash
	}
}

// endPass moves to the next window, and reports whether the harvest is done. A list that shrank, fell
// short or ended abruptly is read again, and is accepted only when two passes give the same records.
func (at *checkpoint) endPass(abrupt bool) (done bool) {
	p := at.Pass
	at.Pass = pass{}
	short := p.Received < p.Announced
	doubtful := short || p.Shrank || abrupt && p.Announced == 0
	confirmed := p.Repeats > 0 && p.PreviousHash == p.Hash
	if p.Repeats > 0 && doubtful && !confirmed {
		// Two passes differ, and a smaller window is less likely to change while it is read.
		if narrowed := at.Window.narrow(); narrowed {
			return false
		}
	}
	switch {
	case !doubtful, confirmed && !short:
	// The window is complete.
	case confirmed:
		at.Shortfall = cmp.Or(at.Shortfall, fmt.Sprintf("the server announced %d records in %s, but sends only %d", p.Announced, at.Window.describe(), p.Received))
	case p.Repeats+1 < maxPasses:
		at.Pass = pass{Repeats: p.Repeats + 1, PreviousHash: p.Hash}
		return false
	default:
		at.Shortfall = cmp.Or(at.Shortfall, fmt.Sprintf("%s changed each of the %d times that it was read", at.Window.describe(), maxPasses))
	}
	return !at.Window.advance(p.Received)
}
