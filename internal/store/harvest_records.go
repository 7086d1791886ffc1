package store

import (
	"cmp"
	"database/sql"
	"errors"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/identity"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
	"github.com/marcaudit/marcaudit/marc"
)

// maxNamesakes bounds the rows that one record is compared with, where very many share its identifier.
const maxNamesakes = 16

// recordWriter is a harvest within one transaction.
type recordWriter struct {
	*Harvest
	*statements
	revision int64
}

// namesake is a row with the identifier of an arriving record.
type namesake struct {
	serial serial
	live   bool
	record marc.Record
}

func (w *recordWriter) rowID(n serial) int64 {
	first, _ := recordIDs(w.source.ID)
	return first + int64(n)
}

func (w *recordWriter) put(entry harvest.Entry, changing bool) {
	if entry.Unreadable != nil {
		w.noteUnreadable(entry)
		return
	}
	digest, identifier := w.digester.Digest(entry.Record), entry.Identifier
	if identifier != "" {
		w.source.SyncState.Named = true
	} else if own := w.setup.IDField.Of(entry.Record); own != "" {
		identifier = w.setup.IDPrefix + own
	} else {
		identifier = identity.Nameless(digest)
	}
	if w.source.Unreadable > 0 && !w.setup.Plan.Full() {
		w.exec(`DELETE FROM harvest_problems WHERE source_id = ? AND kind = ? AND subject = ?`, w.source.ID, problemUnreadable, identifier)
	}
	if entry.Deleted {
		w.obeyNotice(identifier, entry)
		return
	}
	n := w.keys.find(keyOf(identifier), digest)
	if n == 0 {
		n = w.writeRecord(w.rowToReplace(identifier, entry, changing), identifier, digest, entry.Record)
	}
	w.missed.put(n, false)
	if w.seen.put(n, true) {
		w.source.delivered++
	}
}

func (w *recordWriter) noteUnreadable(entry harvest.Entry) {
	subject, cause := entry.Identifier, entry.Unreadable.Error()
	if damaged, ok := errors.AsType[*marc.RecordError](entry.Unreadable); ok {
		cause = damaged.Cause
		if subject == "" && damaged.ControlNumber != "" && w.setup.IDField == identity.ControlNumber {
			subject = w.setup.IDPrefix + damaged.ControlNumber
		}
	}
	if subject != "" && entry.Place != "" {
		cause += " (" + entry.Place + ")"
	}
	w.exec(`INSERT OR REPLACE INTO harvest_problems VALUES (?, ?, ?, ?)`,
		w.source.ID, problemUnreadable, cmp.Or(subject, entry.Place, "a record"), "unreadable: "+plaintext.Line(cause))
}

func (w *recordWriter) namesakes(identifier string) (found []namesake) {
	rows := w.keys.rows(keyOf(identifier))
	for _, n := range rows[max(0, len(rows)-maxNamesakes):] {
		var stored string
		var data []byte
		w.row(`SELECT identifier, data FROM records WHERE id = ?`, w.rowID(n))(&stored, &data)
		if w.err != nil || stored != identifier {
			continue
		}
		other := namesake{serial: n, live: data != nil}
		if other.live {
			// A damaged row reads as an empty record, and so is mended by the one that arrives.
			other.record, _ = w.decoder.decode(data)
		}
		found = append(found, other)
	}
	return found
}

// rowToReplace returns the row of which the entry is a new version, else a deleted row of its identifier, else 0.
// In doubt it is not a new version: keeping two records loses nothing.
func (w *recordWriter) rowToReplace(identifier string, entry harvest.Entry, changing bool) serial {
	all := w.namesakes(identifier)
	live := slices.DeleteFunc(slices.Clone(all), func(n namesake) bool { return !n.live })
	if len(live) == 1 && (entry.Identifier != "" || !w.seen.has(live[0].serial)) {
		return live[0].serial
	}
	var best serial
	for _, old := range live {
		if !identity.SameOrigin(old.record, entry.Record) {
			continue
		}
		if !w.seen.has(old.serial) && identity.SameTitle(old.record, entry.Record) {
			return old.serial
		}
		if best == 0 && (!w.seen.has(old.serial) || w.editedMeanwhile(old.record, entry.Record, changing)) {
			best = old.serial
		}
	}
	if i := slices.IndexFunc(all, func(n namesake) bool { return !n.live }); best == 0 && i >= 0 {
		return all[i].serial
	}
	return best
}

// editedMeanwhile tells a record that one harvest brings in two versions from two records.
func (w *recordWriter) editedMeanwhile(old, arrived marc.Record, changing bool) bool {
	const anyZone = 12 * time.Hour
	modified := identity.Modified(arrived)
	later := modified.After(identity.Modified(old))
	return w.setup.Live && later && modified.After(w.setup.Plan.Started.Add(-anyZone)) ||
		changing && (later || identity.SameTitle(old, arrived))
}

// writeRecord replaces row n, or adds a row if n is 0.
func (w *recordWriter) writeRecord(n serial, identifier string, digest uint64, record marc.Record) serial {
	key, data := keyOf(identifier), w.encoder.encode(record)
	w.source.Revision = w.revision
	if w.keys.live(n) {
		w.Changes.Changed++
	} else {
		w.Changes.Added++
		w.source.Records++
	}
	if n != 0 {
		w.keys.set(n, digest)
		w.exec(`UPDATE records SET revision = ?, digest = ?, data = ? WHERE id = ?`, w.revision, int64(digest), data, w.rowID(n))
		return n
	}
	copies := len(w.keys.rows(key))
	n = w.keys.add(key, digest)
	w.exec(`INSERT INTO records (id, source_id, identifier, copy, revision, digest, data) VALUES (?, ?, ?, ?, ?, ?, ?)`,
		w.rowID(n), w.source.ID, identifier, copies, w.revision, int64(digest), data)
	return n
}

// obeyNotice deletes the record that a notice means. In a full harvest a notice that
// bears only a control number may be about another contributor's record of that number.
func (w *recordWriter) obeyNotice(identifier string, notice harvest.Entry) {
	certain := notice.Identifier != "" || !w.setup.Plan.Full()
	meant := slices.DeleteFunc(w.namesakes(identifier), func(old namesake) bool {
		otherTitle := w.seen.has(old.serial) && marc21.TitleField(notice.Record) != marc.Field{} && !identity.SameTitle(old.record, notice.Record)
		return !old.live || !certain && (otherTitle || !identity.SameOrigin(old.record, notice.Record))
	})
	if len(meant) == 1 {
		w.deleteRecord(meant[0].serial)
	}
}

func (w *recordWriter) deleteRecord(n serial) {
	w.keys.set(n, 0)
	w.source.Revision = w.revision
	w.missed.put(n, false)
	w.Changes.Deleted++
	w.source.Records--
	w.exec(`UPDATE records SET revision = ?, digest = 0, data = NULL WHERE id = ?`, w.revision, w.rowID(n))
}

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
