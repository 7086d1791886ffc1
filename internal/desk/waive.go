package desk

import (
	"context"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/job/answers"
	"github.com/marcaudit/marcaudit/internal/job/waivers"
)

func waive(v *visit) error {
	if err := v.readForm(); err != nil {
		return err
	}
	request := waivers.Request{Reason: v.form("reason"), Who: v.user}
	problem := v.incomplete(true)
	if until := v.form("until"); until != "" {
		var err error
		request.Until, err = time.Parse(time.DateOnly, until)
		if err != nil || (audit.Waiver{Until: request.Until}).Expired(v.Waivers.Clock.LocalNow()) {
			problem = trouble("desk.waive.bad-date", nil)
		}
	}
	return v.decide(problem, "desk.waive.done", "desk.waive.failed", func(ctx context.Context, ids []string, origin answers.Origin) error {
		request.IDs, request.Source = ids, origin.Source
		return v.Waivers.Waive(ctx, request)
	})
}

func unwaive(v *visit) error {
	if err := v.readForm(); err != nil {
		return err
	}
	return v.decide(v.incomplete(false), "desk.waive.undone", "desk.waive.not-undone", func(ctx context.Context, ids []string, origin answers.Origin) error {
		return v.Waivers.Remove(ctx, ids, origin.Source)
	})
}
