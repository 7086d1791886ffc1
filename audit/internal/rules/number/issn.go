package number

import (
	"regexp"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect"
)

var issnMalformedRule = issnRule(rule.Rule{
	ID: "issn-malformed", Revision: 1, Severity: rule.Error, Fix: rule.ProposedFix,
	Wrong: "022 ## $a1211-736",
	Right: "022 ## $a1211-7366",
}, checkISSNShape)

func checkISSNShape(c *rule.Checker, f *rule.Field, n *rule.Number) {
	if n.ISSNShaped() {
		return
	}
	fault := rule.Fault{At: f.AtNumber(n)}
	value := f.Subfields[n.Subfield].Value
	isbn := stdnum.ReadISBN(value)
	_, isISBN := isbn.ISBN()
	switch {
	case isISBN:
		fault.Message = "isbn"
		if f.Is(dialect.Links) && !f.HasEmbedded() {
			fault.Fix = f.WithCode(n.Subfield, c.Conventions.LinkISBN)
		}
	case n.Digits() == "00000000":
		fault.Message = "placeholder"
	case f.Is(dialect.Links) && !f.HasEmbedded() && recordNumber.MatchString(value):
		fault.Message = "record-number"
		fault.Fix = f.WithCode(n.Subfield, c.Conventions.LinkNumber).WithValue(n.Subfield, closeUp(value))
	default:
		proposeLikelyISSN(c, f, n, &fault)
	}
	c.Report(fault)
}

// closeUp takes the spaces out of a control number. Those in an LCCN are a part of it.
func closeUp(number string) string {
	if strings.Contains(number, dialect.LibraryOfCongress) {
		return strings.TrimSpace(number)
	}
	return strings.ReplaceAll(number, " ", "")
}

// recordNumber matches a control number after the code of its agency.
var recordNumber = regexp.MustCompile(`^\s*\([A-Z][\w-]+\)[a-z ]*\d`)

var issnCheckDigitRule = issnRule(rule.Rule{
	ID: "issn-check-digit", Revision: 1, Severity: rule.Error, Fix: rule.ProposedFix,
	Wrong: "022 ## $a0075-2364",
	Right: "022 ## $a0075-2363$y0075-2364",
}, checkISSNDigit)

func checkISSNDigit(c *rule.Checker, f *rule.Field, n *rule.Number) {
	if n.ValidISSN != 0 || !n.ISSNShaped() {
		return
	}
	fault := rule.Fault{At: f.AtNumber(n)}
	if f.Kind == dialect.ISSN && f.Subfields[n.Subfield].Code == 'a' {
		fault.Message, fault.Fix = "in-022", f.WithCode(n.Subfield, c.Conventions.IncorrectISSN)
	}
	proposeLikelyISSN(c, f, n, &fault)
	c.Report(fault)
}

var issnFormRule = issnRule(rule.Rule{
	ID: "issn-form", Revision: 1, Severity: rule.Warning, Fix: rule.SafeOrProposed,
	Wrong: "022 ## $a0749470x",
	Right: "022 ## $a0749-470X",
}, checkISSNForm)

func checkISSNForm(c *rule.Checker, f *rule.Field, n *rule.Number) {
	if n.ValidISSN == 0 || setsDirection(f, n) {
		return
	}
	value, start, end := f.Subfields[n.Subfield].Value, n.Start, n.End
	// Square brackets are right around a number that the cataloguer supplied.
	lead := strings.TrimSpace(value[:start])
	if !n.Labelled && lead != "" && lead != "[" {
		start = 0
		if lead == "(" && strings.HasPrefix(value[end:], ")") {
			end++
		}
	}
	if !n.Odd && end-start == len("0000-0000") && value[start+4] == '-' {
		return
	}
	// One numbering in eleven passes for an ISSN.
	mayBeNumbering := f.FollowsSemicolon(n.Subfield) && !f.Has('v')
	fault := rule.Fault{At: f.AtText(n.Subfield, start, end), Fix: f.WithText(n.Subfield, start, end, stdnum.FormatISSN(n.ValidISSN)), Safe: !mayBeNumbering}
	if invisible := invisibleIn(f.Typed(n)); invisible != "" {
		fault.Message, fault.Args = "invisible", rule.Args("Character", invisible)
	}
	c.Report(fault)
}

var issnExtraTextRule = issnRule(rule.Rule{
	ID: "issn-extra-text", Revision: 1, Severity: rule.Warning, Class: rule.Convention,
	Wrong: "022 ## $a1211-7366 (online)",
	Right: "022 ## $a1211-7366",
}, checkISSNExtraText)

func checkISSNExtraText(c *rule.Checker, f *rule.Field, n *rule.Number) {
	if rest := f.AfterNumber(n); n.ISSNShaped() && strings.ContainsFunc(rest, word.IsAlphanumeric) {
		text := strings.TrimSpace(rest)
		end := n.End + len(rest)
		c.Report(rule.Fault{At: f.AtText(n.Subfield, end-len(text), end), Args: rule.Args("Text", text)})
	}
}

var issnContradictionRule = issnRule(rule.Rule{
	ID: "issn-contradiction", Revision: 1, Severity: rule.Error, Citation: "MARC 21 Bibliographic, 022",
	Wrong: "022 ## $a0075-2363$y0075-2363",
	Right: "022 ## $a0075-2363$y0027-7495",
	Kinds: dialect.ISSN,
}, checkISSNContradiction)

func checkISSNContradiction(c *rule.Checker, f *rule.Field, n *rule.Number) {
	if n.ValidISSN == 0 || f.Subfields[n.Subfield].Code != 'a' || f.InOtherScript {
		return
	}
	for other := range c.Each(dialect.ISSN) {
		for i := range other.Numbers {
			m := &other.Numbers[i]
			if code := other.Subfields[m.Subfield].Code; strings.ContainsRune(c.Conventions.DisownedISSNs, code) && m.SameDigits(&n.Written) {
				fault := rule.Fault{At: other.AtNumber(m), Args: rule.Args("ISSN", stdnum.FormatISSN(n.ValidISSN), "Code", string(code))}
				if other != f {
					fault.Evidence = f
				}
				c.Report(fault)
				return
			}
		}
	}
}
