package series

import (
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/text/fold"
	"github.com/marcaudit/marcaudit/marc"
)

func inHeading(f *rule.Field, s marc.Subfield) bool {
	return marc21.InSeriesHeading(f.Kind, s.Code) && !isbd.IsBlank(s.Value)
}

// headingSubfields returns the subfields that make an entry's heading, as they are typed.
func headingSubfields(f *rule.Field) []marc.Subfield {
	return slices.DeleteFunc(slices.Clone(f.Subfields), func(s marc.Subfield) bool { return !inHeading(f, s) })
}

// heading is headingSubfields without the punctuation at the end.
func heading(f *rule.Field) []marc.Subfield {
	parts := headingSubfields(f)
	if last := len(parts) - 1; last >= 0 {
		parts[last].Value = isbd.TrimMarks(parts[last].Value)
	}
	return parts
}

// comparedHeading is heading without non-sort marks, which tell a system where to file and are no part of the form.
func comparedHeading(f *rule.Field) []marc.Subfield {
	parts := heading(f)
	for i := range parts {
		parts[i].Value = withoutNonSortMarks(parts[i].Value)
	}
	return parts
}

// withoutNonSortMarks leaves one space where a mark had one on each side.
func withoutNonSortMarks(text string) string {
	if !strings.Contains(text, ">") && !strings.Contains(text, "\u009c") {
		return text
	}
	return strings.Join(strings.Fields(isbd.WithoutNonSortMarks(text)), " ")
}

// headingText returns a heading for a message.
func headingText(s *rule.Settings, f *rule.Field) string {
	var text []string
	for _, sub := range headingSubfields(f) {
		text = append(text, strings.TrimSpace(sub.Value))
	}
	return s.WithoutClosingMark(strings.Join(text, " "))
}

// appendForm appends a heading as it is typed. The punctuation at its end depends on what follows, and is left out.
func appendForm(form []byte, f *rule.Field) []byte {
	form = append(form, f.Tag...)
	closing := 0
	for _, s := range f.Subfields {
		if inHeading(f, s) {
			text := withoutNonSortMarks(strings.TrimSpace(s.Value))
			form = append(append(form, 0, byte(s.Code)), text...)
			closing = len(text) - len(isbd.TrimMarks(text))
		}
	}
	return form[:len(form)-closing]
}

// appendHeadingKey appends what the variants of a heading have in common. Numbers stay apart, since "1-2" is not "12".
func appendHeadingKey(key []byte, f *rule.Field) []byte {
	key = append(key, f.Tag...)
	start := len(key)
	for _, s := range f.Subfields {
		if inHeading(f, s) {
			key = fold.AppendWords(key, s.Value)
		}
	}
	joined := key[:start]
	for i := start; i < len(key); i++ {
		if key[i] != ' ' || i > start && word.IsDigit(rune(key[i-1])) && word.IsDigit(rune(key[i+1])) {
			joined = append(joined, key[i])
		}
	}
	return joined
}
