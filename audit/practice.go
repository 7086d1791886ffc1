package audit

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/dialect/unimarc"
)

// Pattern is one way in which records depart from a rule.
type Pattern struct {
	Rule string `json:"rule"`
	// Tag is one tag, or several joined by "/". Related tags, such as 780 and 785, count as one.
	Tag string `json:"tag"`
	// Detail is the subfield code, indicator or code at fault, such as "i" or "ind2=0", under the rules that have one.
	Detail string `json:"detail"`
}

// Practice is a pattern that so many records of a catalogue follow that it is probably meant.
// It gives no findings. Its JSON form is stable, since databases keep it.
type Practice struct {
	Pattern
	// Severity is what its findings would have.
	Severity Severity `json:"severity"`
	// Records follow the pattern, out Of those that have the tag.
	Records int `json:"records"`
	Of      int `json:"of"`
	// Example is a finding that it would give, in the record ExampleRecord.
	Example       Finding `json:"example"`
	ExampleRecord string  `json:"example_record"`
	// Institutions are the few that have most such records, in that order.
	Institutions []InstitutionCount `json:"institutions"`
}

// InstitutionCount is a number of one institution's records.
type InstitutionCount struct {
	Code    string `json:"code"`
	Records int    `json:"records"`
}

// Same reports whether two patterns are one, whichever of its related tags each names.
func (p Pattern) Same(other Pattern) bool { return p.key() == other.key() }

func (p Pattern) key() Pattern {
	first, _, _ := strings.Cut(p.Tag, "/")
	p.Tag = marc21.TagGroup(first)
	return p
}

// Accepting returns an auditor for which a catalogue's practices are no faults, to check or correct its records one by one.
func (a *Auditor) Accepting(practices []Practice) (*Auditor, error) {
	accepting, err := newAuditor(a.settings, a.families)
	if err != nil {
		return nil, err
	}
	maps.Copy(accepting.accepted, a.accepted)
	// Unlike a pattern in the settings, a practice is of one format: MARC 21's 440 does not stand for the links of UNIMARC.
	for _, p := range practices {
		accepting.accepted[p.key()] = true
	}
	return accepting, nil
}

// patternOf returns the zero Pattern for a fault that is wrong anywhere.
func patternOf(r *activeRule, fault *rule.Fault) Pattern {
	class := r.definition.Class
	if class == rule.Fact || class == rule.Extension && fault.Detail == "" {
		return Pattern{}
	}
	p := Pattern{Rule: r.ID, Tag: fault.Tag()}
	if f := fault.At.Field; f != nil && f.InOtherScript {
		p.Tag = f.Definition.Tag
	}
	if f := fault.At.Field; f != nil && isUNIMARC(f.Dialect) {
		// The first tag makes the key, and 440 alone would be MARC 21's.
		p.Tag = joinTags(f.Dialect.TagGroup(f.Tag), f.Tag)
	}
	if class == rule.Extension {
		p.Detail = fault.Detail
	}
	return p
}

// joinTags returns a [Pattern.Tag] with all the tags of others.
func joinTags(lists ...string) string {
	tags := strings.Split(strings.Join(lists, "/"), "/")
	slices.Sort(tags)
	return strings.Join(slices.Compact(tags), "/")
}

// acceptInUNIMARC extends each accepted pattern to the tags that are related in that format.
func (a *Auditor) acceptInUNIMARC() {
	for _, p := range a.settings.Accepted {
		if position, isOn := a.positions[p.Rule]; isOn && a.rules[position].unimarc != nil {
			p = p.key()
			p.Tag = unimarc.Dialect.TagGroup(p.Tag)
			a.accepted[p] = true
		}
	}
}

// findings are those of one record, with the pattern of each.
type findings struct {
	list     []Finding
	patterns []Pattern
}

func (fs *findings) add(f Finding, p Pattern) {
	fs.list, fs.patterns = append(fs.list, f), append(fs.patterns, p)
}

// withoutAccepted drops the findings of the patterns that the settings accept.
func (a *Auditor) withoutAccepted(all findings) findings {
	if len(a.accepted) == 0 {
		return all
	}
	var rest findings
	for i, p := range all.patterns {
		if !a.accepted[p.key()] {
			rest.add(all.list[i], p)
		}
	}
	return rest
}

var tagList = regexp.MustCompile(`^(\w{3}(/\w{3})*)?$`)

func checkAccepted(p Pattern, all []activeRule) error {
	if err := checkRuleID(all, p.Rule); err != nil {
		return err
	}
	d := all[slices.IndexFunc(all, func(r activeRule) bool { return r.ID == p.Rule })].definition
	looksAtFields := d.Kinds != 0 || len(d.Tags) > 0 || d.Topic != ""
	switch {
	case d.Class == rule.Fact:
		return fmt.Errorf("what %s finds is wrong in any catalogue, so it is no house practice; use a waiver, or switch the rule off", p.Rule)
	case !tagList.MatchString(p.Tag) || p.Tag == "" && looksAtFields:
		return fmt.Errorf(`a practice cannot have the tag %q; give one such as "490"`, p.Tag)
	case d.Class == rule.Extension && p.Detail == "":
		return fmt.Errorf(`a practice under %s needs a detail, such as "i" for a subfield or "ind2=0" for an indicator`, p.Rule)
	case d.Class == rule.Convention && p.Detail != "":
		return fmt.Errorf("a practice under %s has no detail; remove it", p.Rule)
	}
	return nil
}
