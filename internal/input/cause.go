package input

import (
	"cmp"
	"errors"
	"io/fs"

	"github.com/marcaudit/marcaudit/internal/text/causes"
	"github.com/marcaudit/marcaudit/marc"
)

// CauseOf sorts an error that ended the reading of a file.
func CauseOf(err error) causes.Kind {
	switch {
	case errors.Is(err, marc.ErrNotMARC):
		return causes.NotMARC
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, fs.ErrPermission):
		return causes.NoFile
	}
	return cmp.Or(causes.Of(err), causes.Damaged)
}
