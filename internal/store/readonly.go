package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/mattn/go-sqlite3"
)

// cannotWrite reports whether an error may come from a full disk or a lack of rights.
func cannotWrite(err error) bool {
	cause, ok := errors.AsType[sqlite3.Error](err)
	return ok && slices.Contains([]sqlite3.ErrNo{sqlite3.ErrFull, sqlite3.ErrIoErr, sqlite3.ErrCantOpen, sqlite3.ErrReadonly}, cause.Code)
}

// openReadOnly opens a database without making the index of its log, for which even a reader needs room and rights.
func openReadOnly(ctx context.Context, path string) (*Store, error) {
	// With no log, the file holds everything. SQLite then takes no locks, which will do for a moment's reading.
	options := "mode=ro&immutable=1"
	if log, err := os.Stat(path + "-wal"); err == nil && log.Size() > 0 {
		options = "mode=ro&readonly_shm=1&_busy_timeout=60000"
	}
	db, err := connect(path, options)
	if err != nil {
		return nil, err
	}
	s := &Store{path: path, reader: db, writer: db}
	steps, err := migrationSteps()
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	version, err := s.formatVersion(ctx, db, len(steps))
	if err == nil && version < len(steps) {
		err = fmt.Errorf("database %s cannot be read until a command that can write has brought it to format %d", path, len(steps))
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}
