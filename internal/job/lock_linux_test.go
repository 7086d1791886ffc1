package job

import (
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/gofrs/flock"
)

func newLocks(t *testing.T) Locks {
	return Locks{Database: filepath.Join(t.TempDir(), "m.db"), Now: time.Now}
}

func TestTestingALockDisturbsNobody(t *testing.T) {
	locks := newLocks(t)
	if locks.IsHeld(ServiceLock) {
		t.Error("a lock that was never taken is held")
	}
	if _, err := os.Stat(locks.Database + ".locks"); err == nil {
		t.Error("testing a lock wrote to the disk")
	}
	var testers sync.WaitGroup
	defer testers.Wait()
	for range 4 {
		testers.Go(func() {
			for range 1000 {
				locks.IsHeld(ServiceLock)
			}
		})
	}
	for range 300 {
		release, err := locks.Take(ServiceLock)
		if err != nil {
			t.Fatal(err)
		}
		held := locks.IsHeld(ServiceLock)
		release()
		if heldAfter := locks.IsHeld(ServiceLock); !held || heldAfter {
			t.Fatalf("held: %t, and after its release: %t", held, heldAfter)
		}
	}
}

func TestTheLockOfTheFirstReleaseIsSeen(t *testing.T) {
	locks := newLocks(t)
	dir := locks.Database + ".locks"
	if err := os.Mkdir(dir, 0o700); err != nil {
		t.Fatal(err)
	}
	released := flock.New(filepath.Join(dir, "310fdb894dcae1e2.lock"))
	if err := released.Lock(); err != nil {
		t.Fatal(err)
	}
	defer released.Close()
	if _, err := locks.Take(ServiceLock); err == nil || !locks.IsHeld(ServiceLock) {
		t.Errorf("taking it gives %v; held: %t", err, locks.IsHeld(ServiceLock))
	}
}
