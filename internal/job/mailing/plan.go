package mailing

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"log/slog"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/report"
)

// ErrChanged is returned by a mailing that is no longer the one of [Options.Approved].
var ErrChanged = errors.New("nothing was sent, because the audit or the recipients have changed since they were shown")

// Plan is who would be mailed now. Of the libraries' figures it has only the tallies.
type Plan struct {
	report.Dispatch
	// Team has the addresses that get the overview with this mailing, if any do.
	Team []string
	// Digest stands for the plan in [Options.Approved].
	Digest string
}

// Plan changes nothing, and reads findings only to tell whether a library has nothing to report.
func (j *Job) Plan(ctx context.Context) (plan Plan, err error) {
	b := j.newBatch(Options{})
	b.part.WithoutRules = true
	b.part.Detailed = func(code string, tally audit.Tally) bool {
		return b.settings.SkipClean && code != store.Whole && !hasFaults(tally)
	}
	err = b.withResult(ctx, func(libraries []report.Institution) (err error) {
		plan, err = b.plan(ctx, libraries)
		return err
	})
	return plan, err
}

func hasFaults(t audit.Tally) bool {
	return t.Checked.WithErrors+t.Checked.WithWarnings+t.Across.WithErrors+t.Across.WithWarnings > 0
}

func (b *batch) plan(ctx context.Context, libraries []report.Institution) (p Plan, err error) {
	quiet := *b
	quiet.log = slog.New(slog.DiscardHandler)
	p.Dispatch, err = quiet.emitReports(ctx, libraries, nil)
	p.Held = b.held() != nil
	if !b.settings.Approve && b.dueState("") == isDue {
		p.Team = bareAddresses(b.book[""])
	}
	digest := sha256.New()
	fmt.Fprintln(digest, b.result.Last.ID, p.Held, p.Team)
	for _, r := range p.Waiting {
		fmt.Fprintf(digest, "%q %q %q %q\n", r.Code, r.Name, r.Language, r.Addresses)
		for _, a := range b.outcomes[r.Code] {
			fmt.Fprintf(digest, "%d %q %q\n", a.ID, a.State, a.Reason)
		}
	}
	p.Digest = fmt.Sprintf("%.16x", digest.Sum(nil))
	return p, err
}

// checkApproved refuses a mailing other than the one that a person has approved.
func (b *batch) checkApproved(ctx context.Context, libraries []report.Institution) error {
	if b.Approved == "" {
		return nil
	}
	plan, err := b.plan(ctx, libraries)
	if err == nil && plan.Digest != b.Approved {
		return ErrChanged
	}
	return err
}
