package pipeline

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/report"
)

// Report writes the report folder from the last audit.
func (p *Pipeline) Report(ctx context.Context) error {
	release, err := p.lock("a report")
	if err != nil {
		return err
	}
	defer release()
	err = p.store.View(ctx, func(v *store.Snapshot) error { return p.writeReport(ctx, v) })
	if errors.Is(err, errNoAudit) {
		return err
	}
	return Unfinished(err)
}

func (p *Pipeline) writeReport(ctx context.Context, v *store.Snapshot) error {
	m, err := p.newModel(ctx, v)
	if err != nil {
		return err
	}
	baseline, err := v.ReportBaseline(ctx)
	if err != nil {
		return err
	}
	r, err := m.report(func(string) int64 { return baseline })
	if err != nil {
		return err
	}
	writer, err := report.New(*r)
	if err != nil {
		return err
	}
	if err := writer.Folder(ctx, p.config.Report.Dir); err != nil {
		return fmt.Errorf("the report was not written, and the last one is as it was: %w", err)
	}
	p.log.Info("wrote the report", "path", p.ReportPage(), "institutions", len(r.Institutions),
		"open", r.Whole.Open, "new", r.Whole.New, "fixed", r.Whole.Fixed)
	if r.Whole.Tally.Records == 0 {
		// A report of nothing is no point to count from.
		return nil
	}
	return p.store.MarkReported(ctx, m.last().ID, baseline)
}

// ReportPage returns the path of the report's first page.
func (p *Pipeline) ReportPage() string { return filepath.Join(p.config.Report.Dir, "index.html") }
