package store

import (
	"context"
	"database/sql"

	"github.com/marcaudit/marcaudit/audit"
)

type serialRow struct {
	recordID int64
	detail   string
}

func (r serialRow) record() int64 { return r.recordID }

func scanSerialRow(rows *sql.Rows) (r serialRow, err error) {
	err = rows.Scan(&r.recordID, &r.detail)
	return r, err
}

func (w *auditWriter) writeSerials(ctx context.Context, sourceID int64) error {
	first, last := recordIDs(sourceID)
	before := each(ctx, w.committed, scanSerialRow, `SELECT record_id, detail FROM serials WHERE record_id BETWEEN ? AND ? ORDER BY 1`, first, last)
	now := each(ctx, w.stage, scanSerialRow, `SELECT record_id, detail FROM staged_serials WHERE record_id BETWEEN ? AND ? ORDER BY 1`, first, last)
	return mergeByRecord(before, now, func(recordID int64, before, now []serialRow) error {
		if len(before) > 0 && len(now) > 0 && before[0] == now[0] {
			return nil
		}
		if len(before) > 0 {
			w.exec(`DELETE FROM serials WHERE record_id = ?`, recordID)
		}
		for _, row := range now {
			serial, err := decodeJSON[audit.Serial](row.detail)
			if err != nil {
				return err
			}
			w.exec(`INSERT INTO serials VALUES (?, ?, nullif(?, ''), ?)`, recordID, serial.ID, serial.ISSN, row.detail)
			for _, link := range serial.Links {
				if link.Target != 0 {
					w.exec(`INSERT OR IGNORE INTO serial_links (record_id, target_id) VALUES (?, ?)`, recordID, link.Target)
				}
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
