package store

import (
	"database/sql"
	"errors"
	"slices"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/identity"
	"github.com/marcaudit/marcaudit/marc"
)

// The files of one source can hold several versions of a record, such as a dump's and a later update's.
// So a new version waits in a table until all files are read. Otherwise every harvest would write the
// old version over the new one and back, and the record would count as changed each time.

// maxNotices bounds the deletion notices that are kept in memory for the records of later files.
const maxNotices = 100_000

type notice struct {
	identifier string
	entry      harvest.Entry
}

// putFromFile stores a record of a dump, and returns its row. current is false if a later version is there.
func (w *recordWriter) putFromFile(identifier string, digest uint64, entry harvest.Entry) (n serial, current bool) {
	same := w.keys.find(keyOf(identifier), digest)
	if same != 0 && !w.seen.has(same) {
		return same, true
	}
	all := w.namesakes(identifier)
	// A namesake's record is its waiting version if it has one, so it may differ from what the row holds.
	i := slices.IndexFunc(all, func(old namesake) bool { return old.live && w.digester.Digest(old.record) == digest })
	if i >= 0 {
		return all[i].serial, true
	}
	if same != 0 && w.waitingVersion(same) == nil {
		return same, true
	}
	i = slices.IndexFunc(all, func(old namesake) bool { return old.live && w.isVersionInFiles(old, entry) })
	if i < 0 {
		return w.addBeside(all, identifier, digest, entry.Record), true
	}
	old := all[i]
	switch {
	case w.seen.has(old.serial) && w.isEarlierVersion(entry, old) && !identity.IsPlaceholder(old.record):
		return old.serial, false
	case old.serial == same:
		w.exec(`DELETE FROM waiting_versions WHERE source_id = ? AND serial = ?`, w.source.ID, same)
	default:
		w.exec(`INSERT OR REPLACE INTO waiting_versions VALUES (?, ?, ?)`, w.source.ID, old.serial, w.encoder.encode(entry.Record))
	}
	return old.serial, true
}

// isEarlierVersion goes by 005, and else by the names of the files. Only those in an archive come out of order.
func (w *recordWriter) isEarlierVersion(entry harvest.Entry, old namesake) bool {
	if identity.IsOlder(old.record, entry.Record) {
		return false
	}
	earlierName := entry.Member != "" && entry.Member < w.members.of(old.serial)
	return earlierName || identity.IsOlder(entry.Record, old.record)
}

// memberNames holds a name for each row in four bytes, since a dump has millions of rows and few files.
type memberNames struct {
	names []string
	// byRow counts the names from 1.
	byRow []uint32
}

func (m *memberNames) set(n serial, name string) {
	if name == "" {
		return
	}
	if len(m.names) == 0 || m.names[len(m.names)-1] != name {
		m.names = append(m.names, name)
	}
	for len(m.byRow) <= int(n) {
		m.byRow = append(m.byRow, 0)
	}
	m.byRow[n] = uint32(len(m.names))
}

func (m *memberNames) of(n serial) string {
	if int(n) >= len(m.byRow) || m.byRow[n] == 0 {
		return ""
	}
	return m.names[m.byRow[n]-1]
}

// isVersionInFiles keeps apart two records that one file has under one number, however alike they are.
func (w *recordWriter) isVersionInFiles(old namesake, entry harvest.Entry) bool {
	if entry.Identifier != "" || identity.IsPlaceholder(old.record) && !identity.IsPlaceholder(entry.Record) {
		return true
	}
	return !w.inFile.has(old.serial) && identity.SameOrigin(old.record, entry.Record) && identity.SameTitle(old.record, entry.Record)
}

// waitingVersion returns the version that waits for a row, or nil.
func (w *recordWriter) waitingVersion(n serial) (data []byte) {
	if w.setup.Live || !w.seen.has(n) {
		return nil
	}
	w.row(`SELECT (SELECT data FROM waiting_versions WHERE source_id = ? AND serial = ?)`, w.source.ID, n)(&data)
	return data
}

// writeWaitingVersions ends a harvest of files. If some file could not be read to its end, it may hold a
// stored version, so that one does not give way to an older one.
func (w *recordWriter) writeWaitingVersions(allRead bool) {
	type version struct {
		serial       serial
		identifier   string
		data, stored []byte
	}
	scan := func(rows *sql.Rows) (v version, err error) {
		err = rows.Scan(&v.serial, &v.identifier, &v.data, &v.stored)
		return v, err
	}
	for after := serial(0); w.err == nil; {
		var versions []version
		versions, w.err = all(w.ctx, w.tx, scan, `SELECT serial, identifier, v.data, r.data FROM waiting_versions v JOIN records r ON r.id = ? + serial
			WHERE v.source_id = ? AND serial > ? AND r.data IS NOT NULL ORDER BY serial LIMIT 1000`, w.rowID(0), w.source.ID, after)
		if len(versions) == 0 {
			break
		}
		for _, v := range versions {
			after = v.serial
			record, err := w.decoder.decode(v.data)
			w.err = errors.Join(w.err, err)
			if allRead || !identity.IsOlder(record, w.decodeOrEmpty(v.stored)) {
				w.writeRecord(v.serial, v.identifier, w.digester.Digest(record), record)
			}
		}
	}
	w.exec(`DELETE FROM waiting_versions WHERE source_id = ?`, w.source.ID)
}

// decodeOrEmpty reads a damaged row as an empty record, so that it is mended by the one that arrives.
func (w *recordWriter) decodeOrEmpty(data []byte) marc.Record {
	record, _ := w.decoder.decode(data)
	return record
}

// obeyNoticesAgain deletes the records that came in a later file than their notice, but are older by 005.
func (w *recordWriter) obeyNoticesAgain() {
	for _, n := range w.notices {
		old, found := w.meantBy(n.identifier, n.entry)
		if found && identity.IsOlder(old.record, n.entry.Record) {
			w.deleteRecord(old.serial)
		}
	}
}
