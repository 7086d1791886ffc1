package mailing

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/mail"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/report"
)

// ErrUnseen is wrapped by the error of a mailing that was meant to approve an audit which the QA team has not seen.
var ErrUnseen = errors.New("no library was mailed")

const (
	recallAlert = "approval"
	recallAfter = 7 * 24 * time.Hour
)

// basisOf stands for all that decides an audit's findings, apart from the waivers.
func basisOf(last store.LastAudit) (basis string, waivers []string) {
	basis = last.Records() + " " + last.Settings
	for _, source := range last.Sources {
		basis += fmt.Sprint(" ", source.Settings, " ", source.Complete)
		for _, name := range source.Waivers {
			waivers = append(waivers, fmt.Sprint(source.ID, " ", name))
		}
	}
	return basis, waivers
}

// HasSeen reports whether the last audit is the one that the QA team was shown, less what has been waived since.
func HasSeen(shown store.Approval, last store.LastAudit) bool {
	basis, waivers := basisOf(last)
	return shown.Basis == basis && !slices.ContainsFunc(shown.Waivers, func(name string) bool { return !slices.Contains(waivers, name) })
}

// composeUnderApproval mails the libraries only if a person asks for it, and the team has seen the audit.
func (b *batch) composeUnderApproval(ctx context.Context, libraries []report.Institution, emit func(email) error) error {
	shown, err := b.job.Store.Approval(ctx)
	if err != nil {
		return err
	}
	if b.Approved != "" {
		// The desk has just shown this audit, which does as well as the team's message.
		shown.Basis, shown.Waivers = basisOf(b.result.Last)
		if err := b.job.Store.SaveApproval(ctx, shown); err != nil {
			return job.Unfinished(err)
		}
	}
	seen := HasSeen(shown, b.result.Last) && (b.Approved != "" || b.teamHasItsMessage())
	// The libraries become due again in time, even if no record has changed since the last approval.
	mayBeDueAgain := b.Unattended && shown.Waiting == 0
	switch {
	case !seen || mayBeDueAgain:
		return b.askTeam(ctx, shown, emit)
	case b.Unattended:
		b.logWaiting(shown.Waiting)
		return nil
	}
	if _, err := b.emitReports(ctx, libraries, emit); err != nil {
		return err
	}
	return b.noteApproved(ctx)
}

// teamHasItsMessage keeps a mail command that only retries the overview from being taken for its approval.
func (b *batch) teamHasItsMessage() bool {
	return slices.ContainsFunc(b.last[""].Deliveries, func(d store.Delivery) bool { return d.State == mail.Sent || d.State == mail.Unconfirmed })
}

// noteApproved counts the libraries that still wait, after this mailing has queued its reports.
func (b *batch) noteApproved(ctx context.Context) error {
	shown, err := b.job.Store.Approval(ctx)
	if err != nil || shown.Waiting == 0 {
		return job.Unfinished(err)
	}
	shown.Waiting = 0
	if b.Institution != "" {
		dispatch, err := b.listWaiting(ctx, false)
		if err != nil {
			return err
		}
		shown.Waiting = len(slices.DeleteFunc(dispatch.Waiting, func(r report.Recipient) bool { return r.Code == b.picked }))
	}
	err = b.job.Store.SaveApproval(ctx, shown)
	if err == nil && shown.Waiting == 0 {
		err = b.job.Store.ClearAlert(ctx, recallAlert)
	}
	return job.Unfinished(err)
}

// listWaiting tells who would get what. It looks at all libraries, whichever one was picked.
func (b *batch) listWaiting(ctx context.Context, force bool) (report.Dispatch, error) {
	whole := *b
	whole.Institution, whole.Force = "", force
	libraries, err := whole.libraries()
	if err != nil {
		return report.Dispatch{}, err
	}
	return whole.emitReports(ctx, libraries, nil)
}

// withdrawOutdated takes back the queued reports that were approved under other settings, from libraries that wait for a newer one.
func (b *batch) withdrawOutdated(ctx context.Context, waiting []report.Recipient) error {
	last := b.result.Last
	for _, library := range waiting {
		message := b.last[library.Code]
		if slices.ContainsFunc(last.All, func(a store.Audit) bool { return a.ID == message.AuditID && a.Settings == last.Settings }) {
			continue
		}
		for _, address := range message.WaitingFor() {
			if err := b.job.Store.Withdraw(ctx, message.ID, address); err != nil {
				return job.Unfinished(err)
			}
			b.job.Log.Info("an unsent report is withdrawn, since the settings have changed", "to", address)
		}
	}
	return nil
}

// askTeam sends the overview, with who would get what.
func (b *batch) askTeam(ctx context.Context, earlier store.Approval, emit func(email) error) error {
	dispatch, err := b.listWaiting(ctx, b.Force)
	if err == nil {
		err = b.withdrawOutdated(ctx, dispatch.Waiting)
	}
	if err != nil {
		return err
	}
	if len(dispatch.Waiting) == 0 && b.dueState("") != isDue {
		return nil
	}
	if err := b.emitOverview(dispatch, emit); err != nil {
		return err
	}
	asked := store.Approval{Round: b.result.Rounds.Back(1).Number, Since: b.job.Clock.Now(), Waiting: len(dispatch.Waiting)}
	asked.Basis, asked.Waivers = basisOf(b.result.Last)
	if earlier.Waiting > 0 && earlier.Round == asked.Round {
		asked.Since = earlier.Since
	} else if err := b.job.Store.ClearAlert(ctx, recallAlert); err != nil {
		return job.Unfinished(err)
	}
	if err := b.job.Store.SaveApproval(ctx, asked); err != nil {
		return job.Unfinished(err)
	}
	if b.Unattended || asked.Waiting == 0 {
		b.logWaiting(asked.Waiting)
		return nil
	}
	return job.Unfinished(fmt.Errorf("%w, because the QA team has not seen this audit, or more than waivers has changed since it did; "+
		"it gets the overview now, so look at that and run `marcaudit mail` again", ErrUnseen))
}

func (b *batch) logWaiting(libraries int) {
	if libraries > 0 {
		b.job.Log.Info("the libraries' reports wait for approval; look at the overview, then run `marcaudit mail`", "libraries", libraries)
	}
}

// RecallApproval reminds the QA team, once, of reports that have waited a week.
func (j *Job) RecallApproval(ctx context.Context) error {
	shown, err := j.Store.Approval(ctx)
	if err != nil || !j.Settings.Approve || shown.Waiting == 0 || j.Clock.Now().Sub(shown.Since) < recallAfter {
		return err
	}
	e, err := j.alertEmail(j.NewAlert(recallAlert, Trouble{Kind: recallAlert}))
	if err == nil {
		_, err = j.Store.Queue(ctx, e.Message, e.addresses(), e.body)
	}
	return err
}
