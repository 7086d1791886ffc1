package upkeep

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/store"
)

// StoredSource returns a source that the database has, whether or not it is configured.
func (j *Job) StoredSource(ctx context.Context, name string) (store.Source, error) {
	sources, err := j.Store.Sources(ctx)
	if err != nil {
		return store.Source{}, err
	}
	var known []string
	for _, source := range sources {
		if source.Name == name {
			return source, nil
		}
		known = append(known, source.Name)
	}
	return store.Source{}, job.NoSuchSource("the database", name, known)
}

// RenameSource gives a stored source a new name. Its records, findings and trends stay.
func (j *Job) RenameSource(ctx context.Context, name, newName string) error {
	newName = strings.TrimSpace(newName)
	if newName == "" || newName == name {
		return errors.New("the new name must be neither empty nor the old one")
	}
	release, err := j.Locks.Take(job.HarvestLock(newName))
	if err != nil {
		return err
	}
	defer release()
	err = j.withStoredSource(ctx, name, func(source store.Source) error { return j.Store.RenameSource(ctx, source.ID, newName) })
	if errors.Is(err, store.ErrSourceTaken) {
		return fmt.Errorf("%w; choose another name, or first run `marcaudit source remove %s`", err, newName)
	}
	return err
}

// RemoveSource deletes a stored source with its records, findings and trends.
func (j *Job) RemoveSource(ctx context.Context, name string) error {
	return j.withStoredSource(ctx, name, func(source store.Source) error { return j.Store.RemoveSource(ctx, source.ID) })
}

func (j *Job) withStoredSource(ctx context.Context, name string, change func(store.Source) error) error {
	release, err := j.Locks.Take(job.HarvestLock(name))
	if err != nil {
		return err
	}
	defer release()
	source, err := j.StoredSource(ctx, name)
	if err != nil {
		return err
	}
	return change(source)
}
