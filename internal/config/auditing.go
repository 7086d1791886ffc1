package config

import (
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
	Profile         string              `toml:"profile"`
	AttributeTo     []string            `toml:"attribute_to"`
	ISBNHyphens     string              `toml:"isbn_hyphens"`
	ISBNRanges      string              `toml:"isbn_ranges"`
	LocalSubfields  map[string]string   `toml:"local_subfields"`
	LocalTags       []string            `toml:"local_tags"`
	LocalIndicators map[string][]string `toml:"local_indicators"`
	LocalCodes      map[string][]string `toml:"local_codes"`
	WholeRecord     bool                `toml:"whole_record"`
	Rules           map[string]Rule     `toml:"rules"`
	LocalRules      []LocalRule         `toml:"local_rule"`
	Waivers         []Waiver            `toml:"waiver"`
	Practices       []Practice          `toml:"practice"`
	// KeepClosed is how long closed findings are kept. Zero keeps them for good.
	KeepClosed Duration `toml:"keep_closed"`

	// The files that the settings name are read once, so that a later edit cannot spoil a checked configuration.
	isbnRanges   []byte
	profileFiles map[string][]byte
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

// Practice accepts a house practice for good.
type Practice struct {
	Rule   string `toml:"rule"`
	Tag    string `toml:"tag"`
	Detail string `toml:"detail"`
	// Source limits it to one source.
	Source string `toml:"source"`
}

func (p Practice) pattern() audit.Pattern {
	return audit.Pattern{Rule: p.Rule, Tag: p.Tag, Detail: p.Detail}
}

// Waiver silences findings.
type Waiver struct {
	Rule        string `toml:"rule"`
	Institution string `toml:"institution"`
	Record      string `toml:"record"`
	Finding     string `toml:"finding"`
	Reason      string `toml:"reason"`
	Until       Date   `toml:"until"`
	Source      string `toml:"source"`
}

// AuditSettings returns the settings for a source, or the general ones for nil.
func (c *Config) AuditSettings(source *Source, now time.Time) audit.Settings {
	s := audit.Settings{AttributeTo: c.AttributeTo, ISBNHyphens: c.ISBNHyphens, LocalSubfields: c.LocalSubfields,
		WholeRecord: c.WholeRecord, LocalTags: c.LocalTags, LocalIndicators: c.LocalIndicators, LocalCodes: c.LocalCodes,
		Rules: map[string]audit.RuleSettings{}, Now: now.In(c.Schedule.Location())}
	profile := c.Profile
	if source != nil {
		profile = c.ProfileOf(source.Name)
		if len(source.AttributeTo) > 0 {
			s.AttributeTo = source.AttributeTo
		}
		if source.WholeRecord != nil {
			s.WholeRecord = *source.WholeRecord
		}
	}
	for id, r := range c.Rules {
		s.Rules[id] = audit.RuleSettings{Enabled: r.Enabled, Severity: audit.Severity(r.Severity), CreatedSince: midnight(r.CreatedSince)}
	}
	if source != nil && source.WholeRecord != nil && !*source.WholeRecord {
		// A rule that is switched on by name needs no whole_record, but a source that opts out gets none.
		for _, r := range audit.Rules() {
			if r.WholeRecord {
				delete(s.Rules, r.ID)
			}
		}
	}
	for _, r := range c.LocalRules {
		s.LocalRules = append(s.LocalRules, r.forAudit())
	}
	isOwn := func(name string) bool { return name == "" || source == nil || name == source.Name }
	s.Waivers = slices.DeleteFunc(c.AuditWaivers(), func(w audit.Waiver) bool { return !isOwn(w.Source) })
	for _, p := range c.Practices {
		if isOwn(p.Source) {
			s.Accepted = append(s.Accepted, p.pattern())
		}
	}
	for _, i := range c.Institutions {
		s.Institutions = append(s.Institutions, audit.Institution{Code: i.Code, Aliases: i.Aliases})
	}
	s.Profile, s.ProfileFile, s.ISBNRanges = profile, c.profileFiles[profile], c.isbnRanges
	return s
}

// AuditWaivers returns the waivers, expired ones too.
func (a *Auditing) AuditWaivers() []audit.Waiver {
	var waivers []audit.Waiver
	for _, w := range a.Waivers {
		waivers = append(waivers, audit.Waiver{Rule: w.Rule, Institution: w.Institution, Record: w.Record,
			Finding: w.Finding, Reason: w.Reason, Until: midnight(w.Until), Source: w.Source})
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
	locals := c.checkLocalRules(t)
	c.profileFiles = map[string][]byte{}
	c.checkProfile(t, &c.Profile, audit.Profiles(), locals)
	t.oneOf("isbn_hyphens", &c.ISBNHyphens, "", "forbid", "require", "allow")
	t.auditorTakes("attribute_to", audit.Settings{AttributeTo: c.AttributeTo})
	for i := range c.Sources {
		source, t := &c.Sources[i], t.item("source", i)
		c.checkProfile(t, &source.Profile, append([]string{""}, audit.Profiles()...), locals)
		t.auditorTakes("attribute_to", audit.Settings{AttributeTo: source.AttributeTo})
	}
	t.path(&c.ISBNRanges, "")
	if ranges, err := c.readISBNRanges(); err != nil {
		t.failf("isbn_ranges", "%v", err)
	} else {
		c.isbnRanges = ranges
		t.auditorTakes("isbn_ranges", audit.Settings{ISBNRanges: ranges})
	}
	for tag, codes := range c.LocalSubfields {
		t.table("local_subfields").auditorTakes(tag, audit.Settings{LocalSubfields: map[string]string{tag: codes}})
	}
	t.auditorTakes("local_tags", audit.Settings{LocalTags: c.LocalTags})
	for tag, values := range c.LocalIndicators {
		t.table("local_indicators").auditorTakes(tag, audit.Settings{LocalIndicators: map[string][]string{tag: values}})
	}
	for key, codes := range c.LocalCodes {
		t.table("local_codes").auditorTakes(key, audit.Settings{LocalCodes: map[string][]string{key: codes}})
	}
	known := audit.Rules()
	for _, r := range c.LocalRules {
		known = append(known, audit.Rule{ID: r.ID})
	}
	c.checkRules(t.table("rules"), known)
	for i, p := range c.Practices {
		c.checkPractice(t.item("practice", i), p)
	}
	for i := range c.Waivers {
		checkWaiver(t.item("waiver", i), c.Waivers[i], known)
		c.checkSourceName(t.item("waiver", i), c.Waivers[i].Source)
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

// checkLocalRules returns the rules that have no fault.
func (a *Auditing) checkLocalRules(top table) (sound []audit.LocalRule) {
	families := []string{string(audit.Local)}
	var ids []string
	for _, r := range audit.Rules() {
		ids = append(ids, r.ID)
		if !slices.Contains(families, string(r.Family)) {
			families = append(families, string(r.Family))
		}
	}
	for i := range a.LocalRules {
		r, t := &a.LocalRules[i], top.item("local_rule", i)
		t.oneOf("severity", &r.Severity, string(audit.Warning), string(audit.Error), string(audit.Notice))
		t.oneOf("family", &r.Family, families...)
		if !t.required("id", r.ID, "local-no-title") {
			continue
		}
		if slices.Contains(ids, r.ID) {
			t.failf("id", "there is a rule %q already; give this one another id", r.ID)
			continue
		}
		ids = append(ids, r.ID)
		hasXPath := t.required("xpath", r.XPath, "datafield[@tag='245'][not(subfield[@code='a'])]")
		hasMessage := t.required("message", r.Message, "245 has no $a. Add the title.")
		if hasXPath && hasMessage && r.compiles(t) {
			sound = append(sound, audit.LocalRule{ID: r.ID, XPath: r.XPath, Message: r.Message})
		}
	}
	return sound
}

// compiles offers the auditor one more key at a time, so that a refusal gets the line of the key to mend.
func (r *LocalRule) compiles(t table) bool {
	steps := []struct{ key, xpath, applies string }{{"id", "leader", ""}, {"xpath", r.XPath, ""}, {"applies", r.XPath, r.Applies}}
	for _, step := range steps {
		trial := audit.LocalRule{ID: r.ID, XPath: step.xpath, Applies: step.applies, Message: r.Message}
		if _, err := audit.New(audit.Settings{LocalRules: []audit.LocalRule{trial}}); err != nil {
			t.failf(step.key, "%v", err)
			return false
		}
	}
	return true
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

func (c *Config) checkPractice(t table, p Practice) {
	if t.required("rule", p.Rule, "series-subfield-undefined") {
		t.auditorTakes("rule", audit.Settings{Accepted: []audit.Pattern{p.pattern()}})
	}
	c.checkSourceName(t, p.Source)
}

func (c *Config) checkSourceName(t table, name string) {
	if name != "" && c.Sources.Named(name) == nil {
		t.failf("source", "there is no source %q; the sources are %s", name, strings.Join(c.Sources.Names(), ", "))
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
