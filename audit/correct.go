package audit

import (
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/marc"
)

// maxPasses bounds the work on one record. A pass mends one fault in each field.
const maxPasses = 100

// Correct applies the safe fixes, leaves all else as it was, and reports whether anything changed.
// A fix is held back where skip, which may be nil, returns true.
func (a *Auditor) Correct(r marc.Record, skip func(Finding) bool) (marc.Record, bool) {
	return a.correct(r, r.ControlNumber(), skip)
}

// correct is Correct for a record whose findings' IDs rest on recordID.
func (a *Auditor) correct(r marc.Record, recordID string, skip func(Finding) bool) (marc.Record, bool) {
	c := a.checkers.Get().(*checker)
	defer a.checkers.Put(c)
	corrected := r
	for range maxPasses {
		var edits []Edit
		for _, found := range c.check(corrected, recordID).findings {
			// A fix of a field that another has changed waits for the next pass.
			if found.Safe && !overlap(edits, found.Edits) && (skip == nil || !skip(found)) {
				edits = append(edits, found.Edits...)
			}
		}
		if len(edits) == 0 {
			break
		}
		corrected = applyEdits(corrected, edits)
	}
	return corrected, corrected != r
}

// maxTrials bounds the work of confirming the fixes of one record.
const maxTrials = 50

// confirmSafeFixes tries each safe fix. One that would leave its fault, or bring another to
// light, as when it makes two fields the same, becomes a proposal.
func (c *checker) confirmSafeFixes(r marc.Record, findings []Finding) {
	for i := range findings[:min(len(findings), maxTrials)] {
		found := &findings[i]
		if !found.Safe {
			continue
		}
		if c.trial == nil {
			c.trial = c.newChecker()
		}
		// allowed counts, for each rule, the faults that may be left after the fix.
		allowed := map[string]int{found.Rule: -1}
		for j := range findings {
			allowed[findings[j].Rule]++
		}
		c.trial.onFault = func(left *activeRule, _ *rule.Fault) {
			allowed[left.ID]--
			found.Safe = found.Safe && allowed[left.ID] >= 0
		}
		c.trial.runRules(applyEdits(r, found.Edits), "")
	}
}
