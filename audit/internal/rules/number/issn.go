package number

import (
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect"
)

var issnMalformedRule = issnRule(rule.Rule{
	ID: "issn-malformed", Severity: rule.Error,
	Wrong: "022 ## $a1211-736",
	Right: "022 ## $a1211-7366",
}, checkISSNShape)

func checkISSNShape(c *rule.Checker, f *rule.Field, n *rule.Number) {
	if n.ISSNShaped() {
		return
	}
	fault := rule.Fault{At: f.AtNumber(n)}
	if _, isISBN := n.ISBN(); isISBN {
		fault.Message = "isbn"
	} else if n.Digits() == "00000000" {
		fault.Message = "placeholder"
	}
	c.Report(fault)
}

var issnCheckDigitRule = issnRule(rule.Rule{
	ID: "issn-check-digit", Severity: rule.Error, Fix: rule.ProposedFix,
	Wrong: "022 ## $a0075-2364",
	Right: "022 ## $a0075-2363$y0075-2364",
}, checkISSNDigit)

func checkISSNDigit(c *rule.Checker, f *rule.Field, n *rule.Number) {
	if n.ValidISSN != 0 || !n.ISSNShaped() {
		return
	}
	fault := rule.Fault{At: f.AtNumber(n)}
	if f.Kind == dialect.ISSN && f.Subfields[n.Subfield].Code == 'a' {
		fault.Message, fault.Fix = "in-022", f.WithCode(n.Subfield, 'y')
	}
	c.Report(fault)
}

var issnFormRule = issnRule(rule.Rule{
	ID: "issn-form", Severity: rule.Warning, Fix: rule.SafeFix,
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
	if n.Odd || end-start != len("0000-0000") || value[start+4] != '-' {
		c.Report(rule.Fault{At: f.AtText(n.Subfield, start, end), Fix: f.WithText(n.Subfield, start, end, stdnum.FormatISSN(n.ValidISSN)), Safe: true})
	}
}

var issnExtraTextRule = issnRule(rule.Rule{
	ID: "issn-extra-text", Severity: rule.Warning, Class: rule.Convention,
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
	ID: "issn-contradiction", Severity: rule.Error, Citation: "MARC 21 Bibliographic, 022",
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
			if code := other.Subfields[m.Subfield].Code; (code == 'y' || code == 'z') && m.SameDigits(&n.Written) {
				c.Report(rule.Fault{At: other.AtNumber(m), Args: rule.Args("ISSN", stdnum.FormatISSN(n.ValidISSN), "Code", string(code))})
				return
			}
		}
	}
}
