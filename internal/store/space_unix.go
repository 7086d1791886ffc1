//go:build unix

package store

import "golang.org/x/sys/unix"

// freeSpace returns the bytes that an ordinary user may still write in a folder.
func freeSpace(dir string) (uint64, error) {
	var disk unix.Statfs_t
	err := unix.Statfs(dir, &disk)
	return uint64(disk.Bavail) * uint64(disk.Bsize), err //nolint:unconvert // The types differ between systems.
}
