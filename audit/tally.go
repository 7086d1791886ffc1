package audit

import (
	"slices"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
)

// counter builds a [Tally]. It has rules by position instead of in a map, since every record is counted in two of them.
type counter struct {
	tally Tally
	rules []RuleCount
	// families is in the order of counters.families.
	families []Rates
}

// counters holds those of an audit: one for the total, and one for each institution.
type counters struct {
	rules     []activeRule
	positions map[string]int
	families  []Family
	// inFamily holds the rules of each of families.
	inFamily []rule.Set
	across   rule.Set

	total        *counter
	institutions map[string]*counter
}

func newCounters(a *Auditor) *counters {
	all := &counters{rules: a.rules, positions: a.positions, institutions: map[string]*counter{}}
	for position, r := range a.rules {
		if r.Across {
			all.across.Add(position)
			continue
		}
		if !slices.Contains(all.families, r.Family) {
			all.families, all.inFamily = append(all.families, r.Family), append(all.inFamily, rule.Set{})
		}
		all.inFamily[slices.Index(all.families, r.Family)].Add(position)
	}
	all.total = all.newCounter()
	return all
}

func (all *counters) newCounter() *counter {
	return &counter{rules: make([]RuleCount, len(all.rules)), families: make([]Rates, len(all.families))}
}

func (all *counters) institution(code string) *counter {
	c := all.institutions[code]
	if c == nil {
		c = all.newCounter()
		all.institutions[code] = c
	}
	return c
}

// addRecord counts a record under the rules that applied to it.
func (all *counters) addRecord(r *Result, o *outcome) {
	all.addRecordTo(all.total, r, o)
	for _, code := range r.Institutions {
		all.addRecordTo(all.institution(code), r, o)
	}
}

func (all *counters) addRecordTo(c *counter, r *Result, o *outcome) {
	c.tally.Records++
	if r.NotChecked != "" {
		return
	}
	recent, applicable := oneIf(r.Recent), o.applicable
	c.tally.UNIMARC += oneIf(o.isUNIMARC())
	c.tally.Checked.Applicable++
	c.tally.Recent.Applicable += recent
	c.tally.Across.Applicable += oneIf(applicable.Intersects(all.across))
	for i, rules := range all.inFamily {
		c.families[i].Applicable += oneIf(applicable.Intersects(rules))
	}
	for position := range applicable.All {
		c.rules[position].Applicable++
		c.rules[position].RecentApplicable += recent
	}
}

// severities sorts the rules that a record fails. It is made for each record, since a rule may weigh less in one format.
type severities struct{ errors, warnings rule.Set }

func (s *severities) add(position int, severity Severity) {
	switch severity {
	case Error:
		s.errors.Add(position)
	case Warning:
		s.warnings.Add(position)
	case Notice:
	}
}

// addFindings counts a record under the rules that it fails, by itself or when compared with others.
func (all *counters) addFindings(r *Result, compared bool) {
	type charged struct{ alone, shared rule.Set }
	var failing rule.Set
	var weights severities
	byInstitution := make(map[string]charged, len(r.Institutions))
	for _, charge := range r.Findings {
		position := all.positions[charge.Rule]
		weights.add(position, all.rules[position].severityOf(&charge.Finding))
		for _, code := range charge.Institutions {
			failing.Add(position)
			own := byInstitution[code]
			if charge.Shared {
				own.shared.Add(position)
			} else {
				own.alone.Add(position)
			}
			byInstitution[code] = own
		}
	}
	all.addFailingTo(all.total, failing, weights, r.Recent, compared)
	for code, own := range byInstitution {
		c := all.institution(code)
		all.addFailingTo(c, own.alone, weights, r.Recent, compared)
		for position := range own.shared.All {
			c.rules[position].Shared += oneIf(!own.alone.Has(position))
		}
	}
}

func (all *counters) addFailingTo(c *counter, failing rule.Set, weights severities, recent, compared bool) {
	for position := range failing.All {
		c.rules[position].Failing++
		c.rules[position].RecentFailing += oneIf(recent)
	}
	count := func(rates *Rates, rules rule.Set) {
		rates.WithErrors += oneIf(rules.Intersects(weights.errors))
		rates.WithWarnings += oneIf(rules.Intersects(weights.warnings))
	}
	if compared {
		count(&c.tally.Across, failing)
		return
	}
	count(&c.tally.Checked, failing)
	if recent {
		count(&c.tally.Recent, failing)
	}
	for i, rules := range all.inFamily {
		count(&c.families[i], failing.Intersection(rules))
	}
}

func (all *counters) tally(c *counter) Tally {
	t := c.tally
	t.Families, t.Rules = map[Family]Rates{}, map[string]RuleCount{}
	for i, rates := range c.families {
		if rates != (Rates{}) {
			t.Families[all.families[i]] = rates
		}
	}
	for position, count := range c.rules {
		if count != (RuleCount{}) {
			t.Rules[all.rules[position].ID] = count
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
