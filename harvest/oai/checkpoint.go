package oai

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/marcaudit/marcaudit/harvest"
)

// maxPasses bounds how often a window that cannot be narrowed is listed to its end.
const maxPasses = 4

// checkpoint is all that a harvest must know to go on, in this process or a later one.
type checkpoint struct {
	Window         dateWindow `json:"Calendar"`
	KeepsDeletions bool       `json:"KeepsDeletions,omitempty"`
	// HidesDeletions marks a server that announces none, so that a list can shift without a trace.
	HidesDeletions bool `json:"HidesDeletions,omitempty"`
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

	// PrefixWithToken marks a server that wants metadataPrefix beside a token.
	PrefixWithToken bool `json:"PrefixWithToken,omitempty"`
	// TakesDates says that the server has listed a closed window, so that badArgument is not about the form of dates.
	TakesDates bool `json:"TakesDates,omitempty"`
	// Filled is the last window that brought records.
	Filled *harvest.DateGap `json:"Filled,omitempty"`
	Check  *check           `json:"Check,omitempty"`
	// CrossCheck is under way for a window that came back empty after a check.
	CrossCheck *crossCheck `json:"CrossCheck,omitempty"`
	// Empty is the stretch that a cross-check has last shown to hold nothing, less a day for time zones.
	Empty *harvest.DateGap `json:"Empty,omitempty"`
	// Unproven are the windows that came back empty while the server could not be seen to work.
	Unproven []harvest.DateGap `json:"Unproven,omitempty"`
	// Longest is the most records that one list has brought.
	Longest int `json:"Longest,omitempty"`
	// Announced and Sent add up the lists whose size was an estimate.
	Announced int `json:"Announced,omitempty"`
	Sent      int `json:"Sent,omitempty"`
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
	// Checks counts how often the window came back empty and the server was then seen to work.
	Checks int `json:"Checks,omitempty"`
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
		at.MaySkip, at.KeepsDeletions = true, false
	}
	at.Edited = at.Edited || slices.ContainsFunc(next.stamps, at.Window.isSinceStart)
	if len(next.entries) == 0 {
		return
	}
	if p.Pages == 0 {
		at.Filled = new(at.Window.stretch())
		at.retryUnproven()
	}
	p.Pages++
	p.Received += len(next.entries)
	p.Hash += next.hash
	isPowerOfTwo := p.Pages&(p.Pages-1) == 0
	if isPowerOfTwo {
		p.LoopHash = next.hash
	}
}

// retryUnproven queues the postponed windows, once there is a list to check the server by.
func (at *checkpoint) retryUnproven() {
	at.Window.Pending = append(at.Window.Pending, at.Unproven...)
	at.Unproven = nil
}

// endPass moves to the next window, and reports whether the harvest is done. A list that shrank, fell
// short or ended abruptly is read again, and is accepted only when two passes give the same records.
func (at *checkpoint) endPass(abrupt bool) (done bool) {
	p := at.Pass
	at.Pass = pass{}
	short := p.Received < p.Announced
	doubtful := short || p.Shrank || abrupt
	confirmed := p.Repeats > 0 && p.PreviousHash == p.Hash
	// A smaller window is less likely to change while it is read.
	passesDiffer := p.Repeats > 0 && doubtful && !confirmed
	// If no list has been longer, the server may cut every list at this length.
	mayBeCut := short && confirmed && p.Received > 0 && p.Received >= at.Longest
	at.Longest = max(at.Longest, p.Received)
	if (passesDiffer || mayBeCut) && at.Window.narrow() {
		return false
	}
	switch {
	case confirmed && short:
		at.Announced += p.Announced
		at.Sent += p.Received
	case !doubtful, confirmed:
		// A size that is too low is an estimate, which need not fall when a record leaves the list.
		at.MaySkip = at.MaySkip || p.Pages > 1 && p.Received > p.Announced
	case p.Repeats+1 < maxPasses:
		at.Pass = pass{Repeats: p.Repeats + 1, PreviousHash: p.Hash, Checks: p.Checks}
		return false
	default:
		at.Shortfall = cmp.Or(at.Shortfall, fmt.Sprintf("%s changed each of the %d times that it was read", at.Window.describe(), maxPasses))
	}
	return !at.Window.advance(p.Received)
}

// estimate tells of the lists whose size was too high, or returns "".
func (at *checkpoint) estimate() string {
	if at.Announced == 0 {
		return ""
	}
	return fmt.Sprintf("the server announced %d records in lists that twice brought the same %d, so its sizes are taken for estimates", at.Announced, at.Sent)
}
