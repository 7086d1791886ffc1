package audit

import (
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
)

func init() {
	register(
		issnRule(Rule{
			ID: "issn-malformed", Severity: Error,
			Wrong: "022 ## $a1211-736",
			Right: "022 ## $a1211-7366",
		}, checkISSNShape),
		issnRule(Rule{
			ID: "issn-check-digit", Severity: Error, Fix: ProposedFix,
			Wrong: "022 ## $a0075-2364",
			Right: "022 ## $a0075-2363$y0075-2364",
		}, checkISSNDigit),
		issnRule(Rule{
			ID: "issn-form", Severity: Warning, Fix: SafeFix,
			Wrong: "022 ## $a0749470x",
			Right: "022 ## $a0749-470X",
		}, checkISSNForm),
		issnRule(Rule{
			ID: "issn-extra-text", Severity: Warning,
			Wrong: "022 ## $a1211-7366 (online)",
			Right: "022 ## $a1211-7366",
		}, checkISSNExtraText),
		issnRule(Rule{
			ID: "issn-contradiction", Severity: Error, Citation: "MARC 21 Bibliographic, 022",
			Wrong: "022 ## $a0075-2363$y0075-2363",
			Right: "022 ## $a0075-2363$y0027-7495",
			tags:  tag022,
		}, checkISSNContradiction),
	)
}

// issnRule completes a rule that looks at each ISSN that is not cancelled or incorrect.
func issnRule(r Rule, check func(*checker, *field, *number)) Rule {
	return numberRule(r, issnTags, roleISSN, "MARC 21 Bibliographic, 022; ISO 3297", check)
}

func checkISSNShape(c *checker, f *field, n *number) {
	if n.ISSNShaped() {
		return
	}
	ft := fault{at: f.atNumber(n)}
	if _, isISBN := n.ISBN(); isISBN {
		ft.says = "isbn"
	} else if n.Digits() == "00000000" {
		ft.says = "placeholder"
	}
	c.report(ft)
}

func checkISSNDigit(c *checker, f *field, n *number) {
	if n.issn != 0 || !n.ISSNShaped() {
		return
	}
	ft := fault{at: f.atNumber(n)}
	if f.kind == tag022 && f.subs[n.sub].Code == 'a' {
		ft.says, ft.fix = "in-022", f.withCode(n.sub, 'y')
	}
	c.report(ft)
}

func checkISSNForm(c *checker, f *field, n *number) {
	if n.issn == 0 || f.setsDirection(n) {
		return
	}
	value, start, end := f.subs[n.sub].Value, n.Start, n.End
	// Square brackets are right around a number that the cataloguer supplied.
	if lead := strings.TrimSpace(value[:start]); !n.Labelled && lead != "" && lead != "[" {
		start = 0
		if lead == "(" && strings.HasPrefix(value[end:], ")") {
			end++
		}
	}
	if n.Odd || end-start != len("0000-0000") || value[start+4] != '-' {
		c.report(fault{at: f.atText(n.sub, start, end), fix: f.withText(n.sub, start, end, stdnum.FormatISSN(n.issn)), safe: true})
	}
}

func checkISSNExtraText(c *checker, f *field, n *number) {
	if rest := f.afterNumber(n); n.ISSNShaped() && strings.ContainsFunc(rest, isAlphanumeric) {
		text := strings.TrimSpace(rest)
		end := n.End + len(rest)
		c.report(fault{at: f.atText(n.sub, end-len(text), end), args: args("Text", text)})
	}
}

func checkISSNContradiction(c *checker, f *field, n *number) {
	if n.issn == 0 || f.subs[n.sub].Code != 'a' || f.is880() {
		return
	}
	for other := range c.view.each(tag022) {
		for i := range other.numbers {
			m := &other.numbers[i]
			if code := other.subs[m.sub].Code; (code == 'y' || code == 'z') && m.SameDigits(&n.Written) {
				c.report(fault{at: other.atNumber(m), args: args("ISSN", stdnum.FormatISSN(n.issn), "Code", string(code))})
				return
			}
		}
	}
}
