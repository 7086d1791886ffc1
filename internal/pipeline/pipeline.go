// Package pipeline joins the stages: it harvests into the store, audits what is stored, and reports it.
package pipeline

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"time"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/terminal/progress"
)

// Options are what a pipeline takes from its surroundings. The zero value is silent and uses the real clock.
type Options struct {
	Log      *slog.Logger
	Progress *progress.Display
	Now      func() time.Time
}

// Pipeline does the jobs of one configuration. Different jobs may run at the same time.
type Pipeline struct {
	config   *config.Config
	store    *store.Store
	log      *slog.Logger
	progress *progress.Display
	now      func() time.Time
}

// Open opens the configuration's database.
func Open(ctx context.Context, c *config.Config, o Options) (*Pipeline, error) {
	if o.Log == nil {
		o.Log = slog.New(slog.DiscardHandler)
	}
	if o.Progress == nil {
		o.Progress = progress.New(io.Discard, false)
	}
	if o.Now == nil {
		o.Now = time.Now
	}
	db, err := store.Open(ctx, c.Database)
	if err != nil {
		return nil, err
	}
	return &Pipeline{config: c, store: db, log: o.Log, progress: o.Progress, now: o.Now}, nil
}

// Close closes the database.
func (p *Pipeline) Close() error { return p.store.Close() }

// UnfinishedError means that the request was sound, but work was left undone. Its exit status is 3.
type UnfinishedError struct{ error }

func (e UnfinishedError) Unwrap() error { return e.error }

// Unfinished marks an error as work left undone. It returns nil for nil.
func Unfinished(err error) error {
	if err == nil || IsUnfinished(err) {
		return err
	}
	return UnfinishedError{err}
}

// IsUnfinished reports whether an error is work left undone.
func IsUnfinished(err error) bool {
	return errors.As(err, new(UnfinishedError))
}
