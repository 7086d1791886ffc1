// Package store keeps records, findings and the outbox in SQLite. It holds all the SQL.
package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/mattn/go-sqlite3"

	"github.com/marcaudit/marcaudit/internal/text/causes"
)

const (
	driverName = "sqlite3-marcaudit"
	// maxIdleWAL is the size that the write-ahead log is cut back to when it starts anew.
	// It is above the 16 MiB at which SQLite makes a checkpoint, so ordinary writing never cuts it.
	maxIdleWAL = 32 << 20
)

// The limit has no option in the address, and must be set again whenever database/sql replaces a connection.
func init() {
	sql.Register(driverName, &sqlite3.SQLiteDriver{ConnectHook: func(conn *sqlite3.SQLiteConn) error {
		_, err := conn.Exec(fmt.Sprintf("PRAGMA journal_size_limit = %d", maxIdleWAL), nil)
		return err
	}})
}

// usualCache is the size of the writer's cache, as SQLite takes it: in KiB, negated.
const usualCache = "-32768"

// Store is an open database. It is safe for concurrent use, also beside other processes.
type Store struct {
	path string
	// writer has one connection, whose transactions take the write lock at once.
	writer *sql.DB
	// reader has as many as are needed. In WAL mode they never wait for the writer.
	reader *sql.DB
}

// Options say how to open a database. The zero value works.
type Options struct {
	// Log is told of an upgrade of the format.
	Log *slog.Logger
	// BriefRead is for a caller that only reads, and for a moment. It also gets a database that cannot be written.
	BriefRead bool
}

// Open opens the database at path, creating it or bringing its format up to date.
func Open(ctx context.Context, path string, o Options) (*Store, error) {
	s, err := openWritable(ctx, path, cmp.Or(o.Log, slog.New(slog.DiscardHandler)))
	if !o.BriefRead || !cannotWrite(err) {
		return s, err
	}
	s, readErr := openReadOnly(ctx, path)
	if readErr != nil {
		return nil, errors.Join(readErr, err)
	}
	return s, nil
}

func openWritable(ctx context.Context, path string, log *slog.Logger) (*Store, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return nil, fmt.Errorf("cannot make the folder of the database: %w", err)
	}
	s := &Store{path: path}
	var err error
	// The long wait lets a harvest outlast the first audit of a very large catalogue writing its findings.
	// Commits are synced, or a power cut could undo the note that a message was sent. The cache is
	// small, since the C library keeps a large one once for every thread that has used it.
	s.writer, err = connect(path, "_txlock=immediate&_busy_timeout=600000&_foreign_keys=1&_synchronous=FULL&_cache_size="+usualCache)
	if err != nil {
		return nil, err
	}
	s.writer.SetMaxOpenConns(1)
	s.reader, err = connect(path, "_busy_timeout=60000")
	if err == nil {
		err = s.migrate(ctx, log)
	}
	if err != nil {
		return nil, errors.Join(s.explain(err), s.Close())
	}
	return s, nil
}

func connect(path, options string) (*sql.DB, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	location := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"), RawQuery: options + "&_mutex=no"}
	return sql.Open(driverName, location.String())
}

// Close closes the database.
func (s *Store) Close() error {
	var err error
	if s.reader != nil {
		err = s.reader.Close()
	}
	return errors.Join(err, s.writer.Close())
}

// write runs work in one transaction, which is committed only if work returns nil.
func (s *Store) write(ctx context.Context, work func(*sql.Tx) error) error {
	tx, err := s.writer.BeginTx(ctx, nil)
	if err != nil {
		return s.explain(err)
	}
	defer tx.Rollback() //nolint:errcheck // After a commit there is nothing to roll back.
	if err := work(tx); err != nil {
		return s.explain(err)
	}
	return s.explain(tx.Commit())
}

// explain says what to do about the errors of SQLite that a person can mend.
func (s *Store) explain(err error) error {
	cause, ok := errors.AsType[sqlite3.Error](err)
	if !ok {
		return err
	}
	advice := map[sqlite3.ErrNo]string{
		sqlite3.ErrFull:     "the disk is full; free some space and run again, nothing stored is lost",
		sqlite3.ErrIoErr:    "the disk failed or is full; check it and run again, nothing stored is lost",
		sqlite3.ErrNotADB:   "this file is no database; check `database` in the configuration",
		sqlite3.ErrCorrupt:  "the file is damaged; restore a backup",
		sqlite3.ErrCantOpen: "it cannot be opened; check the path, and that you may write to its folder",
		sqlite3.ErrReadonly: "it cannot be written; check that you may write to it and to its folder",
		sqlite3.ErrBusy:     "another program keeps it locked; close that program and run again",
	}[cause.Code]
	if advice == "" {
		return causes.Database.Errorf("database %s: %w", s.path, err)
	}
	return causes.Database.Errorf("database %s: %s (%w)", s.path, advice, err)
}
