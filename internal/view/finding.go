// Package view is what every output shows of a finding and of a serial's history.
// The terminal, the pages, the mail and the spreadsheets add only their own markup.
package view

import (
	"strings"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
	"github.com/marcaudit/marcaudit/marc"
)

// Finding is a finding's field and its correction. Every text in it is safe to show on one line.
type Finding struct {
	// Field is empty where the fault is that a field is missing.
	Field Marked
	// Compared is the other field of the same record, and Related that of the other record, where there is one.
	Compared, Related Marked
	// Steps are the correction, and are empty where none follows.
	Steps []Step
}

// Step is one thing to do: replace the faulty field with Fields, add them, or remove the faulty field.
type Step struct {
	Action audit.Action
	Fields []Marked
}

// Of returns the view of a finding.
func Of(f *audit.Finding) Finding {
	shown := Finding{Field: markSpan(f.Field, f.Span), Compared: Marked{Before: plaintext.Line(f.Compared)}, Steps: stepsOf(f)}
	if f.Related != nil {
		shown.Related = Marked{Before: plaintext.Line(f.Related.Field)}
	}
	return shown
}

// RuleOf returns a rule as it is worded for the format of a finding's record.
func RuleOf(rule audit.Rule, f *audit.Finding) audit.Rule {
	if f.UNIMARC {
		rule, _ = rule.InUNIMARC()
	}
	return rule
}

func stepsOf(f *audit.Finding) []Step {
	var replacing, added []string
	removes := false
	for _, edit := range f.Edits {
		switch edit.Action {
		case audit.Replace:
			replacing = append(replacing, lineForm(edit))
		case audit.Add:
			added = append(added, lineForm(edit))
		case audit.Remove:
			removes = true
		}
	}
	// A program that uses package report may give a fix without edits.
	if len(f.Edits) == 0 && f.Fix != "" {
		replacing = strings.Split(f.Fix, "\n")
		if f.Field == "" {
			replacing, added = nil, replacing
		}
	}
	// Fields that are added where the faulty one goes take its place.
	if removes {
		replacing, added = append(replacing, added...), nil
	}
	var steps []Step
	if len(replacing) > 0 {
		steps = append(steps, Step{audit.Replace, MarkLines(replacing, []string{f.Field})})
	} else if removes {
		steps = append(steps, Step{Action: audit.Remove})
	}
	if len(added) > 0 {
		steps = append(steps, Step{audit.Add, MarkLines(added, nil)})
	}
	return steps
}

func lineForm(edit audit.Edit) string {
	if edit.Indicators == "" {
		return marc.ControlField(edit.Tag, edit.Value).String()
	}
	subfields := make([]marc.Subfield, len(edit.Subfields))
	for i, s := range edit.Subfields {
		code, _ := utf8.DecodeRuneInString(s.Code)
		subfields[i] = marc.Subfield{Code: code, Value: s.Value}
	}
	indicators := []rune(edit.Indicators + " ")
	return marc.DataField(edit.Tag, indicators[0], indicators[1], subfields...).String()
}

// Fixed returns every field that the correction writes.
func (f Finding) Fixed() []Marked {
	var fields []Marked
	for _, step := range f.Steps {
		fields = append(fields, step.Fields...)
	}
	return fields
}

// Cell returns the correction for the cell of a table. The function label names an action in the reader's language.
// A single field stands alone, so that it can be pasted.
func (f Finding) Cell(label func(audit.Action) string) string {
	var parts []string
	for i, step := range f.Steps {
		if step.Action == audit.Remove {
			parts = append(parts, label(step.Action))
		}
		for _, field := range step.Fields {
			if i > 0 {
				parts = append(parts, label(step.Action)+": "+field.String())
			} else {
				parts = append(parts, field.String())
			}
		}
	}
	return strings.Join(parts, " | ")
}
