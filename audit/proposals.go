package audit

import (
	"encoding/json"
	"errors"
	"slices"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/spool"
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
	r.Read(source, c.ruleSettings)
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

// waitingResults keeps results and their records off the heap until all records are compared.
type waitingResults struct {
	spool  *spool.Spool
	writer *spool.Writer
	places []spool.Place
}

func newWaitingResults() *waitingResults {
	s := spool.New(8 << 20)
	return &waitingResults{spool: s, writer: s.NewWriter()}
}

func (w *waitingResults) close() error { return w.spool.Close() }

func (w *waitingResults) add(result Result, record marc.Record) error {
	encoded, err := json.Marshal(result)
	if err != nil {
		return err
	}
	entry, err := record.AppendBinary(spool.AppendText(nil, encoded))
	if err != nil {
		return err
	}
	place, err := w.writer.Write(entry)
	w.places = append(w.places, place)
	return err
}

// each passes on the results in the order in which they were added.
func (w *waitingResults) each(use func(Result, marc.Record) error) error {
	if err := w.writer.Flush(); err != nil {
		return err
	}
	for _, place := range w.places {
		entry, err := w.spool.Read(place)
		if err != nil {
			return err
		}
		var result Result
		var record marc.Record
		d := spool.Decoder(entry)
		encoded := d.Text()
		if err := errors.Join(json.Unmarshal(encoded, &result), record.UnmarshalBinary(d)); err != nil {
			return err
		}
		if err := use(result, record); err != nil {
			return err
		}
	}
	return nil
}
