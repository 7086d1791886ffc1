package store

import (
	"context"
	"database/sql"
	"maps"
	"slices"

	"github.com/marcaudit/marcaudit/audit"
)

// Whole stands in for an institution's code where the whole catalogue is meant.
const Whole = ""

type tallyRow struct{ institution, totals, rules string }

func newTallyRow(code string, tally audit.Tally) (row tallyRow, err error) {
	row.institution = code
	row.rules, err = encodeJSON(tally.Rules)
	if err != nil {
		return row, err
	}
	tally.Rules = nil
	row.totals, err = encodeJSON(tally)
	return row, err
}

func scanTallyRow(rows *sql.Rows) (r tallyRow, err error) {
	err = rows.Scan(&r.institution, &r.totals, &r.rules)
	return r, err
}

func (r tallyRow) tally() (audit.Tally, error) {
	tally, err := decodeJSON[audit.Tally](r.totals)
	if err == nil && r.rules != "" {
		tally.Rules, err = decodeJSON[map[string]audit.RuleCount](r.rules)
	}
	return tally, err
}

func (w *auditWriter) writeTallies(ctx context.Context, source draftSource) error {
	changed := map[string]tallyRow{}
	for code, tally := range source.tallies {
		row, err := newTallyRow(code, tally)
		if err != nil {
			return err
		}
		changed[code] = row
	}
	for old, err := range each(ctx, w.committed, scanTallyRow,
		`SELECT institution, totals, rules FROM tallies WHERE source_id = ? AND until_audit IS NULL`, source.id) {
		if err != nil {
			return err
		}
		if changed[old.institution] == old {
			delete(changed, old.institution)
			continue
		}
		w.exec(`UPDATE tallies SET until_audit = ? WHERE institution = ? AND source_id = ? AND until_audit IS NULL`,
			w.auditID, old.institution, source.id)
	}
	for _, code := range slices.Sorted(maps.Keys(changed)) {
		w.exec(`INSERT INTO tallies VALUES (?, ?, ?, NULL, ?, ?)`, source.id, code, w.auditID, changed[code].totals, changed[code].rules)
	}
	return w.err
}

// Tallies returns the last audit's tally of each institution and of the [Whole], summed over the sources.
func (v *Snapshot) Tallies(ctx context.Context) (map[string]audit.Tally, error) {
	return v.sumTallies(ctx, `SELECT institution, totals, rules FROM tallies WHERE until_audit IS NULL`)
}

// Totals is Tallies without the rules, which take most of the time to read.
func (v *Snapshot) Totals(ctx context.Context) (map[string]audit.Tally, error) {
	return v.sumTallies(ctx, `SELECT institution, totals, '' FROM tallies WHERE until_audit IS NULL`)
}

func (v *Snapshot) sumTallies(ctx context.Context, query string, args ...any) (map[string]audit.Tally, error) {
	sums := map[string]audit.Tally{}
	for row, err := range each(ctx, v.tx, scanTallyRow, query, args...) {
		if err != nil {
			return nil, err
		}
		tally, err := row.tally()
		if err != nil {
			return nil, err
		}
		sum := sums[row.institution]
		sum.Add(tally)
		sums[row.institution] = sum
	}
	return sums, nil
}

// PastTallies returns an institution's tally, without its rules, at each of these audits.
func (v *Snapshot) PastTallies(ctx context.Context, institution string, auditIDs []int64) ([]audit.Tally, error) {
	wanted, err := encodeJSON(auditIDs)
	if err != nil {
		return nil, err
	}
	type point struct {
		index  int
		totals string
	}
	sums := make([]audit.Tally, len(auditIDs))
	for p, err := range each(ctx, v.tx, func(rows *sql.Rows) (p point, err error) {
		err = rows.Scan(&p.index, &p.totals)
		return p, err
	}, `SELECT wanted.key, totals FROM tallies CROSS JOIN json_each(?) AS wanted
		WHERE institution = ? AND first_audit <= wanted.value AND (until_audit IS NULL OR until_audit > wanted.value)`, wanted, institution) {
		if err != nil {
			return nil, err
		}
		tally, err := decodeJSON[audit.Tally](p.totals)
		if err != nil {
			return nil, err
		}
		sums[p.index].Add(tally)
	}
	return sums, nil
}

// InstitutionCodes returns the codes that had records in the last audit.
func (v *Snapshot) InstitutionCodes(ctx context.Context) ([]string, error) {
	return all(ctx, v.tx, column[string], `SELECT DISTINCT institution FROM tallies WHERE until_audit IS NULL AND institution <> ?`, Whole)
}

// Tally returns the last audit's tally of an institution or of the [Whole], and reads no other.
func (v *Snapshot) Tally(ctx context.Context, institution string) (audit.Tally, error) {
	sums, err := v.sumTallies(ctx, `SELECT institution, totals, rules FROM tallies WHERE until_audit IS NULL AND institution = ?`, institution)
	return sums[institution], err
}
