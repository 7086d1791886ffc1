// Package findings looks up what the last audit found: the open findings, and the histories of serials.
package findings

import (
	"context"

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
	Store   *store.Store
}

// List passes the open findings of the last audit to use, by source and record.
func (j *Job) List(ctx context.Context, filter Filter, use func(listing.Entry) error) error {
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
		for _, source := range sources {
			for f, err := range v.OpenFindings(ctx, source.ID, institution, filter.Rule) {
				if err == nil {
					err = use(listing.Entry{Source: source.Name, Record: f.Identifier, Title: f.Title, Institutions: f.Institutions, Finding: f.Finding.Finding})
				}
				if err != nil {
					return job.Unfinished(err)
				}
			}
		}
		return nil
	})
}
