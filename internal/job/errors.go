package job

import (
	"errors"
	"fmt"
	"strings"

	"github.com/marcaudit/marcaudit/internal/text/suggest"
)

// ErrNothingHarvested is returned by a job that needs records and finds no source in the database.
var ErrNothingHarvested = errors.New("no configured source has been harvested yet; run `marcaudit harvest` first")

type unfinishedError struct{ error }

func (e unfinishedError) Unwrap() error { return e.error }

// Unfinished marks an error as work left undone, although the request was sound.
// The exit status is then 3. It returns nil for nil.
func Unfinished(err error) error {
	if err == nil || IsUnfinished(err) {
		return err
	}
	return unfinishedError{err}
}

// IsUnfinished reports whether an error is work left undone.
func IsUnfinished(err error) bool {
	return errors.As(err, new(unfinishedError))
}

// NoSuchSource returns the error for a name that is not among the known ones.
// The place that was searched is "the configuration" or "the database".
func NoSuchSource(place, name string, known []string) error {
	if len(known) == 0 {
		return fmt.Errorf("%s has no source named %q, nor any other", place, name)
	}
	return fmt.Errorf("%s has no source named %q; did you mean %q? It has %s", place, name, suggest.Nearest(name, known), strings.Join(known, ", "))
}
