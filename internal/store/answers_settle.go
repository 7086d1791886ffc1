package store

import (
	"context"
	"database/sql"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/answer"
)

// unsettledAnswer is an answer that an audit can change, beside its finding as the audit leaves it.
type unsettledAnswer struct {
	Answer
	now audit.Finding
	// open and closing are about the finding's last charge to the library.
	open    bool
	closing Closing
	// harvested is when the audited harvest began, if it was complete.
	harvested time.Time
}

// settleAnswers checks each Mended against the audit, and closes the other answers whose findings have gone.
func (w *auditWriter) settleAnswers(ctx context.Context) {
	if w.err != nil {
		return
	}
	var unsettled []unsettledAnswer
	unsettled, w.err = all(ctx, w.tx, scanUnsettledAnswer, `
		SELECT a.id, finding, faulty_text, answer, received, state, f.detail,
			(SELECT coalesce(closed_as, '') FROM charges WHERE finding_id = f.id AND institution = a.institution ORDER BY opened DESC LIMIT 1),
			s.detail ->> 'complete', coalesce(s.detail ->> 'harvest_started', '')
		FROM answers a JOIN findings f ON f.id = a.finding_id JOIN source_audits s USING (source_id)
		WHERE NOT replaced AND (state IN ('waiting', 'closed') OR state = 'rejected' AND answer = 'mended')`)
	for _, a := range unsettled {
		if state := a.stateNow(); state != a.State {
			// Reports count from the audit that their reader saw, so this one's outcomes come after the one before it.
			w.exec(`UPDATE answers SET state = ?1, after_audit = ?2 - 1, message_id = NULL,
				decided = max(received, (SELECT at FROM audits WHERE id = ?2) * 1000000000) WHERE id = ?3`, state, w.auditID, a.ID)
		}
	}
}

func scanUnsettledAnswer(rows *sql.Rows) (a unsettledAnswer, err error) {
	var received int64
	var detail, harvested string
	var closing sql.NullString
	var complete bool
	if err := rows.Scan(&a.ID, &a.Finding, &a.FaultyText, &a.Kind, &received, &a.State, &detail, &closing, &complete, &harvested); err != nil {
		return a, err
	}
	a.Received, a.closing = time.Unix(0, received), Closing(closing.String)
	a.open = closing.Valid && a.closing == ""
	a.now, err = decodeJSON[audit.Finding](detail)
	if err == nil && complete && harvested != "" {
		a.harvested, err = time.Parse(time.RFC3339Nano, harvested)
	}
	return a, err
}

// stateNow can reopen a closed answer, since a finding may be away only while a harvest is incomplete.
// It also accepts a rejected Mended, since a correction can take weeks to reach the union catalogue.
func (a unsettledAnswer) stateNow() answer.State {
	if a.Kind != answer.Mended {
		if a.open && a.now.ID == a.Finding && a.now.FaultyText() == a.FaultyText {
			return answer.Waiting
		}
		return answer.Closed
	}
	switch {
	case a.closing == Fixed || a.closing == ResolvedElsewhere:
		return answer.Accepted
	case !a.open:
		return answer.Closed
	case a.State == answer.Rejected || a.harvested.After(a.Received):
		return answer.Rejected
	}
	return answer.Waiting
}
