package store

import (
	"slices"

	"github.com/marcaudit/marcaudit/audit"
)

// Closing is the way in which a finding stopped being charged to an institution.
type Closing string

// The ways of closing. Only Fixed counts as the library's work.
const (
	Fixed             Closing = "fixed"
	ResolvedElsewhere Closing = "resolved elsewhere"
	RecordDeleted     Closing = "record deleted"
	Reattributed      Closing = "reattributed"
	Waived            Closing = "waived"
	RulesChanged      Closing = "rules changed"
)

// sinceLastAudit is what has happened to one record, and to the rules, since its source's last audit.
type sinceLastAudit struct {
	// before is nil in a source's first audit.
	before, now      *SourceAudit
	recordID         int64
	changed, deleted bool
}

// byRules reports whether it is the rules, and not the catalogue, that made a finding of this rule come or go.
func (c sinceLastAudit) byRules(rule string) bool {
	was, is := c.before.Rules[rule], c.now.Rules[rule]
	if was.Fingerprint != is.Fingerprint || c.practiceChanged(rule) {
		return true
	}
	// The same rule judges the same record alike, unless it compares records. Those
	// rules are held back while a harvest is incomplete.
	return !c.changed && (!is.Compares || c.before.Complete != c.now.Complete)
}

// ruleChanged reports whether the rule may judge the same catalogue differently.
func (c sinceLastAudit) ruleChanged(rule string) bool {
	was, is := c.before.Rules[rule], c.now.Rules[rule]
	return was.Fingerprint != is.Fingerprint || c.practiceChanged(rule) || is.Compares && c.before.Complete != c.now.Complete
}

// practiceChanged reports whether a pattern of the rule has become a house practice, or has stopped being one.
func (c sinceLastAudit) practiceChanged(rule string) bool {
	isMissingFrom := func(others []audit.Practice) func(audit.Practice) bool {
		return func(p audit.Practice) bool {
			return p.Rule == rule && !slices.ContainsFunc(others, func(other audit.Practice) bool { return other.Same(p.Pattern) })
		}
	}
	return slices.ContainsFunc(c.before.Practices, isMissingFrom(c.now.Practices)) ||
		slices.ContainsFunc(c.now.Practices, isMissingFrom(c.before.Practices))
}

// isNew reports whether a finding that was not there last time comes from a change in the catalogue.
func (c sinceLastAudit) isNew(rule string) bool {
	if c.before == nil || c.before.Partial && c.recordID > c.before.LastRecord {
		return false
	}
	return !c.byRules(rule)
}

// isFirstInUNIMARC reports whether a finding is in a UNIMARC record that the last audit may not have checked.
func (c sinceLastAudit) isFirstInUNIMARC(detail string) bool {
	if c.before == nil || c.before.AllUNIMARC || c.now.UNIMARC == 0 {
		return false
	}
	d, err := decodeJSON[findingDetail](detail)
	return err == nil && d.UNIMARC
}

// closing says why a finding is no longer there.
func (c sinceLastAudit) closing(rule string) Closing {
	switch {
	case c.deleted:
		return RecordDeleted
	case c.before == nil || c.byRules(rule):
		return RulesChanged
	case c.changed:
		return Fixed
	}
	return ResolvedElsewhere
}

// continuations pairs each of a record's findings with the one of the last audit that it
// continues, or nil. It also returns those that nothing continues.
func continuations(before []presentFinding, now []stagedFinding) (paired []*presentFinding, gone []*presentFinding) {
	byKey := make(map[string]*presentFinding, len(before))
	for i := range before {
		byKey[before[i].key] = &before[i]
	}
	paired = make([]*presentFinding, len(now))
	for i, f := range now {
		paired[i] = byKey[f.key]
		delete(byKey, f.key)
	}
	// A subfield that was edited and still breaks the same rule is neither fixed nor new.
	byPlace := map[place][]*presentFinding{}
	for i := range before {
		if old := byKey[before[i].key]; old != nil {
			at := placeOf(old.detail)
			byPlace[at] = append(byPlace[at], old)
		}
	}
	for i := 0; i < len(now) && len(byKey) > 0; i++ {
		if paired[i] != nil {
			continue
		}
		if at := placeOf(now[i].detail); len(byPlace[at]) > 0 {
			paired[i], byPlace[at] = byPlace[at][0], byPlace[at][1:]
			delete(byKey, paired[i].key)
		}
	}
	for i := range before {
		if old := byKey[before[i].key]; old != nil {
			gone = append(gone, old)
		}
	}
	return paired, gone
}

// place is where in a record a rule is broken.
type place struct {
	rule, tag, subfield string
	occurrence          int
}

func placeOf(detail string) place {
	// A detail that cannot be read is replaced or closed, whichever place it is given.
	d, _ := decodeFinding(detail)
	return place{d.Rule, d.Tag, d.Subfield, d.Occurrence}
}
