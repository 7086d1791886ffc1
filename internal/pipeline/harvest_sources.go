package pipeline

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/marcaudit/marcaudit/internal/store"
)

// StoredSource returns a source that the database has, whether or not it is configured.
func (p *Pipeline) StoredSource(ctx context.Context, name string) (store.Source, error) {
	sources, err := p.store.Sources(ctx)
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
	return store.Source{}, noSuchSource("the database", name, known)
}

// RenameSource gives a stored source a new name. Its records, findings and trends stay.
func (p *Pipeline) RenameSource(ctx context.Context, name, newName string) error {
	if newName = strings.TrimSpace(newName); newName == "" || newName == name {
		return errors.New("the new name must be neither empty nor the old one")
	}
	release, err := p.lockSource(newName)
	if err != nil {
		return err
	}
	defer release()
	err = p.withStoredSource(ctx, name, func(source store.Source) error { return p.store.RenameSource(ctx, source.ID, newName) })
	if errors.Is(err, store.ErrSourceTaken) {
		return fmt.Errorf("%w; choose another name, or first run `marcaudit source remove %s`", err, newName)
	}
	return err
}

// RemoveSource deletes a stored source with its records, findings and trends.
func (p *Pipeline) RemoveSource(ctx context.Context, name string) error {
	return p.withStoredSource(ctx, name, func(source store.Source) error { return p.store.RemoveSource(ctx, source.ID) })
}

func (p *Pipeline) withStoredSource(ctx context.Context, name string, change func(store.Source) error) error {
	release, err := p.lockSource(name)
	if err != nil {
		return err
	}
	defer release()
	source, err := p.StoredSource(ctx, name)
	if err != nil {
		return err
	}
	return change(source)
}
