package store

import (
	"context"
	"maps"
	"slices"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/identity"
	"github.com/marcaudit/marcaudit/marc"
)

// A record that arrives under a stored identifier, and is no version of the stored record, is kept beside
// it. If the stored one then proves gone, the new one takes over its row, and so its findings.

// Doubt is a stored record under whose identifier another has arrived.
type Doubt struct {
	Stored, Arrived marc.Record
	row             serial
}

// Doubts returns some of this run's doubts, for the server to be asked about.
func (h *Harvest) Doubts(ctx context.Context, most int) (doubts []Doubt, err error) {
	if len(h.successors) == 0 {
		return nil, nil
	}
	err = h.write(ctx, func(w *recordWriter) {
		for _, n := range slices.Sorted(maps.Keys(w.successors)) {
			if len(doubts) < most && w.keys.live(n) && !w.seen.has(n) {
				_, stored := w.read(n)
				_, arrived := w.read(w.successors[n])
				doubts = append(doubts, Doubt{Stored: stored, Arrived: arrived, row: n})
			}
		}
	})
	return doubts, err
}

// Replace settles a doubt whose stored record the server no longer has.
func (h *Harvest) Replace(ctx context.Context, doubt Doubt) error {
	return h.write(ctx, func(w *recordWriter) { w.removeGone(doubt.row) })
}

// removeGone deletes a record that the source no longer has, or writes its successor over it.
func (w *recordWriter) removeGone(n serial) {
	successor := w.successors[n]
	if !w.keys.live(successor) {
		w.deleteRecord(n)
		return
	}
	_, old := w.read(n)
	identifier, record := w.read(successor)
	if !identity.SameOrigin(old, record) && !identity.SameTitle(old, record) {
		w.deleteRecord(n)
		return
	}
	w.deleteRecord(successor)
	w.writeRecord(n, identifier, w.digester.Digest(record), record)
	w.seen.put(successor, false)
	w.seen.put(n, true)
	w.missed.put(n, false)
	// To the user this is one record that changed.
	w.Changes.Added--
	w.Changes.Deleted--
}

// isSucceeded reports whether the harvest brought another record under a row's identifier.
func (w *recordWriter) isSucceeded(n serial) bool {
	rows := w.keys.rows(w.keys.row(n).key)
	live := slices.DeleteFunc(slices.Clone(rows[max(0, len(rows)-maxNamesakes):]), func(other serial) bool { return !w.keys.live(other) })
	return len(live) == 2 && slices.ContainsFunc(live, w.seen.has)
}

// Absent returns the identifiers of some stored records that a full harvest has not brought, for the
// server to be asked about, and of one that it has brought. It returns none if the guard will stop their deletion.
func (h *Harvest) Absent(ctx context.Context, most int, allowDeletions bool) (absent []string, present string, err error) {
	if err := h.loadKeys(ctx); err != nil {
		return nil, "", err
	}
	err = h.write(ctx, func(w *recordWriter) {
		spared, _ := w.unreadableRows()
		rows := w.absentRows(spared)
		if len(rows) == 0 || w.guard(rows) != "" && !allowDeletions {
			return
		}
		for _, n := range rows[:min(len(rows), most)] {
			identifier, _ := w.read(n)
			absent = append(absent, identifier)
		}
		for n := w.keys.next - 1; n > 0 && present == ""; n-- {
			if w.keys.live(n) && w.seen.has(n) {
				present, _ = w.read(n)
			}
		}
	})
	return absent, present, err
}

// Settle stores what the server says of records that were absent: each one, or a notice that it is gone.
func (h *Harvest) Settle(ctx context.Context, entries []harvest.Entry) error {
	return h.write(ctx, func(w *recordWriter) {
		for _, entry := range entries {
			w.put(entry, false)
		}
	})
}
