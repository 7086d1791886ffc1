package store

import (
	"context"
	"database/sql"
	"encoding/binary"
	"errors"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/harvest"
)

// SourceAudit is what the last audit of a source saw. Its JSON form is part of the database format.
type SourceAudit struct {
	// Revision is the source's, so a record with a later one has changed since.
	Revision int64 `json:"revision"`
	// Complete tells whether the last harvest was.
	Complete bool `json:"complete"`
	// HarvestStarted is when the last harvest began, to the nanosecond.
	HarvestStarted time.Time `json:"harvest_started,omitzero"`
	// Partial tells that no harvest had ever been complete. The records after LastRecord
	// then come with the rest of the first harvest, and their findings are not new.
	Partial    bool                 `json:"partial,omitempty"`
	LastRecord int64                `json:"last_record,omitempty"`
	Rules      map[string]RuleState `json:"rules"`

	Harvest       HarvestHealth        `json:"harvest"`
	Causes        HarvestCauses        `json:"causes,omitzero"`
	NotChecked    map[audit.Reason]int `json:"not_checked,omitempty"`
	Trimmed       int                  `json:"trimmed,omitempty"`
	Links         audit.Coverage       `json:"links"`
	UnlistedCodes map[string]int       `json:"unlisted_codes,omitempty"`
	// UNIMARC counts the checked records in that format. AllUNIMARC says that none was left out, as it
	// was by the first release, or is while records that it misread or could not read have not been harvested again.
	UNIMARC    int  `json:"unimarc,omitempty"`
	AllUNIMARC bool `json:"all_unimarc,omitempty"`
	// Profile is a built-in one's name or a file's, and BetterProfile the one that the records call for instead.
	Profile       string           `json:"profile,omitempty"`
	BetterProfile string           `json:"better_profile,omitempty"`
	Practices     []audit.Practice `json:"practices,omitempty"`
	// Settings is a digest of the settings that affect findings, apart from the waivers, which Waivers names.
	Settings string   `json:"settings,omitempty"`
	Waivers  []string `json:"waivers,omitempty"`
	// IdleWaivers names the waivers that silenced nothing.
	IdleWaivers []string `json:"idle_waivers,omitempty"`
}

// RuleState is what a later audit and a report need to know of a rule that was in force.
type RuleState struct {
	Fingerprint string         `json:"fingerprint"`
	Across      bool           `json:"across,omitempty"`
	Compares    bool           `json:"compares,omitempty"`
	Severity    audit.Severity `json:"severity"`
	// Wrong and Right are the rule's examples, where the settings change them.
	Wrong string `json:"wrong,omitempty"`
	Right string `json:"right,omitempty"`
	// Family and Message are kept for a local rule, which may have left the configuration since.
	Family  audit.Family `json:"family,omitempty"`
	Message string       `json:"message,omitempty"`
}

// HarvestHealth is how far the audited records can be trusted.
type HarvestHealth struct {
	State      string            `json:"state"`
	AsOf       time.Time         `json:"as_of,omitzero"`
	Failure    string            `json:"failure,omitempty"`
	Records    int               `json:"records"`
	Gaps       int               `json:"gaps,omitempty"`
	Unreadable int               `json:"unreadable,omitempty"`
	Duplicates int               `json:"duplicates,omitempty"`
	Problems   []string          `json:"problems,omitempty"`
	DateGaps   []harvest.DateGap `json:"date_gaps,omitempty"`
	Estimate   string            `json:"estimate,omitempty"`
	MaySkip    bool              `json:"may_have_skipped,omitempty"`
}

// findingDetail is findings.detail.
type findingDetail struct {
	audit.Finding
	Title  string `json:"title,omitempty"`
	Recent bool   `json:"recent,omitempty"`
	// RelatedID is the row of the record with which this one was compared.
	RelatedID int64 `json:"related_id,omitempty"`
}

// Draft is an audit under way. Its results wait in temporary tables, so that the database is
// locked only while Commit writes the difference, and an audit that is cut short leaves no trace.
// It belongs to one goroutine at a time.
type Draft struct {
	store   *Store
	stage   *statements
	sources []draftSource
}

type draftSource struct {
	id      int64
	seen    SourceAudit
	tallies map[string]audit.Tally
}

// NewDraft starts an audit. The caller closes it, and sees to it that only one is under way.
func (s *Store) NewDraft(ctx context.Context) (*Draft, error) {
	tx, err := s.reader.BeginTx(context.WithoutCancel(ctx), nil)
	if err != nil {
		return nil, s.explain(err)
	}
	d := &Draft{store: s, stage: newStatements(ctx, tx)}
	d.stage.exec(`CREATE TEMP TABLE staged_findings (record_id, key, rule, severity, detail, institutions, waived)`)
	d.stage.exec(`CREATE TEMP TABLE staged_serials (record_id INTEGER PRIMARY KEY, detail, identifier, issn, targets)`)
	if err := d.stageError(); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

// Close drops the temporary tables.
func (d *Draft) Close() error {
	// After a full disk SQLite has rolled back by itself.
	if err := d.stage.tx.Rollback(); d.stage.err == nil {
		return err
	}
	return nil
}

func (d *Draft) stageError() error { return d.store.explain(d.stage.err) }

// AddResult takes the findings of a record.
func (d *Draft) AddResult(r audit.Result) error {
	for _, charge := range r.Findings {
		detail, err := encodeJSON(findingDetail{charge.Finding, r.Title, r.Recent, charge.RelatedKey})
		if err != nil {
			return err
		}
		d.stage.exec(`INSERT INTO staged_findings VALUES (?, ?, ?, ?, ?, ?, ?)`,
			r.Key, charge.ID, charge.Rule, string(charge.Severity), detail, joinCodes(charge.Institutions), joinCodes(charge.Waived))
	}
	return d.stageError()
}

// AddSerial takes a part of the graph of title changes.
func (d *Draft) AddSerial(serial audit.Serial) error {
	detail, err := encodeJSON(serial)
	if err != nil {
		return err
	}
	targets := []byte{}
	for _, link := range serial.Links {
		if link.Target != 0 {
			targets = binary.BigEndian.AppendUint64(targets, uint64(link.Target))
		}
	}
	d.stage.exec(`INSERT INTO staged_serials VALUES (?, ?, ?, ?, ?)`, serial.Key, detail, serial.ID, serial.ISSN, targets)
	return d.stageError()
}

// AddSource says that all results of a source have been added.
func (d *Draft) AddSource(sourceID int64, seen SourceAudit, summary audit.Summary) {
	d.sources = append(d.sources, newDraftSource(sourceID, seen, summary))
}

func newDraftSource(sourceID int64, seen SourceAudit, summary audit.Summary) draftSource {
	tallies := map[string]audit.Tally{Whole: summary.Total}
	for code, tally := range summary.Institutions {
		tallies[code] = tally
	}
	return draftSource{sourceID, seen, tallies}
}

// Commit writes what differs from the last audit, in one transaction. settings is a
// digest of the rules and settings.
func (d *Draft) Commit(ctx context.Context, at time.Time, settings string, samePeriod SamePeriod) error {
	revisions := map[int64]int64{}
	for _, source := range d.sources {
		revisions[source.id] = source.seen.Revision
	}
	rounds, err := roundsBefore(ctx, d.store.reader, Audit{At: at}, recordsState(revisions), samePeriod)
	if err != nil {
		return d.store.explain(err)
	}
	// SQLite would write the journal of each small statement to a file. The larger
	// cache holds the index by institution, which is written all over.
	if _, err := d.store.writer.ExecContext(ctx, `PRAGMA temp_store = MEMORY; PRAGMA cache_size = -196608`); err != nil {
		return d.store.explain(err)
	}
	defer d.store.writer.Exec(`PRAGMA temp_store = DEFAULT; PRAGMA cache_size = ` + usualCache) //nolint:errcheck // It is only a matter of memory.
	return d.store.write(ctx, func(tx *sql.Tx) error {
		w := &auditWriter{statements: newStatements(ctx, tx), stage: d.stage.tx, committed: d.store.reader, baseline: rounds.Back(1)}
		w.row(`INSERT INTO audits (at, settings) VALUES (?, ?) RETURNING id`, at.Unix(), settings)(&w.auditID)
		for _, source := range d.sources {
			if err := w.writeSource(ctx, source); err != nil {
				return err
			}
		}
		// A source that has left the configuration leaves the figures too. Its findings wait for its return.
		w.exec(`UPDATE tallies SET until_audit = ?1 WHERE until_audit IS NULL
			AND source_id IN (SELECT source_id FROM source_audits WHERE audit_id < ?1)`, w.auditID)
		w.settleAnswers(ctx)
		return w.err
	})
}

// auditWriter writes the difference between two audits.
type auditWriter struct {
	*statements
	auditID int64
	// baseline is the round from which a report of this audit will count.
	baseline Round
	// The last audit is read through another connection, which does not see what is being written.
	stage, committed querier
}

func (w *auditWriter) writeSource(ctx context.Context, source draftSource) error {
	var exists bool
	w.row(`SELECT EXISTS (SELECT 1 FROM sources WHERE id = ?)`, source.id)(&exists)
	if !exists {
		// It was removed while the audit ran.
		return w.err
	}
	before, err := lastSourceAudit(ctx, w.committed, source.id)
	if err != nil {
		return err
	}
	since := sinceLastAudit{before: before, now: &source.seen}
	detail, err := encodeJSON(source.seen)
	if err != nil {
		return err
	}
	w.exec(`INSERT OR REPLACE INTO source_audits VALUES (?, ?, ?)`, source.id, w.auditID, detail)
	restored, err := w.restoredRules(ctx, source.id, since)
	if err != nil {
		return err
	}
	if err := w.writeFindings(ctx, source.id, since, restored); err != nil {
		return err
	}
	w.creditDuringTrial(source.id, restored)
	if err := w.indexWords(ctx, source.id); err != nil {
		return err
	}
	if err := w.writeSerials(ctx, source.id); err != nil {
		return err
	}
	return w.writeTallies(ctx, source)
}
