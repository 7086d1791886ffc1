package pipeline

import (
	"context"

	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/terminal/listing"
)

// Findings passes the open findings of the last audit to use, by source and record.
func (p *Pipeline) Findings(ctx context.Context, filter FindingFilter, use func(listing.Entry) error) error {
	return p.store.View(ctx, func(v *store.Snapshot) error {
		m, err := p.newModel(ctx, v)
		if err != nil {
			return err
		}
		if filter, err = m.checkFilter(filter); err != nil {
			return err
		}
		for _, source := range m.sources {
			if filter.Source != "" && filter.Source != source.Name {
				continue
			}
			for f, err := range v.OpenFindings(ctx, source.ID, filter.Institution, filter.Rule) {
				if err == nil {
					err = use(listing.Entry{Source: source.Name, Record: f.Identifier, Title: f.Title, Institutions: f.Institutions, Finding: f.Finding.Finding})
				}
				if err != nil {
					return Unfinished(err)
				}
			}
		}
		return nil
	})
}
