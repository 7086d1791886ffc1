package audit

import (
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/dialects"
	"github.com/marcaudit/marcaudit/internal/dialect/unimarc"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/marc"
)

// The reasons why a record is not checked.
const (
	UNIMARCRecord   Reason = "unimarc"
	AuthorityRecord Reason = "authority"
	HoldingsRecord  Reason = "holdings"
	OtherRecord     Reason = "other"
	OversizedRecord Reason = "oversized"
)

// Text returns the reason in "en", "cs" or "uk".
func (r Reason) Text(language string) string {
	return message.For(language).Text("not-checked." + string(r) + "-record")
}

func reasonNotToCheck(r marc.Record, kind marc.Kind) Reason {
	switch kind {
	case marc.Bibliographic:
		return ""
	case marc.UNIMARC:
		return reasonNotToCheckUNIMARC(r)
	case marc.Authority:
		return AuthorityRecord
	case marc.Holdings:
		return HoldingsRecord
	default:
		return OtherRecord
	}
}

func reasonNotToCheckUNIMARC(r marc.Record) Reason {
	switch {
	case unimarc.IsAuthority(r):
		return AuthorityRecord
	case unimarc.Dialect.TitleField(r).Tag() == "":
		return UNIMARCRecord
	}
	return ""
}

// outcome is what the rules inside a record say of it.
type outcome struct {
	dialect    dialect.Dialect
	notChecked Reason
	// applicable includes the rules that compare records, since the record alone decides whether they apply.
	applicable rule.Set
	findings   findings
	// created is the day on which the record was made, or zero.
	created time.Time
}

func (o *outcome) isUNIMARC() bool { return isUNIMARC(o.dialect) }

func isUNIMARC(d dialect.Dialect) bool { return d.Conventions().Format == dialect.UNIMARC }

// checker runs the rules on one record after another. Each goroutine needs its own.
type checker struct {
	*Auditor
	// dispatch is that of the format of the record in hand.
	*dispatch
	// current is what the rules see of the record in hand.
	current rule.Checker
	outcome outcome
	ids     findingIDs
	// today is the day of the audit, as YYYYMMDD.
	today int
	// onFault, if set, gets each fault, and no finding is made.
	onFault func(*activeRule, *rule.Fault)
	// trial checks a record as a fix would leave it.
	trial *checker
	// tags, if set, counts the records that have each tag.
	tags *tagCounts
}

func (a *Auditor) newChecker() *checker {
	year, month, day := a.settings.Now.Date()
	return &checker{Auditor: a, dispatch: &a.byFormat[dialect.MARC21], today: year*10000 + int(month)*100 + day}
}

func (c *checker) check(r marc.Record, recordID string) outcome {
	o := c.runRules(r, recordID)
	c.confirmSafeFixes(r, o.findings.list)
	o.findings = c.withoutAccepted(o.findings)
	return o
}

func (c *checker) runRules(r marc.Record, recordID string) outcome {
	kind := r.Kind()
	in := dialects.OfKind(kind, r)
	if reason := reasonNotToCheck(r, kind); reason != "" {
		return outcome{dialect: in, notChecked: reason}
	}
	return c.runRulesIn(in, r, recordID)
}

func (c *checker) runRulesIn(in dialect.Dialect, r marc.Record, recordID string) outcome {
	c.dispatch = &c.byFormat[in.Conventions().Format]
	withinLimits := c.current.Read(r, in, c.ruleSettings)
	if withinLimits && c.needsOutline {
		withinLimits = c.current.ReadOutline()
	}
	if !withinLimits {
		return outcome{dialect: in, notChecked: OversizedRecord}
	}
	c.ids = findingIDs{recordID: recordID}
	c.outcome = outcome{dialect: in, created: in.Created(r, c.today)}
	if c.tags != nil {
		c.tags.nextRecord(c.outline())
	}
	for _, f := range c.current.AuditedFields() {
		c.apply(c.rulesFor(f.Kind), f)
	}
	if len(c.byTag) > 0 || c.unauditedKinds != 0 {
		c.applyToOtherFields()
	}
	c.apply(c.perRecord, nil)
	return c.outcome
}

// outline returns that of the record in hand, or nil where no rule needs one.
func (c *checker) outline() *rule.Outline {
	if !c.needsOutline {
		return nil
	}
	return c.current.Outline
}

// applyToOtherFields runs the rules that name tags, or kinds of field that few rules look at.
func (c *checker) applyToOtherFields() {
	isWanted := func(tag string) bool {
		return c.byTag[tag] != nil || c.current.Conventions.Fields.Define(tag).Kind.Is(c.unauditedKinds)
	}
	for f := range c.current.Select(isWanted) {
		if f.Is(c.unauditedKinds) {
			c.apply(c.rulesFor(f.Kind), f)
		}
		c.apply(c.byTag[f.Definition.Tag], f)
		if f.Tag != f.Definition.Tag {
			c.apply(c.byTag[f.Tag], f)
		}
	}
}

func (c *checker) apply(positions []int, f *rule.Field) {
	if f != nil && c.tags != nil {
		c.tags.add(f)
	}
	inOtherScript := f != nil && f.InOtherScript
	for _, position := range positions {
		r := &c.rules[position]
		d := r.definition
		if d.ISBD && !c.current.ISBD {
			continue
		}
		if inOtherScript && !d.OtherScripts && !slices.Contains(d.Tags, f.Tag) {
			continue
		}
		if !r.createdSince.IsZero() && c.outcome.created.Before(r.createdSince) {
			continue
		}
		if d.Applies != nil && !d.Applies(&c.current.Record, f) {
			continue
		}
		c.outcome.applicable.Add(position)
		if d.Check != nil {
			d.Check(&c.current, f)
		}
		if len(c.current.Faults) > 0 {
			c.takeFaults(r)
		}
	}
}

func (c *checker) takeFaults(r *activeRule) {
	for i := range c.current.Faults {
		fault := &c.current.Faults[i]
		if c.onFault != nil {
			c.onFault(r, fault)
		} else {
			c.outcome.findings.add(newFinding(r.in(c.current.Dialect), fault, &c.ids), patternOf(r, fault))
		}
	}
	c.current.Faults = c.current.Faults[:0]
}
