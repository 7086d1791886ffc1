package audit

import (
	"context"
	"errors"
	"iter"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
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
	r := &run{
		Auditor: a, found: c.Found, counters: newCounters(a), comparisons: a.newComparisons(c.Complete), waiting: newWaitingResults(),
		recentFrom: a.settings.Now.AddDate(-1, 0, 0),
		summary:    Summary{NotChecked: map[Reason]int{}, UnlistedCodes: map[string]int{}, Waived: make([]int, len(a.settings.Waivers))},
	}
	defer func() { err = errors.Join(err, r.comparisons.close(), r.waiting.close()) }()
	workers := a.newWorkers(r.comparisons)
	if err := checkAll(ctx, c.Records, workers, r.useRecord); err != nil {
		return Summary{}, err
	}
	if err := r.comparisons.compare(ctx, r.useComparison); err != nil {
		return Summary{}, err
	}
	if c.Linked != nil {
		if err := r.comparisons.eachSerial(ctx, c.Linked); err != nil {
			return Summary{}, err
		}
	}
	if err := r.waiting.each(r.useWaiting); err != nil {
		return Summary{}, err
	}
	return r.summarise(workers), nil
}

// run is the state of one audit, in the goroutine that counts.
type run struct {
	*Auditor
	found       func(Result) error
	counters    *counters
	comparisons *comparisons
	// waiting are the results for which the whole catalogue may propose a correction.
	waiting    *waitingResults
	summary    Summary
	recentFrom time.Time
}

func (r *run) useRecord(c *checkedRecord) error {
	result := Result{
		Key: c.Key, ID: c.ID, Institutions: c.institutions,
		Recent: c.outcome.created.After(r.recentFrom), NotChecked: c.outcome.notChecked,
	}
	r.counters.addRecord(&result, c.outcome.applicable)
	if result.NotChecked != "" {
		r.summary.NotChecked[result.NotChecked]++
		return r.found(result)
	}
	r.summary.Trimmed += oneIf(c.trimmed)
	if len(c.outcome.findings) == 0 {
		return nil
	}
	result.Title = r.ruleSettings.Title(c.Record)
	r.charge(&result, c.outcome.findings)
	r.counters.addFindings(&result, false)
	if slices.ContainsFunc(c.outcome.findings, r.comparisons.mayPropose) {
		return r.waiting.add(result, c.Record)
	}
	return r.found(result)
}

func (r *run) useComparison(k *rule.Kept, findings []Finding) error {
	result := Result{Key: k.Key, ID: k.ID, Title: k.Title(), Institutions: k.Institutions, Recent: k.Created.After(r.recentFrom)}
	r.charge(&result, findings)
	r.counters.addFindings(&result, true)
	return r.found(result)
}

func (r *run) useWaiting(result Result, record marc.Record) error {
	if err := r.comparisons.propose(record, result.Findings); err != nil {
		return err
	}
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

func (r *run) summarise(workers []*worker) Summary {
	s := r.summary
	s.Links = r.comparisons.coverage()
	s.Total, s.Institutions = r.counters.tally(r.counters.total), map[string]Tally{}
	for code, c := range r.counters.institutions {
		s.Institutions[code] = r.counters.tally(c)
	}
	for _, w := range workers {
		for code, records := range w.attributor.unlisted {
			s.UnlistedCodes[code] += records
		}
	}
	return s
}
