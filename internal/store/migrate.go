package store

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"time"

	"github.com/mattn/go-sqlite3"
)

// The format version of a database is the number of these that it has had. A released one is never edited.
//
//go:embed migrations/*.sql
var embedded embed.FS

// migrations is a variable so that a test can add a step.
var migrations fs.FS = embedded

func migrationSteps() ([]string, error) { return fs.Glob(migrations, "migrations/*.sql") }

// applicationID, "MARC" in ASCII, tells our databases from others.
const applicationID = 0x4d415243

func (s *Store) migrate(ctx context.Context, log *slog.Logger) error {
	steps, err := migrationSteps()
	if err != nil {
		return err
	}
	version, err := s.formatVersion(ctx, s.reader, len(steps))
	if err == nil {
		err = s.useWAL(ctx)
	}
	if err != nil || version == len(steps) {
		return err
	}
	return s.write(ctx, func(tx *sql.Tx) error {
		// Another process may have got the lock first.
		version, err := s.formatVersion(ctx, tx, len(steps))
		if err != nil || version == len(steps) {
			return err
		}
		// This write comes first, so that a user who may only read is stopped before the copy.
		_, err = tx.ExecContext(ctx, fmt.Sprintf("PRAGMA application_id = %d; PRAGMA user_version = %d", applicationID, len(steps)))
		if err != nil {
			return err
		}
		if version > 0 {
			s.copyBeforeUpgrade(ctx, version, log)
			log.Info("upgrading the database", "from_format", version, "to_format", len(steps))
		}
		for _, step := range steps[version:] {
			script, err := fs.ReadFile(migrations, step)
			if err != nil {
				return err
			}
			if _, err := tx.ExecContext(ctx, string(script)); err != nil {
				return fmt.Errorf("%s: %w", step, err)
			}
		}
		return nil
	})
}

// useWAL runs at every opening, since a restored backup comes without it.
func (s *Store) useWAL(ctx context.Context) error {
	for attempt := 0; ; attempt++ {
		// Records are a few kilobytes each, and would leave much of a smaller page empty.
		_, err := s.writer.ExecContext(ctx, "PRAGMA page_size = 16384; PRAGMA journal_mode = WAL")
		// When two processes make the change at once, SQLite refuses one without waiting.
		if cause, _ := errors.AsType[sqlite3.Error](err); cause.Code != sqlite3.ErrBusy || attempt == 100 {
			return err
		}
		time.Sleep(50 * time.Millisecond)
	}
}

// formatVersion returns 0 for an empty database, and refuses another program's or a newer one.
func (s *Store) formatVersion(ctx context.Context, db querier, newest int) (int, error) {
	type header struct{ application, version, tables int }
	rows, err := all(ctx, db, func(rows *sql.Rows) (h header, err error) {
		err = rows.Scan(&h.application, &h.version, &h.tables)
		return h, err
	}, `SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema) FROM pragma_application_id, pragma_user_version`)
	if err != nil {
		return 0, err
	}
	switch h := rows[0]; {
	case h == header{}:
		return 0, nil
	case h.application != applicationID || h.version < 0:
		return 0, fmt.Errorf("database %s belongs to another program; check `database` in the configuration", s.path)
	case h.version > newest:
		return 0, fmt.Errorf("database %s has format %d, which is newer than this marcaudit knows (%d); upgrade marcaudit", s.path, h.version, newest)
	default:
		return h.version, nil
	}
}
