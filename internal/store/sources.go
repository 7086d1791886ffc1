package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/harvest"
)

// The states of a source, which are those of its last harvest.
const (
	StateNever      = "never"
	StateComplete   = "complete"
	StateIncomplete = "incomplete"
	StateFailed     = "failed"
)

// The kinds of row in harvest_problems.
const (
	problemUnreadable = "unreadable"
	problemGap        = "gap"
	problemDuplicate  = "duplicate"
)

// problemExamples is how many problems of each kind a Source names.
const problemExamples = 20

// Source is a stored source, and how its last harvest went.
type Source struct {
	ID       int64
	Name     string
	State    string
	Records  int
	Revision int64
	// CurrentAsOf is when the last complete harvest began, or zero.
	CurrentAsOf time.Time
	// ActiveAt is when a harvest last stored something, failed or ended.
	ActiveAt time.Time
	// Failure says why the state is not complete.
	Failure string
	// Expected is 0 where the source gives no count.
	Received, Expected int
	// Gaps counts records that the server would not deliver, Unreadable those that
	// could not be parsed, and Duplicates those that share their identifier with another.
	Gaps, Unreadable, Duplicates int
	// Problems describes the first few of each kind, one to a line.
	Problems []string
	// DateGaps are the stretches of dates that the server would not list.
	DateGaps []harvest.DateGap
	// Estimate tells how the server's count was only an estimate, or is empty.
	Estimate string
	Causes   HarvestCauses

	SyncState SyncState
	Plan      HarvestPlan
	// Checkpoint is set while the harvest of Plan can be resumed.
	Checkpoint string
	idField    string
	delivered  int
}

// Health sums up the source's last harvest, with its time in the given zone.
func (s Source) Health(zone *time.Location) HarvestHealth {
	return HarvestHealth{State: s.State, AsOf: s.CurrentAsOf.In(zone), Failure: s.Failure, Records: s.Records,
		Gaps: s.Gaps, Unreadable: s.Unreadable, Duplicates: s.Duplicates, Problems: s.Problems, DateGaps: s.DateGaps, Estimate: s.Estimate,
		MaySkip: !s.SyncState.Unsure.IsZero()}
}

// Warnings words the first few date gaps and the other doubts about the harvest, one to a line.
func (h HarvestHealth) Warnings() (lines []string) {
	for _, gap := range h.DateGaps[:min(len(h.DateGaps), problemExamples)] {
		lines = append(lines, gap.String())
	}
	if more := len(h.DateGaps) - problemExamples; more > 0 {
		lines = append(lines, fmt.Sprintf("and %d more gaps; `marcaudit status --json` lists them", more))
	}
	if h.Estimate != "" {
		lines = append(lines, h.Estimate)
	}
	if h.MaySkip {
		lines = append(lines, "the server's paging may have skipped a record, which the next harvest makes up for")
	}
	return lines
}

// SyncState is what complete harvests have established. Its JSON form is part of the database format.
type SyncState struct {
	// Origin stands for where the records came from. Another origin needs a full harvest.
	Origin string `json:"origin,omitempty"`
	// Watermark is the time up to which all changes have been fetched.
	Watermark time.Time `json:"watermark,omitzero"`
	// FullAt is when the last complete full harvest began.
	FullAt time.Time `json:"full_at,omitzero"`
	// Unsure is the watermark of the last harvest, if its paging may have skipped a record.
	Unsure time.Time `json:"unsure,omitzero"`
	// FullOwed says that a full harvest has left deletions undone, or may have skipped a record.
	FullOwed bool `json:"full_owed,omitempty"`
	// Dump says that the records came from files, and Named that these gave OAI-PMH identifiers.
	Dump  bool `json:"dump,omitempty"`
	Named bool `json:"named,omitempty"`
	// ReadsISO5426 says that the last full harvest could decode that character set, as the first release could not.
	ReadsISO5426 bool `json:"reads_iso5426,omitempty"`
}

// HarvestPlan is what one harvest sets out to do. Its JSON form is part of the database format.
type HarvestPlan struct {
	// Settings stands for all that its checkpoints depend on.
	Settings string    `json:"settings,omitempty"`
	Started  time.Time `json:"started,omitzero"`
	// Since is zero for a full harvest.
	Since time.Time `json:"since,omitzero"`
	// Held is how many records the source had at the start.
	Held int `json:"held,omitempty"`
	// ReadsISO5426 is false for a harvest that the first release began.
	ReadsISO5426 bool `json:"reads_iso5426,omitempty"`
}

// Full reports whether the harvest fetches everything.
func (p HarvestPlan) Full() bool { return p.Since.IsZero() }

// Sources returns the sources that have been harvested or tried, by name. It reads no records.
func (s *Store) Sources(ctx context.Context) ([]Source, error) {
	list, err := sources(ctx, s.reader)
	return list, s.explain(err)
}

// Sources returns the sources as they stood, by name.
func (v *Snapshot) Sources(ctx context.Context) ([]Source, error) { return sources(ctx, v.tx) }

// Source returns the named source. One that is not stored has the ID 0 and the state "never".
func (s *Store) Source(ctx context.Context, name string) (Source, error) {
	list, err := s.Sources(ctx)
	if i := slices.IndexFunc(list, func(s Source) bool { return s.Name == name }); i >= 0 {
		return list[i], nil
	}
	return Source{Name: name, State: StateNever}, err
}

func sources(ctx context.Context, db querier) ([]Source, error) {
	list, err := all(ctx, db, scanSource, `
		SELECT id, name, state, records, revision, current_as_of, active_at, failure, received, expected, gaps, duplicates,
			(SELECT count(*) FROM harvest_problems WHERE source_id = id AND kind = ?), footing, plan, checkpoint, id_field, delivered,
			date_gaps, estimate, failure_kind
		FROM sources ORDER BY name`, problemUnreadable)
	if err != nil {
		return nil, err
	}
	for i := range list {
		for _, kind := range []string{problemUnreadable, problemGap, problemDuplicate} {
			lines, err := all(ctx, db, column[string], `SELECT subject || ': ' || cause FROM harvest_problems WHERE source_id = ? AND kind = ? LIMIT ?`,
				list[i].ID, kind, problemExamples)
			if err != nil {
				return nil, err
			}
			list[i].Problems = append(list[i].Problems, lines...)
		}
		if err := list[i].Causes.readExamples(ctx, db, list[i].ID); err != nil {
			return nil, err
		}
	}
	return list, nil
}

func scanSource(rows *sql.Rows) (s Source, err error) {
	var current, active sql.NullInt64
	var syncState, plan, dateGaps string
	err = rows.Scan(&s.ID, &s.Name, &s.State, &s.Records, &s.Revision, &current, &active, &s.Failure, &s.Received, &s.Expected,
		&s.Gaps, &s.Duplicates, &s.Unreadable, &syncState, &plan, &s.Checkpoint, &s.idField, &s.delivered, &dateGaps, &s.Estimate,
		&s.Causes.Failure)
	if current.Valid {
		s.CurrentAsOf = time.Unix(current.Int64, 0)
	}
	if active.Valid {
		s.ActiveAt = time.Unix(active.Int64, 0)
	}
	if err == nil {
		s.SyncState, err = decodeJSON[SyncState](syncState)
	}
	if err == nil {
		s.Plan, err = decodeJSON[HarvestPlan](plan)
	}
	if err == nil {
		s.DateGaps, err = decodeJSON[[]harvest.DateGap](dateGaps)
	}
	return s, err
}

// ErrSourceTaken is matched by the error for a new name under which records are stored already.
var ErrSourceTaken = errors.New("has records of its own")

// RenameSource keeps the source's records and history. A source of the new name that never got a record gives way.
func (s *Store) RenameSource(ctx context.Context, id int64, name string) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		run := newStatements(ctx, tx)
		run.exec(`DELETE FROM sources WHERE name = ? AND id != ? AND revision = 0`, name, id)
		var taken bool
		run.row(`SELECT EXISTS (SELECT 1 FROM sources WHERE name = ? AND id != ?)`, name, id)(&taken)
		if taken {
			return fmt.Errorf("the source %s %w", name, ErrSourceTaken)
		}
		run.exec(`UPDATE sources SET name = ? WHERE id = ?`, name, id)
		return run.err
	})
}

// RemoveSource deletes a source with its records, findings and tallies.
func (s *Store) RemoveSource(ctx context.Context, id int64) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		first, last := recordIDs(id)
		run := newStatements(ctx, tx)
		run.exec(`DELETE FROM sources WHERE id = ?`, id)
		run.exec(`DELETE FROM records WHERE id BETWEEN ? AND ?`, first, last)
		return run.err
	})
}
