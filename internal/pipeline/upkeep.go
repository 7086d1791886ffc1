package pipeline

import (
	"context"
	"time"
)

// Backup writes a consistent copy of the database to a new file.
func (p *Pipeline) Backup(ctx context.Context, path string) error {
	if err := p.store.Backup(ctx, path); err != nil {
		return err
	}
	p.log.Info("wrote the backup", "path", path)
	return nil
}

// Prune forgets the findings that were closed longer ago than age. Trends stay.
func (p *Pipeline) Prune(ctx context.Context, age time.Duration) error {
	release, err := p.lock(auditJob)
	if err != nil {
		return err
	}
	defer release()
	pruned, err := p.store.Prune(ctx, p.now().Add(-age))
	if err != nil {
		return Unfinished(err)
	}
	p.log.Info("pruned closed findings", "findings", pruned)
	return nil
}
