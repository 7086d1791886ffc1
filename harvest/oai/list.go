package oai

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/harvest"
)

// These bounds count within one run, so that a later run can try again.
const (
	maxEmptyPages = 200
	maxLostTokens = 4
)

var (
	errLoop           = errors.New("loops, sending the same records again and again")
	errOnlyEmptyPages = fmt.Errorf("sent more than %d empty pages in a row", maxEmptyPages)
)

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
		result.Changed = at.MaySkip && at.Edited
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
	// A record that leaves a set is not deleted, so nothing announces it.
	return checkpoint{Calendar: newCalendar(identity, since), KeepsDeletions: identity.DeletedRecords == "persistent" && c.set == ""}, nil
}

// step asks for the next page and moves the checkpoint. A request is repeated if it may have been made before.
func (c *Client) step(ctx context.Context, at *checkpoint, since time.Time, repeated bool) (harvest.ListPage, error) {
	token, arguments := at.Pass.Token, at.Calendar.arguments()
	if token != "" {
		arguments = url.Values{"resumptionToken": {token}}
	}
	p, err := c.listRecords(ctx, arguments)
	at.ReusesToken = at.ReusesToken || token != "" && p.token == token
	code, repeated := codeOf(err), repeated || p.resent
	tokenIsDead := code != noRecordsMatch && ctx.Err() == nil && c.doubtsOldToken(err)
	c.pastOldToken = c.pastOldToken || err == nil || token == "" || tokenIsDead
	switch {
	case token != "" && (code == badResumptionToken || code == badArgument || tokenIsDead):
		return harvest.ListPage{}, c.loseToken(at, err)
	case code == badArgument && at.Calendar.coarsen(since):
		at.Pass = pass{}
		return harvest.ListPage{}, nil
	case err != nil && code != noRecordsMatch:
		return harvest.ListPage{}, err
	case token != "" && at.ReusesToken && repeated:
		return harvest.ListPage{}, c.loseToken(at, fmt.Errorf("%s cannot send a lost page again, and pages keep being lost; check the network", c.http.URL()))
	case token == "" && slices.ContainsFunc(p.stamps, at.Calendar.ignoredBy):
		at.Calendar.abandon(since)
		at.Pass = pass{}
		return harvest.ListPage{}, nil
	case token == "" && p.size > 2*manyRecords && at.Calendar.narrow():
		at.Pass = pass{}
		return harvest.ListPage{}, nil
	}
	// A list that ends on its first token has not shown whether that token is reused.
	maySkip := repeated && token != "" && at.Pass.Pages <= 1
	return c.accept(at, p, code == noRecordsMatch || maySkip)
}

// doubtsOldToken reports whether a failure is taken for the expiry of an earlier run's token.
// A server that says so with a bare HTTP error would otherwise stop every later run at that place.
func (c *Client) doubtsOldToken(err error) bool {
	if err == nil || c.pastOldToken {
		return false
	}
	failure, passing := errors.AsType[*harvest.Error](err)
	if passing && failure.Kind == harvest.Temporary && failure.RetryAfter == 0 {
		c.oldTokenFailures++
	}
	return !passing || c.oldTokenFailures > 1
}

// accept moves past a page. If that is the window's last, abrupt casts doubt on it.
func (c *Client) accept(at *checkpoint, p page, abrupt bool) (harvest.ListPage, error) {
	if err := c.watch(at, p); err != nil {
		return harvest.ListPage{}, fmt.Errorf("%s %w in %s; tell its administrator", c.http.URL(), err, at.Calendar.describe())
	}
	at.count(p)
	if p.token != "" {
		return harvest.ListPage{Entries: p.entries}, nil
	}
	c.lostTokens = 0
	return harvest.ListPage{Entries: p.entries, Done: at.endPass(abrupt || at.Pass.Received == 0)}, nil
}

// watch stops a list that would never end.
func (c *Client) watch(at *checkpoint, p page) error {
	switch {
	case len(p.entries) > 0 && p.content == at.Pass.Landmark:
		return errLoop
	case len(p.entries) > 0 || p.token == "":
		c.emptyPages = 0
	case c.emptyPages == maxEmptyPages:
		c.emptyPages = 0
		return errOnlyEmptyPages
	default:
		c.emptyPages++
	}
	return nil
}

// loseToken starts the window again, or a smaller part of it. It returns the cause once that has been tried enough.
func (c *Client) loseToken(at *checkpoint, cause error) error {
	// One loss is what a pause between two runs explains.
	if c.lostTokens++; c.lostTokens > 1 && at.Calendar.narrow() {
		c.lostTokens = 1
	}
	if c.lostTokens > maxLostTokens {
		c.lostTokens = 0
		return cause
	}
	at.Pass = pass{}
	return nil
}
