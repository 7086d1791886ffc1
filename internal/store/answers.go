package store

import (
	"context"
	"database/sql"
	"time"

	"github.com/marcaudit/marcaudit/internal/answer"
)

// Answer is what one library has said of one finding.
type Answer struct {
	ID                           int64
	Source, Finding, Institution string
	// Record, Title, Rule and FaultyText are as they were when the answer came.
	Record, Title, Rule, FaultyText string
	Kind                            answer.Kind
	Comment, File                   string
	Received                        time.Time
	// Tag is that of the finding's field, or "" if it has none or has been pruned.
	Tag string
	// Replaced means that the library has given another answer to the finding since.
	Replaced bool
	Decision
	// AfterAudit is the last audit before the state changed.
	AfterAudit int64
	// Queued means that a message with this state has been written to the library, and Told that it was sent.
	Queued, Told bool

	findingRow int64
}

// Decision is the state of an answer, and how it came about. Who is empty where an audit decided.
type Decision struct {
	State       answer.State
	Reason, Who string
	At          time.Time
}

// NewAnswer returns a waiting answer to a finding, for the caller to fill in.
func NewAnswer(source string, m Match) Answer {
	return Answer{Source: source, Finding: m.ID, Record: m.Identifier, Title: m.Title, Rule: m.Rule, FaultyText: m.FaultyText(),
		Decision: Decision{State: answer.Waiting}, findingRow: m.row}
}

// Answers returns those about the sources of the last audit, the replaced ones too, the oldest first.
func (v *Snapshot) Answers(ctx context.Context) ([]Answer, error) {
	return all(ctx, v.tx, func(rows *sql.Rows) (a Answer, err error) {
		var received, decided int64
		err = rows.Scan(&a.ID, &a.Source, &a.Finding, &a.Institution, &a.Record, &a.Title, &a.Rule, &a.FaultyText, &a.Kind, &a.Comment, &a.File,
			&received, &a.Replaced, &a.State, &a.Reason, &a.Who, &decided, &a.AfterAudit, &a.Queued, &a.Told, &a.Tag)
		a.Received = time.Unix(0, received)
		if a.State != answer.Waiting {
			a.At = time.Unix(0, decided)
		}
		return a, err
	}, `SELECT a.id, s.name, finding, institution, record, title, rule, faulty_text, answer, comment, file,
			a.received, replaced, a.state, reason, who, decided, after_audit, message_id IS NOT NULL,
			EXISTS (SELECT 1 FROM deliveries d WHERE d.message_id = a.message_id AND d.state IN ('sent', 'unconfirmed')),
			coalesce((SELECT detail ->> 'tag' FROM findings f WHERE f.id = a.finding_id), '')
		FROM answers a JOIN sources s ON s.id = source_id
		WHERE source_id IN (SELECT source_id FROM source_audits WHERE audit_id = (SELECT max(id) FROM audits)) ORDER BY a.id`)
}

// CountUndecided counts the answers that wait for the QA team.
func CountUndecided(answers []Answer) (n int) {
	for _, a := range answers {
		if !a.Replaced && answer.Undecided(a.Kind, a.State) {
			n++
		}
	}
	return n
}

// HasAnswerSheet reports whether a sheet with this digest has been imported.
func (v *Snapshot) HasAnswerSheet(ctx context.Context, digest string) (bool, error) {
	found, err := all(ctx, v.tx, column[int], `SELECT 1 FROM answer_sheets WHERE digest = ?`, digest)
	return len(found) > 0, err
}

// AddAnswers stores all of them or none, with the digests of their sheets. Each replaces its library's last answer to the finding.
func (s *Store) AddAnswers(ctx context.Context, answers []Answer, digests []string) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		w := newStatements(ctx, tx)
		for _, a := range answers {
			w.exec(`UPDATE answers SET replaced = 1
				WHERE source_id = (SELECT id FROM sources WHERE name = ?) AND finding = ? AND institution = ? AND NOT replaced`, a.Source, a.Finding, a.Institution)
			w.exec(`INSERT INTO answers (source_id, finding, institution, finding_id, record, title, rule, faulty_text, answer, comment, file, received)
				SELECT id, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ? FROM sources WHERE name = ?`,
				a.Finding, a.Institution, a.findingRow, a.Record, a.Title, a.Rule, a.FaultyText, a.Kind, a.Comment, a.File, a.Received.UnixNano(), a.Source)
		}
		for _, digest := range digests {
			w.exec(`INSERT OR IGNORE INTO answer_sheets VALUES (?)`, digest)
		}
		return w.err
	})
}

// DecideAnswers gives all the answers the decision, or none. The waivers take the place of those that the answers had made.
func (s *Store) DecideAnswers(ctx context.Context, answers []Answer, d Decision, waivers []Waiver) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		w := newStatements(ctx, tx)
		for _, a := range answers {
			w.setAnswerState(a.ID, d)
			w.exec(`DELETE FROM waivers WHERE source_id = (SELECT id FROM sources WHERE name = ?) AND finding = ? AND answer_id = ?`, a.Source, a.Finding, a.ID)
		}
		for _, waiver := range waivers {
			w.addWaiver(waiver)
		}
		return w.err
	})
}

func (s *statements) setAnswerState(id int64, d Decision) {
	var decided int64
	if d.State != answer.Waiting {
		decided = d.At.UnixNano()
	}
	s.exec(`UPDATE answers SET state = ?, reason = ?, who = ?, decided = ?, after_audit = (SELECT max(id) FROM audits), message_id = NULL WHERE id = ?`,
		d.State, d.Reason, d.Who, decided, id)
}

// noteOutcomes passes over an answer that was decided otherwise while the message was being written.
func noteOutcomes(ctx context.Context, tx *sql.Tx, m Message) error {
	w := newStatements(ctx, tx)
	for _, a := range m.Outcomes {
		w.exec(`UPDATE answers SET message_id = ? WHERE id = ? AND state = ? AND reason = ?`, m.ID, a.ID, a.State, a.Reason)
	}
	return w.err
}

// LastClosings returns how a finding's last charge to each institution closed, with "" for one that is open.
func (v *Snapshot) LastClosings(ctx context.Context, m Match) (map[string]Closing, error) {
	type charge struct {
		institution string
		closing     Closing
	}
	charges, err := all(ctx, v.tx, func(rows *sql.Rows) (c charge, err error) {
		err = rows.Scan(&c.institution, &c.closing)
		return c, err
	}, `SELECT institution, coalesce(closed_as, '') FROM charges WHERE finding_id = ? ORDER BY opened`, m.row)
	closings := map[string]Closing{}
	for _, c := range charges {
		closings[c.institution] = c.closing
	}
	return closings, err
}
