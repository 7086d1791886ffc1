// Package audit checks the series, standard numbers and serial links of MARC 21 records.
//
// An [Auditor] checks or corrects one record at a time, or runs over a whole
// catalogue, which adds the rules that compare records.
package audit

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/internal/text/suggest"
	"github.com/marcaudit/marcaudit/marc"
)

// Auditor applies the rules under one set of [Settings]. It is safe for concurrent use.
type Auditor struct {
	settings Settings
	profile  profile
	ranges   *stdnum.Ranges
	rules    []Rule
	// positions finds an enabled rule in rules, by ID.
	positions map[string]int
	// byTag lists the rules for each tag that a view keeps, and wholeRecord those that name no tag.
	byTag       [len(keptTags)][]int
	wholeRecord []int
	checkers    sync.Pool
	attribution *attribution
	waivers     *waivers
}

// New returns an auditor, or an error that names the setting that is wrong.
func New(s Settings) (*Auditor, error) {
	if s.Now.IsZero() {
		s.Now = time.Now()
	}
	a := &Auditor{settings: s, ranges: stdnum.BuiltInRanges, positions: map[string]int{}}
	a.checkers.New = func() any { return a.newChecker() }
	if err := a.chooseProfile(); err != nil {
		return nil, err
	}
	rules, err := withLocalRules(Rules(), s.LocalRules)
	if err != nil {
		return nil, err
	}
	if err := checkRuleSettings(s, rules); err != nil {
		return nil, err
	}
	if a.attribution, err = newAttribution(s); err != nil {
		return nil, err
	}
	a.waivers = newWaivers(s, a.attribution)
	for _, r := range rules {
		if a.isOn(r.ID, r.Profiles) {
			a.enable(r)
		}
	}
	if len(a.rules) > maxRules {
		return nil, fmt.Errorf("%d rules are on, and the most is %d; join or remove some local rules", len(a.rules), maxRules)
	}
	return a, nil
}

func (a *Auditor) chooseProfile() error {
	s := &a.settings
	i := slices.Index(Profiles(), cmp.Or(s.Profile, profiles[0].name))
	if i < 0 {
		return fmt.Errorf("there is no profile %q; use one of %s", s.Profile, strings.Join(Profiles(), ", "))
	}
	a.profile = profiles[i]
	switch s.ISBNHyphens {
	case "":
	case hyphensForbidden, hyphensRequired, hyphensAllowed:
		a.profile.isbnHyphens = s.ISBNHyphens
	default:
		return fmt.Errorf("isbn_hyphens cannot be %q; use forbid, require or allow", s.ISBNHyphens)
	}
	if s.ISBNRanges != nil {
		var err error
		if a.ranges, err = stdnum.ReadRangeMessage(s.ISBNRanges); err != nil {
			return fmt.Errorf("the file of ISBN ranges cannot be used: %w; get RangeMessage.xml from the International ISBN Agency", err)
		}
	}
	return nil
}

func checkRuleSettings(s Settings, rules []Rule) error {
	for _, id := range slices.Sorted(maps.Keys(s.Rules)) {
		if _, err := FindRule(rules, id); err != nil {
			return err
		}
		if err := checkSeverity(id, s.Rules[id].Severity); err != nil {
			return err
		}
	}
	for _, waiver := range s.Waivers {
		if waiver.Rule == "" {
			continue
		}
		if _, err := FindRule(rules, waiver.Rule); err != nil {
			return fmt.Errorf("in a waiver: %w", err)
		}
	}
	for _, tag := range slices.Sorted(maps.Keys(s.LocalSubfields)) {
		if tagBit(tag)&structuredTags == 0 {
			return fmt.Errorf("local subfields are declared for %q, whose subfields are not checked; use one of %s", tag, structuredTags)
		}
	}
	return nil
}

func checkSeverity(rule string, severity Severity) error {
	if !slices.Contains([]Severity{"", Error, Warning, Notice}, severity) {
		return fmt.Errorf("rule %s cannot have the severity %q; use error, warning or notice", rule, severity)
	}
	return nil
}

// FindRule returns the rule with this ID, or an error that names the nearest one.
func FindRule(rules []Rule, id string) (Rule, error) {
	ids := make([]string, len(rules))
	for i, r := range rules {
		if ids[i] = r.ID; r.ID == id {
			return r, nil
		}
	}
	return Rule{}, fmt.Errorf("there is no rule %q; the nearest is %q, and `marcaudit rules` lists them all", id, suggest.Nearest(id, ids))
}

func (a *Auditor) isOn(id string, profiles []string) bool {
	if chosen := a.settings.Rules[id].Enabled; chosen != nil {
		return *chosen
	}
	return len(profiles) == 0 || slices.Contains(profiles, a.profile.name)
}

func (a *Auditor) enable(r Rule) {
	chosen := a.settings.Rules[r.ID]
	r.Severity = cmp.Or(chosen.Severity, r.Severity)
	if year, month, day := chosen.CreatedSince.Date(); !chosen.CreatedSince.IsZero() {
		r.createdSince = time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	}
	basis := fmt.Sprintln(r.ID, r.revision, a.profile.name, r.createdSince.Unix())
	if r.uses != nil {
		basis += r.uses(a)
	}
	r.fingerprint = strconv.FormatUint(xxh3.HashString(basis), 36)

	position := len(a.rules)
	a.rules = append(a.rules, r)
	a.positions[r.ID] = position
	if r.tags == 0 {
		a.wholeRecord = append(a.wholeRecord, position)
	}
	for slot := range keptTags {
		if r.tags&(1<<slot) != 0 {
			a.byTag[slot] = append(a.byTag[slot], position)
		}
	}
}

// Rules returns the rules that are on, local ones included, with the
// severities in force, and with ISBNs in their examples as the settings want them.
func (a *Auditor) Rules() []Rule {
	rules := slices.Clone(a.rules)
	for i := range rules {
		a.hyphenateExamples(&rules[i])
	}
	return rules
}

// Check returns the faults inside one record, in the order of its fields.
// A record that is not MARC 21 bibliographic has none.
func (a *Auditor) Check(r marc.Record) []Finding {
	c := a.checkers.Get().(*checker)
	defer a.checkers.Put(c)
	return c.check(r, r.ControlNumber()).findings
}
