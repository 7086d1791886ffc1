package number

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/dialects"
	"github.com/marcaudit/marcaudit/internal/text/fold"
	"github.com/marcaudit/marcaudit/marc"
)

var isbnQualifierRule = isbnRule(rule.Rule{
	ID: "isbn-qualifier", Revision: 1, Severity: rule.Warning, Fix: rule.ProposedFix, Citation: "MARC 21 Bibliographic, 020; " + citation.CzechNumbers,
	Wrong: "020 ## $a0385133553 pbk.",
	Right: "020 ## $a0385133553 (pbk.)",
	Kinds: dialect.OwnISBNs,
}, checkISBNQualifier)

func checkISBNQualifier(c *rule.Checker, f *rule.Field, n *rule.Number) {
	rest := f.AfterNumber(n)
	if !n.ISBNShaped() || !strings.ContainsFunc(rest, word.IsAlphanumeric) {
		return
	}
	value, start, end := f.Trimmed(n.Subfield), n.End, n.End+len(rest)
	if end < len(value) && value[end] == '.' && isbd.FinalPeriod(value[:end+1], c.Words) == isbd.PeriodMayBelong {
		end++
	}
	spaceless := strings.TrimLeftFunc(rest, unicode.IsSpace)
	isSetOff := c.Conventions.Punctuated && spaceless != rest && spaceless[0] == '('
	if isSetOff {
		// A second number can still follow the qualifier.
		closing := strings.IndexByte(rest, ')')
		if closing < 0 {
			return
		}
		start += closing + 1
	}
	text := strings.TrimLeft(value[start:end], " ,;:-=/.")
	fault := rule.Fault{At: f.AtText(n.Subfield, end-len(text), end)}
	second := stdnum.ReadISBN(text)
	qualifier, price := cutPrice(c, value[start:end])
	switch {
	case second.ISBNShaped():
		fault.Message, fault.Fix = "second", f.WithText(n.Subfield, start, end, "")
		if !f.InOtherScript {
			fault.Add = []*rule.Field{c.NewLike(marc.DataField(f.Tag, ' ', ' '), marc.Subfield{Code: 'a', Value: text[second.Start:]})}
		}
	case isSetOff:
		return
	case typedCode(c).MatchString(rest):
		fault.Message, fault.Fix = "typed-code", withTypedCodes(f, n, typedCode(c))
	case price != "":
		fault.Message, fault.Fix = "price", withPriceCoded(c, f, n, qualifier, price)
	case !c.Conventions.Punctuated:
		fault.Fix = withQualifierCoded(c, f, n, text)
	default:
		fault.Fix = f.WithText(n.Subfield, start, end, " ("+withoutParentheses(text)+")")
	}
	c.Report(fault)
}

// withQualifierCoded leaves an ISBN alone in its subfield, and gives a qualifier, which may be "", its own.
func withQualifierCoded(c *rule.Checker, f *rule.Field, n *rule.Number, qualifier string) *rule.Field {
	fix := f.WithValue(n.Subfield, f.Subfields[n.Subfield].Value[:n.End])
	if qualifier == "" {
		return fix
	}
	return fix.WithSubfield(n.Subfield+1, c.Conventions.Qualifier, withoutParentheses(qualifier))
}

// typedCode matches a delimiter and a subfield code that were typed or pasted as text.
func typedCode(c *rule.Checker) *regexp.Regexp { return typedCodes[c.Conventions.Format] }

var typedCodes = func() map[dialect.Format]*regexp.Regexp {
	all := map[dialect.Format]*regexp.Regexp{}
	for _, d := range dialects.All {
		c := d.Conventions()
		all[c.Format] = regexp.MustCompile(fmt.Sprintf(`\s*[‡ǂ$|]([%c%cz])\s*`, c.Qualifier, c.Price))
	}
	return all
}()

// withTypedCodes makes subfields of the codes that are typed after a number. It returns nil where text comes before them.
func withTypedCodes(f *rule.Field, n *rule.Number, typedCode *regexp.Regexp) *rule.Field {
	value := f.Subfields[n.Subfield].Value
	texts := typedCode.Split(value, -1)
	if !isbd.IsEmpty(texts[0][min(n.End, len(texts[0])):]) {
		return nil
	}
	fix := f.WithValue(n.Subfield, texts[0])
	for i, code := range typedCode.FindAllStringSubmatch(value, -1) {
		fix = fix.WithSubfield(n.Subfield+1+i, rune(code[1][0]), texts[i+1])
	}
	return fix
}

// withoutParentheses takes off those that enclose a text, and one that has no partner.
func withoutParentheses(text string) string {
	switch {
	case isbd.IsEnclosed(text):
		return text[1 : len(text)-1]
	case isbd.InParentheses(text):
		return strings.TrimPrefix(text, "(")
	case strings.Count(text, ")") > strings.Count(text, "("):
		return strings.TrimSuffix(text, ")")
	}
	return text
}

var isbnRepeatedRule = isbnRule(rule.Rule{
	ID: "isbn-repeated", Revision: 1, Severity: rule.Warning, Fix: rule.SafeFix, Citation: "MARC 21 Bibliographic, 020",
	Wrong: "020 ## $a0385133553\n020 ## $a0385133553",
	Right: "020 ## $a0385133553\n020 ## $a9780385133555",
	Kinds: dialect.OwnISBNs,
}, checkISBNRepeated)

func checkISBNRepeated(c *rule.Checker, f *rule.Field, n *rule.Number) {
	if n.ValidISBN == 0 || f.InOtherScript {
		return
	}
	for earlier := range c.Each(f.Kind) {
		if earlier == f {
			return
		}
		if !hasSameISBN(earlier, f, n) {
			continue
		}
		fault := rule.Fault{At: f.AtNumber(n), Evidence: earlier}
		if c.Repeats(f) {
			fault.Message, fault.Remove, fault.Safe = "identical", true, true
		}
		c.Report(fault)
		return
	}
}

// hasSameISBN reports whether another field gives a number of f, in the same length and with the same qualifier.
func hasSameISBN(other, f *rule.Field, n *rule.Number) bool {
	for i := range other.Numbers {
		m := &other.Numbers[i]
		sameNumber := m.ValidISBN == n.ValidISBN && m.SameDigits(&n.Written)
		if sameNumber && qualifierKey(other, m) == qualifierKey(f, n) && !bindingsDiffer(other, f) {
			return true
		}
	}
	return false
}

func qualifierKey(f *rule.Field, n *rule.Number) string {
	key := fold.AppendKey(nil, f.AfterNumber(n))
	for _, s := range f.Subfields {
		if s.Code == 'q' || s.Code == 'b' {
			key = fold.AppendKey(key, s.Value)
		}
	}
	return string(key)
}

// bindingsDiffer compares the words of $c, where German catalogues give the binding.
func bindingsDiffer(a, b *rule.Field) bool {
	terms := func(f *rule.Field) string { return strings.TrimRight(fold.Key(f.Text('c')), "0123456789") }
	return terms(a) != "" && terms(b) != "" && terms(a) != terms(b)
}

var isbnQualifierParenthesesRule = rule.Rule{
	ID: "isbn-qualifier-parentheses", Severity: rule.Notice, Class: rule.Convention, OptIn: true, ISBD: true, Fix: rule.ProposedFix,
	Citation: "ISBD, area 8; " + citation.CzechNumbers,
	Wrong:    "020 ## $a978-80-7229-280-6$qMladá fronta$qbrožováno",
	Right:    "020 ## $a978-80-7229-280-6$q(Mladá fronta ;$qbrožováno)",
	Kinds:    dialect.OwnISBNs, OtherScripts: true, Applies: rule.HasSubfield('q'), Check: checkQualifierParentheses,
}

func checkQualifierParentheses(c *rule.Checker, f *rule.Field) {
	// A $z starts the qualifiers of another number.
	for first := 0; first < len(f.Subfields); first++ {
		if f.Subfields[first].Code != 'q' || isbd.IsBlank(f.Subfields[first].Value) {
			continue
		}
		last := first
		c.Scratch = append(c.Scratch[:0], f.Subfields[first].Value...)
		for next := f.After(last); next >= 0 && f.Subfields[next].Code == 'q'; next = f.After(last) {
			last = next
			c.Scratch = append(c.Scratch, f.Subfields[next].Value...)
		}
		if !isbd.IsEnclosed(strings.TrimSpace(isbd.TrimMarks(string(c.Scratch)))) {
			c.Report(rule.Fault{At: f.AtSubfields(first, last), Fix: encloseQualifiers(f, first, last)})
		}
		first = last
	}
}

func encloseQualifiers(f *rule.Field, first, last int) *rule.Field {
	fix := f.Clone()
	for i := first; i >= 0 && i <= last; i = f.After(i) {
		whole := strings.TrimSpace(f.Subfields[i].Value)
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
		fix.Subfields[i].Value = text
	}
	return fix
}
