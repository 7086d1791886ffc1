package harvest

import (
	"cmp"
	"context"
	"fmt"

	"github.com/marcaudit/marcaudit/internal/text/causes"
)

// skipStretch follows a long run of withheld positions. It finds the next position that is delivered,
// in a few requests, and counts those before it as gaps.
func (r *sliceReader) skipStretch(ctx context.Context, cause error) error {
	withheld, delivered := r.at.Next, 0
	for step := maxGapRun; delivered == 0 && withheld < r.at.Total; step *= 2 {
		position := min(withheld+step, r.at.Total)
		if _, ok := r.deliversAt(ctx, position); ok {
			delivered = position
		} else {
			withheld = position
		}
	}
	if delivered == 0 {
		if _, delivers := r.deliversAnother(ctx); delivers {
			return &Error{Kind: Window, Err: cause}
		}
		return cmp.Or(ctx.Err(), causes.Withheld.Errorf("the server withheld %d records in a row, up to %s (%w); harvest again when it is mended", r.gapRun, r.place(), cause))
	}
	for delivered-withheld > 1 {
		middle := (withheld + delivered) / 2
		if _, ok := r.deliversAt(ctx, middle); ok {
			delivered = middle
		} else {
			withheld = middle
		}
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	count := delivered - r.at.Next
	r.at.add(tally{Gaps: count, Withheld: []Gap{{fmt.Sprintf("%d records from %s", count, r.place()), cause.Error()}}})
	r.at.Next, r.at.Overlap, r.gapRun = delivered, false, 0
	return nil
}

// deliversAnother reports whether the server delivers some other position, which shows that it is not
// down.
func (r *sliceReader) deliversAnother(ctx context.Context) (SearchPage, bool) {
	if r.at.Next > 1 && r.at.Positions > 0 {
		if page, ok := r.deliversAt(ctx, 1); ok || r.at.Gaps == 0 {
			return page, ok
		}
	}
	// The first positions may be the bad ones.
	for _, position := range []int{r.at.Next + 1, r.at.Next + r.PageSize, r.at.Total, r.at.Total / 2} {
		if position < 1 || position == r.at.Next {
			continue
		}
		if page, ok := r.deliversAt(ctx, position); ok {
			return page, true
		}
	}
	return SearchPage{}, false
}

func (r *sliceReader) deliversAt(ctx context.Context, position int) (SearchPage, bool) {
	page, err := r.ask(ctx, SearchRequest{Conditions: r.at.Slice, Start: position, Count: 1}, 0, nil)
	return page, err == nil && len(page.Hits) > 0 && page.Hits[0].Withheld == nil
}
