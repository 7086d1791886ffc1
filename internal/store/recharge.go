package store

import (
	"context"
	"database/sql"
	"slices"

	"github.com/marcaudit/marcaudit/audit"
)

// Recharge is a change of waivers to the last audit of one source. No record is read for it.
type Recharge struct {
	Source AuditedSource
	// Summary has the source's tallies.
	Summary audit.Summary
	moves   []chargeMove
}

// chargeMove is a finding that is now charged to other institutions.
type chargeMove struct {
	findingID        int64
	had, has, waived []string
}

// NewRecharge returns a change with the tallies of the source's last audit.
func (v *Snapshot) NewRecharge(ctx context.Context, source AuditedSource) (*Recharge, error) {
	r := &Recharge{Source: source, Summary: audit.Summary{Institutions: map[string]audit.Tally{}}}
	for row, err := range each(ctx, v.tx, scanTallyRow, `SELECT institution, totals, rules FROM tallies WHERE source_id = ? AND until_audit IS NULL`, source.ID) {
		if err != nil {
			return nil, err
		}
		r.Summary.Institutions[row.institution], err = row.tally()
		if err != nil {
			return nil, err
		}
	}
	r.Summary.Total = r.Summary.Institutions[Whole]
	delete(r.Summary.Institutions, Whole)
	return r, nil
}

// briefFinding is as much of a finding as a waiver and a tally need.
type briefFinding struct {
	id, recordID int64
	identifier   string
	recent       bool
	charge       audit.Charge
}

// Apply passes each record's findings through recharge, and notes those whose institutions change.
func (r *Recharge) Apply(ctx context.Context, v *Snapshot, recharge func(audit.Result, *audit.Summary) audit.Result) error {
	first, last := recordIDs(r.Source.ID)
	findings, stop := newCursor(each(ctx, v.tx, scanBriefFinding, `
		SELECT f.id, record_id, identifier, key, rule, detail ->> 'unimarc' IS 1,
			detail ->> 'recent' IS 1, detail ->> 'shared' IS 1, coalesce(detail ->> 'related_id', 0), waived,
			coalesce(detail ->> 'tag', ''), coalesce(detail ->> 'subfield', ''), coalesce(detail ->> 'field', ''),
			coalesce(detail ->> '$.span.start', 0), coalesce(detail ->> '$.span.end', 0),
			(SELECT coalesce(group_concat(institution, char(31)), '') FROM charges WHERE finding_id = f.id AND closed IS NULL)
		FROM findings f CROSS JOIN records r ON r.id = record_id WHERE record_id BETWEEN ? AND ? AND present ORDER BY record_id`, first, last))
	defer stop()
	for findings.more {
		own := findings.take(findings.head.recordID)
		before := audit.Result{ID: own[0].identifier, Recent: own[0].recent}
		for _, f := range own {
			before.Findings = append(before.Findings, f.charge)
		}
		for i, now := range recharge(before, &r.Summary).Findings {
			had := slices.Sorted(slices.Values(own[i].charge.Institutions))
			if !slices.Equal(had, now.Institutions) {
				r.moves = append(r.moves, chargeMove{own[i].id, had, now.Institutions, now.Waived})
			}
		}
	}
	return findings.err
}

func (f briefFinding) record() int64 { return f.recordID }

func scanBriefFinding(rows *sql.Rows) (f briefFinding, err error) {
	var waived, charged string
	c := &f.charge
	err = rows.Scan(&f.id, &f.recordID, &f.identifier, &c.ID, &c.Rule, &c.UNIMARC, &f.recent, &c.Shared, &c.RelatedKey, &waived,
		&c.Tag, &c.Subfield, &c.Field, &c.Span.Start, &c.Span.End, &charged)
	c.Waived, c.Institutions = splitCodes(waived), splitCodes(charged)
	return f, err
}

// CommitRecharges stores a change for each source of the last audit. If any finding moves, the
// result is a new audit with the same time and settings, so that the readers of the old one see them move.
func (s *Store) CommitRecharges(ctx context.Context, last Audit, changes []*Recharge) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		w := &auditWriter{statements: newStatements(ctx, tx), auditID: last.ID, committed: s.reader}
		if slices.ContainsFunc(changes, func(r *Recharge) bool { return len(r.moves) > 0 }) {
			w.auditID = w.insert(`INSERT INTO audits (at, settings) VALUES (?, ?)`, last.At.Unix(), last.Settings)
		}
		for _, r := range changes {
			w.exec(`UPDATE source_audits SET audit_id = ?, detail = ? WHERE source_id = ?`, w.auditID, jsonArgument(w.statements, r.Source.SourceAudit), r.Source.ID)
			for _, move := range r.moves {
				w.moveCharges(move)
			}
			if len(r.moves) == 0 {
				continue
			}
			if err := w.writeTallies(ctx, newDraftSource(r.Source.ID, r.Source.SourceAudit, r.Summary)); err != nil {
				return err
			}
		}
		w.settleAnswers(ctx)
		return w.err
	})
}
