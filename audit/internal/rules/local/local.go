// Package local makes rules of the QA team's own, from XPath over a record's MARCXML.
package local

import (
	"errors"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/recordpath"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/marc"
)

// New returns the rule that reports what one path selects, in the records where another, if it is given, selects anything.
func New(id, message, wrong, applies string) (rule.Rule, error) {
	r := rule.Rule{ID: id, Severity: rule.Warning, Literal: strings.TrimSpace(message)}
	if r.Literal == "" {
		return rule.Rule{}, errors.New("it has no message; say what is wrong and what to do")
	}
	faults, err := recordpath.Compile(wrong)
	if err != nil {
		return rule.Rule{}, err
	}
	if applies != "" {
		scope, err := recordpath.Compile(applies)
		if err != nil {
			return rule.Rule{}, err
		}
		r.Applies = func(record *rule.Record, _ *rule.Field) bool { return len(scope.Select(record.XML())) > 0 }
	}
	r.Uses = func(*rule.Settings) string { return wrong + "\x00" + applies }
	r.Check = func(c *rule.Checker, _ *rule.Field) {
		for _, match := range faults.Select(c.XML()) {
			c.Report(rule.Fault{At: placeOf(match)})
		}
	}
	return r, nil
}

func placeOf(m recordpath.Match) rule.Place {
	if m.Field == (marc.Field{}) {
		return rule.Place{}
	}
	f := rule.ParseField(m.Field, m.Occurrence)
	switch {
	case f.IsControl:
		return f.Whole()
	case m.Subfield >= 0:
		return f.AtSubfield(m.Subfield)
	case m.Indicator > 0:
		return f.AtIndicators(m.Indicator, m.Indicator)
	}
	return f.Whole()
}
