package audit

import (
	"slices"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect/dialects"
	"github.com/marcaudit/marcaudit/marc"
)

// mayPropose reports whether the whole catalogue may have a correction for a finding inside a record.
func (c *comparisons) mayPropose(f Finding) bool {
	_, proposes := c.byRule[f.Rule].(rule.Proposer)
	return proposes && f.Occurrence > 0
}

// propose adds those corrections to a record's findings, after compare.
func (c *comparisons) propose(source marc.Record, charges []Charge) error {
	var r rule.Record
	r.Read(source, dialects.Of(source), c.ruleSettings)
	for i := range charges {
		found := &charges[i].Finding
		if !c.mayPropose(*found) {
			continue
		}
		f := slices.Collect(r.Tagged(found.Tag))[found.Occurrence-1]
		fault, example, err := c.byRule[found.Rule].(rule.Proposer).Propose(&r, f)
		if err != nil {
			return err
		}
		if example != nil {
			found.setCorrection(&fault)
			found.Related = newRelated(example, fault.Evidence)
		}
	}
	return nil
}
