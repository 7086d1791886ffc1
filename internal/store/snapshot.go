package store

import (
	"context"
	"database/sql"
	"errors"
	"iter"

	"github.com/marcaudit/marcaudit/marc"
)

// Snapshot is the database as it stood at one moment, whatever is written meanwhile.
// It is safe for concurrent use, and its queries may be nested.
type Snapshot struct {
	store *Store
	tx    *sql.Tx
}

// View calls use with a snapshot, which lasts until use returns.
func (s *Store) View(ctx context.Context, use func(*Snapshot) error) error {
	// A transaction that a context ends would close rows under a scan.
	tx, err := s.reader.BeginTx(context.WithoutCancel(ctx), nil)
	if err != nil {
		return s.explain(err)
	}
	// SQLite fixes the snapshot at the first read.
	_, err = all(ctx, tx, column[int], `SELECT count(*) FROM sqlite_schema`)
	if err == nil {
		err = use(&Snapshot{store: s, tx: tx})
	}
	return errors.Join(s.explain(err), tx.Rollback())
}

// StoredRecord is a live record with its row ID and its source's identifier.
type StoredRecord struct {
	ID         int64
	Identifier string
	Record     marc.Record
}

// Records streams a source's live records, in the order in which they first came.
func (v *Snapshot) Records(ctx context.Context, sourceID int64) iter.Seq2[StoredRecord, error] {
	first, last := recordIDs(sourceID)
	return each(ctx, v.tx, recordScanner(), `SELECT id, identifier, data FROM records WHERE id BETWEEN ? AND ? AND data IS NOT NULL ORDER BY id`, first, last)
}

// RecordsWithSafeFixes streams the records in which an institution has an open finding with a safe fix, if they are still as the audit saw them.
func (v *Snapshot) RecordsWithSafeFixes(ctx context.Context, source AuditedSource, institution string) iter.Seq2[StoredRecord, error] {
	first, last := recordIDs(source.ID)
	return each(ctx, v.tx, recordScanner(), `SELECT id, identifier, data FROM records WHERE revision <= ? AND data IS NOT NULL
		AND id IN (SELECT f.record_id FROM charges c CROSS JOIN findings f ON f.id = c.finding_id
			WHERE c.institution = ? AND c.closed IS NULL AND f.record_id BETWEEN ? AND ? AND f.detail ->> 'safe')
		ORDER BY id`, source.Revision, institution, first, last)
}

func recordScanner() func(*sql.Rows) (StoredRecord, error) {
	var decoder recordDecoder
	return func(rows *sql.Rows) (r StoredRecord, err error) {
		var data sql.RawBytes
		err = rows.Scan(&r.ID, &r.Identifier, &data)
		if err == nil {
			r.Record, err = decoder.decode(data)
		}
		return r, err
	}
}

// sourceOf returns the ID of the source that has the record with this row ID.
func sourceOf(recordID int64) int64 { return recordID >> 40 }
