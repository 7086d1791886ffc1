// Package upkeep holds the jobs that maintain the database: backups, pruning, and renaming or removing a source.
package upkeep

import (
	"context"
	"log/slog"
	"time"

	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/store"
)

// Job maintains the database.
type Job struct {
	Store *store.Store
	Locks job.Locks
	Now   func() time.Time
	Log   *slog.Logger
}

// Backup writes a consistent copy of the database to a new file.
func (j *Job) Backup(ctx context.Context, path string) error {
	if err := j.Store.Backup(ctx, path); err != nil {
		return err
	}
	j.Log.Info("wrote the backup", "path", path)
	return nil
}

// Prune forgets the findings that were closed longer ago than age. Trends stay.
func (j *Job) Prune(ctx context.Context, age time.Duration) error {
	release, err := j.Locks.Take(job.AuditLock)
	if err != nil {
		return err
	}
	defer release()
	pruned, err := j.Store.Prune(ctx, j.Now().Add(-age))
	if err != nil {
		return job.Unfinished(err)
	}
	j.Log.Info("pruned closed findings", "findings", pruned)
	return nil
}
