package desk

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/job/waivers"
)

// incomplete returns the notice for a form that names no finding or lacks its reason, and else nil.
func (v *visit) incomplete(needsReason bool) *notice {
	switch {
	case len(v.ticked()) == 0:
		return trouble("desk.waive.none-ticked", nil)
	case needsReason && waivers.CheckReason(v.form("reason")) != nil:
		return &notice{ID: "desk.waive.no-reason", Args: []string{"Most", strconv.Itoa(waivers.LongestReason)}, Bad: true}
	}
	return nil
}

// decide calls a job for the ticked findings of each source, and returns to the form's page with the outcome.
func (v *visit) decide(problem *notice, success, failure string, call func(ctx context.Context, ids []string, source string) error) error {
	ticked := v.ticked()
	return v.perform(v.back(), func(ctx context.Context) *notice {
		if problem != nil {
			return problem
		}
		v.server.waiving.Lock()
		defer v.server.waiving.Unlock()
		decided := 0
		var refused []error
		for _, source := range slices.Sorted(maps.Keys(ticked)) {
			if err := call(ctx, ticked[source], source); err != nil {
				refused = append(refused, err)
			} else {
				decided += len(ticked[source])
			}
		}
		outcome := done(success, "Count", strconv.Itoa(decided))
		if refused == nil {
			return outcome
		}
		partly := trouble(failure, errors.Join(refused...))
		if decided > 0 {
			partly.Points = []*notice{outcome}
		}
		return partly
	})
}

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
	return v.decide(problem, "desk.waive.done", "desk.waive.failed", func(ctx context.Context, ids []string, source string) error {
		request.IDs, request.Source = ids, source
		return v.Waivers.Waive(ctx, request)
	})
}

func unwaive(v *visit) error {
	if err := v.readForm(); err != nil {
		return err
	}
	return v.decide(v.incomplete(false), "desk.waive.undone", "desk.waive.not-undone", v.Waivers.Remove)
}
