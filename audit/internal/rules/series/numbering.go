package series

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/profile"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect"
)

// eachNumbering turns the check of one $v into the check of a field.
func eachNumbering(check func(c *rule.Checker, f *rule.Field, i int)) func(*rule.Checker, *rule.Field) {
	return func(c *rule.Checker, f *rule.Field) {
		for i, s := range f.Subfields {
			if s.Code == 'v' {
				check(c, f, i)
			}
		}
	}
}

func isCaption(c *rule.Checker, text string) bool {
	text = strings.ToLower(text)
	return slices.Contains(c.Words.Captions, text) || slices.Contains(c.Words.CapitalisedCaptions, text)
}

var captionCaseRule = rule.Rule{
	ID: "series-caption-case", Severity: rule.Notice, OptIn: true, Fix: rule.SafeFix, Citation: citation.CzechSeries,
	Wrong: "490 0# $aŘíční studie ;$vSvazek 3",
	Right: "490 0# $aŘíční studie ;$vsvazek 3",
	Kinds: dialect.SeriesStatement | dialect.SeriesEntries, Applies: rule.HasSubfield('v'), Check: eachNumbering(checkCaptionCase),
}

func checkCaptionCase(c *rule.Checker, f *rule.Field, i int) {
	value := f.Subfields[i].Value
	start := len(value) - len(strings.TrimLeft(value, " ["))
	first := capitalisedCaption(c, value[start:])
	if first == "" {
		return
	}
	var lowered strings.Builder
	end := 0
	for at, token := range word.Runs(value, unicode.IsLetter) {
		next := strings.TrimLeft(value[at+len(token):], ". [")
		beforeNumber := next != "" && word.IsDigit(rune(next[0]))
		if at == start || beforeNumber && capitalisedCaption(c, value[at:]) != "" {
			lowered.WriteString(value[end:at] + strings.ToLower(token))
			end = at + len(token)
		}
	}
	c.Report(rule.Fault{At: f.AtText(i, start, start+len(first)), Args: rule.Args("Caption", strings.ToLower(first)),
		Fix: f.WithValue(i, lowered.String()+value[end:]), Safe: true})
}

// capitalisedCaption returns the caption that a text starts with, if it has a capital that it should not, or "".
func capitalisedCaption(c *rule.Checker, text string) string {
	if first, _ := utf8.DecodeRuneInString(text); !unicode.IsUpper(first) {
		return ""
	}
	rest := strings.TrimLeftFunc(text, unicode.IsLetter)
	token := text[:len(text)-len(rest)]
	// Short words in capitals are codes, as in "NO-12" or "Т 5", unless a period makes one an abbreviation.
	isCode := token == strings.ToUpper(token) && utf8.RuneCountInString(token) <= 3 && !strings.HasPrefix(rest, ". ")
	if isCode || rest == "" || !slices.Contains(c.Words.Captions, strings.ToLower(token)) {
		return ""
	}
	return token
}

func plainLowerCase(r rune) rune {
	if r == '’' || r == 'ʼ' {
		return '\''
	}
	return unicode.ToLower(r)
}

func inOrdinalWord(r rune) bool { return unicode.IsLetter(r) || r == '\'' || r == '’' }

var numberWordRule = rule.Rule{
	ID: "series-number-word", Severity: rule.Warning, OptIn: true, Fix: rule.ProposedFix, Citation: citation.CzechSeries,
	Wrong: "490 0# $aŘíční studie ;$vsvazek třetí",
	Right: "490 0# $aŘíční studie ;$vsvazek 3.",
	Kinds: dialect.SeriesStatement | dialect.SeriesEntries, Applies: rule.HasSubfield('v'), Check: eachNumbering(checkNumberWord),
}

func checkNumberWord(c *rule.Checker, f *rule.Field, i int) {
	value := f.Subfields[i].Value
	var sum profile.Ordinal
	start, end := -1, 0
	for at, token := range word.Runs(value, inOrdinalWord) {
		found, isOrdinal := c.Words.Ordinal(strings.Map(plainLowerCase, token))
		// "dvacátý první" is one number.
		addsUnits := isOrdinal && sum.Value >= 20 && found.Value <= 9 && at == end+1
		if start >= 0 && !addsUnits {
			break
		}
		if isOrdinal {
			if start < 0 {
				start = at
			}
			sum, end = profile.Ordinal{Value: sum.Value + found.Value, Mark: found.Mark}, at+len(token)
		}
	}
	if start < 0 {
		return
	}
	fault := rule.Fault{At: f.AtText(i, start, end), Args: rule.Args("Word", value[start:end])}
	// In Ukrainian the tens of "двадцять перший" are no ordinal, and the figure would be wrong without them.
	before := isbd.TrimEnd(value[:start])
	afterTens := strings.HasSuffix(before, "дцять") || strings.HasSuffix(before, "сорок") || strings.HasSuffix(before, "десят")
	if !afterTens {
		fault.Fix = f.WithValue(i, value[:start]+strconv.Itoa(sum.Value)+sum.Mark+strings.TrimPrefix(value[end:], sum.Mark))
	}
	c.Report(fault)
}

var romanNumberRule = rule.Rule{
	ID: "series-roman-number", Revision: 1, Severity: rule.Warning, OptIn: true, Fix: rule.ProposedFix, Citation: citation.CzechSeries,
	Wrong: "490 1# $aŘíční studie ;$vsvazek XIV\n830 #0 $aŘíční studie ;$vsvazek XIV",
	Right: "490 1# $aŘíční studie ;$vsvazek XIV\n830 #0 $aŘíční studie ;$vsvazek 14",
	Kinds: dialect.SeriesEntries, Applies: rule.HasSubfield('v'), Check: eachNumbering(checkRomanNumber),
}

// subseriesLetter matches what stands before the numeral in "96. B. VIII, 7", where it names a section and no volume.
var subseriesLetter = regexp.MustCompile(`\d.* [A-Z]\.? $`)

func checkRomanNumber(c *rule.Checker, f *rule.Field, i int) {
	value := f.Subfields[i].Value
	var arabic strings.Builder
	start, end := -1, 0
	for at, token := range word.Runs(value, word.IsAlphanumeric) {
		number := word.SureRomanValue(token)
		// With digits joined to it, as in "XL-200", it is part of a code.
		rest := value[at+len(token):]
		isCode := len(rest) > 1 && rest[0] == '-' && word.IsDigit(rune(rest[1]))
		if number == 0 || len(token) < 2 || isCode || subseriesLetter.MatchString(value[:at]) {
			continue
		}
		if start < 0 {
			start = at
		}
		arabic.WriteString(value[end:at] + strconv.Itoa(number))
		end = at + len(token)
	}
	if start >= 0 {
		c.Report(rule.Fault{At: f.AtText(i, start, end), Args: rule.Args("Tag", f.Tag), Fix: f.WithValue(i, arabic.String()+value[end:])})
	}
}
