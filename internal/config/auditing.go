package config

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/audit"
)

// Auditing holds the settings of the rules.
type Auditing struct {
	Profile        string            `toml:"profile"`
	AttributeTo    []string          `toml:"attribute_to"`
	ISBNHyphens    string            `toml:"isbn_hyphens"`
	ISBNRanges     string            `toml:"isbn_ranges"`
	LocalSubfields map[string]string `toml:"local_subfields"`
	Rules          map[string]Rule   `toml:"rules"`
	LocalRules     []LocalRule       `toml:"local_rule"`
	Waivers        []Waiver          `toml:"waiver"`
	// KeepClosed is how long closed findings are kept. Zero keeps them for good.
	KeepClosed Duration `toml:"keep_closed"`
}

// Rule adjusts one rule.
type Rule struct {
	Enabled      *bool  `toml:"enabled"`
	Severity     string `toml:"severity"`
	CreatedSince Date   `toml:"created_since"`
}

// LocalRule is a rule of the QA team's own.
type LocalRule struct {
	ID       string `toml:"id"`
	XPath    string `toml:"xpath"`
	Applies  string `toml:"applies"`
	Message  string `toml:"message"`
	Severity string `toml:"severity"`
	Family   string `toml:"family"`
}

// Waiver silences findings.
type Waiver struct {
	Rule        string `toml:"rule"`
	Institution string `toml:"institution"`
	Record      string `toml:"record"`
	Finding     string `toml:"finding"`
	Reason      string `toml:"reason"`
	Until       Date   `toml:"until"`
}

// AuditSettings returns the settings for a source, or the general ones for nil.
func (c *Config) AuditSettings(source *Source, now time.Time) (audit.Settings, error) {
	s := audit.Settings{Profile: c.Profile, AttributeTo: c.AttributeTo, ISBNHyphens: c.ISBNHyphens, LocalSubfields: c.LocalSubfields,
		Rules: map[string]audit.RuleSettings{}, Waivers: c.AuditWaivers(), Now: now.In(c.Schedule.Location())}
	if source != nil {
		s.Profile = cmp.Or(source.Profile, s.Profile)
		if len(source.AttributeTo) > 0 {
			s.AttributeTo = source.AttributeTo
		}
	}
	for id, r := range c.Rules {
		s.Rules[id] = audit.RuleSettings{Enabled: r.Enabled, Severity: audit.Severity(r.Severity), CreatedSince: midnight(r.CreatedSince)}
	}
	for _, r := range c.LocalRules {
		s.LocalRules = append(s.LocalRules, r.forAudit())
	}
	for _, i := range c.Institutions {
		s.Institutions = append(s.Institutions, audit.Institution{Code: i.Code, Aliases: i.Aliases})
	}
	var err error
	s.ISBNRanges, err = c.readISBNRanges()
	return s, err
}

// AuditWaivers returns the waivers, expired ones too.
func (a *Auditing) AuditWaivers() []audit.Waiver {
	var waivers []audit.Waiver
	for _, w := range a.Waivers {
		waivers = append(waivers, audit.Waiver{Rule: w.Rule, Institution: w.Institution, Record: w.Record,
			Finding: w.Finding, Reason: w.Reason, Until: midnight(w.Until)})
	}
	return waivers
}

func (r LocalRule) forAudit() audit.LocalRule {
	return audit.LocalRule{ID: r.ID, XPath: r.XPath, Applies: r.Applies, Message: r.Message,
		Severity: audit.Severity(r.Severity), Family: audit.Family(r.Family)}
}

func (a *Auditing) readISBNRanges() ([]byte, error) {
	if a.ISBNRanges == "" {
		return nil, nil
	}
	ranges, err := os.ReadFile(a.ISBNRanges)
	if err != nil {
		return nil, fmt.Errorf("cannot read isbn_ranges; check the path: %w", err)
	}
	return ranges, nil
}

func (c *Config) checkAuditing(t table) {
	t.oneOf("profile", &c.Profile, audit.Profiles()...)
	t.oneOf("isbn_hyphens", &c.ISBNHyphens, "", "forbid", "require", "allow")
	t.auditorTakes("attribute_to", audit.Settings{AttributeTo: c.AttributeTo})
	for i := range c.Sources {
		source, t := &c.Sources[i], t.item("source", i)
		t.oneOf("profile", &source.Profile, append([]string{""}, audit.Profiles()...)...)
		t.auditorTakes("attribute_to", audit.Settings{AttributeTo: source.AttributeTo})
	}
	t.path(&c.ISBNRanges, "")
	if ranges, err := c.readISBNRanges(); err != nil {
		t.failf("isbn_ranges", "%v", err)
	} else {
		t.auditorTakes("isbn_ranges", audit.Settings{ISBNRanges: ranges})
	}
	for tag, codes := range c.LocalSubfields {
		t.table("local_subfields").auditorTakes(tag, audit.Settings{LocalSubfields: map[string]string{tag: codes}})
	}
	known := append(audit.Rules(), c.checkLocalRules(t)...)
	c.checkRules(t.table("rules"), known)
	for i := range c.Waivers {
		checkWaiver(t.item("waiver", i), c.Waivers[i], known)
	}
}

// auditorTakes asks the auditor about one key's settings, so that its answer gets that key's line.
func (t table) auditorTakes(key string, s audit.Settings) {
	if !t.has(key) {
		return
	}
	if _, err := audit.New(s); err != nil {
		t.failf(key, "%v", err)
	}
}

func (a *Auditing) checkLocalRules(top table) (rules []audit.Rule) {
	for i := range a.LocalRules {
		r, t := &a.LocalRules[i], top.item("local_rule", i)
		t.oneOf("severity", &r.Severity, string(audit.Warning), string(audit.Error), string(audit.Notice))
		t.oneOf("family", &r.Family, string(audit.Local), string(audit.Series), string(audit.Number), string(audit.Link))
		if !t.required("id", r.ID, "local-no-title") {
			continue
		}
		if _, err := audit.FindRule(append(audit.Rules(), rules...), r.ID); err == nil {
			t.failf("id", "there is a rule %q already; give this one another id", r.ID)
			continue
		}
		rules = append(rules, audit.Rule{ID: r.ID})
		hasXPath := t.required("xpath", r.XPath, "datafield[@tag='245'][not(subfield[@code='a'])]")
		if t.required("message", r.Message, "245 has no $a. Add the title.") && hasXPath {
			// The keys are added one by one, and the first that is refused is the one to mend.
			steps := []audit.LocalRule{{ID: r.ID, XPath: "leader"}, {ID: r.ID, XPath: r.XPath}, {ID: r.ID, XPath: r.XPath, Applies: r.Applies}}
			for step, key := range []string{"id", "xpath", "applies"} {
				steps[step].Message, steps[step].Severity = r.Message, audit.Warning
				if _, err := audit.New(audit.Settings{LocalRules: steps[step : step+1]}); err != nil {
					t.failf(key, "%v", err)
					break
				}
			}
		}
	}
	return rules
}

func (a *Auditing) checkRules(t table, known []audit.Rule) {
	for _, id := range slices.Sorted(maps.Keys(a.Rules)) {
		if _, err := audit.FindRule(known, id); err != nil {
			t.failf(id, "%v", err)
		}
		r := a.Rules[id]
		t.table(id).oneOf("severity", &r.Severity, "", string(audit.Error), string(audit.Warning), string(audit.Notice))
		a.Rules[id] = r
	}
}

func checkWaiver(t table, w Waiver, known []audit.Rule) {
	t.required("reason", w.Reason, "Agreed with the library: right under its own rules")
	if strings.TrimSpace(w.Rule+w.Institution+w.Record+w.Finding) == "" {
		t.failf("rule", "this waiver would silence everything; give it a rule, an institution, a record or a finding")
	}
	if _, err := audit.FindRule(known, w.Rule); w.Rule != "" && err != nil {
		t.failf("rule", "%v", err)
	}
}
