// Package harvesting is the job that brings the stored records up to date with their sources.
package harvesting

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/terminal/progress"
)

// ErrNoSources is returned where the configuration has nothing to harvest.
var ErrNoSources = errors.New("the configuration has no [[source]]; `marcaudit probe URL` prints one for your server")

// Job harvests sources into the store.
type Job struct {
	Sources  config.Sources
	Store    *store.Store
	Locks    job.Locks
	Clock    job.Clock
	Log      *slog.Logger
	Progress *progress.Display
}

// Options choose what to harvest. The zero value brings every source up to date.
type Options struct {
	// Sources names configured sources. If it is empty, all are harvested.
	Sources []string
	// Full fetches everything, even where an update would do.
	Full bool
	// Restart gives up an unfinished harvest instead of resuming it.
	Restart bool
	// AllowDeletions lets a full harvest delete over a tenth of a source.
	AllowDeletions bool
}

// Run harvests sources side by side. One that fails stops no other.
func (j *Job) Run(ctx context.Context, o Options) error {
	sources, err := j.sourcesNamed(o.Sources)
	if err != nil {
		return err
	}
	errs := make([]error, len(sources))
	var harvests sync.WaitGroup
	for i, source := range sources {
		harvests.Go(func() {
			if err := j.harvestSource(ctx, source, o); err != nil {
				errs[i] = fmt.Errorf("source %s: %w", source.Name, err)
			}
		})
	}
	harvests.Wait()
	return errors.Join(errs...)
}

// sourcesNamed returns the sources with these names, or all if no name is given.
func (j *Job) sourcesNamed(names []string) (sources []*config.Source, err error) {
	if len(j.Sources) == 0 {
		return nil, ErrNoSources
	}
	for _, name := range names {
		if j.Sources.Named(name) == nil {
			return nil, job.NoSuchSource("the configuration", name, j.Sources.Names())
		}
	}
	for i, source := range j.Sources {
		if len(names) == 0 || slices.Contains(names, source.Name) {
			sources = append(sources, &j.Sources[i])
		}
	}
	return sources, nil
}

// harvestSource loads the source's dump if it has never had one, and then goes to its server.
func (j *Job) harvestSource(ctx context.Context, source *config.Source, o Options) error {
	release, err := j.Locks.Take(job.HarvestLock(source.Name))
	if err != nil {
		return err
	}
	defer release()
	stored, err := j.Store.Source(ctx, source.Name)
	if err != nil {
		return job.Unfinished(err)
	}
	hasDump := source.Dump != "" && source.Protocol != config.File
	neverComplete := stored.CurrentAsOf.IsZero()
	if hasDump && neverComplete && !o.Full {
		dump := &config.Source{
			Name: source.Name, Protocol: config.File, URL: source.Dump, Encoding: source.Encoding, IDField: source.IDField, IDPrefix: source.IDPrefix,
		}
		if err := j.runHarvest(ctx, dump, o); err != nil {
			return err
		}
	}
	return j.runHarvest(ctx, source, o)
}
