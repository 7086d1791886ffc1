// Package audit checks the series, standard numbers and serial links of MARC 21 and UNIMARC records,
// and on request the whole of a MARC 21 record.
//
// An [Auditor] checks or corrects one record at a time, or runs over a whole
// catalogue, which adds the rules that compare records.
package audit

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/marcaudit/marcaudit/audit/internal/profile"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/rules"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/marc"
)

// Auditor applies the rules under one set of [Settings]. It is safe for concurrent use.
type Auditor struct {
	settings Settings
	families []rule.Family
	profile  *profile.Profile
	// ruleSettings are the profile's, as settings change them.
	ruleSettings *rule.Settings

	// rules are those that are on. The lists and maps below hold positions in it.
	rules     []activeRule
	positions map[string]int
	byFormat  [dialect.UNIMARC + 1]dispatch

	checkers    sync.Pool
	attribution *attribution
	waivers     *waivers
	// accepted holds the keys of [Settings.Accepted].
	accepted map[Pattern]bool
}

// activeRule is a rule with its definition, and with what the settings say of it.
type activeRule struct {
	Rule
	definition   *rule.Rule
	createdSince time.Time
}

// in returns the rule as it is for the records of a dialect.
func (r *activeRule) in(d dialect.Dialect) *Rule {
	if isUNIMARC(d) {
		variant, _ := r.InUNIMARC()
		return &variant
	}
	return &r.Rule
}

// severityOf returns the one in force for a finding's format.
func (r *activeRule) severityOf(f *Finding) Severity {
	if f.UNIMARC {
		return r.unimarcSeverity
	}
	return r.Severity
}

// New returns an auditor, or an error that names the setting that is wrong.
func New(s Settings) (*Auditor, error) { return newAuditor(s, rules.Families) }

func newAuditor(s Settings, families []rule.Family) (*Auditor, error) {
	if s.Now.IsZero() {
		s.Now = time.Now()
	}
	all, err := withLocalRules(listRules(families), s.LocalRules)
	if err != nil {
		return nil, err
	}
	p, err := chooseProfile(s, all)
	if err != nil {
		return nil, err
	}
	if err := checkSettings(s, all); err != nil {
		return nil, err
	}
	a := &Auditor{settings: s, families: families, profile: p, positions: map[string]int{}}
	a.checkers.New = func() any { return a.newChecker() }
	a.ruleSettings, err = newRuleSettings(s, p, all)
	if err != nil {
		return nil, err
	}
	a.attribution, err = newAttribution(s)
	if err != nil {
		return nil, err
	}
	a.waivers = newWaivers(s, a.attribution)
	a.accepted = map[Pattern]bool{}
	for _, pattern := range s.Accepted {
		a.accepted[pattern.key()] = true
	}
	// The rules for UNIMARC alone come last, since the positions of the others enter the rank of a MARC 21 record.
	for _, onlyUNIMARC := range []bool{false, true} {
		for _, r := range all {
			if a.ruleSettings.Enabled[r.ID] && r.OnlyUNIMARC == onlyUNIMARC {
				a.enable(r)
			}
		}
	}
	a.acceptInUNIMARC()
	if len(a.rules) > rule.MaxEnabled {
		return nil, fmt.Errorf("%d rules are on, and the most is %d; join or remove some local rules", len(a.rules), rule.MaxEnabled)
	}
	return a, nil
}

func (a *Auditor) enable(r activeRule) {
	chosen := a.settings.Rules[r.ID]
	severity := cmp.Or(chosen.Severity, Severity(a.profile.Rules[r.ID].Severity))
	r.Severity, r.unimarcSeverity = cmp.Or(severity, r.Severity), cmp.Or(severity, r.unimarcSeverity)
	if !chosen.CreatedSince.IsZero() {
		year, month, day := chosen.CreatedSince.Date()
		r.createdSince = time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	}
	switchedOn := cmp.Or(chosen.Enabled, a.profile.Rules[r.ID].Enabled) != nil
	demanded := r.definition.Demanded != nil && r.definition.Demanded(a.ruleSettings)
	r.MayBePractice = r.MayBePractice && !switchedOn && !demanded
	r.fingerprint = a.fingerprint(&r)

	position := len(a.rules)
	a.rules = append(a.rules, r)
	a.positions[r.ID] = position
	if !r.OnlyUNIMARC {
		a.byFormat[dialect.MARC21].add(position, r.definition, r.definition.Kinds)
	}
	if r.unimarc != nil {
		a.byFormat[dialect.UNIMARC].add(position, r.definition, cmp.Or(r.unimarc.Kinds, r.definition.Kinds))
	}
}

// fingerprint must keep its form, since databases compare it with that of the last audit.
func (a *Auditor) fingerprint(r *activeRule) string {
	basis := fmt.Sprintln(r.ID, r.definition.Revision, a.profile.Version, r.createdSince.Unix())
	if r.definition.Uses != nil {
		basis += r.definition.Uses(a.ruleSettings)
	}
	var accepted []string
	for pattern := range a.accepted {
		if pattern.Rule == r.ID {
			accepted = append(accepted, "\n"+pattern.Tag+" "+pattern.Detail)
		}
	}
	slices.Sort(accepted)
	basis += strings.Join(accepted, "")
	return strconv.FormatUint(xxh3.HashString(basis), 36)
}

// Rules returns the rules that are on, local ones included, with the
// severities in force, and with their examples as the settings want them.
func (a *Auditor) Rules() []Rule {
	list := make([]Rule, len(a.rules))
	for i, r := range a.rules {
		if adapt := r.definition.Examples; adapt != nil {
			r.Wrong, r.Right = adapt(a.ruleSettings, r.Wrong, r.Right)
		}
		list[i] = r.Rule
	}
	return list
}

// Check returns the faults inside one record, in the order of its fields.
// A record that is not bibliographic has none.
func (a *Auditor) Check(r marc.Record) []Finding {
	c := a.checkers.Get().(*checker)
	defer a.checkers.Put(c)
	return c.check(r, r.ControlNumber()).findings.list
}
