package desk

import (
	"cmp"
	"context"
	"errors"
	"net/http"

	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/answers"
	"github.com/marcaudit/marcaudit/internal/job/mailing"
	"github.com/marcaudit/marcaudit/internal/job/status"
)

type mailingPage struct {
	mailing.Plan
	// Queued are messages of an earlier mailing, which go out with this one.
	Queued []status.UnsentMail
	// Undecided counts the answers whose outcome these reports cannot tell yet.
	Undecided int
	HasMail   bool
}

func confirmMailing(v *visit) (err error) {
	p := mailingPage{HasMail: v.Config.Mail != nil}
	p.Plan, err = v.Mail.Plan(v.ctx)
	if err != nil {
		return err
	}
	service, err := v.Status.ReadService(v.ctx)
	undecided, answersErr := v.Answers.List(v.ctx, answers.Filter{Undecided: true})
	if err = cmp.Or(err, answersErr, v.noteStaleness()); err != nil {
		return err
	}
	p.Queued, p.Undecided = service.Mail.Queued, len(undecided)
	return v.render("mailing", "desk.mail.title", p)
}

func approveMailing(v *visit) error {
	if err := v.readForm(); err != nil {
		return err
	}
	digest := v.form("plan")
	if digest == "" {
		return refuse(http.StatusBadRequest, "desk.refusal.form")
	}
	return v.perform("/mail", func(ctx context.Context) *notice {
		if v.Config.Mail == nil {
			return trouble("desk.mail.not-set-up", nil)
		}
		// The mailing would audit again first, only to find that this is not what was approved.
		if changes, err := v.Audit.Changes(ctx); err == nil && (changes.Settings || changes.Waivers) {
			return trouble("desk.mail.changed", nil)
		}
		switch err := v.Mail.Run(ctx, mailing.Options{Approved: digest}); {
		case errors.Is(err, mailing.ErrChanged):
			return trouble("desk.mail.changed", nil)
		case errors.Is(err, job.ErrBusy):
			return trouble("desk.mail.busy", nil)
		case err != nil:
			return trouble("desk.mail.failed", err)
		}
		v.server.Log.Info("the mailing was approved at the desk", "by", v.user)
		return done("desk.mail.sent")
	})
}
