package store

import (
	"context"
	"database/sql"
)

// Match is a stored finding that was looked up by its ID.
type Match struct {
	Finding
	// Present means that the last audit found it, and Open that it is not waived for every institution.
	Present, Open bool
	row           int64
}

// FindingsByID returns the findings of the last audit's sources, closed ones too, that have any of the IDs or start with prefix.
// An empty prefix matches nothing.
func (v *Snapshot) FindingsByID(ctx context.Context, ids []string, prefix string, most int) ([]Match, error) {
	wanted, err := encodeJSON(ids)
	if err != nil {
		return nil, err
	}
	return all(ctx, v.tx, func(rows *sql.Rows) (m Match, err error) {
		m.Finding, err = scanFinding(rows, &m.Present, &m.Open, &m.row)
		return m, err
	}, `SELECT `+findingColumns+`, f.present, EXISTS (SELECT 1 FROM charges WHERE finding_id = f.id AND closed IS NULL), f.id
		FROM findings f CROSS JOIN records r ON r.id = f.record_id
		WHERE f.id IN (SELECT id FROM findings WHERE key IN (SELECT value FROM json_each(:ids))
			UNION SELECT id FROM findings WHERE :prefix <> '' AND key >= :prefix AND key < :prefix || '~' AND key NOT LIKE '%#%')
		AND `+inLastAudit+` ORDER BY f.present DESC, f.record_id LIMIT :most`,
		sql.Named("ids", wanted), sql.Named("prefix", prefix), sql.Named("most", most))
}

// RecordIDs returns the rows of a source's records with an identifier. It reads all the source's identifiers.
func (v *Snapshot) RecordIDs(ctx context.Context, sourceID int64, identifier string) ([]int64, error) {
	first, last := recordIDs(sourceID)
	return all(ctx, v.tx, column[int64], `SELECT id FROM records INDEXED BY record_keys WHERE id BETWEEN ? AND ? AND identifier = ?`, first, last, identifier)
}
