package audit

import (
	"strings"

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
