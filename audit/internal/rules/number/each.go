package number

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/internal/dialect"
)

// numberCheck checks one number of a field.
type numberCheck func(*rule.Checker, *rule.Field, *rule.Number)

// isbnRule completes a rule that looks at each ISBN that is not cancelled.
func isbnRule(r rule.Rule, check numberCheck) rule.Rule {
	return numberRule(r, dialect.WithISBNs, rule.ISBN, "MARC 21 Bibliographic, 020; ISO 2108", check)
}

// issnRule completes a rule that looks at each ISSN that is not cancelled or incorrect.
func issnRule(r rule.Rule, check numberCheck) rule.Rule {
	return numberRule(r, dialect.WithISSNs, rule.ISSN, "MARC 21 Bibliographic, 022; ISO 3297", check)
}

// numberRule completes a rule that looks at each number of some kinds. Its own Kinds, Citation and Applies, if it has any, stay.
func numberRule(r rule.Rule, in dialect.Kind, numbers rule.NumberKind, cited string, check numberCheck) rule.Rule {
	r.Citation = cmp.Or(r.Citation, cited)
	r.Kinds = cmp.Or(r.Kinds, in)
	r.OtherScripts = true
	narrower := r.Applies
	r.Applies = func(record *rule.Record, f *rule.Field) bool {
		for i := range f.Numbers {
			if f.Numbers[i].Is(numbers) {
				return narrower == nil || narrower(record, f)
			}
		}
		return false
	}
	r.Check = func(c *rule.Checker, f *rule.Field) {
		for i := range f.Numbers {
			if f.Numbers[i].Is(numbers) {
				check(c, f, &f.Numbers[i])
			}
		}
	}
	return r
}

// setsDirection reports whether a number in another script's field has the marks that keep it from being shown backwards.
func setsDirection(f *rule.Field, n *rule.Number) bool {
	isDirectionMark := func(r rune) bool { return unicode.Is(unicode.Bidi_Control, r) }
	return f.InOtherScript && strings.ContainsFunc(f.Subfields[n.Subfield].Value, isDirectionMark)
}

// invisibleIn names the first character of a number that cannot be seen, as "U+0096", or returns "".
func invisibleIn(typed string) string {
	for _, r := range typed {
		if stdnum.IsInvisible(r) {
			return fmt.Sprintf("%U", r)
		}
	}
	return ""
}
