package job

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

// Lock names a job in messages, and its digest names the lock file.
// The names must not change, or two releases could run the same job at once.
type Lock string

// The locks of the jobs.
const (
	AuditLock   Lock = "an audit"
	ReportLock  Lock = "a report"
	ServiceLock Lock = "the service"
	// RunLock covers a whole run, so that a second cannot start between two steps of the first.
	RunLock Lock = "a run"
	// MailLock covers queueing as well as sending, so that no message is replaced while it is being sent.
	MailLock Lock = "the mailing"
)

// HarvestLock returns the lock of one source.
func HarvestLock(source string) Lock { return Lock("the harvest of " + source) }

// Locks keeps a job from running twice at once on a database, in this process or another.
// The system releases the locks of a process that dies.
type Locks struct {
	// Database is the path of the database. The lock files are in a folder beside it.
	Database string
	Now      func() time.Time
}

// Take takes a lock without waiting. If it is held already, the error wraps [ErrBusy].
func (l Locks) Take(job Lock) (release func(), err error) {
	base := l.stem(job)
	if err := os.MkdirAll(filepath.Dir(base), 0o755); err != nil {
		return nil, fmt.Errorf("cannot make the folder for locks: %w", err)
	}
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
	withdraw := announce(base + ".lock")
	host, _ := os.Hostname()
	holder := fmt.Sprintf(" (process %d on %s, since %s)", os.Getpid(), host, l.Now().Format(time.DateTime))
	// The error is ignored, since a full disk must not stop a job that could free space.
	_ = os.WriteFile(base+".holder", []byte(holder), 0o644)
	return func() {
		withdraw()
		_ = file.Unlock()
	}, nil
}

// IsHeld reports whether a lock is held. It writes nothing.
func (l Locks) IsHeld(job Lock) bool { return isHeld(l.stem(job) + ".lock") }

// stem is the path of a lock's files, without an extension.
func (l Locks) stem(job Lock) string {
	name := sha256.Sum256([]byte(job))
	return filepath.Join(l.Database+".locks", fmt.Sprintf("%x", name[:8]))
}
