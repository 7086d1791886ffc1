package audit

import (
	"math/bits"
	"slices"
)

// counter is a [Tally] in the making, with rules by position, since every record passes through two.
type counter struct {
	tally Tally
	rules []RuleCount
	// families follows ledger.families.
	families []Rates
}

// ledger keeps the counters of an audit.
type ledger struct {
	rules     []Rule
	positions map[string]int
	families  []Family
	// inFamily follows families. It and the next three are sets of rules.
	inFamily                 []ruleSet
	across, errors, warnings ruleSet

	total        *counter
	institutions map[string]*counter
}

func newLedger(a *Auditor) *ledger {
	l := &ledger{rules: a.rules, positions: a.positions, institutions: map[string]*counter{}}
	for position, r := range a.rules {
		switch r.Severity {
		case Error:
			l.errors.add(position)
		case Warning:
			l.warnings.add(position)
		case Notice:
		}
		if r.Across {
			l.across.add(position)
			continue
		}
		if !slices.Contains(l.families, r.Family) {
			l.families, l.inFamily = append(l.families, r.Family), append(l.inFamily, ruleSet{})
		}
		l.inFamily[slices.Index(l.families, r.Family)].add(position)
	}
	l.total = l.newCounter()
	return l
}

func (l *ledger) newCounter() *counter {
	return &counter{rules: make([]RuleCount, len(l.rules)), families: make([]Rates, len(l.families))}
}

func (l *ledger) institution(code string) *counter {
	c := l.institutions[code]
	if c == nil {
		c = l.newCounter()
		l.institutions[code] = c
	}
	return c
}

// addRecord counts a record in the N of the rules that applied to it.
func (l *ledger) addRecord(r *Result, applicable ruleSet) {
	l.addRecordTo(l.total, r, applicable)
	for _, code := range r.Institutions {
		l.addRecordTo(l.institution(code), r, applicable)
	}
}

func (l *ledger) addRecordTo(c *counter, r *Result, applicable ruleSet) {
	c.tally.Records++
	if r.NotChecked != "" {
		return
	}
	recent := oneIf(r.Recent)
	c.tally.Checked.Applicable++
	c.tally.Recent.Applicable += recent
	c.tally.Across.Applicable += oneIf(applicable.meets(l.across))
	for i, rules := range l.inFamily {
		c.families[i].Applicable += oneIf(applicable.meets(rules))
	}
	for position := range applicable.all {
		c.rules[position].Applicable++
		c.rules[position].RecentApplicable += recent
	}
}

// addFindings counts a record in the n of the rules that it fails, by itself or when compared with others.
func (l *ledger) addFindings(r *Result, compared bool) {
	var failing ruleSet
	byInstitution := make(map[string]ruleSet, len(r.Institutions))
	for _, charge := range r.Findings {
		position := l.positions[charge.Rule]
		for _, code := range charge.Institutions {
			failing.add(position)
			own := byInstitution[code]
			own.add(position)
			byInstitution[code] = own
		}
	}
	l.addFailingTo(l.total, failing, r.Recent, compared)
	for code, own := range byInstitution {
		l.addFailingTo(l.institution(code), own, r.Recent, compared)
	}
}

func (l *ledger) addFailingTo(c *counter, failing ruleSet, recent, compared bool) {
	for position := range failing.all {
		c.rules[position].Failing++
		c.rules[position].RecentFailing += oneIf(recent)
	}
	count := func(rates *Rates, rules ruleSet) {
		rates.WithErrors += oneIf(rules.meets(l.errors))
		rates.WithWarnings += oneIf(rules.meets(l.warnings))
	}
	if compared {
		count(&c.tally.Across, failing)
		return
	}
	count(&c.tally.Checked, failing)
	if recent {
		count(&c.tally.Recent, failing)
	}
	for i, rules := range l.inFamily {
		count(&c.families[i], failing.within(rules))
	}
}

func (l *ledger) tally(c *counter) Tally {
	t := c.tally
	t.Families, t.Rules = map[Family]Rates{}, map[string]RuleCount{}
	for i, rates := range c.families {
		if rates != (Rates{}) {
			t.Families[l.families[i]] = rates
		}
	}
	for position, count := range c.rules {
		if count != (RuleCount{}) {
			t.Rules[l.rules[position].ID] = count
		}
	}
	return t
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

func (s *ruleSet) within(other ruleSet) ruleSet {
	for i := range s {
		other[i] &= s[i]
	}
	return other
}

func (s *ruleSet) meets(other ruleSet) bool { return s.within(other) != ruleSet{} }

func (s *ruleSet) all(yield func(position int) bool) {
	for i, word := range s {
		for ; word != 0; word &= word - 1 {
			if !yield(i<<6 | bits.TrailingZeros64(word)) {
				return
			}
		}
	}
}
