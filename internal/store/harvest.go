package store

import (
	"context"
	"database/sql"
	"time"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/identity"
	"github.com/marcaudit/marcaudit/internal/text/causes"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

// HarvestSetup says how a harvest is to be stored.
type HarvestSetup struct {
	Plan HarvestPlan
	// Resume goes on with the harvest that the source's checkpoint belongs to.
	Resume bool
	// SyncState replaces the source's with the first batch.
	SyncState SyncState
	IDField   identity.Field
	// IDPrefix goes before identifiers that are taken from IDField.
	IDPrefix string
	// Live says that the source can be edited meanwhile, as a server can and a dump cannot.
	Live bool
	// ConfirmsAbsence says that a list is no proof that a record is gone. The server's word on that record
	// is, and so is a second full harvest.
	ConfirmsAbsence bool
	Now             func() time.Time
}

// naming is kept in sources.id_field.
func (s HarvestSetup) naming() string { return s.IDPrefix + string(s.IDField) }

// Harvest stores one harvest of a source. The caller must hold that source's lock.
// Nothing changes before the first batch, so a server that is down leaves all as it was.
type Harvest struct {
	store *Store
	setup HarvestSetup
	// source is kept in step with its row.
	source Source
	begun  bool
	// keys is read when it is first needed, which a night without changes never comes to.
	keys         *recordKeys
	seen, missed *recordSet
	// inFile has the rows of the file that is being read.
	inFile *recordSet
	// members has, for a row, the file in an archive that this run has its version from.
	members memberNames
	// successors has, for a stored row, the row of another record that this run brought under its identifier.
	successors map[serial]serial
	// shielded has the rows for which this run brought a placeholder.
	shielded map[serial]bool
	notices  []notice
	// Changes counts what this run has done.
	Changes RecordChanges

	digester identity.Digester
	decoder  recordDecoder
	encoder  recordEncoder
}

// RecordChanges counts records by what a harvest did with them.
type RecordChanges struct{ Added, Changed, Deleted int }

// StartHarvest adds the source if it is new.
func (s *Store) StartHarvest(ctx context.Context, source Source, setup HarvestSetup) (*Harvest, error) {
	var err error
	if source.ID == 0 {
		source.idField = string(identity.ControlNumber)
		err = s.write(ctx, func(tx *sql.Tx) error {
			return tx.QueryRowContext(ctx, `INSERT INTO sources (name) VALUES (?) RETURNING id`, source.Name).Scan(&source.ID)
		})
	}
	h := &Harvest{store: s, setup: setup, source: source, begun: setup.Resume, successors: map[serial]serial{}, shielded: map[serial]bool{}}
	if err == nil {
		h.seen, err = loadRecordSet(ctx, s.reader, source.ID, "seen")
	}
	if err == nil {
		h.missed, err = loadRecordSet(ctx, s.reader, source.ID, "missed")
	}
	if err == nil {
		h.inFile, err = loadRecordSet(ctx, s.reader, source.ID, "in file")
	}
	return h, err
}

// Save stores a batch with its checkpoint in one transaction. It is a [harvest.Sink].
func (h *Harvest) Save(ctx context.Context, batch harvest.Batch) (distinct int, err error) {
	if len(batch.Entries) > 0 || h.source.idField != h.setup.naming() {
		if err := h.loadKeys(ctx); err != nil {
			return 0, err
		}
	}
	err = h.write(ctx, func(w *recordWriter) {
		if !h.begun || batch.Restart {
			w.begin()
		}
		for _, entry := range batch.Entries {
			w.put(entry, batch.Changing)
		}
		w.exec(`UPDATE sources SET state = ?, failure = ?, checkpoint = ?, received = ?, expected = ? WHERE id = ?`,
			StateIncomplete, "the harvest is under way, or was stopped; the next one goes on from there",
			batch.Checkpoint, batch.Received, batch.Expected, h.source.ID)
	})
	h.begun = h.begun || err == nil
	return h.source.delivered, err
}

func (h *Harvest) loadKeys(ctx context.Context) (err error) {
	if h.keys != nil {
		return nil
	}
	if h.source.idField != h.setup.naming() {
		if err := h.write(ctx, (*recordWriter).renameRecords); err != nil {
			return err
		}
	}
	h.keys, err = loadRecordKeys(ctx, h.store.reader, h.source.ID)
	return h.store.explain(err)
}

// write runs work in a transaction that also saves the counts and sets that it has changed.
// After an error memory is ahead of the database, and only Fail may be called.
func (h *Harvest) write(ctx context.Context, work func(*recordWriter)) error {
	return h.store.write(ctx, func(tx *sql.Tx) error {
		w := &recordWriter{Harvest: h, statements: newStatements(ctx, tx), revision: h.source.Revision + 1}
		work(w)
		h.seen.save(w.statements)
		h.missed.save(w.statements)
		h.inFile.save(w.statements)
		w.exec(`UPDATE sources SET records = ?, revision = ?, delivered = ?, footing = ?, active_at = ? WHERE id = ?`,
			h.source.Records, h.source.Revision, h.source.delivered, jsonArgument(w.statements, h.source.SyncState), h.setup.Now().Unix(), h.source.ID)
		return w.err
	})
}

func jsonArgument[T any](run *statements, value T) string {
	text, err := encodeJSON(value)
	if run.err == nil {
		run.err = err
	}
	return text
}

// begin forgets the last harvest.
func (w *recordWriter) begin() {
	w.source.delivered, w.source.SyncState = 0, w.setup.SyncState
	w.seen.empty(w.statements)
	w.inFile.empty(w.statements)
	w.exec(`DELETE FROM waiting_versions WHERE source_id = ?`, w.source.ID)
	w.exec(`UPDATE sources SET plan = ? WHERE id = ?`, jsonArgument(w.statements, w.setup.Plan), w.source.ID)
	if w.setup.Plan.Full() {
		w.exec(`DELETE FROM harvest_problems WHERE source_id = ? AND kind = ?`, w.source.ID, problemUnreadable)
	}
}

// Fail notes why the harvest stopped, and keeps its checkpoint.
func (h *Harvest) Fail(ctx context.Context, cause error) error {
	state := StateFailed
	if h.begun {
		state = StateIncomplete
	}
	return h.store.write(ctx, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, `UPDATE sources SET state = ?, failure = ?, failure_kind = ?, active_at = ? WHERE id = ?`,
			state, plaintext.Line(cause.Error()), causes.Of(cause), h.setup.Now().Unix(), h.source.ID)
		return err
	})
}

// Begun reports whether this harvest has stored anything, in this run or an earlier one.
func (h *Harvest) Begun() bool { return h.begun }
