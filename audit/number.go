package audit

import (
	"cmp"
	"strings"
	"unicode"

	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
)

// numberRole is what a subfield's number claims to be.
type numberRole uint8

const (
	roleISBN numberRole = 1 << iota
	roleISSN
	// Cancelled and incorrect numbers get only the label rules, and are never matched on.
	roleCancelledISBN
	roleCancelledISSN
)

// number is the standard number in one subfield.
type number struct {
	stdnum.Written
	role numberRole
	sub  int
	// isbn, as 13 digits, or issn, without its check character, is set where the number is valid and not cancelled.
	isbn uint64
	issn uint32
}

func roleOf(kind tagSet, code rune) numberRole {
	switch {
	case code == 'x' && kind&(tag440|tag490|seriesEntryTags|linkTags) != 0,
		code == 'a' && kind&(tag022|tag023) != 0,
		code == 'l' && kind == tag022:
		return roleISSN
	case code == 'a' && kind&(tag020|tag902) != 0,
		code == 'z' && kind&linkTags != 0:
		return roleISBN
	case code == 'z' && kind&(tag020|tag902) != 0:
		return roleCancelledISBN
	case (code == 'y' || code == 'z') && kind&(tag022|tag023|tag490) != 0,
		code == 'm' && kind == tag022:
		return roleCancelledISSN
	}
	return 0
}

func appendNumbers(numbers []number, f *field) []number {
	for i, s := range f.subs {
		role := roleOf(f.kind, s.Code)
		if role == 0 || isBlank(s.Value) {
			continue
		}
		n := number{role: role, sub: i}
		if role&(roleISBN|roleCancelledISBN) != 0 {
			n.Written = stdnum.ReadISBN(s.Value)
		} else {
			n.Written = stdnum.ReadISSN(s.Value)
		}
		switch role {
		case roleISBN:
			n.isbn, _ = n.ISBN()
		case roleISSN:
			n.issn, _ = n.ISSN()
		}
		numbers = append(numbers, n)
	}
	return numbers
}

// holds returns the test of whether a field has a number in any of the roles.
func holds(roles numberRole) func(*view, *field) bool {
	return func(_ *view, f *field) bool {
		for i := range f.numbers {
			if f.numbers[i].role&roles != 0 {
				return true
			}
		}
		return false
	}
}

// eachNumber turns the check of one number into the check of a field.
func eachNumber(roles numberRole, check func(*checker, *field, *number)) func(*checker, *field) {
	return func(c *checker, f *field) {
		for i := range f.numbers {
			if f.numbers[i].role&roles != 0 {
				check(c, f, &f.numbers[i])
			}
		}
	}
}

// setsDirection reports whether a number in another script's field has the marks that keep it from being shown backwards.
func (f *field) setsDirection(n *number) bool {
	return f.is880() && strings.ContainsFunc(f.subs[n.sub].Value, func(r rune) bool { return unicode.Is(unicode.Bidi_Control, r) })
}

// written returns the number as it was typed.
func (f *field) written(n *number) string { return f.subs[n.sub].Value[n.Start:n.End] }

// afterNumber returns what follows a number in its subfield, less the ISBD punctuation at the end.
func (f *field) afterNumber(n *number) string {
	return trimPunctuation(f.subs[n.sub].Value[n.End:])
}

// trimPunctuation takes spaces and ISBD marks off the end.
func trimPunctuation(s string) string {
	for {
		trimmed := trimEnd(strings.TrimRight(s, ".,;:=/"))
		if len(trimmed) == len(s) {
			return s
		}
		s = trimmed
	}
}

// numberRule completes a rule that looks at each number in the roles. Its own tags and citation, if it has any, stay.
func numberRule(r Rule, tags tagSet, roles numberRole, citation string, check func(*checker, *field, *number)) Rule {
	r.Family, r.Citation = Number, cmp.Or(r.Citation, citation)
	r.tags, r.in880 = cmp.Or(r.tags, tags), true
	r.applies, r.check = holds(roles), eachNumber(roles, check)
	return r
}

// numberEnd returns where a number ends, taking in whatever clings to one that is malformed.
func numberEnd(f *field, n *number) int {
	value := f.subs[n.sub].Value
	if n.isbn != 0 || n.issn != 0 {
		return n.End
	}
	clinging := value[n.End:]
	if n.Length() > 0 {
		clinging, _, _ = strings.Cut(clinging, " ")
	}
	clinging, _, _ = strings.Cut(clinging, "(")
	return n.End + len(trimPunctuation(clinging))
}

// atNumber spans a number, or its subfield where there is none.
func (f *field) atNumber(n *number) place {
	if end := numberEnd(f, n); end > n.Start {
		return f.atText(n.sub, n.Start, end)
	}
	return f.atSubfield(n.sub)
}
