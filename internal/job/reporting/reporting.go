// Package reporting is the job that writes the report folder.
package reporting

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"

	"github.com/marcaudit/marcaudit/internal/ballast"
	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/result"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/report"
)

// Job writes the report folder.
type Job struct {
	Dir     string
	Results *result.Builder
	// Refresh brings the last audit up to date with the settings.
	Refresh func(context.Context) error
	// CountIncomplete lets an audit be a round even while a source's first harvest is unfinished.
	CountIncomplete bool
	Clock           job.Clock
	Store           *store.Store
	Locks           job.Locks
	Log             *slog.Logger
}

// Run writes the report folder from the last audit.
func (j *Job) Run(ctx context.Context) error {
	release, err := j.Locks.Take(job.ReportLock)
	if err != nil {
		return err
	}
	defer release()
	ballast.Keep()
	if err := j.Refresh(ctx); err != nil {
		return err
	}
	err = j.Store.View(ctx, func(v *store.Snapshot) error { return j.write(ctx, v) })
	if errors.Is(err, store.ErrNoAudit) {
		return err
	}
	return job.Unfinished(err)
}

func (j *Job) write(ctx context.Context, v *store.Snapshot) error {
	r, err := j.Results.Build(ctx, v, result.PreviousRound)
	if err != nil {
		return err
	}
	r.Archive = j.archived(r.Rounds.Earlier)
	writer, err := report.New(r.Report)
	if err != nil {
		return err
	}
	if err := writer.Folder(ctx, j.Dir); err != nil {
		return fmt.Errorf("the report was not written, and the last one is as it was: %w", err)
	}
	j.Log.Info("wrote the report", "path", j.IndexPage(), "institutions", len(r.Institutions),
		"open", r.Whole.Open, "new", r.Whole.New, "fixed", r.Whole.Fixed)
	if !j.isRound(r) {
		j.Log.Info("a source's first harvest is unfinished, or there are no records, so this report is no point of the trends")
		return nil
	}
	return j.saveRound(ctx, r, writer)
}

// IndexPage returns the path of the report's first page.
func (j *Job) IndexPage() string { return filepath.Join(j.Dir, "index.html") }
