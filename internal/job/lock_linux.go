package job

import (
	"fmt"
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

// A file lock of the flock kind cannot be tested without taking it. Its holder
// therefore also sets a record lock, which bars nobody and can be asked about.

// announce makes a lock that was just taken visible to isHeld, until withdraw is called.
func announce(path string) (withdraw func()) {
	file, err := os.Open(path)
	if err != nil {
		return func() {}
	}
	// Where this fails, the job is still locked, and isHeld has the kernel's list to go by.
	_ = unix.FcntlFlock(file.Fd(), unix.F_OFD_SETLK, &unix.Flock_t{Type: unix.F_RDLCK})
	return func() { _ = file.Close() }
}

func isHeld(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	query := unix.Flock_t{Type: unix.F_WRLCK}
	err = unix.FcntlFlock(file.Fd(), unix.F_OFD_GETLK, &query)
	announced := err == nil && query.Type != unix.F_UNLCK
	return announced || isListed(file)
}

// isListed finds the lock of an earlier release, which announces none. The kernel's
// list would not do alone, since it hides the processes of other containers.
func isListed(file *os.File) bool {
	var stat unix.Stat_t
	if unix.Fstat(int(file.Fd()), &stat) != nil {
		return false
	}
	list, err := os.ReadFile("/proc/locks")
	id := fmt.Sprintf(" %02x:%02x:%d ", unix.Major(stat.Dev), unix.Minor(stat.Dev), stat.Ino)
	return err == nil && strings.Contains(string(list), id)
}
