//go:build !linux

package job

import (
	"os"

	"github.com/gofrs/flock"
)

func announce(string) (withdraw func()) { return func() {} }

// isHeld shares a free lock for a moment, since these systems cannot be asked.
// Two that test at once do not take each other for the holder.
func isHeld(path string) bool {
	file := flock.New(path, flock.SetFlag(os.O_RDONLY))
	defer file.Close()
	free, err := file.TryRLock()
	return err == nil && !free
}
