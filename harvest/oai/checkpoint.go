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
	Calendar       calendar `json:"Calendar"`
	KeepsDeletions bool     `json:"KeepsDeletions,omitempty"`
	// ReusesToken marks a server that keeps the place itself, and moves on even if its answer is lost.
	ReusesToken bool `json:"ReusesToken,omitempty"`
	// MaySkip marks a list whose length would not show that an edit has shifted a record past the reader.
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
	// Landmark is the content of an earlier page. It moves at each power of two, so it comes to lie inside any loop.
	Landmark uint64 `json:"Landmark"`
	// Content is the sum of the pages' contents.
	Content uint64 `json:"Content"`
	// Doubts counts the passes before this one that ended in doubt, and Earlier is the last one's Content.
	Doubts  int    `json:"Doubts,omitempty"`
	Earlier uint64 `json:"Earlier,omitempty"`
}

func (at *checkpoint) count(next page) {
	p := &at.Pass
	p.Token = next.token
	if next.size > 0 {
		p.Shrank, p.Announced = p.Shrank || next.size < p.Announced, next.size
	}
	if p.Token != "" && (p.Announced == 0 || at.Calendar.isAbandoned()) {
		// Leave the periodic full harvest to find a skipped record.
		at.MaySkip, at.KeepsDeletions = true, false
	}
	at.Edited = at.Edited || slices.ContainsFunc(next.stamps, at.Calendar.isSinceStart)
	if len(next.entries) == 0 {
		return
	}
	p.Pages, p.Received, p.Content = p.Pages+1, p.Received+len(next.entries), p.Content+next.content
	if p.Pages&(p.Pages-1) == 0 {
		p.Landmark = next.content
	}
}

// endPass moves to the next window and reports whether there is none. But a list that shrank,
// fell short, or ended abruptly as a failing server's does, is believed only when a second pass gives the same.
func (at *checkpoint) endPass(abrupt bool) (done bool) {
	p := at.Pass
	at.Pass = pass{}
	short := p.Received < p.Announced
	doubtful := short || p.Shrank || abrupt && p.Announced == 0
	confirmed := p.Doubts > 0 && p.Earlier == p.Content
	switch {
	case !doubtful, confirmed && !short:
	case confirmed:
		at.Shortfall = cmp.Or(at.Shortfall, fmt.Sprintf("the server announced %d records in %s, but sends only %d", p.Announced, at.Calendar.describe(), p.Received))
	case p.Doubts > 0 && at.Calendar.narrow():
		return false
	case p.Doubts+1 < maxPasses:
		at.Pass = pass{Doubts: p.Doubts + 1, Earlier: p.Content}
		return false
	default:
		at.Shortfall = cmp.Or(at.Shortfall, fmt.Sprintf("%s changed each of the %d times that it was read", at.Calendar.describe(), maxPasses))
	}
	return !at.Calendar.advance(p.Received)
}
