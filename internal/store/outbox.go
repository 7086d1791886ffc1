package store

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/internal/mail"
)

// MessageKind tells reports from alerts.
type MessageKind string

// Only a report moves its reader's baseline.
const (
	ReportMessage MessageKind = "report"
	AlertMessage  MessageKind = "alert"
)

// Message is an e-mail in the outbox, without its body.
type Message struct {
	ID   int64
	Kind MessageKind
	// Topic is a report's institution, "" for the QA team's, or the name of an alert.
	Topic      string
	AuditID    int64
	Queued     time.Time
	Subject    string
	Deliveries []Delivery
	// Outcomes are the answers whose state the message tells. Only [Store.Queue] reads them.
	Outcomes []Answer
}

// WaitingFor returns the addresses for which the message is still queued.
func (m Message) WaitingFor() (addresses []string) {
	for _, d := range m.WaitingDeliveries() {
		addresses = append(addresses, d.Address)
	}
	return addresses
}

// WaitingDeliveries returns the deliveries that are still queued.
func (m Message) WaitingDeliveries() []Delivery {
	return slices.DeleteFunc(slices.Clone(m.Deliveries), func(d Delivery) bool { return d.State != mail.Queued })
}

// maxUnanswered is how often a message goes out to a server that does not say whether it took it.
const maxUnanswered = 2

// Delivery is the state of a message for one of its addresses.
type Delivery struct {
	mail.Outcome
	Attempts int
	Tried    time.Time
}

// MailReader names the baseline of an institution's mail, or with "" of the QA team's.
func MailReader(code string) string { return "mail:" + code }

// Queue puts a message in the outbox. It takes the place of whatever is unsent on its
// topic, so nobody gets two. An alert that has been raised and not cleared is left out.
func (s *Store) Queue(ctx context.Context, m Message, to []string, body []byte) (queued bool, err error) {
	err = s.write(ctx, func(tx *sql.Tx) error {
		if m.Kind == AlertMessage {
			raised, err := all(ctx, tx, column[string], `INSERT OR IGNORE INTO alerts VALUES (?) RETURNING name`, m.Topic)
			if err != nil || len(raised) == 0 {
				return err
			}
		}
		queued = true
		if err := tx.QueryRowContext(ctx, `INSERT INTO outbox (kind, topic, audit_id, queued, subject) VALUES (?, ?, ?, ?, ?) RETURNING id`,
			m.Kind, m.Topic, m.AuditID, millis(m.Queued), m.Subject).Scan(&m.ID); err != nil {
			return err
		}
		for _, address := range to {
			// The count of unanswered deliveries goes on, or a new audit each night would send a copy each night.
			if _, err := tx.ExecContext(ctx, `INSERT OR IGNORE INTO deliveries (message_id, address, state, unanswered)
				SELECT ?1, ?2, 'queued', coalesce(max(unanswered), 0) FROM deliveries JOIN outbox ON id = message_id
				WHERE kind = ?3 AND topic = ?4 AND address = ?2 AND state = 'queued'`, m.ID, address, m.Kind, m.Topic); err != nil {
				return err
			}
		}
		if _, err := tx.ExecContext(ctx, `DELETE FROM deliveries WHERE state IN ('queued', 'refused')
			AND message_id IN (SELECT id FROM outbox WHERE kind = ? AND topic = ? AND id != ?)`, m.Kind, m.Topic, m.ID); err != nil {
			return err
		}
		if _, err := tx.ExecContext(ctx, `INSERT INTO outbox_bodies VALUES (?, ?)`, m.ID, body); err != nil {
			return err
		}
		if err := noteOutcomes(ctx, tx, m); err != nil {
			return err
		}
		return dropSpentBodies(ctx, tx)
	})
	return queued && err == nil, err
}

func dropSpentBodies(ctx context.Context, tx *sql.Tx) error {
	_, err := tx.ExecContext(ctx, `DELETE FROM outbox_bodies AS b
		WHERE NOT EXISTS (SELECT 1 FROM deliveries WHERE message_id = b.message_id AND state = 'queued')`)
	return err
}

// ClearAlert notes that a trouble has passed, so that the next one of that name is told again.
func (s *Store) ClearAlert(ctx context.Context, name string) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, `DELETE FROM alerts WHERE name = ?;
			DELETE FROM deliveries WHERE state IN ('refused', 'unconfirmed') AND message_id IN (SELECT id FROM outbox WHERE kind = 'alert' AND topic = ?)`, name, name)
		return err
	})
}

// Outbox returns the last message on each topic, oldest first. No earlier one has anything unsent.
func (s *Store) Outbox(ctx context.Context) ([]Message, error) {
	rows, err := all(ctx, s.reader, func(rows *sql.Rows) (m Message, err error) {
		var d Delivery
		err = rows.Scan(&m.ID, &m.Kind, &m.Topic, &m.AuditID, (*millis)(&m.Queued), &m.Subject,
			&d.Address, &d.State, &d.Reason, &d.Attempts, (*millis)(&d.Tried))
		m.Deliveries = []Delivery{d}
		return m, err
	}, `SELECT id, kind, topic, audit_id, queued, subject, address, state, reason, attempts, tried
		FROM outbox JOIN deliveries ON message_id = id
		WHERE id IN (SELECT max(id) FROM outbox GROUP BY kind, topic) ORDER BY id, address`)
	var messages []Message
	for _, row := range rows {
		if last := len(messages) - 1; last >= 0 && messages[last].ID == row.ID {
			messages[last].Deliveries = append(messages[last].Deliveries, row.Deliveries...)
		} else {
			messages = append(messages, row)
		}
	}
	return messages, s.explain(err)
}

// SentReport is the delivery of a report to one address. Institution is "" for the QA team.
type SentReport struct {
	Institution, Subject string
	Delivery
}

// SentReports returns every delivery of a report that arrived or may have, oldest first.
func (s *Store) SentReports(ctx context.Context) ([]SentReport, error) {
	reports, err := all(ctx, s.reader, func(rows *sql.Rows) (r SentReport, err error) {
		err = rows.Scan(&r.Institution, &r.Subject, &r.Address, &r.State, (*millis)(&r.Tried))
		return r, err
	}, `SELECT topic, subject, address, state, tried FROM outbox JOIN deliveries ON message_id = id
		WHERE kind = 'report' AND state IN ('sent', 'unconfirmed') ORDER BY tried, id, address`)
	return reports, s.explain(err)
}

// LastSent returns when a server last accepted a report, by institution.
func (s *Store) LastSent(ctx context.Context) (map[string]time.Time, error) {
	return s.lastDelivery(ctx, mail.Sent)
}

// LastSentOrUnconfirmed returns when a report last went out that may have arrived, by institution.
func (s *Store) LastSentOrUnconfirmed(ctx context.Context) (map[string]time.Time, error) {
	return s.lastDelivery(ctx, mail.Unconfirmed)
}

func (s *Store) lastDelivery(ctx context.Context, orState mail.State) (map[string]time.Time, error) {
	type sending struct {
		topic string
		at    time.Time
	}
	rows, err := all(ctx, s.reader, func(rows *sql.Rows) (r sending, err error) {
		err = rows.Scan(&r.topic, (*millis)(&r.at))
		return r, err
	}, `SELECT topic, max(tried) FROM outbox JOIN deliveries ON message_id = id WHERE kind = 'report' AND state IN ('sent', ?) GROUP BY topic`, orState)
	sent := map[string]time.Time{}
	for _, row := range rows {
		sent[row.topic] = row.at
	}
	return sent, s.explain(err)
}

// BeginAttempt counts a try and returns the message's body, or nil if another has taken its place.
// Since it writes, a database that cannot be written stops a message before it goes out.
func (s *Store) BeginAttempt(ctx context.Context, id int64, now time.Time) (body []byte, err error) {
	err = s.write(ctx, func(tx *sql.Tx) error {
		if _, err := tx.ExecContext(ctx, `UPDATE deliveries SET attempts = attempts + 1, tried = ? WHERE message_id = ? AND state = 'queued'`, millis(now), id); err != nil {
			return err
		}
		if err := tx.QueryRowContext(ctx, `SELECT body FROM outbox_bodies WHERE message_id = ?`, id).Scan(&body); !errors.Is(err, sql.ErrNoRows) {
			return err
		}
		return nil
	})
	return body, err
}

// EndAttempt records what the server said, and returns the outcomes as they are stored: an unconfirmed one stays
// queued the first time. A report that reached anyone becomes its reader's baseline.
func (s *Store) EndAttempt(ctx context.Context, m Message, outcomes []mail.Outcome) (stored []mail.Outcome, err error) {
	err = s.write(ctx, func(tx *sql.Tx) error {
		stored = nil
		for _, o := range outcomes {
			states, err := all(ctx, tx, column[mail.State], `UPDATE deliveries SET reason = ?2, unanswered = unanswered + (?1 = 'unconfirmed'),
				state = iif(?1 = 'unconfirmed' AND unanswered + 1 < ?3, 'queued', ?1)
				WHERE message_id = ?4 AND address = ?5 RETURNING state`, o.State, o.Reason, maxUnanswered, m.ID, o.Address)
			if err == nil && o.State == mail.Sent && m.Kind == ReportMessage {
				err = setBaseline(ctx, tx, MailReader(m.Topic), m.AuditID)
			}
			if err != nil {
				return err
			}
			if len(states) > 0 {
				o.State = states[0]
			}
			stored = append(stored, o)
		}
		return dropSpentBodies(ctx, tx)
	})
	return stored, err
}

// PostponeMail counts a try for messages that the server was in no state to be asked about.
func (s *Store) PostponeMail(ctx context.Context, messages []Message, reason string, now time.Time) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		for _, m := range messages {
			if _, err := tx.ExecContext(ctx, `UPDATE deliveries SET attempts = attempts + 1, tried = ?, reason = ?
				WHERE message_id = ? AND state = 'queued'`, millis(now), reason, m.ID); err != nil {
				return err
			}
		}
		return nil
	})
}

// Withdraw takes an address off a message that has not reached it.
func (s *Store) Withdraw(ctx context.Context, id int64, address string) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		if _, err := tx.ExecContext(ctx, `DELETE FROM deliveries WHERE message_id = ? AND address = ? AND state != 'sent'`, id, address); err != nil {
			return err
		}
		return dropSpentBodies(ctx, tx)
	})
}

// SetMailBaselines makes the last audit the baseline of these institutions' mail.
func (s *Store) SetMailBaselines(ctx context.Context, codes []string) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		var last int64
		err := tx.QueryRowContext(ctx, `SELECT max(id) FROM audits`).Scan(&last)
		for i := 0; i < len(codes) && err == nil; i++ {
			err = setBaseline(ctx, tx, MailReader(codes[i]), last)
		}
		return err
	})
}
