package series

import (
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/punctuation"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect"
)

var parenthesesRule = rule.Rule{
	ID: "series-parentheses", Severity: rule.Warning, Class: rule.Convention, Fix: rule.SafeFix, Citation: citation.MARC490 + ", display constants",
	Wrong: "490 0# $a(River studies ;$vbk. 1)",
	Right: "490 0# $aRiver studies ;$vbk. 1",
	Kinds: dialect.SeriesStatement, Check: checkSeriesParentheses,
}

func checkSeriesParentheses(c *rule.Checker, f *rule.Field) {
	first, last := f.First(), f.Last()
	if first < 0 || f.Subfields[first].Code != 'a' || !strings.HasPrefix(strings.TrimLeft(f.Subfields[first].Value, " "), "(") {
		return
	}
	if f.Subfields[last].Code == 'l' {
		last = f.Before(last)
	}
	var statement strings.Builder
	for i := first; i >= 0 && i <= last; i = f.After(i) {
		statement.WriteString(f.Subfields[i].Value)
	}
	closing := strings.LastIndexByte(f.Subfields[last].Value, ')')
	if closing < 0 || !isbd.IsEnclosed(strings.TrimSpace(isbd.TrimMarks(statement.String()))) {
		return
	}
	fix := f.WithValue(last, isbd.TrimEnd(f.Subfields[last].Value[:closing]))
	_, fix.Subfields[first].Value, _ = strings.Cut(fix.Subfields[first].Value, "(")
	at := f.AtText(first, 0, 0).Through(last, len(f.Subfields[last].Value))
	c.Report(rule.Fault{At: at, Fix: fix, Safe: true})
}

var bracketsRule = rule.Rule{
	ID: "series-brackets", Severity: rule.Warning, Citation: citation.MARC490Input,
	Wrong: "490 0# $aRiver studies ;$v<3-5",
	Right: "490 0# $aRiver studies ;$v<3-5>",
	Kinds: dialect.SeriesStatement | dialect.SeriesEntries, Check: checkBrackets,
}

func checkBrackets(c *rule.Checker, f *rule.Field) {
	for _, pair := range [...]string{"()", "<>"} {
		if i, offset := unmatchedBracket(f, pair[0], pair[1]); i >= 0 {
			c.Report(rule.Fault{At: f.AtText(i, offset, offset+1), Args: rule.Args("Mark", f.Subfields[i].Value[offset:offset+1])})
			return
		}
	}
}

// unmatchedBracket returns the subfield and offset of a bracket that has no partner, or -1.
func unmatchedBracket(f *rule.Field, opening, closing byte) (sub, offset int) {
	depth := 0
	for i, s := range f.Subfields {
		hasBracket := strings.IndexByte(s.Value, opening) >= 0 || strings.IndexByte(s.Value, closing) >= 0
		if !hasBracket || !rule.IsText(s) && s.Code != '3' {
			continue
		}
		for at := range len(s.Value) {
			switch s.Value[at] {
			case opening:
				if depth == 0 {
					sub, offset = i, at
				}
				depth++
			case closing:
				if depth == 0 && !isComparison(s.Value, at) && !isListMark(s.Value[:at+1]) {
					return i, at
				}
				depth = max(0, depth-1)
			}
		}
	}
	if depth == 0 || isComparison(f.Subfields[sub].Value, offset) {
		return -1, 0
	}
	return sub, offset
}

// isComparison recognises the sign in "ages < 5".
func isComparison(text string, at int) bool {
	return at > 0 && (strings.HasPrefix(text[at-1:], " < ") || strings.HasPrefix(text[at-1:], " > "))
}

// isListMark recognises a text that ends as "Řada a)" does.
func isListMark(text string) bool {
	item := text[strings.LastIndexByte(text, ' ')+1:]
	return len(item) == len("a)") && item[1] == ')' && 'a' <= item[0] && item[0] <= 'z'
}

var callNumberRule = rule.Rule{
	ID: "series-call-number", Severity: rule.Warning, Class: rule.Convention, Fix: rule.ProposedFix, Citation: citation.MARC490 + " $l",
	Wrong: "490 0# $aRiver studies$lGB1201.R5",
	Right: "490 0# $aRiver studies$l(GB1201.R5)",
	Kinds: dialect.SeriesStatement, Applies: rule.HasSubfield('l'), Check: checkCallNumber,
}

func checkCallNumber(c *rule.Checker, f *rule.Field) {
	i := f.Index('l')
	text, _ := punctuation.WithoutFinalMarks(c, f, i)
	// Half a pair is left to the rule on brackets.
	if strings.ContainsAny(text, "()") || isbd.IsBlank(text) {
		return
	}
	fault := rule.Fault{At: f.AtSubfield(i)}
	// Without capitals and digits it is no call number, but a $v or the like under the wrong code.
	if word.HasDigit(text) && text != strings.ToLower(text) {
		fault.Fix = f.WithText(i, 0, len(text), "("+strings.TrimSpace(text)+")")
	}
	c.Report(fault)
}
