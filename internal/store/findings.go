package store

import (
	"context"
	"database/sql"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/marc"
)

// Finding is a stored finding with its record.
type Finding struct {
	audit.Finding
	SourceID, RecordID int64
	Identifier, Title  string
	Recent             bool
}

// findingColumns are what scanFinding reads, from findings f and records r.
const findingColumns = `f.record_id, r.identifier, f.detail`

func scanFinding(rows *sql.Rows, more ...any) (f Finding, err error) {
	var text string
	if err := rows.Scan(append([]any{&f.RecordID, &f.Identifier, &text}, more...)...); err != nil {
		return f, err
	}
	detail, err := decodeFinding(text)
	f.Finding, f.Title, f.Recent, f.SourceID = detail.Finding, detail.Title, detail.Recent, sourceOf(f.RecordID)
	return f, err
}

// OpenFinding is a finding and all the institutions that it is charged to.
type OpenFinding struct {
	Finding
	Institutions []string
}

// OpenFindings streams a source's open findings by record. An empty institution or rule means any.
func (v *Snapshot) OpenFindings(ctx context.Context, sourceID int64, institution, rule string) iter.Seq2[OpenFinding, error] {
	first, last := recordIDs(sourceID)
	return v.openFindings(ctx, first, last, institution, rule)
}

// OpenFindingsOf is OpenFindings for one record.
func (v *Snapshot) OpenFindingsOf(ctx context.Context, recordID int64, institution, rule string) iter.Seq2[OpenFinding, error] {
	return v.openFindings(ctx, recordID, recordID, institution, rule)
}

func (v *Snapshot) openFindings(ctx context.Context, first, last int64, institution, rule string) iter.Seq2[OpenFinding, error] {
	from := `findings f`
	charged := `EXISTS (SELECT 1 FROM charges WHERE finding_id = f.id AND closed IS NULL)`
	if institution != Whole {
		from, charged = `charges c CROSS JOIN findings f ON f.id = c.finding_id`, `c.institution = :institution AND c.closed IS NULL`
	}
	return each(ctx, v.tx, func(rows *sql.Rows) (f OpenFinding, err error) {
		var codes string
		f.Finding, err = scanFinding(rows, &codes)
		f.Institutions = splitCodes(codes)
		slices.Sort(f.Institutions)
		return f, err
	}, `SELECT `+findingColumns+`, (SELECT group_concat(institution, char(31)) FROM charges WHERE finding_id = f.id AND closed IS NULL)
		FROM `+from+` CROSS JOIN records r ON r.id = f.record_id
		WHERE `+charged+` AND f.record_id BETWEEN :first AND :last AND :rule IN ('', f.rule) AND :institution IS NOT NULL
		ORDER BY f.record_id, f.id`,
		sql.Named("institution", institution), sql.Named("first", first), sql.Named("last", last), sql.Named("rule", rule))
}

// Conditions on a charge c of a finding f, as seen by a reader who last saw the audit :baseline.
const (
	// inLastAudit leaves out sources that are no longer configured.
	inLastAudit = `f.record_id >> 40 IN (SELECT source_id FROM source_audits WHERE audit_id = (SELECT max(id) FROM audits))`
	// wasOpen looks at every stretch of the charge, so that audits in between change nothing.
	wasOpen = `EXISTS (SELECT 1 FROM charges o WHERE o.finding_id = c.finding_id AND o.institution = c.institution
		AND o.opened <= :baseline AND (o.closed IS NULL OR o.closed > :baseline))`
	// isNewToReader does too, since a trial of other rules or a waiver may have interrupted a new finding.
	isNewToReader = `(:baseline > 0 AND c.opened > :baseline AND NOT ` + wasOpen + ` AND EXISTS (SELECT 1 FROM charges n
		WHERE n.finding_id = c.finding_id AND n.institution = c.institution AND n.is_new AND n.opened > :baseline))`
	// closedForReader holds for the last stretch of a charge that the reader saw open.
	closedForReader = `c.closed > :baseline AND ` + wasOpen + ` AND NOT EXISTS (SELECT 1 FROM charges l
		WHERE l.finding_id = c.finding_id AND l.institution = c.institution AND l.opened > c.opened)`
)

// Charged is a finding as one institution's report shows it.
type Charged struct {
	Finding
	New       bool
	FirstSeen time.Time
	// Record is the record as it is stored now, and zero if it has been deleted since the audit.
	Record marc.Record
}

func chargedScanner() func(*sql.Rows) (Charged, error) {
	var decoder recordDecoder
	return func(rows *sql.Rows) (c Charged, err error) {
		var firstSeen int64
		var data []byte
		c.Finding, err = scanFinding(rows, &c.New, &firstSeen, &data)
		if err == nil && data != nil {
			c.Record, err = decoder.decode(data)
		}
		c.FirstSeen = time.Unix(firstSeen, 0)
		return c, err
	}
}

// ChargedTo streams an institution's open findings by severity and rule, with the new ones of each rule first.
// Those of the rules in last follow all others.
func (v *Snapshot) ChargedTo(ctx context.Context, institution string, baseline int64, last []string) iter.Seq2[Charged, error] {
	// Only the keys are sorted, and the rows are fetched in their order.
	return each(ctx, v.tx, chargedScanner(), `
		WITH sorted AS MATERIALIZED (
			SELECT f.id, c.opened, `+isNewToReader+` AS new
			FROM charges c CROSS JOIN findings f ON f.id = c.finding_id
			WHERE c.institution = :institution AND c.closed IS NULL AND `+inLastAudit+`
			ORDER BY instr(:last, ' ' || f.rule || ' ') > 0, f.severity <> 'error', f.severity <> 'warning', f.rule, new DESC, f.record_id, f.id LIMIT -1)
		SELECT `+findingColumns+`, sorted.new, (SELECT at FROM audits WHERE id = sorted.opened), r.data
		FROM sorted CROSS JOIN findings f ON f.id = sorted.id CROSS JOIN records r ON r.id = f.record_id`,
		sql.Named("institution", institution), sql.Named("baseline", baseline), sql.Named("last", " "+strings.Join(last, " ")+" "))
}

// FixedBy returns some of the errors and warnings that an institution has mended since the baseline.
func (v *Snapshot) FixedBy(ctx context.Context, institution string, baseline int64, most int) ([]Charged, error) {
	return all(ctx, v.tx, chargedScanner(), `
		SELECT `+findingColumns+`, 0, (SELECT at FROM audits WHERE id = c.opened), r.data
		FROM charges c CROSS JOIN findings f ON f.id = c.finding_id CROSS JOIN records r ON r.id = f.record_id
		WHERE c.institution = :institution AND c.closed_as = 'fixed' AND f.severity <> 'notice'
			AND `+closedForReader+` AND `+inLastAudit+` LIMIT :most`,
		sql.Named("institution", institution), sql.Named("baseline", baseline), sql.Named("most", most))
}

// Changes counts error and warning findings for a reader.
type Changes struct {
	Open, New   int
	Closed      map[Closing]int
	FixedByRule map[string]int
}

// Changes counts an institution's findings, or each of the [Whole]'s once, against the baseline.
func (v *Snapshot) Changes(ctx context.Context, institution string, baseline int64) (Changes, error) {
	from := `FROM charges c CROSS JOIN findings f ON f.id = c.finding_id WHERE f.severity <> 'notice' AND ` + inLastAudit
	args := []any{sql.Named("baseline", baseline)}
	if institution != Whole {
		from, args = from+` AND c.institution = :institution`, append(args, sql.Named("institution", institution))
	}
	type count struct {
		kind, rule string
		findings   int
	}
	counts, err := all(ctx, v.tx, func(rows *sql.Rows) (c count, err error) {
		err = rows.Scan(&c.kind, &c.rule, &c.findings)
		return c, err
	}, `SELECT 'open', '', count(DISTINCT f.id) `+from+` AND c.closed IS NULL
		UNION ALL SELECT 'new', '', count(DISTINCT f.id) `+from+` AND c.closed IS NULL AND `+isNewToReader+`
		UNION ALL SELECT c.closed_as, f.rule, count(DISTINCT f.id) `+from+` AND `+closedForReader+` GROUP BY 1, 2`, args...)
	changes := Changes{Closed: map[Closing]int{}, FixedByRule: map[string]int{}}
	for _, c := range counts {
		switch c.kind {
		case "open":
			changes.Open = c.findings
		case "new":
			changes.New = c.findings
		default:
			changes.Closed[Closing(c.kind)] += c.findings
		}
		if Closing(c.kind) == Fixed {
			changes.FixedByRule[c.rule] = c.findings
		}
	}
	return changes, err
}
