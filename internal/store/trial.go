package store

import (
	"context"
	"database/sql"
)

// restored are the rules that are again as they were in the last round, after audits that tried them otherwise.
// Their findings are judged against that round, so that the trial takes away no library's new and fixed ones.
type restored struct {
	rules []string
	since sinceLastAudit
}

func (w *auditWriter) restoredRules(ctx context.Context, sourceID int64, since sinceLastAudit) (restored, error) {
	found, err := all(ctx, w.committed, jsonColumn[*SourceAudit],
		`SELECT detail FROM round_sources WHERE round_id = ? AND source_id = ?`, w.baseline.Number, sourceID)
	if len(found) == 0 || since.before == nil {
		return restored{}, err
	}
	r := restored{since: sinceLastAudit{before: found[0], now: since.now}}
	for rule := range since.now.Rules {
		if since.ruleChanged(rule) && !r.since.ruleChanged(rule) {
			r.rules = append(r.rules, rule)
		}
	}
	return r, nil
}

// creditDuringTrial corrects the findings that came or went in a trial of other rules, and have stayed so after it.
func (w *auditWriter) creditDuringTrial(sourceID int64, r restored) {
	if len(r.rules) == 0 {
		return
	}
	first, last := recordIDs(sourceID)
	w.exec(`UPDATE charges SET closed_as = CASE WHEN r.data IS NULL THEN :deleted WHEN r.revision > :revision THEN :fixed ELSE :elsewhere END
		FROM findings f CROSS JOIN records r ON r.id = f.record_id
		WHERE f.id = finding_id AND f.record_id BETWEEN :first AND :last AND NOT f.present AND f.rule IN (SELECT value FROM json_each(:rules))
			AND closed_as = :changed AND opened <= :baseline AND closed > :baseline`,
		sql.Named("deleted", string(RecordDeleted)), sql.Named("revision", r.since.before.Revision), sql.Named("fixed", string(Fixed)),
		sql.Named("elsewhere", string(ResolvedElsewhere)), sql.Named("first", first), sql.Named("last", last),
		sql.Named("rules", jsonArgument(w.statements, r.rules)), sql.Named("changed", string(RulesChanged)), sql.Named("baseline", w.baseline.Audit.ID))
	w.exec(`UPDATE charges SET is_new = 1 FROM findings f CROSS JOIN records r ON r.id = f.record_id
		WHERE f.id = finding_id AND f.record_id BETWEEN :first AND :last AND f.rule IN (SELECT value FROM json_each(:rules))
			AND closed IS NULL AND NOT is_new AND (r.revision > :revision OR f.detail ->> 'related_id' IS NOT NULL)
			AND NOT EXISTS (SELECT 1 FROM charges o WHERE o.finding_id = f.id AND o.opened <= :baseline AND coalesce(o.closed > :baseline, 1))`,
		sql.Named("revision", r.since.before.Revision), sql.Named("first", first), sql.Named("last", last),
		sql.Named("rules", jsonArgument(w.statements, r.rules)), sql.Named("baseline", w.baseline.Audit.ID))
}
