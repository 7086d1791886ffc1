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
	repeated := request.Checkpoint != c.unusedCheckpoint
	c.unusedCheckpoint = ""
	if json.Unmarshal([]byte(request.Checkpoint), &at) == nil && at.Window.Unit > 0 {
		result, err = c.step(ctx, &at, request.Since, repeated)
	} else {
		result.Restarted = request.Checkpoint != ""
		at, err = c.start(ctx, request.Since)
	}
	if err != nil {
		return harvest.ListPage{}, c.http.Redact(err)
	}
	if result.Done {
		result.Watermark, result.Shortfall, result.KeepsDeletions = at.Window.Start, at.Shortfall, at.KeepsDeletions
		result.Changed = at.MaySkip && at.Edited
	}
	encoded, err := json.Marshal(at)
	c.unusedCheckpoint, result.Checkpoint = string(encoded), string(encoded)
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
	return checkpoint{Window: newDateWindow(identity, since), KeepsDeletions: identity.DeletedRecords == "persistent" && c.set == ""}, nil
}

// step asks for the next page and moves the checkpoint. If repeated is set, the server may have had this
// request before.
func (c *Client) step(ctx context.Context, at *checkpoint, since time.Time, repeated bool) (harvest.ListPage, error) {
	token, arguments := at.Pass.Token, at.Window.arguments()
	if token != "" {
		arguments = url.Values{"resumptionToken": {token}}
	}
	p, err := c.listRecords(ctx, arguments)
	if token != "" && p.token == token {
		at.ReusesToken = true
	}
	code := codeOf(err)
	repeated = repeated || p.resent
	tokenExpired := code != noRecordsMatch && ctx.Err() == nil && c.oldTokenExpired(err)
	if err == nil || token == "" || tokenExpired {
		c.pastOldToken = true
	}
	tokenRefused := code == badResumptionToken || code == badArgument || tokenExpired
	switch {
	case token != "" && tokenRefused:
		return harvest.ListPage{}, c.restartWindow(at, err)
	case code == badArgument && at.Window.coarsen(since):
		at.Pass = pass{}
		return harvest.ListPage{}, nil
	case err != nil && code != noRecordsMatch:
		return harvest.ListPage{}, err
	case token != "" && at.ReusesToken && repeated:
		return harvest.ListPage{}, c.restartWindow(at, fmt.Errorf("%s cannot send a lost page again, and pages keep being lost; check the network", c.http.URL()))
	case token == "" && slices.ContainsFunc(p.stamps, at.Window.isPastUntil):
		at.Window.useOneList(since)
		at.Pass = pass{}
		return harvest.ListPage{}, nil
	case token == "" && p.size > 2*manyRecords && at.Window.narrow():
		at.Pass = pass{}
		return harvest.ListPage{}, nil
	}
	// A list that ends on its first token has not shown whether that token is reused.
	maySkip := repeated && token != "" && at.Pass.Pages <= 1
	return c.accept(at, p, code == noRecordsMatch || maySkip)
}

// oldTokenExpired reports whether a failure should be taken to mean that an earlier run's token has
// expired. Some servers say so only with an HTTP error, which would otherwise stop every later run at that
// token.
func (c *Client) oldTokenExpired(err error) bool {
	if err == nil || c.pastOldToken {
		return false
	}
	failure, retryable := errors.AsType[*harvest.Error](err)
	if retryable && failure.Kind == harvest.Temporary && failure.RetryAfter == 0 {
		c.oldTokenFailures++
	}
	return !retryable || c.oldTokenFailures > 1
}

// accept moves past a page. If the page is the window's last and abrupt is set, the list may have ended
// too early.
func (c *Client) accept(at *checkpoint, p page, abrupt bool) (harvest.ListPage, error) {
	if err := c.checkProgress(at, p); err != nil {
		return harvest.ListPage{}, fmt.Errorf("%s %w in %s; tell its administrator", c.http.URL(), err, at.Window.describe())
	}
	at.addPage(p)
	if p.token != "" {
		return harvest.ListPage{Entries: p.entries}, nil
	}
	c.lostTokens = 0
	return harvest.ListPage{Entries: p.entries, Done: at.endPass(abrupt || at.Pass.Received == 0)}, nil
}

// checkProgress returns an error for a list that would never end.
func (c *Client) checkProgress(at *checkpoint, p page) error {
	switch {
	case len(p.entries) > 0 && p.hash == at.Pass.LoopHash:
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

// restartWindow starts the window again after a lost token, or a smaller part of the window. It returns
// the cause once that has been tried often enough.
func (c *Client) restartWindow(at *checkpoint, cause error) error {
	c.lostTokens++
	// One lost token may only have expired between two runs, so the window is narrowed from the second on.
	if c.lostTokens > 1 {
		if narrowed := at.Window.narrow(); narrowed {
			c.lostTokens = 1
		}
	}
	if c.lostTokens > maxLostTokens {
		c.lostTokens = 0
		return cause
	}
	at.Pass = pass{}
	return nil
}
