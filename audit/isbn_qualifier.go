package audit

import (
	"slices"
	"strings"
	"unicode"

	"github.com/marcaudit/marcaudit/audit/internal/fold"
	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
)

func init() {
	register(
		isbnRule(Rule{
			ID: "isbn-qualifier", Severity: Warning, Fix: ProposedFix, Citation: "MARC 21 Bibliographic, 020; " + czechNumbers,
			Wrong: "020 ## $a0385133553 pbk.",
			Right: "020 ## $a0385133553 (pbk.)",
			tags:  tag020 | tag902,
		}, checkISBNQualifier),
		isbnRule(Rule{
			ID: "isbn-repeated", Severity: Warning, Fix: SafeFix, Citation: "MARC 21 Bibliographic, 020",
			Wrong: "020 ## $a0385133553\n020 ## $a0385133553",
			Right: "020 ## $a0385133553\n020 ## $a9780385133555",
			tags:  tag020 | tag902,
		}, checkISBNRepeated),
		Rule{
			ID: "isbn-qualifier-parentheses", Family: Number, Severity: Notice, Profiles: []string{"cz"}, ISBD: true, Fix: ProposedFix,
			Citation: "ISBD, area 8; " + czechNumbers,
			Wrong:    "020 ## $a978-80-7229-280-6$qMladá fronta$qbrožováno",
			Right:    "020 ## $a978-80-7229-280-6$q(Mladá fronta ;$qbrožováno)",
			tags:     tag020 | tag902, in880: true, applies: hasSubfield('q'), check: checkQualifierParentheses,
		},
		Rule{
			ID: "isbn-price-colon", Family: Number, Severity: Notice, ISBD: true, Fix: SafeFix,
			Citation: "ISBD, area 8; " + czechNumbers,
			Wrong:    "020 ## $a0385133553$cUSD 5.00",
			Right:    "020 ## $a0385133553 :$cUSD 5.00",
			tags:     tag020 | tag902, in880: true, applies: hasSubfield('c'), check: checkPriceColon,
		},
	)
}

func checkISBNQualifier(c *checker, f *field, n *number) {
	rest := f.afterNumber(n)
	if !n.ISBNShaped() || !strings.ContainsFunc(rest, isAlphanumeric) {
		return
	}
	value, start, end := f.trimmed(n.sub), n.End, n.End+len(rest)
	if end < len(value) && value[end] == '.' && finalPeriod(value[:end+1]) == periodMayBelong {
		end++
	}
	spaceless := strings.TrimLeftFunc(rest, unicode.IsSpace)
	isSetOff := spaceless != rest && spaceless[0] == '('
	if isSetOff {
		// A second number can still follow the qualifier.
		closing := strings.IndexByte(rest, ')')
		if closing < 0 {
			return
		}
		start += closing + 1
	}
	text := strings.TrimLeft(value[start:end], " ,;:-=/.")
	ft := fault{at: f.atText(n.sub, end-len(text), end)}
	switch second := stdnum.ReadISBN(text); {
	case second.ISBNShaped():
		ft.says, ft.fix = "second", f.withText(n.sub, start, end, "")
		if !f.is880() {
			ft.add = []*field{(&field{tag: f.tag, ind1: ' ', ind2: ' '}).withSubfield(0, 'a', text[second.Start:])}
		}
	case isSetOff:
		return
	default:
		ft.fix = f.withText(n.sub, start, end, " ("+withoutParentheses(text)+")")
	}
	c.report(ft)
}

// withoutParentheses takes off those that enclose a text, and one that has no partner.
func withoutParentheses(text string) string {
	switch {
	case isEnclosed(text):
		return text[1 : len(text)-1]
	case inParentheses(text):
		return strings.TrimPrefix(text, "(")
	case strings.Count(text, ")") > strings.Count(text, "("):
		return strings.TrimSuffix(text, ")")
	}
	return text
}

func checkISBNRepeated(c *checker, f *field, n *number) {
	if n.isbn == 0 || f.is880() {
		return
	}
	for earlier := range c.view.each(f.kind) {
		if earlier == f {
			return
		}
		for i := range earlier.numbers {
			if m := &earlier.numbers[i]; m.isbn == n.isbn && m.SameDigits(&n.Written) &&
				qualifierKey(earlier, m) == qualifierKey(f, n) && !bindingsDiffer(earlier, f) {
				ft := fault{at: f.atNumber(n)}
				if c.view.repeats(f) {
					ft.says, ft.remove, ft.safe = "identical", true, true
				}
				c.report(ft)
				return
			}
		}
	}
}

func qualifierKey(f *field, n *number) string {
	key := fold.AppendKey(nil, f.afterNumber(n))
	for _, s := range f.subs {
		if s.Code == 'q' || s.Code == 'b' {
			key = fold.AppendKey(key, s.Value)
		}
	}
	return string(key)
}

// bindingsDiffer compares the words of $c, where German catalogues give the binding.
func bindingsDiffer(a, b *field) bool {
	terms := func(f *field) string { return strings.TrimRight(fold.Key(f.value('c')), "0123456789") }
	return terms(a) != "" && terms(b) != "" && terms(a) != terms(b)
}

// repeats reports whether an earlier field is the same in every character.
func (v *view) repeats(f *field) bool {
	for earlier := range v.each(f.kind) {
		if earlier == f {
			break
		}
		if earlier.ind1 == f.ind1 && earlier.ind2 == f.ind2 && slices.Equal(earlier.subs, f.subs) {
			return true
		}
	}
	return false
}

func checkQualifierParentheses(c *checker, f *field) {
	// A $z starts the qualifiers of another number.
	for first := 0; first < len(f.subs); first++ {
		if f.subs[first].Code != 'q' || isBlank(f.subs[first].Value) {
			continue
		}
		last := first
		c.scratch = append(c.scratch[:0], f.subs[first].Value...)
		for next := f.after(last); next >= 0 && f.subs[next].Code == 'q'; next = f.after(last) {
			last = next
			c.scratch = append(c.scratch, f.subs[next].Value...)
		}
		if !isEnclosed(strings.TrimSpace(trimPunctuation(string(c.scratch)))) {
			c.report(fault{at: place{f, first, Span{f.column(first), f.column(last + 1)}}, fix: encloseQualifiers(f, first, last)})
		}
		first = last
	}
}

func encloseQualifiers(f *field, first, last int) *field {
	fix := f.clone()
	for i := first; i >= 0 && i <= last; i = f.after(i) {
		whole := strings.TrimSpace(f.subs[i].Value)
		bare := strings.TrimRight(whole, " ;:,")
		text := withoutParentheses(bare)
		if i == first {
			text = "(" + text
		}
		if i == last {
			text += ")" + whole[len(bare):]
		} else {
			text += " ;"
		}
		fix.subs[i].Value = text
	}
	return fix
}

func checkPriceColon(c *checker, f *field) {
	i := f.index('c')
	if !f.precededBy(i, func(text string) bool { return endsInSpaced(text, ":") }) {
		c.report(c.markBefore(f, i, " :"))
	}
}
