package audit

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/audit/internal/fold"
	"github.com/marcaudit/marcaudit/audit/internal/recordpath"
	"github.com/marcaudit/marcaudit/marc"
)

func withLocalRules(rules []Rule, locals []LocalRule) ([]Rule, error) {
	for _, local := range locals {
		if local.ID == "" || strings.ContainsFunc(local.ID, func(r rune) bool { return !isAlphanumeric(r) && !strings.ContainsRune("-_.", r) }) {
			return nil, fmt.Errorf("a local rule cannot have the ID %q; use letters, digits and hyphens, as in \"local-no-910\"", local.ID)
		}
		if slices.ContainsFunc(rules, func(r Rule) bool { return r.ID == local.ID }) {
			return nil, fmt.Errorf("there are two rules with the ID %q; give the local one another", local.ID)
		}
		if err := checkSeverity(local.ID, local.Severity); err != nil {
			return nil, err
		}
		r, err := local.rule()
		if err != nil {
			return nil, fmt.Errorf("local rule %s: %w", local.ID, err)
		}
		rules = append(rules, r)
	}
	return rules, nil
}

func (l LocalRule) rule() (Rule, error) {
	r := Rule{ID: l.ID, Family: cmp.Or(l.Family, Local), Severity: cmp.Or(l.Severity, Warning), literal: strings.TrimSpace(l.Message)}
	if r.literal == "" {
		return Rule{}, errors.New("it has no message; say what is wrong and what to do")
	}
	if !slices.Contains([]Family{Series, Number, Link, Local}, r.Family) {
		return Rule{}, fmt.Errorf("there is no family %q; use series, number, link or local", l.Family)
	}
	wrong, err := recordpath.Compile(l.XPath)
	if err != nil {
		return Rule{}, err
	}
	if l.Applies != "" {
		scope, err := recordpath.Compile(l.Applies)
		if err != nil {
			return Rule{}, err
		}
		r.applies = func(v *view, _ *field) bool { return len(scope.Select(v.xml())) > 0 }
	}
	r.uses = func(*Auditor) string { return l.XPath + "\x00" + l.Applies }
	r.check = func(c *checker, _ *field) {
		for _, match := range wrong.Select(c.view.xml()) {
			c.reportMatch(match)
		}
	}
	return r, nil
}

// xml returns the record as local rules see it.
func (v *view) xml() *recordpath.Document {
	if v.document == nil {
		v.document = recordpath.NewDocument(v.record)
	}
	return v.document
}

func (c *checker) reportMatch(m recordpath.Match) {
	switch {
	case m.Field == marc.Field{}:
		c.report(fault{})
	case m.Field.IsControl():
		line := fold.NFC(m.Field.String())
		c.verdict.findings = append(c.verdict.findings, Finding{
			ID: c.wording.id(c.rule.ID, m.Field.Tag(), ""), Rule: c.rule.ID, Severity: c.rule.Severity,
			Tag: m.Field.Tag(), Occurrence: m.Occurrence, Field: line, Span: Span{indicatorsColumn, max(indicatorsColumn, utf8.RuneCountInString(line))},
			Message: Message{messageParts{Literal: c.rule.literal}},
		})
	case m.Subfield >= 0:
		c.report(fault{at: newField(m.Field, m.Occurrence).atSubfield(m.Subfield)})
	case m.Indicator > 0:
		c.report(fault{at: newField(m.Field, m.Occurrence).atIndicators(m.Indicator, m.Indicator)})
	default:
		c.report(fault{at: newField(m.Field, m.Occurrence).whole()})
	}
}
