package store

import (
	"context"
	"database/sql"
	"slices"
	"strings"
)

// Search asks for findings of the last audit. An empty field means any.
type Search struct {
	// Text is a record's identifier, an ISBN or ISSN, or words of a title.
	Text                        string
	SourceID                    int64
	Institution, Rule, Severity string
	// New asks for those that are new since the audit Baseline, and Waived for the waived ones in place of the open ones.
	New, Waived bool
	Baseline    int64
}

// Limits bound the work of one search.
type Limits struct {
	// Matches is how many findings to return, and Candidates how many to look at.
	Matches, Candidates int
	// Records is how many records the text may match, or -1 for all.
	Records int
}

// Matches are the rows of findings, the latest first.
type Matches struct {
	Rows []int64
	// Rest is the row before which to search on, or 0 where no finding is left to look at.
	Rest int64
	// Vague tells that the text matches more records than the limit, and the rest were passed over.
	Vague bool
}

// condition is one filter of a search.
type condition struct {
	// test is on a finding f, and may be empty where rows is the only way.
	test string
	// rows reads an index. It gives the rows before :before that may pass, in falling order.
	rows string
}

func (s Search) conditions() []condition {
	charge := `c.finding_id = f.id AND c.closed IS NULL`
	if s.Institution != "" {
		charge += ` AND c.institution = :institution`
	}
	if s.New {
		charge += ` AND ` + isNewToReader
	}
	var list []condition
	add := func(wanted bool, test, rows string) {
		if wanted {
			list = append(list, condition{test, rows + ` ORDER BY 1 DESC`})
		}
	}
	present := func(index, test string) string {
		return `SELECT id FROM findings f INDEXED BY ` + index + ` WHERE present AND id < :before AND ` + test
	}
	byIndex := func(wanted bool, index, test string) { add(wanted, test, present(index, test)) }
	charged := `SELECT finding_id AS id FROM charges INDEXED BY charges_by_institution
		WHERE institution = :institution AND closed IS NULL AND finding_id < :before AND is_new = `

	add(s.Text != "", "", `SELECT id FROM findings INDEXED BY findings_by_record
		WHERE record_id IN (SELECT docid FROM record_words WHERE record_words MATCH :words LIMIT :records) AND id < :before`)
	byIndex(s.Rule != "", "findings_by_rule", `f.rule = :rule`)
	byIndex(s.Severity != "", "findings_by_severity", `f.severity = :severity`)
	byIndex(s.SourceID != 0, "findings_by_source", `f.record_id >> 40 = :source`)
	if s.Waived {
		add(true, `f.waived <> '' AND (:institution = '' OR instr(char(31) || f.waived || char(31), char(31) || :institution || char(31)))`,
			present("findings_waived", `waived <> ''`))
		return list
	}
	add(s.Institution != "", "", charged+`0 UNION ALL `+charged+`1`)
	add(s.New, "", `SELECT DISTINCT finding_id AS id FROM charges INDEXED BY charges_new WHERE is_new AND opened > :baseline AND finding_id < :before`)
	add(true, `EXISTS (SELECT 1 FROM charges c INDEXED BY sqlite_autoindex_charges_1 WHERE `+charge+`)`,
		`SELECT DISTINCT finding_id AS id FROM charges NOT INDEXED WHERE closed IS NULL AND finding_id < :before`)
	return list
}

// searchQuery goes through the candidates of one condition, and tests them against all.
func searchQuery(lead condition, conditions []condition) string {
	tests := []string{`f.present`, inLastAudit}
	for _, c := range conditions {
		if c.test != "" {
			tests = append(tests, c.test)
		}
	}
	return `SELECT f.id FROM (` + lead.rows + ` LIMIT :candidates) candidate CROSS JOIN findings f ON f.id = candidate.id
		WHERE ` + strings.Join(tests, " AND ") + ` LIMIT :matches`
}

func (s Search) arguments(before int64, limits Limits) []any {
	return []any{sql.Named("words", wordsQuery(s.Text)), sql.Named("source", s.SourceID), sql.Named("institution", s.Institution),
		sql.Named("rule", s.Rule), sql.Named("severity", s.Severity), sql.Named("baseline", s.Baseline), sql.Named("before", before),
		sql.Named("records", limits.Records), sql.Named("candidates", limits.Candidates), sql.Named("matches", limits.Matches)}
}

// Search returns the findings in the rows before one. Its work depends on the limits, and not on the size of the catalogue.
func (v *Snapshot) Search(ctx context.Context, s Search, before int64, limits Limits) (m Matches, err error) {
	conditions, args := s.conditions(), s.arguments(before, limits)
	leads := conditions
	if s.Text != "" {
		leads = conditions[:1]
		beyond, err := all(ctx, v.tx, column[int], `SELECT 1 FROM record_words WHERE :records >= 0 AND record_words MATCH :words LIMIT 1 OFFSET :records`, args...)
		if err != nil {
			return m, err
		}
		m.Vague = len(beyond) > 0
	}
	lead, rest, err := v.narrowest(ctx, leads, args)
	if err != nil {
		return m, err
	}
	m.Rest = rest
	m.Rows, err = all(ctx, v.tx, column[int64], searchQuery(lead, conditions), args...)
	if len(m.Rows) == limits.Matches {
		m.Rest = m.Rows[len(m.Rows)-1]
	}
	return m, err
}

// narrowest returns the condition whose candidates reach furthest, and the row of the last of them, or 0 if they reach the end.
func (v *Snapshot) narrowest(ctx context.Context, conditions []condition, args []any) (best condition, rest int64, err error) {
	for i, c := range conditions {
		last, err := all(ctx, v.tx, column[int64], c.rows+` LIMIT 1 OFFSET :candidates - 1`, args...)
		if err != nil || len(last) == 0 {
			return c, 0, err
		}
		if i == 0 || last[0] < rest {
			best, rest = c, last[0]
		}
	}
	return best, rest, nil
}

// Listed is a finding in the result of a search.
type Listed struct {
	Finding
	// Institutions are those that it is charged to, and Waived those for which it is waived.
	Institutions, Waived []string
	New                  bool
}

// FindingsAt returns the findings in some rows, in that order. They are new or not as seen from the audit baseline.
func (v *Snapshot) FindingsAt(ctx context.Context, rows []int64, baseline int64) ([]Listed, error) {
	wanted, err := encodeJSON(append([]int64{}, rows...))
	if err != nil {
		return nil, err
	}
	return all(ctx, v.tx, func(rows *sql.Rows) (f Listed, err error) {
		var charged, waived string
		f.Finding, err = scanFinding(rows, &charged, &waived, &f.New)
		f.Institutions, f.Waived = splitCodes(charged), splitCodes(waived)
		slices.Sort(f.Institutions)
		return f, err
	}, `SELECT `+findingColumns+`,
			(SELECT coalesce(group_concat(institution, char(31)), '') FROM charges WHERE finding_id = f.id AND closed IS NULL), f.waived,
			EXISTS (SELECT 1 FROM charges c WHERE c.finding_id = f.id AND c.closed IS NULL AND `+isNewToReader+`)
		FROM json_each(:rows) wanted CROSS JOIN findings f ON f.id = wanted.value CROSS JOIN records r ON r.id = f.record_id`,
		sql.Named("rows", wanted), sql.Named("baseline", baseline))
}
