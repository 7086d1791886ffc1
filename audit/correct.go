package audit

import (
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect/dialects"
	"github.com/marcaudit/marcaudit/marc"
)

// maxPasses bounds the work on one record. A pass mends one fault in each field.
const maxPasses = 100

// Correct applies the safe fixes, leaves all else as it was, and reports whether anything changed.
// A UNIMARC record that changes also gets UTF-8 as its character set in 100 $a.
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
		var first, edits []Edit
		for _, found := range c.check(corrected, recordID).findings.list {
			// A fix of a field that another has changed waits for the next pass.
			if found.Safe && !overlap(edits, found.Edits) && (skip == nil || !skip(found)) {
				edits = append(edits, found.Edits...)
				if first == nil {
					first = found.Edits
				}
			}
		}
		if len(edits) == 0 {
			break
		}
		next := applyEdits(corrected, edits)
		// Each fix was tried alone. Together they may bring a fault, as when two remove all but one link of a split.
		if len(edits) > len(first) && !c.hasAtMost(next, c.countFaults(corrected)) {
			next = applyEdits(corrected, first)
		}
		corrected = next
	}
	if corrected == r {
		return r, false
	}
	return dialects.Of(r).InUTF8(corrected), true
}

// maxTrials bounds the work of confirming the fixes of one record.
// Where the whole record is checked, the trials also read at most maxTrialFields between them.
const (
	maxTrials      = 200
	maxTrialFields = 100_000
)

// confirmSafeFixes tries each safe fix. One that would leave its fault, or bring another to light,
// as when it makes two fields the same, becomes a proposal. So does one that there is no time to try.
func (c *checker) confirmSafeFixes(r marc.Record, findings []Finding) {
	trials, most := 0, maxTrials
	if c.needsOutline && len(findings) > 0 {
		most = min(most, maxTrialFields/(1+len(c.current.Outline.Entries)))
	}
	for i := range findings {
		found := &findings[i]
		if !found.Safe {
			continue
		}
		trials++
		if trials > most {
			found.Safe = false
			continue
		}
		allowed := map[string]int{found.Rule: -1}
		for j := range findings {
			allowed[findings[j].Rule]++
		}
		found.Safe = c.hasAtMost(applyEdits(r, found.Edits), allowed)
	}
}

// countFaults counts a record's faults by rule, and leaves the record in hand as it is.
func (c *checker) countFaults(r marc.Record) map[string]int {
	if c.trial == nil {
		c.trial = c.newChecker()
	}
	counts := map[string]int{}
	c.trial.onFault = func(found *activeRule, _ *rule.Fault) { counts[found.ID]++ }
	c.trial.runRules(r, "")
	return counts
}

func (c *checker) hasAtMost(r marc.Record, allowed map[string]int) bool {
	for id, faults := range c.countFaults(r) {
		if faults > allowed[id] {
			return false
		}
	}
	return true
}
