package audit

import (
	"time"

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

func reasonNotToCheck(r marc.Record) Reason {
	switch r.Kind() {
	case marc.Bibliographic:
		return ""
	case marc.UNIMARC:
		return UNIMARCRecord
	case marc.Authority:
		return AuthorityRecord
	case marc.Holdings:
		return HoldingsRecord
	default:
		return OtherRecord
	}
}

// verdict is what the rules inside a record say of it.
type verdict struct {
	notChecked Reason
	// applicable includes the rules that compare records, whose N the record alone decides.
	applicable ruleSet
	findings   []Finding
	// created is 008/00-05, or zero.
	created time.Time
	// view is valid until the next check.
	view *view
}

// checker runs the rules on one record after another. Each goroutine needs its own.
type checker struct {
	*Auditor
	view    view
	verdict verdict
	wording wording
	// rule is the one that is running.
	rule *Rule
	// today is the day of the audit, as YYYYMMDD.
	today   int
	scratch []byte
	// trial checks a record as a fix would leave it.
	trial *checker
	// unworded means that a finding needs only its rule, as in a trial.
	unworded bool
}

func (a *Auditor) newChecker() *checker {
	year, month, day := a.settings.Now.Date()
	return &checker{Auditor: a, today: year*10000 + int(month)*100 + day}
}

func (c *checker) check(r marc.Record, recordID string) verdict {
	v := c.runRules(r, recordID)
	c.confirmSafeFixes(r, v.findings)
	return v
}

func (c *checker) runRules(r marc.Record, recordID string) verdict {
	if reason := reasonNotToCheck(r); reason != "" {
		return verdict{notChecked: reason}
	}
	if c.view.read(r, &c.profile); c.view.oversized {
		return verdict{notChecked: OversizedRecord}
	}
	c.wording = wording{recordID: recordID}
	c.verdict = verdict{view: &c.view, created: c.created()}
	for i := range c.view.fields {
		f := &c.view.fields[i]
		c.apply(c.byTag[f.kind.slot()], f)
	}
	c.apply(c.wholeRecord, nil)
	return c.verdict
}

func (c *checker) apply(positions []int, f *field) {
	is880 := f != nil && f.is880()
	for _, position := range positions {
		r := &c.rules[position]
		if r.ISBD && !c.view.isbd || is880 && !r.in880 ||
			!r.createdSince.IsZero() && c.verdict.created.Before(r.createdSince) ||
			r.applies != nil && !r.applies(&c.view, f) {
			continue
		}
		c.verdict.applicable.add(position)
		if r.check != nil {
			c.rule = r
			r.check(c, f)
		}
	}
}

// report records a fault under the rule that is running.
func (c *checker) report(ft fault) {
	found := Finding{Rule: c.rule.ID}
	if !c.unworded {
		found = c.wording.finding(c.rule, ft)
	}
	c.verdict.findings = append(c.verdict.findings, found)
}

// created reads 008/00-05, whose year is the latest one that is not in the future.
func (c *checker) created() time.Time {
	fixed := c.view.other(tag008).Value()
	if len(fixed) < 6 {
		return time.Time{}
	}
	date := 0
	for _, digit := range []byte(fixed[:6]) {
		if digit-'0' > 9 {
			return time.Time{}
		}
		date = date*10 + int(digit-'0')
	}
	const century = 1_00_00_00
	// A catalogue in a time zone ahead of ours has records of tomorrow.
	if date += c.today / century * century; date > c.today+1 {
		date -= century
	}
	month, day := time.Month(date/100%100), date%100
	created := time.Date(date/10000, month, day, 0, 0, 0, 0, time.UTC)
	if month < time.January || month > time.December || day < 1 || day > 28 && created.Day() != day {
		return time.Time{}
	}
	return created
}
