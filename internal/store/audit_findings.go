package store

import (
	"context"
	"database/sql"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/internal/text/fold"
	"github.com/marcaudit/marcaudit/marc"
)

// codeSeparator cannot occur in an institution's code, since it ends a subfield.
const codeSeparator = "\x1f"

func joinCodes(codes []string) string { return strings.Join(codes, codeSeparator) }

func splitCodes(joined string) []string {
	if joined == "" {
		return nil
	}
	return strings.Split(joined, codeSeparator)
}

// findingRow is what the last audit and this one both have of a finding.
type findingRow struct {
	recordID          int64
	key, rule, detail string
	// institutions are those that it is charged to, and waived those that it is not, joined.
	institutions, waived string
}

func (f findingRow) record() int64 { return f.recordID }

type presentFinding struct {
	findingRow
	id int64
}

type stagedFinding struct {
	findingRow
	severity string
}

func (w *auditWriter) writeFindings(ctx context.Context, sourceID int64, sinceAudit sinceLastAudit, restored restored) error {
	first, last := recordIDs(sourceID)
	before := each(ctx, w.committed, func(rows *sql.Rows) (f presentFinding, err error) {
		err = rows.Scan(&f.recordID, &f.key, &f.rule, &f.detail, &f.institutions, &f.id, &f.waived)
		return f, err
	}, `SELECT record_id, key, rule, detail,
			(SELECT coalesce(group_concat(institution, char(31)), '') FROM charges WHERE finding_id = findings.id AND closed IS NULL), id, waived
		FROM findings WHERE record_id BETWEEN ? AND ? AND present ORDER BY record_id`, first, last)
	now := each(ctx, w.stage, func(rows *sql.Rows) (f stagedFinding, err error) {
		err = rows.Scan(&f.recordID, &f.key, &f.rule, &f.detail, &f.institutions, &f.severity, &f.waived)
		return f, err
	}, `SELECT record_id, key, rule, detail, institutions, severity, waived
		FROM staged_findings WHERE record_id BETWEEN ? AND ? ORDER BY record_id, rowid`, first, last)

	return mergeByRecord(before, now, func(recordID int64, before []presentFinding, now []stagedFinding) error {
		paired, gone := continuations(before, now)
		var sinceAuditOfRecord, sinceRoundOfRecord *sinceLastAudit
		// Most records have no finding that comes or goes, and are never looked up.
		since := func(rule string) *sinceLastAudit {
			known, base := &sinceAuditOfRecord, sinceAudit
			if slices.Contains(restored.rules, rule) {
				known, base = &sinceRoundOfRecord, restored.since
			}
			if *known == nil {
				*known = w.withRecord(base, recordID)
			}
			return *known
		}
		for _, old := range gone {
			w.closeFinding(old, since(old.rule))
		}
		for i, f := range now {
			if paired[i] == nil {
				w.openFinding(f, since(f.rule).isNew(f.rule) && !since(f.rule).isFirstInUNIMARC(f.detail))
			} else {
				w.continueFinding(paired[i], f)
			}
		}
		return w.err
	})
}

// withRecord adds what has happened to one record.
func (w *auditWriter) withRecord(since sinceLastAudit, recordID int64) *sinceLastAudit {
	since.recordID = recordID
	if since.before != nil {
		w.row(`SELECT revision > ?, data IS NULL FROM records WHERE id = ?`, since.before.Revision, recordID)(&since.changed, &since.deleted)
	}
	return &since
}

func (w *auditWriter) closeFinding(old *presentFinding, since *sinceLastAudit) {
	w.exec(`UPDATE findings SET present = 0 WHERE id = ?`, old.id)
	closing := since.closing(old.rule)
	if closing == Fixed && w.resolvedByRelated(old, since.before.Revision) {
		closing = ResolvedElsewhere
	}
	w.closeCharges(old.id, splitCodes(old.institutions), closing)
}

// resolvedByRelated judges a finding whose record has changed since a revision. It was resolved by the other
// record if that has changed too, and this record's edit is seen not to concern the finding.
func (w *auditWriter) resolvedByRelated(old *presentFinding, revision int64) bool {
	d, err := decodeFinding(old.detail)
	if err != nil || d.RelatedID == 0 || d.Related == nil {
		return false
	}
	related, changed := w.recordSince(d.RelatedID, revision)
	if !changed {
		return false
	}
	if d.Field != "" {
		own, _ := w.recordSince(old.recordID, revision)
		return hasField(own, d.Field)
	}
	// The finding asked for a field, to answer one that the other record may no longer have.
	return !hasField(related, d.Related.Field)
}

// recordSince returns a record, which is empty if it is deleted, and whether it has changed since a revision.
func (w *auditWriter) recordSince(id, revision int64) (record marc.Record, changed bool) {
	var data []byte
	w.row(`SELECT coalesce(max(revision) > ?, 1), data FROM records WHERE id = ?`, revision, id)(&changed, &data)
	if w.err == nil && data != nil {
		var decoder recordDecoder
		record, w.err = decoder.decode(data)
	}
	return record, changed
}

func hasField(r marc.Record, line string) bool {
	for f := range r.Fields() {
		if strings.HasPrefix(line, f.Tag()) && fold.NFC(f.String()) == line {
			return true
		}
	}
	return false
}

func (w *auditWriter) openFinding(f stagedFinding, isNew bool) {
	id := w.insert(`INSERT OR IGNORE INTO findings (record_id, key, rule, severity, present, detail, waived) VALUES (?, ?, ?, ?, 1, ?, ?)`,
		f.recordID, f.key, f.rule, f.severity, f.detail, f.waived)
	if id == 0 {
		w.row(`UPDATE findings SET severity = ?, present = 1, detail = ?, waived = ? WHERE record_id = ? AND key = ? RETURNING id`,
			f.severity, f.detail, f.waived, f.recordID, f.key)(&id)
	}
	for _, code := range splitCodes(f.institutions) {
		w.openCharge(id, code, isNew)
	}
}

func (w *auditWriter) continueFinding(old *presentFinding, f stagedFinding) {
	if old.key != f.key {
		// A closed finding may have the key. It gives it up, since no two rows of a record share one.
		w.exec(`UPDATE findings SET key = key || '#' || id WHERE record_id = ? AND key = ?`, f.recordID, f.key)
	}
	if old.detail != f.detail {
		w.exec(`UPDATE findings SET key = ?, severity = ?, detail = ? WHERE id = ?`, f.key, f.severity, f.detail, old.id)
	}
	if old.institutions != f.institutions || old.waived != f.waived {
		w.moveCharges(chargeMove{old.id, splitCodes(old.institutions), splitCodes(f.institutions), splitCodes(f.waived)})
	}
}

func (w *auditWriter) moveCharges(m chargeMove) {
	w.exec(`UPDATE findings SET waived = ? WHERE id = ?`, joinCodes(m.waived), m.findingID)
	for _, code := range m.had {
		if slices.Contains(m.waived, code) {
			w.closeCharges(m.findingID, []string{code}, Waived)
		} else if !slices.Contains(m.has, code) {
			w.closeCharges(m.findingID, []string{code}, Reattributed)
		}
	}
	for _, code := range m.has {
		if !slices.Contains(m.had, code) {
			w.openCharge(m.findingID, code, false)
		}
	}
}

func (w *auditWriter) openCharge(findingID int64, code string, isNew bool) {
	w.exec(`INSERT INTO charges (finding_id, institution, opened, is_new) VALUES (?, ?, ?, ?)`, findingID, code, w.auditID, isNew)
}

func (w *auditWriter) closeCharges(findingID int64, codes []string, as Closing) {
	for _, code := range codes {
		w.exec(`UPDATE charges SET closed = ?, closed_as = ? WHERE finding_id = ? AND institution = ? AND closed IS NULL`,
			w.auditID, string(as), findingID, code)
	}
}
