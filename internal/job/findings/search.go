package findings

import (
	"context"
	"math"
	"slices"

	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/terminal/listing"
)

const (
	// PageSize is how many findings a page of a search holds.
	PageSize = 50
	// MostRecords is how many records the text of a search may match.
	MostRecords    = 5000
	mostCounted    = 1000
	mostCandidates = 40_000
)

// Query is a search of the last audit. An empty field means any.
type Query struct {
	// Text is a record's identifier, an ISBN or ISSN, or words of a title.
	Text                                string
	Source, Institution, Rule, Severity string
	// New counts from the previous round. Waived asks for the waived findings in place of the open ones.
	New, Waived bool
}

// Hit is a finding with the name of its source.
type Hit struct {
	store.Listed
	Source string
}

// Page is a part of the result of a search, the latest findings first.
type Page struct {
	Hits []Hit
	// Count counts the findings from this page on. With More set, counting stopped there.
	Count int
	More  bool
	// Next is where the next page starts, or 0.
	Next int64
	// Vague tells that the text matches over [MostRecords], and Unindexed that no audit has yet made the index that it needs.
	Vague, Unindexed bool
}

// lastAudit is the last audit in one snapshot.
type lastAudit struct {
	store.LastAudit
	view *store.Snapshot
	// baseline is the audit of the previous round.
	baseline int64
}

func (j *Job) viewLastAudit(ctx context.Context, use func(lastAudit) error) error {
	return j.Store.View(ctx, func(v *store.Snapshot) error {
		last, err := v.LastAudit(ctx)
		if err != nil {
			return err
		}
		rounds, err := v.RoundsBefore(ctx, last, j.SamePeriod)
		if err != nil {
			return err
		}
		return use(lastAudit{last, v, rounds.Back(1).Audit.ID})
	})
}

func (a lastAudit) hits(found []store.Listed) []Hit {
	hits := make([]Hit, len(found))
	for i, f := range found {
		at := slices.IndexFunc(a.Sources, func(s store.AuditedSource) bool { return s.ID == f.SourceID })
		hits[i] = Hit{f, a.Sources[at].Name}
	}
	return hits
}

// search refuses the names that [Filter] does.
func (j *Job) search(ctx context.Context, a lastAudit, q Query) (store.Search, error) {
	s := store.Search{Text: q.Text, Rule: q.Rule, Severity: q.Severity, New: q.New, Waived: q.Waived, Baseline: a.baseline}
	sources, err := sourcesNamed(a.LastAudit, q.Source)
	if err != nil {
		return s, err
	}
	if q.Source != "" {
		s.SourceID = sources[0].ID
	}
	if err := checkRule(a.LastAudit, q.Rule); err != nil {
		return s, err
	}
	s.Institution, err = j.institutionCode(ctx, a.view, q.Institution)
	return s, err
}

// Search returns the page that starts at a [Page.Next], or the first for 0. It changes nothing, and is quick at any size.
func (j *Job) Search(ctx context.Context, q Query, start int64) (page Page, err error) {
	if start <= 0 {
		start = math.MaxInt64
	}
	err = j.viewLastAudit(ctx, func(a lastAudit) error {
		s, err := j.search(ctx, a, q)
		if err != nil {
			return err
		}
		m, err := a.view.Search(ctx, s, start, store.Limits{Matches: mostCounted, Candidates: mostCandidates, Records: MostRecords})
		if err != nil {
			return err
		}
		page = Page{Count: len(m.Rows), More: m.Rest != 0, Next: m.Rest, Vague: m.Vague}
		if len(m.Rows) > PageSize {
			m.Rows, page.Next = m.Rows[:PageSize], m.Rows[PageSize-1]
		}
		found, err := a.view.FindingsAt(ctx, m.Rows, a.baseline)
		page.Hits = a.hits(found)
		if err != nil || q.Text == "" {
			return err
		}
		indexed, err := a.view.HasWords(ctx)
		page.Unindexed = !indexed
		return err
	})
	return page, err
}

// SearchAll passes the whole result of a search to use.
func (j *Job) SearchAll(ctx context.Context, q Query, use func(listing.Entry) error) error {
	return j.viewLastAudit(ctx, func(a lastAudit) error {
		s, err := j.search(ctx, a, q)
		if err != nil {
			return err
		}
		m, err := a.view.Search(ctx, s, math.MaxInt64, store.Limits{Matches: math.MaxInt32, Candidates: math.MaxInt32, Records: -1})
		if err != nil {
			return err
		}
		for rows := range slices.Chunk(m.Rows, mostCounted) {
			found, err := a.view.FindingsAt(ctx, rows, a.baseline)
			if err != nil {
				return err
			}
			for _, h := range a.hits(found) {
				if err := use(listing.Entry{Source: h.Source, Record: h.Identifier, Title: h.Title, Institutions: h.Institutions, Finding: h.Finding.Finding}); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// Outline is what the last audit covered.
type Outline struct {
	Sources []store.AuditedSource
	// Codes are those of the institutions that have records.
	Codes []string
	// Failing counts the records that break each rule.
	Failing map[string]int
	// Round is the number of the round that it belongs to, counting from 1, and Previous the audit of the one before, or zero.
	Round    int
	Previous store.Audit
}

// Outline returns that of the last audit, or [store.ErrNoAudit].
func (j *Job) Outline(ctx context.Context) (o Outline, err error) {
	err = j.viewLastAudit(ctx, func(a lastAudit) error {
		rounds, err := a.view.RoundsBefore(ctx, a.LastAudit, j.SamePeriod)
		if err != nil {
			return err
		}
		o = Outline{Sources: a.Sources, Round: len(rounds.Earlier) + 1, Previous: rounds.Back(1).Audit, Failing: map[string]int{}}
		whole, err := a.view.Tally(ctx, store.Whole)
		if err != nil {
			return err
		}
		for id, count := range whole.Rules {
			o.Failing[id] = count.Failing
		}
		o.Codes, err = a.view.InstitutionCodes(ctx)
		return err
	})
	return o, err
}
