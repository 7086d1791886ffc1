package store

import (
	"context"
	"database/sql"
	"slices"
	"time"
)

// Round is one point of the trends.
type Round struct {
	// Number stays when the round is reported again.
	Number int64
	Audit  Audit
	// Archive is the name of its folder in the archive of reports, or "".
	Archive string

	records  string
	reported bool
}

// Rounds is the past as a new report sees it, the oldest first.
type Rounds struct {
	// Earlier are finished, and Replaced are those whose place the report takes.
	Earlier, Replaced []Round
}

// SamePeriod reports whether audits at two times belong to one round. Where it is nil,
// each report is a round, unless no record has changed since the one before.
type SamePeriod func(a, b time.Time) bool

func allRounds(ctx context.Context, db querier) ([]Round, error) {
	return all(ctx, db, func(rows *sql.Rows) (r Round, err error) {
		var at int64
		err = rows.Scan(&r.Number, &r.Audit.ID, &at, &r.Audit.Settings, &r.Archive, &r.records, &r.reported)
		r.Audit.At = time.Unix(at, 0)
		return r, err
	}, `SELECT rounds.id, audit_id, at, settings, archive, records, reported FROM rounds JOIN audits ON audits.id = audit_id ORDER BY rounds.id`)
}

// Rounds returns all of them, the oldest first.
func (v *Snapshot) Rounds(ctx context.Context) ([]Round, error) { return allRounds(ctx, v.tx) }

// RoundsBefore returns the rounds as a report of the last audit sees them.
func (v *Snapshot) RoundsBefore(ctx context.Context, last LastAudit, samePeriod SamePeriod) (Rounds, error) {
	return roundsBefore(ctx, v.tx, last.Audit, last.Records(), samePeriod)
}

func roundsBefore(ctx context.Context, db querier, a Audit, records string, samePeriod SamePeriod) (Rounds, error) {
	rounds, err := allRounds(ctx, db)
	isReplaced := func(r Round) bool {
		if samePeriod != nil {
			return samePeriod(r.Audit.At, a.At)
		}
		return r.Audit.ID == a.ID || r.records == records
	}
	kept := len(rounds)
	for kept > 0 && isReplaced(rounds[kept-1]) {
		kept--
	}
	return Rounds{Earlier: rounds[:kept], Replaced: rounds[kept:]}, err
}

// Back returns the finished round that was reported n rounds ago, counting from 1, or the zero Round.
// New and fixed findings count from Back(1).
func (r Rounds) Back(n int) Round {
	for _, round := range slices.Backward(r.Earlier) {
		if round.reported {
			n--
		}
		if n == 0 {
			return round
		}
	}
	return Round{}
}

// SaveRound makes an audit the latest round, in the place of those that it replaces.
func (s *Store) SaveRound(ctx context.Context, last LastAudit, replaced []Round, archive string) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		w := newStatements(ctx, tx)
		var number sql.NullInt64
		for _, old := range slices.Backward(replaced) {
			w.exec(`DELETE FROM rounds WHERE id = ?`, old.Number)
			number = sql.NullInt64{Int64: old.Number, Valid: true}
		}
		id := w.insert(`INSERT INTO rounds (id, audit_id, records, archive) VALUES (?, ?, ?, ?)`, number, last.ID, last.Records(), archive)
		for _, source := range last.Sources {
			w.exec(`INSERT INTO round_sources SELECT ?, id, ? FROM sources WHERE id = ?`, id, jsonArgument(w, source.SourceAudit), source.ID)
		}
		return w.err
	})
}

// DropRound takes a round out of the trends. Its findings keep their history.
func (s *Store) DropRound(ctx context.Context, number int64) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, `DELETE FROM rounds WHERE id = ?`, number)
		return err
	})
}

// IdleSince returns the institutions that still have an error or a warning which they had at an audit, and have mended none since.
func (v *Snapshot) IdleSince(ctx context.Context, auditID int64) ([]string, error) {
	return all(ctx, v.tx, column[string], `SELECT c.institution FROM charges c CROSS JOIN findings f ON f.id = c.finding_id
		WHERE f.severity <> 'notice' AND `+inLastAudit+` GROUP BY c.institution
		HAVING max(c.closed IS NULL AND `+wasOpen+`) AND NOT max(c.closed_as IS 'fixed' AND c.closed > :baseline)`, sql.Named("baseline", auditID))
}
