package findings

import (
	"context"
	"slices"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/marc"
)

const (
	mostOthers    = 50
	detailSerials = 40
)

// Detail is a finding with all that helps to judge it.
type Detail struct {
	Hit
	// Present and Open are those of [store.Match].
	Present, Open bool
	// Record and RelatedRecord are as they are stored now, and zero where there is none.
	Record, RelatedRecord marc.Record
	// Serials is the record's family of titles, with the record first.
	Serials []audit.Serial
	Past    []store.Event
	// Others are the record's other findings.
	Others []Hit
}

// Find returns the findings with an ID, in a named source or in any for "". They may be waived or
// closed, and there are several only where sources share the ID. If there is none, near has those with a similar one.
func (j *Job) Find(ctx context.Context, id, source string) (exact, near []Found, err error) {
	id = TidyID(id)
	err = j.viewLastAudit(ctx, func(a lastAudit) error {
		sources, err := sourcesNamed(a.LastAudit, source)
		if err != nil {
			return err
		}
		exact, err = matches(ctx, a.view, sources, []string{id}, "")
		if err != nil {
			return err
		}
		if len(exact) == 0 {
			near, err = nearID(ctx, a.view, a.Sources, id)
			near = near[:min(len(near), mostSuggested)]
			return err
		}
		first := exact[0]
		exact = append([]Found{first}, slices.DeleteFunc(exact, func(f Found) bool { return !f.rivals(first) })...)
		return nil
	})
	return exact, near, err
}

// Detail returns the finding that [Lookup] does.
func (j *Job) Detail(ctx context.Context, id, source string) (d Detail, err error) {
	err = j.viewLastAudit(ctx, func(a lastAudit) error {
		found, err := Lookup(ctx, a.view, a.LastAudit, id, source)
		if err != nil {
			return err
		}
		beside, err := a.view.FindingsBeside(ctx, found.Match, a.baseline, mostOthers)
		if err != nil {
			return err
		}
		hits := a.hits(beside)
		d = Detail{Hit: hits[0], Others: hits[1:], Present: found.Present, Open: found.Open}
		return d.readContext(ctx, a.view, found.Match)
	})
	return d, err
}

func (d *Detail) readContext(ctx context.Context, v *store.Snapshot, m store.Match) (err error) {
	d.Record, err = v.Record(ctx, m.RecordID)
	if err == nil {
		d.RelatedRecord, err = v.RelatedRecord(ctx, m)
	}
	if err == nil {
		d.Serials, _, err = v.Family(ctx, m.RecordID, detailSerials)
	}
	if err == nil {
		d.Past, err = v.Past(ctx, m)
	}
	return err
}
