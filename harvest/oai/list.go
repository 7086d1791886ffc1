package oai

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/harvest"
)

const (
	maxEmptyPages = 200
	// maxPasses bounds how often one window is listed.
	maxPasses = 4
)

// checkpoint is all that a harvest knows between two requests.
type checkpoint struct {
	Calendar       calendar
	KeepsDeletions bool `json:",omitempty"`
	// ReusesToken marks a server that keeps the place itself, and moves on even if its answer is lost.
	ReusesToken bool   `json:",omitempty"`
	Shortfall   string `json:",omitempty"`
	Pass        pass
}

// pass is one attempt to list the present window.
type pass struct {
	// Number counts from 0.
	Number int
	Token  string `json:",omitempty"`
	// Announced is the first page's completeListSize, or 0.
	Announced, Received, Pages, EmptyRun int
	// Landmark is the content of an earlier page. It moves at each power of two, so it falls inside any loop.
	Landmark uint64
	// Content sums the pages. Earlier is the sum of the pass before, if that ended in doubt.
	Content uint64
	Earlier *uint64 `json:",omitempty"`
}

// List makes one request: Identify at the start, and then ListRecords.
func (c *Client) List(ctx context.Context, request harvest.ListRequest) (harvest.ListPage, error) {
	var at checkpoint
	var result harvest.ListPage
	var err error
	repeated := request.Checkpoint != c.unspent
	c.unspent = ""
	if json.Unmarshal([]byte(request.Checkpoint), &at) == nil && at.Calendar.Unit > 0 {
		result, err = c.step(ctx, &at, request.Since, repeated)
	} else {
		result.Restarted = request.Checkpoint != ""
		at, err = c.start(ctx, request.Since)
	}
	if err != nil {
		return harvest.ListPage{}, c.http.Redact(err)
	}
	if result.Done {
		result.Watermark, result.Shortfall, result.KeepsDeletions = at.Calendar.Start, at.Shortfall, at.KeepsDeletions
	}
	encoded, err := json.Marshal(at)
	c.unspent, result.Checkpoint = string(encoded), string(encoded)
	return result, err
}

func (c *Client) start(ctx context.Context, since time.Time) (checkpoint, error) {
	identity, err := c.Identify(ctx)
	if err != nil {
		return checkpoint{}, err
	}
	if identity.Now.IsZero() {
		return checkpoint{}, temporary(fmt.Errorf("%s does not tell its time in responseDate, so updates could miss records; tell its administrator", c.http.URL()))
	}
	return checkpoint{Calendar: newCalendar(identity, since), KeepsDeletions: identity.DeletedRecords == "persistent"}, nil
}

// step asks for the next page and moves the checkpoint. A request is repeated if it may have been made before.
func (c *Client) step(ctx context.Context, at *checkpoint, since time.Time, repeated bool) (harvest.ListPage, error) {
	token, arguments := at.Pass.Token, at.Calendar.arguments()
	if token != "" {
		arguments = url.Values{"resumptionToken": {token}}
	}
	p, err := c.listRecords(ctx, arguments)
	switch code := codeOf(err); {
	case code == noRecordsMatch:
		return at.endPass(nil, true), nil
	case token != "" && (code == badResumptionToken || code == badArgument):
		return harvest.ListPage{}, at.loseToken(err)
	case code == badArgument && at.Calendar.coarsen(since):
		at.Pass = pass{}
		return harvest.ListPage{}, nil
	case err != nil:
		return harvest.ListPage{}, err
	}
	result := harvest.ListPage{Entries: p.entries}
	at.ReusesToken = at.ReusesToken || token != "" && p.token == token
	switch {
	case token != "" && at.ReusesToken && repeated:
		return result, at.loseToken(fmt.Errorf("%s cannot repeat a page that was lost, and pages keep being lost; check the network", c.http.URL()))
	case token == "" && slices.ContainsFunc(p.stamps, at.Calendar.ignoredBy):
		at.Calendar.abandon(since)
		at.Pass = pass{}
		return harvest.ListPage{}, nil
	case token == "" && p.size > 2*manyRecords && at.Calendar.narrow():
		at.Pass = pass{}
		return harvest.ListPage{}, nil
	}
	if err := at.Pass.count(p); err != nil {
		return harvest.ListPage{}, fmt.Errorf("%s %w in %s; tell its administrator", c.http.URL(), err, at.Calendar.describe())
	}
	if p.token == "" {
		return at.endPass(p.entries, at.Pass.Received == 0), nil
	}
	return result, nil
}

func (p *pass) count(next page) error {
	if p.Token == "" {
		p.Announced = next.size
	}
	p.Token = next.token
	if len(next.entries) == 0 {
		if p.EmptyRun++; p.EmptyRun > maxEmptyPages {
			return fmt.Errorf("sent more than %d empty pages in a row", maxEmptyPages)
		}
		return nil
	}
	if next.content == p.Landmark {
		return errors.New("loops, sending the same records again and again")
	}
	p.EmptyRun, p.Pages, p.Received, p.Content = 0, p.Pages+1, p.Received+len(next.entries), p.Content+next.content
	if p.Pages&(p.Pages-1) == 0 {
		p.Landmark = next.content
	}
	return nil
}

// loseToken starts the window again, or a smaller part of it. It returns the cause once that has been tried enough.
func (at *checkpoint) loseToken(cause error) error {
	switch {
	// Once is what a pause between two runs explains.
	case at.Pass.Number > 0 && at.Calendar.narrow():
		at.Pass = pass{Number: 1}
	case at.Pass.Number+1 < maxPasses:
		at.Pass = pass{Number: at.Pass.Number + 1}
	default:
		// A later run must not find the attempts used up, so the checkpoint is left as it was.
		return cause
	}
	return nil
}

// endPass moves to the next window, unless the list came out short or stopped in a way that a
// failing server also stops. Such an end is believed when a second pass gives the very same.
func (at *checkpoint) endPass(entries []harvest.Entry, abrupt bool) harvest.ListPage {
	p := at.Pass
	short := p.Received < p.Announced
	confirmed := p.Earlier != nil && *p.Earlier == p.Content
	if doubtful := short || abrupt && p.Announced == 0; doubtful && !confirmed && p.Number+1 < maxPasses {
		at.Pass = pass{Number: p.Number + 1, Earlier: &p.Content}
		return harvest.ListPage{Entries: entries}
	} else if short {
		at.Shortfall = cmp.Or(at.Shortfall, fmt.Sprintf("the server announced %d records in %s, and sent %d", p.Announced, at.Calendar.describe(), p.Received))
	} else if doubtful && !confirmed {
		at.Shortfall = cmp.Or(at.Shortfall, fmt.Sprintf("the server ended %s at another place each time", at.Calendar.describe()))
	}
	at.Pass = pass{}
	return harvest.ListPage{Entries: entries, Done: !at.Calendar.advance(p.Received)}
}
