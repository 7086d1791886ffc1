package view

import (
	"slices"
	"strings"
	"unicode"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

// Marked is a field in line form, cut around the part that matters.
type Marked struct {
	Before, Fault, After string
	// Gap tells that something is missing between Before and After.
	Gap bool
}

// String returns the whole field.
func (m Marked) String() string { return m.Before + m.Fault + m.After }

// Shortened shortens each part of a long field, and keeps the tag and the fault in sight.
func (m Marked) Shortened() Marked {
	if before := []rune(m.Before); len(before) > LongestField {
		m.Before = string(before[:LongestField/2]) + "…" + string(before[len(before)-LongestField/2:])
	}
	m.Fault, m.After = Clip(m.Fault, LongestField), Clip(m.After, LongestField)
	return m
}

func markSpan(field string, span audit.Span) Marked {
	runes := []rune(plaintext.Line(field))
	start := min(max(span.Start, 0), len(runes))
	end := min(max(span.End, start), len(runes))
	return Marked{string(runes[:start]), string(runes[start:end]), string(runes[end:]), start == end && start > 0}
}

// markDifference marks the part of field that other lacks.
func markDifference(field, other string) Marked {
	a, b := []rune(field), []rune(other)
	start := 0
	for start < len(a) && start < len(b) && a[start] == b[start] {
		start++
	}
	end := len(a)
	for rest := len(b); end > start && rest > start && a[end-1] == b[rest-1]; rest-- {
		end--
	}
	if start == end {
		return Marked{Before: plaintext.Line(field)}
	}
	// In the leader and 006-008 each character stands alone.
	if strings.HasPrefix(field, "00") || strings.HasPrefix(field, "LDR") {
		return markSpan(field, audit.Span{Start: start, End: end})
	}
	return markSpan(field, wholeWords(a, start, end))
}

// wholeWords widens a span that would cut a word, a number or a subfield code in two.
func wholeWords(field []rune, start, end int) audit.Span {
	const firstSubfield = len("490 1# ")
	inWord := func(i int) bool {
		inText := i > firstSubfield && i < len(field) && field[i-1] != '$'
		return inText && (unicode.IsLetter(field[i]) || unicode.IsDigit(field[i]))
	}
	for inWord(start) && inWord(start-1) {
		start--
	}
	for inWord(end) && inWord(end-1) {
		end++
	}
	if start > 0 && field[start-1] == '$' {
		start--
	}
	return audit.Span{Start: start, End: end}
}

// MarkLines marks what each of lines does not share with the line of others that has its tag.
func MarkLines(lines, others []string) []Marked {
	var all []Marked
	for _, line := range lines {
		counterpart := slices.IndexFunc(others, func(other string) bool {
			return len(line) > 3 && strings.HasPrefix(other, line[:3]) && !slices.Contains(lines, other)
		})
		if counterpart < 0 || slices.Contains(others, line) {
			all = append(all, Marked{Before: plaintext.Line(line)})
		} else {
			all = append(all, markDifference(line, others[counterpart]))
		}
	}
	return all
}
