package report

import (
	"html/template"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

// marked is a field in line form, cut around the part that matters.
type marked struct {
	Before, Fault, After string
	// Gap tells that something is missing between Before and After.
	Gap bool
}

func (m marked) String() string { return m.Before + m.Fault + m.After }

func markSpan(field string, span audit.Span) marked {
	runes := []rune(plaintext.Line(field))
	start := min(max(span.Start, 0), len(runes))
	end := min(max(span.End, start), len(runes))
	return marked{string(runes[:start]), string(runes[start:end]), string(runes[end:]), start == end && start > 0}
}

// markDifference marks the part of field that other lacks.
func markDifference(field, other string) marked {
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
		return marked{Before: plaintext.Line(field)}
	}
	return markSpan(field, wholeWords(a, start, end))
}

// wholeWords widens a span that would cut a word, a number or a subfield code in two.
func wholeWords(field []rune, start, end int) audit.Span {
	const firstSubfield = len("490 1# ")
	inWord := func(i int) bool {
		return i > firstSubfield && i < len(field) && field[i-1] != '$' && (unicode.IsLetter(field[i]) || unicode.IsDigit(field[i]))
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

// markLines marks what each of lines does not share with the line of others that has its tag.
func markLines(lines, others []string) []marked {
	var all []marked
	for _, line := range lines {
		counterpart := slices.IndexFunc(others, func(other string) bool {
			return len(line) > 3 && strings.HasPrefix(other, line[:3]) && !slices.Contains(lines, other)
		})
		if counterpart < 0 || slices.Contains(others, line) {
			all = append(all, marked{Before: plaintext.Line(line)})
		} else {
			all = append(all, markDifference(line, others[counterpart]))
		}
	}
	return all
}

func lines(s string) []string {
	return strings.FieldsFunc(s, func(r rune) bool { return r == '\n' })
}

// clipped shortens each part to about limit characters, and keeps the tag and the fault in sight.
func (m marked) clipped(limit int) marked {
	if before := []rune(m.Before); len(before) > limit {
		m.Before = string(before[:limit/2]) + "…" + string(before[len(before)-limit/2:])
	}
	m.Fault, m.After = clip(m.Fault, limit), clip(m.After, limit)
	return m
}

var subfieldCode = regexp.MustCompile(`\$[a-z0-9]`)

// HTML sets off the fault and the subfield codes.
func (m marked) HTML() template.HTML {
	escape := func(s string) string {
		return subfieldCode.ReplaceAllString(template.HTMLEscapeString(s), "<b>$0</b>")
	}
	fault := ""
	if m.Fault != "" || m.Gap {
		fault = "<mark>" + escape(m.Fault) + "</mark>"
	}
	return template.HTML(escape(m.Before) + fault + escape(m.After))
}
