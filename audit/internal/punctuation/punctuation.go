// Package punctuation judges and mends the ISBD marks at the ends of subfields, for the rules of several families.
package punctuation

import (
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
)

// WithoutFinalMarks returns the text of subfield i less the punctuation that cannot be its own,
// and whether that is certain.
func WithoutFinalMarks(c *rule.Checker, f *rule.Field, i int) (text string, certain bool) {
	text, certain = f.Trimmed(i), true
	for text != "" {
		switch text[len(text)-1] {
		case ',', ':':
		case ';':
			if isbd.EndsInEntity(text) {
				return text, certain
			}
		case '/':
			// Without a space it may end an address or an open year, "1998/".
			if !strings.HasSuffix(text, " /") {
				return text, certain
			}
		case '.':
			period, code := isbd.FinalPeriod(text, c.Words), f.Subfields[i].Code
			isIdentifier := code == marc21.LinkNumber || f.NumberKind(code) != 0
			isOrdinal := period == isbd.PeriodAfterDigit && !isIdentifier && mayBeOrdinal(c, text)
			if period == isbd.PeriodMayBelong || isOrdinal {
				return text, certain
			}
			certain = certain && period != isbd.PeriodAfterWord
		default:
			return text, certain
		}
		text = isbd.TrimEnd(text[:len(text)-1])
	}
	return text, certain
}

// mayBeOrdinal reports whether a number with a period at the end of a text can be an ordinal.
func mayBeOrdinal(c *rule.Checker, text string) bool {
	plain := c.Words.PlainOrdinalLanguages
	if c.DottedOrdinals || !slices.Contains(plain, c.Language()) {
		return true
	}
	if cataloguedIn := marc21.CataloguingLanguage(c.MARC); cataloguedIn != "" && !slices.Contains(plain, cataloguedIn) {
		return true
	}
	isDottedCaption := func(caption string) bool { return slices.Contains(c.Words.DottedOrdinalCaptions, caption) }
	return slices.ContainsFunc(word.Split(strings.ToLower(text)), isDottedCaption)
}

// CheckFinalMarks reports the punctuation at the end of subfield i, which ends its field.
// The rule needs the messages "message" and "after-word".
func CheckFinalMarks(c *rule.Checker, f *rule.Field, i int) {
	whole := f.Trimmed(i)
	text, certain := WithoutFinalMarks(c, f, i)
	if len(text) == len(whole) || text == "" {
		return
	}
	marks := strings.TrimSpace(whole[len(text):])
	fault := rule.Fault{At: f.AtText(i, len(whole)-len(marks), len(whole)), Args: rule.Args("Mark", marks), Fix: f.WithValue(i, text), Safe: certain}
	if !certain {
		fault.Message = "after-word"
	}
	c.Report(fault)
}

// MissingBefore returns the fault of a mark that is missing before subfield i, with the mark put in.
func MissingBefore(c *rule.Checker, f *rule.Field, i int, mark string) rule.Fault {
	previous := f.Before(i)
	text, certain := WithoutFinalMarks(c, f, previous)
	if mark != "." || !isbd.EndsSentence(text) {
		text += mark
	}
	fix := f.WithValue(previous, text)
	// The mark may have been typed after the subfield code.
	if rest, found := strings.CutPrefix(strings.TrimSpace(f.Subfields[i].Value), strings.TrimSpace(mark)+" "); found {
		fix = fix.WithValue(i, rest)
	}
	at := f.AtEnd(previous)
	if previous == i-1 {
		at = at.Through(i, 0)
	}
	safe := (certain || mark == ".") && !leadsElsewhere(f.Trimmed(previous), mark)
	return rule.Fault{At: at, Args: rule.Args("Code", string(f.Subfields[i].Code)), Fix: fix, Safe: safe}
}

// leadsElsewhere reports whether a text ends in the mark of another element than the one that is due.
// The slip may then be in the next subfield's code.
func leadsElsewhere(text, due string) bool {
	last := text[len(text)-1:]
	return strings.ContainsAny(last, ":;=/") && last != strings.TrimSpace(due)
}

// PrecededBy reports whether the text before subfield i passes the test. Where a control
// subfield stands between, the punctuation may be on either side of it.
func PrecededBy(f *rule.Field, i int, test func(string) bool) bool {
	previous := f.Before(i)
	if previous < 0 || test(f.Trimmed(previous)) {
		return true
	}
	return previous != i-1 && test(f.Trimmed(i-1))
}
