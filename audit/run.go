package audit

import (
	"context"
	"encoding/json"
	"errors"
	"iter"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/audit/internal/spool"
	"github.com/marcaudit/marcaudit/marc"
)

// Catalogue is a set of records to audit as a whole, and where the results go.
type Catalogue struct {
	// Records is read once. An error from it ends the audit.
	Records iter.Seq2[Input, error]
	// Complete says that no record is missing. Without it, no finding rests on a record's being absent.
	Complete bool
	// Found gets each record that has findings or was not checked, in the order of Records.
	// Results that need the whole catalogue follow at the end. It is never called concurrently.
	Found func(Result) error
	// Linked, which may be nil, gets the graph of title changes after all records are read.
	Linked func(Serial) error
}

// Run audits a catalogue on all cores. Its results depend on the records and the settings alone.
func (a *Auditor) Run(ctx context.Context, c Catalogue) (summary Summary, err error) {
	if c.Found == nil {
		c.Found = func(Result) error { return nil }
	}
	whole, held := a.newCatalogue(c.Complete), spool.New(8<<20)
	defer func() { err = errors.Join(err, whole.close(), held.Close()) }()
	r := &run{
		Auditor: a, found: c.Found, ledger: newLedger(a), held: held, holder: held.NewWriter(),
		recentFrom: a.settings.Now.AddDate(-1, 0, 0),
		summary:    Summary{NotChecked: map[Reason]int{}, UnlistedCodes: map[string]int{}, Waived: make([]int, len(a.settings.Waivers))},
	}
	workers := a.newWorkers(whole)
	if err := checkAll(ctx, c.Records, workers, r.useRecord); err != nil {
		return Summary{}, err
	}
	if r.summary.Links, err = whole.finish(ctx, r.useComparison, c.Linked); err != nil {
		return Summary{}, err
	}
	if err := r.releaseHeld(whole); err != nil {
		return Summary{}, err
	}
	return r.summarise(workers), nil
}

// run is the state of one audit, in the goroutine that counts.
type run struct {
	*Auditor
	found      func(Result) error
	ledger     *ledger
	summary    Summary
	recentFrom time.Time
	// Results that wait for the catalogue to propose a series heading are held off the heap.
	held       *spool.Spool
	holder     *spool.Writer
	heldPlaces [][2]spool.Place
}

func (r *run) useRecord(c *checkedRecord) error {
	result := Result{Key: c.Key, ID: c.ID, Institutions: c.institutions,
		Recent: c.verdict.created.After(r.recentFrom), NotChecked: c.verdict.notChecked}
	r.ledger.addRecord(&result, c.verdict.applicable)
	if result.NotChecked != "" {
		r.summary.NotChecked[result.NotChecked]++
		return r.found(result)
	}
	r.summary.Trimmed += oneIf(c.trimmed)
	if len(c.verdict.findings) == 0 {
		return nil
	}
	result.Title = title(c.Record)
	r.charge(&result, c.verdict.findings)
	r.ledger.addFindings(&result, false)
	if slices.ContainsFunc(c.verdict.findings, func(f Finding) bool { return f.Rule == "series-untraced" }) {
		return r.hold(result, c.Record)
	}
	return r.found(result)
}

func (r *run) useComparison(record ref, title string, created time.Time, findings []Finding) error {
	result := Result{Key: record.key, ID: record.id, Title: title, Institutions: record.institutions, Recent: created.After(r.recentFrom)}
	r.charge(&result, findings)
	r.ledger.addFindings(&result, true)
	return r.found(result)
}

func (r *run) charge(result *Result, findings []Finding) {
	result.Institutions = slices.Clone(result.Institutions)
	for _, f := range findings {
		charge, used := r.waivers.charge(f, result.ID, result.Institutions)
		for _, waiver := range used {
			r.summary.Waived[waiver]++
		}
		result.Findings = append(result.Findings, charge)
	}
}

func (r *run) hold(result Result, record marc.Record) error {
	resultBytes, err := json.Marshal(result)
	if err != nil {
		return err
	}
	recordBytes, err := record.AppendBinary(nil)
	if err != nil {
		return err
	}
	var places [2]spool.Place
	for i, entry := range [][]byte{resultBytes, recordBytes} {
		if places[i], err = r.holder.Write(entry); err != nil {
			return err
		}
	}
	r.heldPlaces = append(r.heldPlaces, places)
	return nil
}

func (r *run) releaseHeld(whole *catalogue) error {
	if err := r.holder.Flush(); err != nil {
		return err
	}
	for _, places := range r.heldPlaces {
		result, record, err := r.readHeld(places)
		if err != nil {
			return err
		}
		findings := make([]Finding, len(result.Findings))
		for i, charge := range result.Findings {
			findings[i] = charge.Finding
		}
		if err := whole.propose(record, findings); err != nil {
			return err
		}
		for i, f := range findings {
			result.Findings[i].Finding = f
		}
		if err := r.found(result); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) readHeld(places [2]spool.Place) (result Result, record marc.Record, err error) {
	resultBytes, err := r.held.Read(places[0])
	if err != nil {
		return result, record, err
	}
	recordBytes, err := r.held.Read(places[1])
	if err != nil {
		return result, record, err
	}
	err = errors.Join(json.Unmarshal(resultBytes, &result), record.UnmarshalBinary(recordBytes))
	return result, record, err
}

func (r *run) summarise(workers []*worker) Summary {
	s := r.summary
	s.Total, s.Institutions = r.ledger.tally(r.ledger.total), map[string]Tally{}
	for code, c := range r.ledger.institutions {
		s.Institutions[code] = r.ledger.tally(c)
	}
	for _, w := range workers {
		for code, records := range w.attributor.unlisted {
			s.UnlistedCodes[code] += records
		}
	}
	return s
}
