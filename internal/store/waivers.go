package store

import (
	"context"
	"database/sql"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/answer"
)

// Waiver silences one finding of one source.
type Waiver struct {
	// Waiver has its Source, Finding, Record and Rule set.
	audit.Waiver
	Who string
	At  time.Time
	// AnswerID is the accepted answer that it comes from, or 0.
	AnswerID int64
}

// ForAudit leaves out the record and the rule, which the finding's ID implies.
func (w Waiver) ForAudit() audit.Waiver {
	return audit.Waiver{Source: w.Source, Finding: w.Finding, Institution: w.Institution, FaultyText: w.FaultyText, Reason: w.Reason, Until: w.Until}
}

// Waivers returns those of the database, the oldest first.
func (s *Store) Waivers(ctx context.Context) ([]Waiver, error) {
	waivers, err := all(ctx, s.reader, func(rows *sql.Rows) (w Waiver, err error) {
		var until string
		var at int64
		err = rows.Scan(&w.Source, &w.Finding, &w.Record, &w.Rule, &w.Reason, &until, &w.Who, &at, &w.Institution, &w.FaultyText, &w.AnswerID)
		w.At = time.Unix(at, 0)
		if err == nil && until != "" {
			w.Until, err = time.Parse(time.DateOnly, until)
		}
		return w, err
	}, `SELECT name, finding, record, rule, reason, until, who, at, institution, faulty_text, answer_id
		FROM waivers JOIN sources ON id = source_id ORDER BY at, name, finding`)
	return waivers, s.explain(err)
}

// AddWaivers stores all of them or none. Each replaces an earlier one of its finding and text.
func (s *Store) AddWaivers(ctx context.Context, waivers []Waiver) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		w := newStatements(ctx, tx)
		for _, waiver := range waivers {
			w.addWaiver(waiver)
		}
		return w.err
	})
}

func (s *statements) addWaiver(w Waiver) {
	until := ""
	if !w.Until.IsZero() {
		until = w.Until.Format(time.DateOnly)
	}
	s.exec(`INSERT OR REPLACE INTO waivers SELECT id, ?, ?, ?, ?, ?, ?, ?, ?, ?, ? FROM sources WHERE name = ?`,
		w.Finding, w.Record, w.Rule, w.Reason, until, w.Who, w.At.Unix(), w.Institution, w.FaultyText, w.AnswerID, w.Source)
}

// RemoveWaivers removes all of them or none. An answer whose waiver goes waits for a decision again.
func (s *Store) RemoveWaivers(ctx context.Context, waivers []Waiver) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		w := newStatements(ctx, tx)
		for _, waiver := range waivers {
			w.exec(`DELETE FROM waivers WHERE finding = ? AND source_id = (SELECT id FROM sources WHERE name = ?)`, waiver.Finding, waiver.Source)
			w.setAnswerState(waiver.AnswerID, Decision{State: answer.Waiting})
		}
		return w.err
	})
}
