package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/text/suggest"
)

// HarvestOptions choose what to harvest. The zero value brings every source up to date.
type HarvestOptions struct {
	// Sources names configured sources. If it is empty, all are harvested.
	Sources []string
	// Full fetches everything, even where an update would do.
	Full bool
	// Restart gives up an unfinished harvest instead of resuming it.
	Restart bool
	// AllowDeletions lets a full harvest delete over a tenth of a source.
	AllowDeletions bool
}

// Harvest harvests sources side by side. One that fails stops no other.
func (p *Pipeline) Harvest(ctx context.Context, o HarvestOptions) error {
	sources, err := p.sourcesNamed(o.Sources)
	if err != nil {
		return err
	}
	errs := make([]error, len(sources))
	var harvests sync.WaitGroup
	for i, source := range sources {
		harvests.Go(func() {
			if err := p.harvestSource(ctx, source, o); err != nil {
				errs[i] = fmt.Errorf("source %s: %w", source.Name, err)
			}
		})
	}
	harvests.Wait()
	return errors.Join(errs...)
}

func (p *Pipeline) sourcesNamed(names []string) (sources []*config.Source, err error) {
	if len(p.config.Sources) == 0 {
		return nil, errors.New("the configuration has no [[source]]; `marcaudit probe URL` prints one for your server")
	}
	var known []string
	for i, source := range p.config.Sources {
		if known = append(known, source.Name); len(names) == 0 || slices.Contains(names, source.Name) {
			sources = append(sources, &p.config.Sources[i])
		}
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, noSuchSource("the configuration", name, known)
		}
	}
	return sources, nil
}

func noSuchSource(where, name string, known []string) error {
	if len(known) == 0 {
		return fmt.Errorf("%s has no source named %q, nor any other", where, name)
	}
	return fmt.Errorf("%s has no source named %q; did you mean %q? It has %s", where, name, suggest.Nearest(name, known), strings.Join(known, ", "))
}

func (p *Pipeline) lockSource(name string) (release func(), err error) {
	return p.lock("the harvest of " + name)
}

// harvestSource loads the source's dump if it has never had one, and then goes to its server.
func (p *Pipeline) harvestSource(ctx context.Context, source *config.Source, o HarvestOptions) error {
	release, err := p.lockSource(source.Name)
	if err != nil {
		return err
	}
	defer release()
	stored, err := p.store.Source(ctx, source.Name)
	if err != nil {
		return Unfinished(err)
	}
	if source.Dump != "" && source.Protocol != config.File && stored.CurrentAsOf.IsZero() && !o.Full {
		dump := &config.Source{
			Name: source.Name, Protocol: config.File, URL: source.Dump, Encoding: source.Encoding, IDField: source.IDField, IDPrefix: source.IDPrefix,
		}
		if err := p.runHarvest(ctx, dump, o); err != nil {
			return err
		}
	}
	return p.runHarvest(ctx, source, o)
}
