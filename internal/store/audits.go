package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/audit"
)

// Audit is one past audit.
type Audit struct {
	ID int64
	At time.Time
	// Settings is a digest that differs between audits whose rules, settings or sources do.
	Settings string
}

// audits returns every audit, the oldest first.
func (v *Snapshot) audits(ctx context.Context) ([]Audit, error) {
	return all(ctx, v.tx, func(rows *sql.Rows) (a Audit, err error) {
		var at int64
		err = rows.Scan(&a.ID, &at, &a.Settings)
		a.At = time.Unix(at, 0)
		return a, err
	}, `SELECT id, at, settings FROM audits ORDER BY id`)
}

// AuditedSource is a source of the last audit.
type AuditedSource struct {
	ID   int64
	Name string
	SourceAudit
}

// auditedSources returns the sources of the last audit, by name.
func (v *Snapshot) auditedSources(ctx context.Context) ([]AuditedSource, error) {
	return all(ctx, v.tx, func(rows *sql.Rows) (s AuditedSource, err error) {
		var detail string
		err = rows.Scan(&s.ID, &s.Name, &detail)
		if err == nil {
			s.SourceAudit, err = decodeJSON[SourceAudit](detail)
		}
		return s, err
	}, `SELECT id, name, detail FROM source_audits JOIN sources ON id = source_id
		WHERE audit_id = (SELECT max(id) FROM audits) ORDER BY name`)
}

// ErrNoAudit is returned where the last audit is asked for and there is none.
var ErrNoAudit = errors.New("there is no audit yet; run `marcaudit audit` first")

// LastAudit is the most recent audit, with its sources.
type LastAudit struct {
	Audit
	// Sources is sorted by name, and is never empty.
	Sources []AuditedSource
	// All holds every audit, the oldest first and this one last.
	All []Audit
}

// LastAudit returns the most recent audit, or [ErrNoAudit].
func (v *Snapshot) LastAudit(ctx context.Context) (LastAudit, error) {
	audits, err := v.audits(ctx)
	if err != nil {
		return LastAudit{}, err
	}
	sources, err := v.auditedSources(ctx)
	if err != nil {
		return LastAudit{}, err
	}
	if len(sources) == 0 {
		return LastAudit{}, ErrNoAudit
	}
	return LastAudit{Audit: audits[len(audits)-1], Sources: sources, All: audits}, nil
}

// Baselines returns the audit that each reader last saw, by the reader's name.
func (s *Store) Baselines(ctx context.Context) (map[string]int64, error) {
	type reader struct {
		name    string
		auditID int64
	}
	readers, err := all(ctx, s.reader, func(rows *sql.Rows) (r reader, err error) {
		err = rows.Scan(&r.name, &r.auditID)
		return r, err
	}, `SELECT name, audit_id FROM readers`)
	baselines := map[string]int64{}
	for _, r := range readers {
		baselines[r.name] = r.auditID
	}
	return baselines, s.explain(err)
}

func setBaseline(ctx context.Context, tx *sql.Tx, reader string, auditID int64) error {
	_, err := tx.ExecContext(ctx, `INSERT OR REPLACE INTO readers VALUES (?, ?)`, reader, auditID)
	return err
}

// Practices returns the house practices that a source's last audit found.
func (v *Snapshot) Practices(ctx context.Context, sourceID int64) ([]audit.Practice, error) {
	last, err := lastSourceAudit(ctx, v.tx, sourceID)
	if last == nil {
		return nil, err
	}
	return last.Practices, nil
}

// HasUNIMARC reports whether a source's last audit met such records, whether or not it checked them.
func (s *Store) HasUNIMARC(ctx context.Context, sourceID int64) (bool, error) {
	last, err := lastSourceAudit(ctx, s.reader, sourceID)
	if last == nil {
		return false, s.explain(err)
	}
	return last.UNIMARC > 0 || last.NotChecked[audit.UNIMARCRecord] > 0, nil
}

// lastSourceAudit returns nil for a source that has had none.
func lastSourceAudit(ctx context.Context, db querier, sourceID int64) (*SourceAudit, error) {
	found, err := all(ctx, db, jsonColumn[*SourceAudit], `SELECT detail FROM source_audits WHERE source_id = ?`, sourceID)
	if len(found) == 0 {
		return nil, err
	}
	return found[0], nil
}

// Records stands for the state of the records that the audit saw.
func (a LastAudit) Records() string {
	revisions := map[int64]int64{}
	for _, source := range a.Sources {
		revisions[source.ID] = source.Revision
	}
	return recordsState(revisions)
}

// recordsState has the form that the migration to format 2 gives it.
func recordsState(revisions map[int64]int64) string {
	var parts []string
	for _, id := range slices.Sorted(maps.Keys(revisions)) {
		parts = append(parts, fmt.Sprint(id, ":", revisions[id]))
	}
	return strings.Join(parts, " ")
}
