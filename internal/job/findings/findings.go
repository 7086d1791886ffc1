// Package findings looks up what the last audit found: the open findings, and the histories of serials.
package findings

import (
	"context"
	"fmt"
	"iter"
	"log/slog"
	"strings"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/terminal/listing"
)

// Job reads the results of the last audit.
type Job struct {
	Institutions []config.Institution
	// Auditor returns one with a source's settings, or with the general ones for "".
	Auditor func(source string) (*audit.Auditor, error)
	// ApplyWaivers brings the last audit up to date with the waivers.
	ApplyWaivers func(context.Context) error
	SamePeriod   store.SamePeriod
	Store        *store.Store
	Log          *slog.Logger
}

// List passes the open findings of the last audit to use, by source and record.
func (j *Job) List(ctx context.Context, filter Filter, use func(listing.Entry) error) error {
	if err := j.ApplyWaivers(ctx); err != nil {
		j.Log.Warn("the latest waivers cannot be applied now, so the list is that of the last audit", "cause", err)
	}
	return j.Store.View(ctx, func(v *store.Snapshot) error {
		last, err := v.LastAudit(ctx)
		if err != nil {
			return err
		}
		sources, err := sourcesNamed(last, filter.Source)
		if err != nil {
			return err
		}
		if err := checkRule(last, filter.Rule); err != nil {
			return err
		}
		institution, err := j.institutionCode(ctx, v, filter.Institution)
		if err != nil {
			return err
		}
		list := func(source string, found iter.Seq2[store.OpenFinding, error]) error {
			for f, err := range found {
				if err == nil && (filter.ID == "" || f.ID == TidyID(filter.ID)) {
					err = use(listing.Entry{Source: source, Record: f.Identifier, Title: f.Title, Institutions: f.Institutions, Finding: f.Finding.Finding})
				}
				if err != nil {
					return job.Unfinished(err)
				}
			}
			return nil
		}
		if filter.ID == "" && filter.Record == "" {
			for _, source := range sources {
				if err := list(source.Name, v.OpenFindings(ctx, source.ID, institution, filter.Rule)); err != nil {
					return err
				}
			}
			return nil
		}
		records, err := j.records(ctx, v, last, sources, filter)
		for i := 0; i < len(records) && err == nil; i++ {
			err = list(records[i].source, v.OpenFindingsOf(ctx, records[i].id, institution, filter.Rule))
		}
		return err
	})
}

type recordInSource struct {
	id     int64
	source string
}

// records returns the record with the filter's finding, or those with its identifier.
func (j *Job) records(ctx context.Context, v *store.Snapshot, last store.LastAudit, sources []store.AuditedSource, filter Filter) ([]recordInSource, error) {
	identifier := strings.TrimSpace(filter.Record)
	if filter.ID != "" {
		found, err := Lookup(ctx, v, last, filter.ID, filter.Source)
		switch {
		case err != nil:
			return nil, err
		case identifier != "" && identifier != found.Identifier:
			return nil, fmt.Errorf("the finding %s is not in the record %q", found, identifier)
		case !found.Present:
			j.Log.Warn("this finding is closed: the last audit did not find it", "finding", found.String())
		case !found.Open:
			j.Log.Warn("this finding is waived; `marcaudit waivers` tells why", "finding", found.String())
		}
		return []recordInSource{{found.RecordID, found.Source}}, nil
	}
	var records []recordInSource
	for _, source := range sources {
		ids, err := v.RecordIDs(ctx, source.ID, identifier)
		if err != nil {
			return nil, err
		}
		for _, id := range ids {
			records = append(records, recordInSource{id, source.Name})
		}
	}
	if len(records) == 0 {
		return nil, fmt.Errorf("there is no record %q; give its identifier as a report shows it", identifier)
	}
	return records, nil
}
