package audit

import "strings"

func init() {
	register(
		Rule{
			ID: "series-parentheses", Family: Series, Severity: Warning, Fix: SafeFix, Citation: marc490 + ", display constants",
			Wrong: "490 0# $a(River studies ;$vbk. 1)",
			Right: "490 0# $aRiver studies ;$vbk. 1",
			tags:  tag490, check: checkSeriesParentheses,
		},
		Rule{
			ID: "series-brackets", Family: Series, Severity: Warning, Citation: marc490Input,
			Wrong: "490 0# $aRiver studies ;$v<3-5",
			Right: "490 0# $aRiver studies ;$v<3-5>",
			tags:  tag490 | seriesEntryTags, check: checkBrackets,
		},
		Rule{
			ID: "series-call-number", Family: Series, Severity: Warning, Fix: ProposedFix, Citation: marc490 + " $l",
			Wrong: "490 0# $aRiver studies$lGB1201.R5",
			Right: "490 0# $aRiver studies$l(GB1201.R5)",
			tags:  tag490, applies: hasSubfield('l'), check: checkCallNumber,
		},
	)
}

func checkSeriesParentheses(c *checker, f *field) {
	first, last := f.after(-1), f.last()
	if first < 0 || f.subs[first].Code != 'a' || !strings.HasPrefix(strings.TrimLeft(f.subs[first].Value, " "), "(") {
		return
	}
	if f.subs[last].Code == 'l' {
		last = f.before(last)
	}
	var statement strings.Builder
	for i := first; i >= 0 && i <= last; i = f.after(i) {
		statement.WriteString(f.subs[i].Value)
	}
	closing := strings.LastIndexByte(f.subs[last].Value, ')')
	if closing < 0 || !isEnclosed(strings.TrimSpace(trimPunctuation(statement.String()))) {
		return
	}
	fix := f.withValue(last, trimEnd(f.subs[last].Value[:closing]))
	_, fix.subs[first].Value, _ = strings.Cut(fix.subs[first].Value, "(")
	c.report(fault{at: place{f, first, Span{f.column(first) + codeWidth, f.column(last + 1)}}, fix: fix, safe: true})
}

func checkBrackets(c *checker, f *field) {
	for _, pair := range [...]string{"()", "<>"} {
		if i, offset := unmatchedBracket(f, pair[0], pair[1]); i >= 0 {
			c.report(fault{at: f.atText(i, offset, offset+1), args: args("Mark", f.subs[i].Value[offset:offset+1])})
			return
		}
	}
}

// unmatchedBracket returns the subfield and offset of a bracket that has no partner, or -1.
func unmatchedBracket(f *field, opening, closing byte) (sub, offset int) {
	depth := 0
	for i, s := range f.subs {
		if strings.IndexByte(s.Value, opening) < 0 && strings.IndexByte(s.Value, closing) < 0 || !isData(s) && s.Code != '3' {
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
	if depth == 0 || isComparison(f.subs[sub].Value, offset) {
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

func checkCallNumber(c *checker, f *field) {
	i := f.index('l')
	text, _ := c.withoutFinalMarks(f, i)
	// Half a pair is left to the rule on brackets.
	if strings.ContainsAny(text, "()") || isBlank(text) {
		return
	}
	ft := fault{at: f.atSubfield(i)}
	// Without capitals and digits it is no call number, but a $v or the like under the wrong code.
	if hasDigit(text) && text != strings.ToLower(text) {
		ft.fix = f.withText(i, 0, len(text), "("+strings.TrimSpace(text)+")")
	}
	c.report(ft)
}
