package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"
)

// Backup writes a consistent, compacted copy of the database to a new file, while others go on using it.
func (s *Store) Backup(ctx context.Context, path string) error {
	switch _, err := os.Lstat(path); {
	case err == nil:
		return fmt.Errorf("%s exists already; name a new file for the backup", path)
	case !errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("cannot write the backup; name a file in a folder that you may write to: %w", err)
	}
	// The copy takes its name only when it is whole.
	part, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".*.part")
	if err != nil {
		return fmt.Errorf("cannot write the backup; check that its folder exists and may be written to: %w", err)
	}
	defer os.Remove(part.Name())
	absolute, err := filepath.Abs(part.Name())
	if err == nil {
		_, err = s.reader.ExecContext(ctx, `VACUUM INTO ?`, absolute)
	}
	if err := errors.Join(err, part.Sync(), part.Close()); err != nil {
		return fmt.Errorf("the backup to %s failed, and no copy was left; check the space on that disk: %w", path, err)
	}
	return os.Rename(part.Name(), path)
}

// Prune forgets the findings that were closed before a time, and returns how many. It keeps those
// that some reader has yet to be told about. Trends rest on tallies, which stay.
func (s *Store) Prune(ctx context.Context, before time.Time) (pruned int64, err error) {
	err = s.write(ctx, func(tx *sql.Tx) error {
		// A charge that a reader saw open keeps all its stretches, since the last one says how it was closed.
		// What was mended in the last three rounds stays, or the library would be named as having mended nothing.
		_, err := tx.ExecContext(ctx, `DELETE FROM charges AS c WHERE closed IN (SELECT id FROM audits WHERE at <= ?)
			AND NOT EXISTS (SELECT 1 FROM charges o JOIN (SELECT * FROM (SELECT audit_id FROM rounds WHERE reported ORDER BY id DESC LIMIT 2)
				UNION ALL SELECT audit_id FROM readers WHERE name IN ('mail:', 'mail:' || c.institution))
				ON o.opened <= audit_id AND o.closed > audit_id
				WHERE o.finding_id = c.finding_id AND o.institution = c.institution)
			AND NOT (closed_as = 'fixed' AND closed > coalesce((SELECT audit_id FROM rounds WHERE reported ORDER BY id DESC LIMIT 1 OFFSET 3), closed))`, before.Unix())
		if err != nil {
			return err
		}
		result, err := tx.ExecContext(ctx, `DELETE FROM findings WHERE NOT present AND NOT EXISTS (SELECT 1 FROM charges WHERE finding_id = findings.id)`)
		if err == nil {
			pruned, err = result.RowsAffected()
		}
		return err
	})
	return pruned, err
}
