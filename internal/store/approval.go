package store

import (
	"context"
	"database/sql"
	"time"
)

// Approval is the audit that the QA team was last shown. Its JSON form is part of the database format.
type Approval struct {
	// Basis stands for the audit's records and settings, and Waivers names the waivers that it applied.
	Basis   string   `json:"basis"`
	Waivers []string `json:"waivers,omitempty"`
	// Round is the number of the last finished round, and Since is when the team was first asked after it.
	Round int64     `json:"round"`
	Since time.Time `json:"since"`
	// Waiting counts the libraries whose reports wait. It is 0 once they are approved.
	Waiting int `json:"waiting"`
}

// Approval returns the zero value if the team has never been asked.
func (s *Store) Approval(ctx context.Context) (Approval, error) {
	found, err := all(ctx, s.reader, jsonColumn[Approval], `SELECT detail FROM approval`)
	if len(found) == 0 {
		return Approval{}, s.explain(err)
	}
	return found[0], nil
}

// SaveApproval replaces the last one.
func (s *Store) SaveApproval(ctx context.Context, a Approval) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		w := newStatements(ctx, tx)
		w.exec(`DELETE FROM approval`)
		w.exec(`INSERT INTO approval VALUES (?)`, jsonArgument(w, a))
		return w.err
	})
}
