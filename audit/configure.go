package audit

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/profile"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/rules/local"
	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/audit/internal/word"
)

// chooseProfile returns the built-in profile that the settings name, or the one in their file.
func chooseProfile(s Settings, all []activeRule) (*profile.Profile, error) {
	if s.ProfileFile != nil {
		return profile.Read(s.Profile, s.ProfileFile, func(id string) error { return checkRuleID(all, id) })
	}
	p := profile.BuiltIn(cmp.Or(s.Profile, profile.Names[0]))
	if p == nil {
		return nil, fmt.Errorf("there is no profile %q; use one of %s", s.Profile, strings.Join(profile.Names, ", "))
	}
	return p, nil
}

// Profiles returns the names of the built-in profiles.
func Profiles() []string { return slices.Clone(profile.Names) }

func newRuleSettings(s Settings, p *profile.Profile, all []activeRule) (*rule.Settings, error) {
	settings := &rule.Settings{
		Options: p.Options, Words: &p.Words,
		ISBNHyphens: cmp.Or(s.ISBNHyphens, p.ISBNHyphens), ISBNRanges: stdnum.BuiltInRanges,
		LocalSubfields: profile.JoinSubfields(p.LocalSubfields, s.LocalSubfields),
		Local:          p.With(s.local()), MinimalRecord: p.MinimalRecord, Year: s.Now.Year(),
		Enabled: map[string]bool{},
	}
	for _, r := range all {
		settings.Enabled[r.ID] = isOn(r.definition, p, s.WholeRecord, s.Rules[r.ID].Enabled)
	}
	if s.ISBNRanges != nil {
		ranges, err := stdnum.ReadRangeMessage(s.ISBNRanges)
		if err != nil {
			return nil, fmt.Errorf("the file of ISBN ranges cannot be used: %w; get RangeMessage.xml from the International ISBN Agency", err)
		}
		settings.ISBNRanges = ranges
	}
	// The profiles' habits with hyphens are those of MARC 21 catalogues.
	inUNIMARC := *settings
	inUNIMARC.ISBNHyphens = cmp.Or(s.ISBNHyphens, profile.HyphensAllowed)
	settings.UNIMARC = &inUNIMARC
	return settings, nil
}

func (s *Settings) local() profile.Local {
	return profile.Local{Tags: s.LocalTags, Indicators: s.LocalIndicators, Codes: s.LocalCodes}
}

// isOn asks the configuration, then the profile, and then the rule.
func isOn(r *rule.Rule, p *profile.Profile, wholeRecord bool, configured *bool) bool {
	if r.Topic != "" && !wholeRecord && configured == nil {
		return false
	}
	if chosen := cmp.Or(configured, p.Rules[r.ID].Enabled); chosen != nil {
		return *chosen
	}
	return !r.OptIn
}

func checkSettings(s Settings, all []activeRule) error {
	if err := profile.CheckISBNHyphens(s.ISBNHyphens); err != nil {
		return err
	}
	for _, id := range slices.Sorted(maps.Keys(s.Rules)) {
		if err := cmp.Or(checkRuleID(all, id), profile.CheckSeverity(id, string(s.Rules[id].Severity))); err != nil {
			return err
		}
	}
	for _, waiver := range s.Waivers {
		if waiver.Rule == "" {
			continue
		}
		if err := checkRuleID(all, waiver.Rule); err != nil {
			return fmt.Errorf("in a waiver: %w", err)
		}
	}
	for _, pattern := range s.Accepted {
		if err := checkAccepted(pattern, all); err != nil {
			return err
		}
	}
	for _, tag := range slices.Sorted(maps.Keys(s.LocalSubfields)) {
		if err := profile.CheckLocalSubfields(tag); err != nil {
			return err
		}
	}
	var first error
	declared := s.local()
	declared.Check(func(_, _ string, err error) { first = cmp.Or(first, err) })
	return first
}

func checkRuleID(all []activeRule, id string) error {
	if slices.ContainsFunc(all, func(r activeRule) bool { return r.ID == id }) {
		return nil
	}
	_, err := FindRule(publicRules(all), id)
	return err
}

func withLocalRules(all []activeRule, locals []LocalRule) ([]activeRule, error) {
	families := familiesOf(all)
	for _, l := range locals {
		isForbidden := func(r rune) bool { return !word.IsAlphanumeric(r) && !strings.ContainsRune("-_.", r) }
		if l.ID == "" || strings.ContainsFunc(l.ID, isForbidden) {
			return nil, fmt.Errorf("a local rule cannot have the ID %q; use letters, digits and hyphens, as in \"local-no-910\"", l.ID)
		}
		if slices.ContainsFunc(all, func(r activeRule) bool { return r.ID == l.ID }) {
			return nil, fmt.Errorf("there are two rules with the ID %q; give the local one another", l.ID)
		}
		if err := profile.CheckSeverity(l.ID, string(l.Severity)); err != nil {
			return nil, err
		}
		definition, err := local.New(l.ID, l.Message, l.XPath, l.Applies)
		if err != nil {
			return nil, fmt.Errorf("local rule %s: %w", l.ID, err)
		}
		family := cmp.Or(l.Family, Local)
		if family != Local && !slices.Contains(families, string(family)) {
			return nil, fmt.Errorf("local rule %s: there is no family %q; use %s or %s", l.ID, l.Family, strings.Join(families, ", "), Local)
		}
		definition.Severity = cmp.Or(rule.Severity(l.Severity), definition.Severity)
		all = append(all, describe(&definition, family))
	}
	return all, nil
}

func familiesOf(all []activeRule) (names []string) {
	for _, r := range all {
		if !slices.Contains(names, string(r.Family)) {
			names = append(names, string(r.Family))
		}
	}
	return names
}
