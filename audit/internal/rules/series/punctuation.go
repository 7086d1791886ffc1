package series

import (
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/punctuation"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
)

var punctuationRule = rule.Rule{
	ID: "series-punctuation", Revision: 1, Severity: rule.Warning, Class: rule.Convention, ISBD: true, Fix: rule.SafeOrProposed,
	Citation: "ISBD, area 6; " + citation.CzechSeries,
	Wrong:    "490 0# $aRiver studies$vno. 12",
	Right:    "490 0# $aRiver studies ;$vno. 12",
	Kinds:    dialect.SeriesStatement | dialect.SeriesEntries, Check: checkSeriesPunctuation,
}

func checkSeriesPunctuation(c *rule.Checker, f *rule.Field) {
	for i := 1; i < len(f.Subfields); i++ {
		previous := f.Before(i)
		if previous < 0 || !rule.IsText(f.Subfields[i]) || hasOtherFault(f, previous, i) {
			continue
		}
		message, mark := missingSeriesMark(f, previous, i)
		if message == "" {
			continue
		}
		if marc21.LeavesMarksToDisplay(c.MARC) {
			return
		}
		fault := punctuation.MissingBefore(c, f, i, mark)
		if title, labelled := strings.CutSuffix(f.Trimmed(previous), " ISSN"); labelled && f.Subfields[i].Code == 'x' && !isbd.IsBlank(title) {
			fault = punctuation.MissingBefore(c, f.WithValue(previous, title), i, mark)
			fault.At = f.AtText(previous, len(title)+1, len(title)+len(" ISSN"))
		}
		// A period in the place of the mark may end an abbreviation, or lead to a part under the wrong code.
		keepsPeriod := mark != "." && strings.HasSuffix(f.Trimmed(previous), ".") && strings.HasSuffix(fault.Fix.Trimmed(previous), "."+mark)
		isChoice := message == "subseries" || keepsPeriod || mayBeISSN(f, previous, i)
		fault.Message, fault.Safe = message, fault.Safe && !isChoice
		c.Report(fault)
	}
}

// hasOtherFault reports whether the mark before subfield i is explained by a fault that another
// rule reports: an empty subfield, or a numbering in $x.
func hasOtherFault(f *rule.Field, previous, i int) bool {
	if isbd.IsEmpty(f.Subfields[previous].Value) || isbd.IsEmpty(f.Subfields[i].Value) {
		return true
	}
	leadsToEmptyISSN := f.Subfields[previous+1].Code == 'x' && previous+1 < i && isbd.EndsInComma(f.Trimmed(previous))
	isNumbering := f.Subfields[i].Code == 'x' && f.FollowsSemicolon(i) && !f.Has('v') && f.ValidISSN() == nil
	return leadsToEmptyISSN || isNumbering
}

// mayBeISSN reports whether a $v has an ISSN's comma before it, and a valid ISSN in it.
func mayBeISSN(f *rule.Field, previous, i int) bool {
	written := stdnum.ReadISSN(f.Subfields[i].Value)
	_, valid := written.ISSN()
	return valid && f.Subfields[i].Code == 'v' && isbd.EndsInComma(f.Trimmed(previous))
}

// withSeriesMarks returns a new field with the ISBD marks that it lacks between its subfields.
func withSeriesMarks(c *rule.Checker, f *rule.Field) *rule.Field {
	for i := f.After(f.First()); i >= 0; i = f.After(i) {
		if _, mark := missingSeriesMark(f, f.Before(i), i); mark != "" {
			f = punctuation.MissingBefore(c, f, i, mark).Fix
		}
	}
	return f
}

// missingSeriesMark names the message and the mark, if one is missing before subfield i.
func missingSeriesMark(f *rule.Field, previous, i int) (message, mark string) {
	code, previousCode := f.Subfields[i].Code, f.Subfields[previous].Code
	switch {
	case code == 'v' && previousCode != 'v':
		if !punctuation.PrecededBy(f, i, func(text string) bool { return isbd.EndsInSpaced(text, ";") }) {
			return "semicolon", " ;"
		}
	case f.Kind == dialect.SeriesStatement && code == 'x' && previousCode == 'a':
		if !punctuation.PrecededBy(f, i, isbd.EndsInComma) {
			return "comma", ","
		}
	case f.Kind == dialect.SeriesStatement && code == 'a' && (previousCode == 'v' || previousCode == 'x'):
		if !punctuation.PrecededBy(f, i, isbd.EndsSentence) && !isParallel(f, previous, i) {
			return "subseries", "."
		}
	case f.Is(dialect.AuthorSeriesEntries) && code == 't':
		if !punctuation.PrecededBy(f, i, isbd.EndsSentence) {
			return "period", "."
		}
	case f.Kind == dialect.TitleSeriesEntry && (code == 'n' || code == 'p'):
		return missingPartMark(f, previous, i)
	}
	return "", ""
}

func missingPartMark(f *rule.Field, previous, i int) (message, mark string) {
	isNumber, afterNumber := f.Subfields[i].Code == 'n', f.Subfields[previous].Code == 'n'
	switch {
	case punctuation.PrecededBy(f, i, isbd.EndsSentence), (isNumber || afterNumber) && punctuation.PrecededBy(f, i, isbd.EndsInComma):
		return "", ""
	case isNumber && (isbd.InParentheses(f.Subfields[previous].Value) || strings.HasPrefix(strings.TrimSpace(f.Subfields[i].Value), "(")):
		return "", ""
	case afterNumber && !isNumber:
		return "comma", ","
	}
	return "period", "."
}

func isParallel(f *rule.Field, previous, i int) bool {
	return strings.HasSuffix(f.Trimmed(previous), "=") || strings.HasPrefix(strings.TrimSpace(f.Subfields[i].Value), "=")
}

var finalPeriodRule = rule.Rule{
	ID: "series-final-period", Severity: rule.Warning, Class: rule.Convention, Fix: rule.SafeOrProposed, Citation: citation.MARC490Input,
	Wrong: "490 0# $aRiver studies ;$vno. 12.",
	Right: "490 0# $aRiver studies ;$vno. 12, suppl.",
	Kinds: dialect.SeriesStatement, Check: checkSeriesFinalPeriod,
}

func checkSeriesFinalPeriod(c *rule.Checker, f *rule.Field) {
	i := f.Last()
	if i < 0 {
		return
	}
	for _, s := range f.Subfields[i+1:] {
		// The mark leads to a $3, or to a subfield that is empty or miscoded, which is the one fault.
		if s.Code == '3' || !word.IsDigit(s.Code) {
			return
		}
	}
	punctuation.CheckFinalMarks(c, f, i)
}

var titleRepeatedRule = rule.Rule{
	ID: "series-title-repeated", Severity: rule.Warning, Class: rule.Convention, ISBD: true, Fix: rule.ProposedFix, Citation: citation.MARC490 + " $a",
	Wrong: "490 0# $aRiver studies.$aMaps",
	Right: "490 0# $aRiver studies. Maps =$aÉtudes fluviales. Cartes",
	Kinds: dialect.SeriesStatement, Check: checkTitleRepeated,
}

func checkTitleRepeated(c *rule.Checker, f *rule.Field) {
	for i := 1; i < len(f.Subfields); i++ {
		previous := f.Before(i)
		isTitle := f.Subfields[i].Code == 'a' && !isbd.IsBlank(f.Subfields[i].Value)
		afterTitle := previous >= 0 && f.Subfields[previous].Code == 'a' && f.Subfields[i-1].Code != '3'
		if !isTitle || !afterTitle || isParallel(f, previous, i) {
			continue
		}
		first := strings.TrimSpace(f.Subfields[previous].Value)
		fault := rule.Fault{At: f.AtSubfield(i), Fix: f.WithValue(previous, isbd.JoinTitles(first, f.Subfields[i].Value)).Without(i)}
		isDates := strings.HasSuffix(first, ":") && (first[0] == '<' || word.IsDigit(rune(first[0])))
		if isDates && !f.Has('3') {
			fault.Message, fault.Fix = "dates", f.WithCode(previous, '3')
		}
		c.Report(fault)
	}
}

var alternativeNumberingRule = rule.Rule{
	ID: "series-alternative-numbering", Severity: rule.Warning, Fix: rule.SafeOrProposed, Citation: citation.MARC490 + " $v",
	Wrong: "490 0# $aRiver studies ;$v1 =$v235",
	Right: "490 0# $aRiver studies ;$v1 = 235",
	Kinds: dialect.SeriesStatement, Applies: rule.HasSubfield('v'), Check: checkAlternativeNumbering,
}

func checkAlternativeNumbering(c *rule.Checker, f *rule.Field) {
	for i := 1; i < len(f.Subfields); i++ {
		if f.Subfields[i].Code != 'v' || f.Subfields[i-1].Code != 'v' || isbd.IsBlank(f.Subfields[i].Value) {
			continue
		}
		if first, found := strings.CutSuffix(f.Trimmed(i-1), "="); found {
			joined := isbd.TrimEnd(first) + " = " + strings.TrimSpace(f.Subfields[i].Value)
			// Without a number it may be a parallel title under the wrong code.
			safe := word.HasDigit(f.Subfields[i].Value) || isNumbering(c, f.Subfields[i].Value)
			c.Report(rule.Fault{At: f.AtSubfield(i), Fix: f.WithValue(i-1, joined).Without(i), Safe: safe})
		}
	}
}
