package audit

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21/format"
	"github.com/marcaudit/marcaudit/marc"
)

// Catalogue is a set of records to audit as a whole, and where the results go.
type Catalogue struct {
	// Records is read once. An error from it ends the audit.
	Records iter.Seq2[Input, error]
	// Complete says that no record is missing. Without it, no finding rests on a record's being absent.
	Complete bool
	// Found gets each record that has findings or was not checked, in the order of Records, and then
	// the results of comparing records. Many come only after all are read. It is never called concurrently.
	Found func(Result) error
	// Linked, which may be nil, gets the graph of title changes after all records are read.
	Linked func(Serial) error
	// Practices are those of the catalogue's last audit. They stay practices down to half the usual thresholds.
	Practices []Practice
}

// Run audits a catalogue on all cores. Its results depend on the records, the settings and the earlier practices alone.
func (a *Auditor) Run(ctx context.Context, c Catalogue) (summary Summary, err error) {
	if c.Found == nil {
		c.Found = func(Result) error { return nil }
	}
	r := &run{
		Auditor: a, found: c.Found, counters: newCounters(a), comparisons: a.newComparisons(c.Complete),
		waiting: newWaitingResults(), patterns: patternCounts{}, languages: map[string]int{},
		recentFrom: a.settings.Now.AddDate(-1, 0, 0),
		summary:    Summary{NotChecked: map[Reason]int{}, UnlistedCodes: map[string]int{}, Waived: make([]int, len(a.settings.Waivers))},
	}
	defer func() { err = errors.Join(err, r.comparisons.close(), r.waiting.close()) }()

	r.workers = a.newWorkers(r.comparisons)
	if err := checkAll(ctx, c.Records, r.workers, r.useRecord); err != nil {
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
	r.summary.Practices = a.findPractices(r.patterns, r.recordsHaving, c.Practices)
	if err := r.waiting.each(ctx, r.useWaiting); err != nil {
		return Summary{}, err
	}
	return r.summarise(), nil
}

// run is the state of one audit, in the goroutine that counts.
type run struct {
	*Auditor
	found       func(Result) error
	workers     []*worker
	counters    *counters
	comparisons *comparisons
	waiting     *waitingResults
	patterns    patternCounts
	// languages counts the checked records by the built-in profile that their language of cataloguing calls for.
	languages  map[string]int
	summary    Summary
	recentFrom time.Time
}

func (r *run) useRecord(c *checkedRecord) error {
	w := waitingResult{Result: Result{
		Key: c.Key, ID: c.ID, Institutions: c.institutions,
		Recent: c.outcome.created.After(r.recentFrom), NotChecked: c.outcome.notChecked,
	}}
	r.counters.addRecord(&w.Result, &c.outcome)
	if w.Result.NotChecked != "" {
		r.summary.NotChecked[w.Result.NotChecked]++
		return r.deliverInOrder(&w)
	}
	r.summary.Trimmed += oneIf(c.trimmed)
	r.languages[c.wantedProfile]++
	if len(c.outcome.findings.list) == 0 {
		return nil
	}
	w.Result.Title = r.ruleSettings.Title(c.Record, c.outcome.dialect)
	r.charge(&w, c.outcome.findings)
	if slices.ContainsFunc(c.outcome.findings.list, r.comparisons.mayPropose) {
		record, err := c.Record.AppendBinary(nil)
		if err != nil {
			return err
		}
		w.Record = record
	}
	return r.deliverInOrder(&w)
}

func (r *run) useComparison(k *rule.Kept, found findings, relatedKeys []int64) error {
	w := waitingResult{Compared: true,
		Result: Result{Key: k.Key, ID: k.ID, Title: k.Title(), Institutions: k.Institutions, Recent: k.Created.After(r.recentFrom)}}
	r.charge(&w, found)
	for i, key := range relatedKeys {
		w.Result.Findings[i].RelatedKey = key
	}
	return r.deliverInOrder(&w)
}

// charge applies the waivers, and counts the patterns that may be practices.
func (r *run) charge(w *waitingResult, found findings) {
	result := &w.Result
	result.Institutions = slices.Clone(result.Institutions)
	for i, f := range found.list {
		charge, used := r.waivers.charge(f, result.ID, result.Institutions)
		for _, waiver := range used {
			r.summary.Waived[waiver]++
		}
		pattern := found.patterns[i]
		// A waiver has answered the question that a practice would put.
		if r.settings.Strict || !r.rules[r.positions[f.Rule]].MayBePractice || len(charge.Institutions) == 0 {
			pattern = Pattern{}
		}
		result.Findings, w.Patterns = append(result.Findings, charge), append(w.Patterns, pattern)
	}
	r.patterns.add(result, w.Patterns)
}

// deliverInOrder delivers a result at once, unless it or an earlier one must wait for the end.
func (r *run) deliverInOrder(w *waitingResult) error {
	mayBePractice := slices.ContainsFunc(w.Patterns, func(p Pattern) bool { return p != Pattern{} })
	mayBeDropped := slices.ContainsFunc(w.Result.Findings, r.comparisons.restsOnLink)
	if mayBePractice || mayBeDropped || w.Record != nil || !r.waiting.isEmpty() {
		return r.waiting.add(w)
	}
	return r.deliver(w)
}

func (r *run) deliver(w *waitingResult) error {
	r.counters.addFindings(&w.Result, w.Compared)
	return r.found(w.Result)
}

func (r *run) useWaiting(w *waitingResult) error {
	var charged []Charge
	for i, pattern := range w.Patterns {
		if !slices.ContainsFunc(r.summary.Practices, func(p Practice) bool { return p.Same(pattern) }) {
			charged = append(charged, w.Result.Findings[i])
		}
	}
	charged, err := r.comparisons.withoutUnfounded(w.Result.Key, charged)
	if err != nil {
		return err
	}
	if len(charged) == 0 && w.Result.NotChecked == "" {
		return nil
	}
	w.Result.Findings = charged
	if w.Record != nil {
		var record marc.Record
		if err := record.UnmarshalBinary(w.Record); err != nil {
			return err
		}
		if err := r.comparisons.propose(record, charged); err != nil {
			return err
		}
	}
	return r.deliver(w)
}

// recordsHaving counts the records with a pattern's tag: all checked ones for the leader, and for a field that is missing.
func (r *run) recordsHaving(p Pattern, inUNIMARC bool) int {
	records, outlined := 0, 0
	for _, w := range r.workers {
		byTag := w.checker.tags.records
		if inUNIMARC {
			byTag = w.checker.tags.unimarc
		}
		records += byTag[p.Tag]
		if r.rules[r.positions[p.Rule]].WholeRecord {
			outlined += w.checker.tags.outlined[format.Number(p.Tag)].records
		}
	}
	total := &r.counters.total.tally
	return cmp.Or(records, outlined, total.Checked.Applicable-total.UNIMARC)
}

func (r *run) summarise() Summary {
	s := r.summary
	s.Links = r.comparisons.coverage()
	s.Total, s.Institutions = r.counters.tally(r.counters.total), map[string]Tally{}
	for code, c := range r.counters.institutions {
		s.Institutions[code] = r.counters.tally(c)
	}
	for _, w := range r.workers {
		for code, records := range w.attributor.unlisted {
			s.UnlistedCodes[code] += records
		}
	}
	for name, records := range r.languages {
		if name != r.profile.Name && 2*records > s.Total.Checked.Applicable {
			s.BetterProfile = name
		}
	}
	return s
}
