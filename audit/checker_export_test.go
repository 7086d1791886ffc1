package audit

import "github.com/marcaudit/marcaudit/marc"

// Checker is Check as one goroutine of a run does it, with no pool between.
func (a *Auditor) Checker() func(marc.Record) []Finding {
	c := a.newChecker()
	return func(r marc.Record) []Finding { return c.check(r, "").findings.list }
}

// ApplyEdits makes edits that are only proposed.
var ApplyEdits = applyEdits

// NumberedInputs gives records their positions as keys, from 1.
var NumberedInputs = numberedInputs
