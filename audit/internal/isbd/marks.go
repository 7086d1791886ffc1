// Package isbd knows the punctuation that cataloguers put between the elements of a description.
package isbd

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/audit/internal/word"
)

// TrimEnd takes spaces and invisible characters off the end.
func TrimEnd(s string) string {
	if s != "" && ' ' < s[len(s)-1] && s[len(s)-1] < utf8.RuneSelf {
		return s
	}
	return strings.TrimRightFunc(s, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
}

// IsBlank reports whether a text has nothing to be seen in it.
func IsBlank(s string) bool { return TrimEnd(s) == "" }

// IsEmpty reports whether a text has nothing in it but ISBD marks. An ellipsis stands for something.
func IsEmpty(s string) bool { return TrimMarks(s) == "" && !strings.Contains(s, "...") }

// TrimMarks takes spaces and ISBD marks off the end.
func TrimMarks(s string) string {
	for {
		trimmed := s
		for trimmed != "" && isClosingMark(trimmed[len(trimmed)-1]) {
			trimmed = trimmed[:len(trimmed)-1]
		}
		trimmed = TrimEnd(trimmed)
		if len(trimmed) == len(s) {
			return s
		}
		s = trimmed
	}
}

func isClosingMark(b byte) bool {
	return b == '.' || b == ',' || b == ';' || b == ':' || b == '=' || b == '/'
}

var nonSortMarks = strings.NewReplacer("\u0098", "", "\u009c", "", "<<", "", ">>", "")

// WithoutNonSortMarks takes out the signs that enclose an article.
func WithoutNonSortMarks(s string) string { return nonSortMarks.Replace(s) }

// InParentheses reports whether a parenthesis is open at the end of s.
func InParentheses(s string) bool { return strings.Count(s, "(") > strings.Count(s, ")") }

// IsEnclosed reports whether one pair of parentheses holds all of s.
func IsEnclosed(s string) bool {
	depth := 0
	for i := range len(s) {
		switch s[i] {
		case '(':
			depth++
		case ')':
			depth--
		}
		if depth <= 0 {
			return i > 0 && i == len(s)-1
		}
	}
	return false
}

// EndsInEntity recognises "&amp;" and "&#x2019;", which a conversion left behind. The text ends in a semicolon.
func EndsInEntity(text string) bool {
	name := strings.TrimRightFunc(text[:len(text)-1], func(r rune) bool { return r == '#' || word.IsAlphanumeric(r) })
	return strings.HasSuffix(name, "&") && len(name) < len(text)-2
}

// EndsSentence reports whether a text ends in a period or in what stands for one.
func EndsSentence(text string) bool {
	if text != "" && text[len(text)-1] == '.' {
		return true
	}
	last, _ := utf8.DecodeLastRuneInString(strings.TrimRight(text, "\"'”“’»«> \u009c"))
	return strings.ContainsRune(".?!-–…。", last)
}

// EndsInSpaced reports whether a text ends in a mark with a space before it.
func EndsInSpaced(text, mark string) bool {
	if text, found := strings.CutSuffix(text, mark); found {
		return strings.HasSuffix(text, " ") || strings.HasSuffix(text, "\u00a0")
	}
	return endsInOtherScriptsMark(text)
}

// EndsInComma accepts the marks of other scripts too.
func EndsInComma(text string) bool {
	return strings.HasSuffix(text, ",") || endsInOtherScriptsMark(text)
}

// endsInOtherScriptsMark recognises Arabic and East Asian punctuation, which has its own spacing.
func endsInOtherScriptsMark(text string) bool {
	last, _ := utf8.DecodeLastRuneInString(text)
	return strings.ContainsRune("؛،；，：、", last)
}

// JoinTitles puts one title after another, with a period between them unless there is punctuation already.
func JoinTitles(first, second string) string {
	first = TrimEnd(first)
	if !EndsSentence(first) && TrimMarks(first) == first {
		first += "."
	}
	return first + " " + strings.TrimSpace(second)
}
