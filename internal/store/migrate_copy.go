package store

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
)

// copyBeforeUpgrade keeps the database as an earlier release can read it. The upgrade is safe without
// the copy, so a failure is only logged. The caller holds the write lock, so one process copies at a time.
func (s *Store) copyBeforeUpgrade(ctx context.Context, version int, log *slog.Logger) {
	path := fmt.Sprintf("%s.format-%d", s.path, version)
	log.Info("copying the database before its format is upgraded", "copy", path)
	err := s.replaceCopy(ctx, path)
	if err != nil && ctx.Err() == nil {
		log.Warn("no copy was made; the upgrade goes on, and changes nothing unless it succeeds", "cause", err)
	}
}

// replaceCopy overwrites the copy of an earlier try, since the database may have been used since.
func (s *Store) replaceCopy(ctx context.Context, path string) error {
	unfinished := path + ".unfinished"
	if err := errors.Join(removeWithPrefix(unfinished), s.checkRoomForCopy(ctx)); err != nil {
		return err
	}
	if err := s.Backup(ctx, unfinished); err != nil {
		return err
	}
	return os.Rename(unfinished, path)
}

// removeWithPrefix clears away what a process left that was killed while it copied.
func removeWithPrefix(path string) error {
	dir := filepath.Dir(path)
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), filepath.Base(path)) {
			err = errors.Join(err, os.Remove(filepath.Join(dir, entry.Name())))
		}
	}
	return err
}

// checkRoomForCopy asks for a quarter more than the copy needs, so that the upgrade has room too.
func (s *Store) checkRoomForCopy(ctx context.Context) error {
	sizes, err := all(ctx, s.reader, column[uint64], `SELECT page_count * page_size FROM pragma_page_count, pragma_page_size`)
	if err != nil {
		return err
	}
	free, err := freeSpace(filepath.Dir(s.path))
	if err != nil {
		return err
	}
	if needed := sizes[0] + sizes[0]/4; free < needed {
		return fmt.Errorf("it needs %.1f MB, and the disk has %.1f MB free", float64(needed)/1e6, float64(free)/1e6)
	}
	return nil
}
