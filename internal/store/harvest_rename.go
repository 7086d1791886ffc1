package store

import (
	"database/sql"
)

// renameRecords gives stored records the identifiers of a new id_field, so that they keep their rows and history.
func (w *recordWriter) renameRecords() {
	type row struct {
		id         int64
		identifier string
		data       []byte
	}
	scan := func(rows *sql.Rows) (r row, err error) {
		err = rows.Scan(&r.id, &r.identifier, &r.data)
		return r, err
	}
	copies := map[uint64]int32{}
	for after, last := recordIDs(w.source.ID); w.err == nil && !w.source.SyncState.Named; {
		var rows []row
		rows, w.err = all(w.ctx, w.tx, scan, `SELECT id, identifier, data FROM records WHERE id > ? AND id <= ? ORDER BY id LIMIT 1000`, after, last)
		if len(rows) == 0 {
			break
		}
		for _, r := range rows {
			if record, err := w.decoder.decode(r.data); err == nil && w.setup.IDField.Of(record) != "" {
				r.identifier = w.setup.IDPrefix + w.setup.IDField.Of(record)
			}
			w.exec(`UPDATE records SET identifier = ?, copy = ? WHERE id = ?`, r.identifier, copies[keyOf(r.identifier)], r.id)
			copies[keyOf(r.identifier)]++
			after = r.id
		}
	}
	w.source.idField = w.setup.naming()
	w.exec(`UPDATE sources SET id_field = ? WHERE id = ?`, w.source.idField, w.source.ID)
}
