package oai

import (
	"context"
	"errors"
	"fmt"
	"net/url"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/text/causes"
)

func (c *Client) followToken(ctx context.Context, at *checkpoint, repeated bool) (harvest.ListPage, error) {
	token := at.Pass.Token
	arguments := url.Values{"resumptionToken": {token}}
	if at.PrefixWithToken {
		arguments.Set("metadataPrefix", c.prefix)
	}
	p, err := c.listRecords(ctx, arguments)
	at.ReusesToken = at.ReusesToken || p.token == token
	code := codeOf(err)
	repeated = repeated || p.resent
	expired := ctx.Err() == nil && c.oldTokenExpired(err)
	c.pastOldToken = c.pastOldToken || err == nil || expired
	switch {
	case code == badArgument && !at.PrefixWithToken:
		at.PrefixWithToken = true
		return harvest.ListPage{}, nil
	case code == badArgument:
		at.PrefixWithToken = false
		return harvest.ListPage{}, c.restartWindow(at, err)
	case code == noRecordsMatch && at.Pass.Received > 0 && at.Pass.Received == at.Pass.Announced:
		// Some servers give a token with the last page. Here the size vouches for the end.
		return c.accept(at, p, repeated, true)
	case code == badResumptionToken, expired:
		return harvest.ListPage{}, c.restartWindow(at, err)
	case code == noRecordsMatch:
		return harvest.ListPage{}, temporary(fmt.Errorf("%w in the middle of a list", err))
	case err != nil:
		return harvest.ListPage{}, err
	case at.ReusesToken && repeated:
		return harvest.ListPage{}, c.restartWindow(at, causes.ServerFault.Errorf("%s cannot send a lost page again, and pages keep being lost; check the network", c.http.URL()))
	}
	// A list that ends on its first token has not shown whether that token is reused.
	maySkip := repeated && at.Pass.Pages <= 1
	sizeMet := at.Pass.Announced > 0 && at.Pass.Received+len(p.entries) == at.Pass.Announced
	return c.accept(at, p, repeated, len(p.entries) == 0 || maySkip && !sizeMet)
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
