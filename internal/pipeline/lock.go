package pipeline

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// ErrBusy is wrapped by the error of a job that is running already.
var ErrBusy = errors.New("is running already")

// lock keeps a job, such as "the harvest of union", from running twice at once, in this
// process or another. The system releases the lock of a process that dies.
func (p *Pipeline) lock(job string) (release func(), err error) {
	dir := p.config.Database + ".locks"
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, fmt.Errorf("cannot make the folder for locks: %w", err)
	}
	name := sha256.Sum256([]byte(job))
	base := filepath.Join(dir, fmt.Sprintf("%x", name[:8]))
	file := flock.New(base+".lock", flock.SetPermissions(0o644))
	got, err := file.TryLock()
	if err != nil {
		return nil, fmt.Errorf("cannot lock %s: %w", job, err)
	}
	// The holder is named in a second file, since Windows lets nobody read a locked one.
	if !got {
		holder, _ := os.ReadFile(base + ".holder")
		return nil, Unfinished(fmt.Errorf("%s %w%s; wait for it to end, or stop it", job, ErrBusy, holder))
	}
	host, _ := os.Hostname()
	holder := fmt.Sprintf(" (process %d on %s, since %s)", os.Getpid(), host, p.now().Format(time.DateTime))
	// The name is a courtesy: a full disk must not stop a job that could free it.
	_ = os.WriteFile(base+".holder", []byte(holder), 0o644)
	return func() { _ = file.Unlock() }, nil
}
