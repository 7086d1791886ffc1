package store

import (
	"context"
	"database/sql"
	"encoding/binary"
	"slices"

	"github.com/marcaudit/marcaudit/audit"
)

type serialRow struct {
	recordID int64
	detail   string
}

func (r serialRow) record() int64 { return r.recordID }

// stagedSerial repeats what the tables need from the detail, which would be slow to decode again.
type stagedSerial struct {
	serialRow
	identifier, issn string
	// targets holds row IDs of 8 bytes each.
	targets []byte
}

func (w *auditWriter) writeSerials(ctx context.Context, sourceID int64) error {
	first, last := recordIDs(sourceID)
	before := each(ctx, w.committed, func(rows *sql.Rows) (r serialRow, err error) {
		err = rows.Scan(&r.recordID, &r.detail)
		return r, err
	}, `SELECT record_id, detail FROM serials WHERE record_id BETWEEN ? AND ? ORDER BY 1`, first, last)
	now := each(ctx, w.stage, func(rows *sql.Rows) (r stagedSerial, err error) {
		err = rows.Scan(&r.recordID, &r.detail, &r.identifier, &r.issn, &r.targets)
		return r, err
	}, `SELECT record_id, detail, identifier, issn, targets FROM staged_serials WHERE record_id BETWEEN ? AND ? ORDER BY 1`, first, last)

	return mergeByRecord(before, now, func(recordID int64, before []serialRow, now []stagedSerial) error {
		if len(before) > 0 && len(now) > 0 && before[0] == now[0].serialRow {
			return nil
		}
		if len(before) > 0 {
			w.exec(`DELETE FROM serials WHERE record_id = ?`, recordID)
		}
		for _, s := range now {
			w.exec(`INSERT INTO serials VALUES (?, ?, nullif(?, ''), ?)`, recordID, s.identifier, s.issn, s.detail)
			for target := range slices.Chunk(s.targets, 8) {
				w.exec(`INSERT OR IGNORE INTO serial_links (record_id, target_id) VALUES (?, ?)`, recordID, int64(binary.BigEndian.Uint64(target)))
			}
		}
		return w.err
	})
}

// FindSerials returns the row IDs of a source's serials that have this identifier or this ISSN.
func (v *Snapshot) FindSerials(ctx context.Context, sourceID int64, identifier, issn string) ([]int64, error) {
	first, last := recordIDs(sourceID)
	return all(ctx, v.tx, column[int64], `
		SELECT record_id FROM serials WHERE record_id BETWEEN ? AND ? AND (identifier = ? OR issn = ?) ORDER BY 1`,
		first, last, identifier, issn)
}

// Family returns the serials that are connected with a record, that one first and the nearest next.
// cut tells that there are more than most.
func (v *Snapshot) Family(ctx context.Context, recordID int64, most int) (serials []audit.Serial, cut bool, err error) {
	// UNION drops what the walk has seen, and the inner LIMIT ends it.
	serials, err = all(ctx, v.tx, jsonColumn[audit.Serial], `
		WITH RECURSIVE family (id) AS (
			SELECT ?
			UNION SELECT target_id FROM family JOIN serial_links ON record_id = id
			UNION SELECT record_id FROM family JOIN serial_links ON target_id = id
			LIMIT ?)
		SELECT detail FROM family CROSS JOIN serials ON record_id = id`, recordID, most+1)
	return serials[:min(len(serials), most)], len(serials) > most, err
}
