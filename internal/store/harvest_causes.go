package store

import (
	"context"

	"github.com/marcaudit/marcaudit/internal/text/causes"
)

// namedExamples is how many records a reader is given for each kind of problem.
const namedExamples = 5

// HarvestCauses has what is needed to word a [HarvestHealth] in any language. Its JSON form is part of the
// database format.
type HarvestCauses struct {
	Failure causes.Kind `json:"failure,omitempty"`
	// Unreadable and Duplicates are the identifiers of a few such records.
	Unreadable []string `json:"unreadable,omitempty"`
	Duplicates []string `json:"duplicates,omitempty"`
}

func (c *HarvestCauses) readExamples(ctx context.Context, db querier, sourceID int64) (err error) {
	const query = `SELECT subject FROM harvest_problems WHERE source_id = ? AND kind = ? AND identified LIMIT ?`
	c.Unreadable, err = all(ctx, db, column[string], query, sourceID, problemUnreadable, namedExamples)
	if err != nil {
		return err
	}
	c.Duplicates, err = all(ctx, db, column[string], query, sourceID, problemDuplicate, namedExamples)
	return err
}
