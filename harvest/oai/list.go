package oai

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/text/causes"
)

// These bounds count within one run, so that a later run can try again.
const (
	// VuFind pages over documents that it then skips, so very many pages in a row can be empty. Once a list
	// has passed that bound, or while the token stays the same, few are borne.
	manyEmptyPages, fewEmptyPages = 10_000, 200
	maxLostTokens                 = 4
	// maxFailedWindows may fail before the first that can be listed.
	maxFailedWindows = 40
	// endlessList is the length at which a list is given up for smaller ones.
	endlessList = 20 * manyRecords
)

var errLoop = errors.New("loops, sending the same records again and again")

// List makes one request: Identify at the start, and then ListRecords.
func (c *Client) List(ctx context.Context, request harvest.ListRequest) (harvest.ListPage, error) {
	var at checkpoint
	var result harvest.ListPage
	var err error
	repeated := request.Checkpoint != c.unusedCheckpoint
	c.unusedCheckpoint = ""
	if json.Unmarshal([]byte(request.Checkpoint), &at) == nil && at.Window.Unit > 0 {
		result, err = c.proceed(ctx, &at, request.Since, repeated)
	} else {
		result.Restarted = request.Checkpoint != ""
		at, err = c.start(ctx, request.Since)
	}
	if err != nil {
		return harvest.ListPage{}, c.http.Redact(err)
	}
	if result.Done {
		result.Watermark, result.KeepsDeletions, result.Estimate = at.Window.Start, at.KeepsDeletions, at.estimate()
		result.DateGaps, result.Shortfall = at.gaps(c.options.Gaps)
		if result.Shortfall != "" {
			result.ShortfallKind = string(at.shortfallKind())
		}
		result.Changed = at.MaySkip && at.Edited
		result.MaySkip = at.MaySkip && at.HidesDeletions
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
	return checkpoint{
		Window: newDateWindow(identity, since, c.options.Gaps),
		// A record that leaves a set is not deleted, so nothing announces it.
		KeepsDeletions: identity.DeletedRecords == "persistent" && c.set == "",
		HidesDeletions: identity.DeletedRecords == "no",
	}, nil
}

// proceed makes the next request of the list or of a check, and decides what follows a failure.
func (c *Client) proceed(ctx context.Context, at *checkpoint, since time.Time, repeated bool) (harvest.ListPage, error) {
	if c.recovering {
		c.startCheck(at, c.failure)
	}
	c.failure, c.recovering = nil, false
	if at.CrossCheck != nil {
		return c.crossCheckWindow(ctx, at)
	}
	if at.Check != nil {
		exhausted := len(at.Check.Search) == 0 && at.Check.Step >= len(c.listsToCheck(at))
		if exhausted && repeated && c.rechecks == 0 {
			// An earlier run gave up on this check. The lists that it tried, and the window, may work now.
			at.Check = nil
			return harvest.ListPage{}, nil
		}
		return c.checkServer(ctx, at)
	}
	result, err := c.step(ctx, at, since, repeated)
	hopeless := !c.listedWindow && c.failedWindows >= maxFailedWindows
	if err == nil || hopeless || at.Window.isOneList() || !isAboutWindow(ctx, err) {
		return result, err
	}
	// Retries are kept for a window's first failure, and for one that would be left as a gap.
	if at.Window.Suspect && len(at.Window.quarters(at.Window.stretch())) > 0 {
		c.startCheck(at, err)
		return harvest.ListPage{}, nil
	}
	c.failure = err
	return harvest.ListPage{}, err
}

func (c *Client) startCheck(at *checkpoint, failure error) {
	at.Check = &check{Failure: c.http.Redact(failure).Error()}
	c.emptyPages, c.lostTokens, c.rechecks = 0, 0, 0
	if refusal, _ := errors.AsType[*harvest.Error](failure); refusal == nil || refusal.Kind != harvest.TooLarge {
		c.failedWindows++
	}
}

// step asks for the next page and moves the checkpoint. If repeated is set, the server may have had this
// request before.
func (c *Client) step(ctx context.Context, at *checkpoint, since time.Time, repeated bool) (harvest.ListPage, error) {
	if at.Pass.Token != "" {
		return c.followToken(ctx, at, repeated)
	}
	c.pastOldToken = true
	p, err := c.listRecords(ctx, at.Window.arguments())
	switch {
	case codeOf(err) == badArgument && !at.TakesDates && at.Window.coarsen(since):
		at.Pass = pass{}
		if at.Window.isOneList() {
			at.Unproven = nil
		}
		return harvest.ListPage{}, nil
	case err != nil && !saysEmpty(err):
		return harvest.ListPage{}, err
	case slices.ContainsFunc(p.stamps, at.Window.isPastUntil):
		at.Window.useOneList(since)
		at.Pass, at.Unproven = pass{}, nil
		return harvest.ListPage{}, nil
	case p.size > 2*manyRecords && at.Window.narrow():
		at.Pass = pass{}
		return harvest.ListPage{}, nil
	}
	at.TakesDates = at.TakesDates || !at.Window.From.IsZero() && !at.Window.Until.IsZero()
	return c.accept(at, p, repeated, false)
}

// accept moves past a page. If the page is the window's last and abrupt is set, the list may have ended
// too early.
func (c *Client) accept(at *checkpoint, p page, repeated, abrupt bool) (harvest.ListPage, error) {
	if err := c.checkProgress(at, p); err != nil {
		return harvest.ListPage{}, causes.Paging.Errorf("%s %w in %s; tell its administrator", c.http.URL(), err, at.Window.describe())
	}
	at.addPage(p)
	if p.token != "" {
		if at.Pass.Received > endlessList && at.Window.narrow() {
			at.Pass = pass{}
		}
		return harvest.ListPage{Entries: p.entries}, nil
	}
	c.lostTokens = 0
	// After a failure or a stop, the last check may be long past.
	justChecked := at.Pass.Checks > 1 || at.Pass.Checks == 1 && !repeated
	switch {
	case at.Pass.Received > 0:
	case len(at.Unproven) > 0 && !at.Window.Until.IsZero():
		return harvest.ListPage{Done: at.postpone()}, nil
	case !justChecked:
		at.Check, c.rechecks = &check{}, 0
		return harvest.ListPage{}, nil
	case at.Pass.Announced == 0 && !abrupt:
		at.CrossCheck = newCrossCheck(at)
		if at.CrossCheck != nil {
			return harvest.ListPage{}, nil
		}
	}
	c.listedWindow = true
	return harvest.ListPage{Entries: p.entries, Done: at.endPass(abrupt)}, nil
}

// checkProgress returns an error for a list that would never end.
func (c *Client) checkProgress(at *checkpoint, p page) error {
	most := c.maxEmptyPages
	if p.token == at.Pass.Token {
		most = fewEmptyPages
	}
	switch {
	case len(p.entries) > 0 && p.hash == at.Pass.LoopHash:
		return errLoop
	case len(p.entries) > 0 || p.token == "":
		c.emptyPages = 0
	case c.emptyPages >= most:
		c.emptyPages, c.maxEmptyPages = 0, fewEmptyPages
		return fmt.Errorf("sent more than %d empty pages in a row", most)
	default:
		c.emptyPages++
	}
	return nil
}
