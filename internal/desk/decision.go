package desk

import (
	"context"
	"errors"
	"net/url"
	"strconv"

	"github.com/marcaudit/marcaudit/internal/job/answers"
	"github.com/marcaudit/marcaudit/internal/job/waivers"
)

// findingKey is the value of a form's field "finding".
func findingKey(id string, origin answers.Origin) string {
	return url.Values{"id": {id}, "source": {origin.Source}, "library": {origin.Institution}}.Encode()
}

// ticked returns the IDs of the findings that a form names.
func (v *visit) ticked() map[answers.Origin][]string {
	ids := map[answers.Origin][]string{}
	for _, key := range v.r.PostForm["finding"] {
		// What cannot be read leaves an empty ID, which the jobs refuse.
		parts, _ := url.ParseQuery(key)
		origin := answers.Origin{Source: parts.Get("source"), Institution: parts.Get("library")}
		ids[origin] = append(ids[origin], parts.Get("id"))
	}
	return ids
}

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

// decide calls a job for the ticked findings of each origin, and returns to the form's page with the outcome.
func (v *visit) decide(problem *notice, success, failure string, call func(ctx context.Context, ids []string, origin answers.Origin) error) error {
	ticked := v.ticked()
	return v.perform(v.back(), func(ctx context.Context) *notice {
		if problem != nil {
			return problem
		}
		v.server.waiving.Lock()
		defer v.server.waiving.Unlock()
		decided := 0
		var refused []error
		for origin, ids := range ticked {
			if err := call(ctx, ids, origin); err != nil {
				refused = append(refused, err)
			} else {
				decided += len(ids)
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
