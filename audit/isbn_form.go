package audit

import (
	"strings"
	"unicode"

	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
)

const (
	hyphensRule = "isbn-hyphens"
	isbnWidth   = len("978-80-7229-280-6")
)

func init() {
	register(
		isbnRule(Rule{
			ID: "isbn-characters", Severity: Warning, Fix: SafeFix,
			Wrong: "020 ## $a807203717x",
			Right: "020 ## $a807203717X",
		}, checkISBNCharacters),
		isbnRule(Rule{
			ID: hyphensRule, Severity: Warning, Fix: SafeFix,
			Citation: "MARC 21 Bibliographic, 020, input conventions; " + czechNumbers,
			Wrong:    "020 ## $a978-0-16-083308-3",
			Right:    "020 ## $a9780160833083",
			uses: func(a *Auditor) string {
				if a.profile.isbnHyphens == hyphensForbidden {
					return hyphensForbidden
				}
				return a.profile.isbnHyphens + a.ranges.Version()
			},
		}, checkISBNHyphens),
	)
}

// appendISBN appends a valid ISBN as the profile wants it. Where the table
// does not know its range, the hyphens stay where they were typed.
func (a *Auditor) appendISBN(dst []byte, isbn *stdnum.Written, typed string) []byte {
	if a.profile.isbnHyphens == hyphensForbidden || a.profile.isbnHyphens == hyphensAllowed && !isbn.Separated {
		return isbn.AppendDigits(dst)
	}
	if hyphenated, known := a.ranges.AppendHyphenated(dst, isbn); known {
		return hyphenated
	}
	if !isbn.Separated {
		return isbn.AppendDigits(dst)
	}
	digits := isbn.Digits()
	for _, r := range typed {
		switch {
		case isDigit(r) || len(digits) == 1 && stdnum.IsX(r):
			dst, digits = append(dst, digits[0]), digits[1:]
		case !unicode.Is(unicode.Cf, r) && dst[len(dst)-1] != '-':
			dst = append(dst, '-')
		}
	}
	return dst
}

func checkISBNCharacters(c *checker, f *field, n *number) {
	if n.isbn == 0 || !n.Odd || f.setsDirection(n) {
		return
	}
	typed := f.written(n)
	ft := fault{at: f.atNumber(n), safe: true, fix: f.withText(n.sub, n.Start, n.End, string(c.appendISBN(nil, &n.Written, typed)))}
	switch {
	case strings.ContainsAny(typed, "Хх"):
		ft.says = "cyrillic"
	case strings.Contains(typed, "x"):
		ft.says = "lower-case"
	}
	c.report(ft)
}

func checkISBNHyphens(c *checker, f *field, n *number) {
	if n.isbn == 0 || n.Odd {
		return
	}
	var buffer [isbnWidth]byte
	typed := f.written(n)
	right := c.appendISBN(buffer[:0], &n.Written, typed)
	absent := c.profile.isbnHyphens == hyphensRequired && !n.Separated
	if string(right) == typed && !absent {
		return
	}
	ft := fault{at: f.atNumber(n), says: "misplaced"}
	if string(right) != typed {
		ft.fix, ft.safe = f.withText(n.sub, n.Start, n.End, string(right)), true
	}
	if absent {
		ft.says = "absent"
	} else if c.profile.isbnHyphens == hyphensForbidden {
		ft.says = "present"
	}
	c.report(ft)
}

// hyphenateExamples rewrites a rule's examples, which are for MARC 21, where hyphens are used.
func (a *Auditor) hyphenateExamples(r *Rule) {
	switch hyphens := a.profile.isbnHyphens; {
	case hyphens == hyphensAllowed && r.ID == hyphensRule:
		r.Wrong, r.Right = "020 ## $a978-016-083308-3", r.Wrong
	case hyphens == hyphensRequired && r.ID == hyphensRule:
		r.Wrong, r.Right = r.Right, r.Wrong
	case hyphens == hyphensRequired:
		r.Wrong, r.Right = a.hyphenateAll(r.Wrong), a.hyphenateAll(r.Right)
	}
}

func (a *Auditor) hyphenateAll(example string) string {
	for _, typed := range runs(example, func(r rune) bool { return isDigit(r) || r == 'X' || r == 'x' }) {
		if isbn := stdnum.ReadISBN(typed); isbn.ISBNShaped() {
			if hyphenated, known := a.ranges.AppendHyphenated(nil, &isbn); known {
				// The last character stays as typed, since it may be the fault.
				example = strings.Replace(example, typed, string(hyphenated[:len(hyphenated)-1])+typed[len(typed)-1:], 1)
			}
		}
	}
	return example
}
