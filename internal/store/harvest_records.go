package store

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/harvest"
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
	if entry.StartsFile {
		w.inFile.empty(w.statements)
	}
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
	n := w.shieldFromPlaceholder(identifier, entry)
	switch {
	case n != 0:
	case w.setup.Live:
		n = w.putFromServer(identifier, digest, entry, changing)
	default:
		var current bool
		n, current = w.putFromFile(identifier, digest, entry)
		if current {
			w.members.set(n, entry.Member)
		}
		w.inFile.put(n, true)
	}
	w.missed.put(n, false)
	if w.seen.put(n, true) {
		w.source.delivered++
	}
}

// shieldFromPlaceholder returns the row that a placeholder stands for and must not overwrite, or 0.
func (w *recordWriter) shieldFromPlaceholder(identifier string, entry harvest.Entry) serial {
	if !identity.IsPlaceholder(entry.Record) {
		return 0
	}
	for _, old := range w.namesakes(identifier) {
		if old.live && !identity.IsPlaceholder(old.record) {
			w.shielded[old.serial] = true
			w.noteUnreadable(harvest.Entry{Identifier: identifier, Unreadable: errors.New("a placeholder came instead of the record, whose stored version is kept")})
			return old.serial
		}
	}
	return 0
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
	w.exec(`INSERT OR REPLACE INTO harvest_problems VALUES (?, ?, ?, ?, ?)`,
		w.source.ID, problemUnreadable, cmp.Or(subject, entry.Place, "a record"), "unreadable: "+plaintext.Line(cause), subject != "")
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
			if waiting := w.waitingVersion(n); waiting != nil {
				data = waiting
			}
			other.record = w.decodeOrEmpty(data)
		}
		found = append(found, other)
	}
	return found
}

// read returns what a row holds.
func (w *recordWriter) read(n serial) (identifier string, record marc.Record) {
	var data []byte
	w.row(`SELECT identifier, data FROM records WHERE id = ?`, w.rowID(n))(&identifier, &data)
	return identifier, w.decodeOrEmpty(data)
}

// putFromServer stores a record, and returns its row.
func (w *recordWriter) putFromServer(identifier string, digest uint64, entry harvest.Entry, changing bool) serial {
	if same := w.keys.find(keyOf(identifier), digest); same != 0 {
		return same
	}
	all := w.namesakes(identifier)
	if n := w.rowToReplace(all, entry, changing); n != 0 {
		return w.writeRecord(n, identifier, digest, entry.Record)
	}
	return w.addBeside(all, identifier, digest, entry.Record)
}

// rowToReplace returns the row of which the entry is a new version, or 0.
// In doubt it is not a new version: keeping two records loses nothing.
func (w *recordWriter) rowToReplace(all []namesake, entry harvest.Entry, changing bool) (best serial) {
	live := slices.DeleteFunc(slices.Clone(all), func(n namesake) bool { return !n.live })
	if len(live) == 1 && entry.Identifier != "" {
		return live[0].serial
	}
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
	return best
}

// addBeside stores a record that is no version of its namesakes, in a deleted row of theirs if there is one.
func (w *recordWriter) addBeside(all []namesake, identifier string, digest uint64, record marc.Record) serial {
	var n serial
	if i := slices.IndexFunc(all, func(old namesake) bool { return !old.live }); i >= 0 {
		n = all[i].serial
	}
	n = w.writeRecord(n, identifier, digest, record)
	i := slices.IndexFunc(all, func(old namesake) bool { return old.live && !w.seen.has(old.serial) && w.successors[old.serial] == 0 })
	if i >= 0 {
		w.successors[all[i].serial] = n
	}
	return n
}

// editedMeanwhile tells a record that one harvest brings in two versions from two records.
func (w *recordWriter) editedMeanwhile(old, arrived marc.Record, changing bool) bool {
	const anyZone = 12 * time.Hour
	modified := identity.Modified(arrived)
	later := modified.After(identity.Modified(old))
	return later && modified.After(w.setup.Plan.Started.Add(-anyZone)) ||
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

// obeyNotice deletes the record that a notice means. Among files, a record that is later by 005 stays.
func (w *recordWriter) obeyNotice(identifier string, entry harvest.Entry) {
	old, found := w.meantBy(identifier, entry)
	outdated := !w.setup.Live && identity.IsOlder(entry.Record, old.record) && w.seen.has(old.serial)
	if found && !outdated {
		w.deleteRecord(old.serial)
	}
	if !w.setup.Live && !identity.Modified(entry.Record).IsZero() && len(w.notices) < maxNotices {
		w.notices = append(w.notices, notice{identifier, entry})
	}
}

// meantBy returns the record that a notice means. A notice that bears only a control number may be about
// another contributor's record of that number.
func (w *recordWriter) meantBy(identifier string, notice harvest.Entry) (namesake, bool) {
	meant := slices.DeleteFunc(w.namesakes(identifier), func(old namesake) bool {
		otherTitle := w.seen.has(old.serial) && identity.HasTitle(notice.Record) && !identity.SameTitle(old.record, notice.Record)
		otherRecord := otherTitle && w.setup.Plan.Full() || !identity.SameOrigin(old.record, notice.Record)
		return !old.live || notice.Identifier == "" && otherRecord
	})
	if len(meant) != 1 {
		return namesake{}, false
	}
	return meant[0], true
}

func (w *recordWriter) deleteRecord(n serial) {
	if !w.setup.Live {
		w.exec(`DELETE FROM waiting_versions WHERE source_id = ? AND serial = ?`, w.source.ID, n)
	}
	w.keys.set(n, 0)
	w.source.Revision = w.revision
	w.missed.put(n, false)
	w.Changes.Deleted++
	w.source.Records--
	w.exec(`UPDATE records SET revision = ?, digest = 0, data = NULL WHERE id = ?`, w.revision, w.rowID(n))
}
