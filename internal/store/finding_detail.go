package store

import (
	"context"
	"database/sql"
	"time"

	"github.com/marcaudit/marcaudit/marc"
)

// Record returns the record in a row as it is stored now. It is zero if the record has been deleted.
func (v *Snapshot) Record(ctx context.Context, id int64) (marc.Record, error) {
	found, err := all(ctx, v.tx, column[[]byte], `SELECT data FROM records WHERE id = ? AND data IS NOT NULL`, id)
	if len(found) == 0 {
		return marc.Record{}, err
	}
	var decoder recordDecoder
	return decoder.decode(found[0])
}

// RelatedRecord returns the record with which a finding's own was compared, or the zero one.
func (v *Snapshot) RelatedRecord(ctx context.Context, m Match) (marc.Record, error) {
	ids, err := all(ctx, v.tx, column[int64], `SELECT coalesce(detail ->> 'related_id', 0) FROM findings WHERE id = ?`, m.row)
	if len(ids) == 0 {
		return marc.Record{}, err
	}
	return v.Record(ctx, ids[0])
}

// FindingsBeside returns a finding itself, and then some of the others that the last audit found in its record.
func (v *Snapshot) FindingsBeside(ctx context.Context, m Match, baseline int64, most int) ([]Listed, error) {
	rows, err := all(ctx, v.tx, column[int64], `SELECT id FROM findings INDEXED BY findings_by_record
		WHERE record_id = ? AND present AND id <> ? ORDER BY id LIMIT ?`, m.RecordID, m.row, most)
	if err != nil {
		return nil, err
	}
	return v.FindingsAt(ctx, append([]int64{m.row}, rows...), baseline)
}

// Event is the start or the end of a finding's being charged to an institution.
type Event struct {
	// At is the time of the audit.
	At          time.Time
	Institution string
	// Closed is empty for a start.
	Closed Closing
}

// Past returns what has happened to a finding, the earliest first.
func (v *Snapshot) Past(ctx context.Context, m Match) ([]Event, error) {
	return all(ctx, v.tx, func(rows *sql.Rows) (e Event, err error) {
		var at int64
		err = rows.Scan(&at, &e.Institution, &e.Closed)
		e.At = time.Unix(at, 0)
		return e, err
	}, `SELECT at, institution, closing FROM (
			SELECT opened AS audit_id, institution, '' AS closing FROM charges WHERE finding_id = ?1
			UNION ALL SELECT closed, institution, closed_as FROM charges WHERE finding_id = ?1 AND closed IS NOT NULL)
		CROSS JOIN audits ON audits.id = audit_id ORDER BY audit_id, closing DESC, institution`, m.row)
}
