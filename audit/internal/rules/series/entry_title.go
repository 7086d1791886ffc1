package series

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/text/fold"
)

var nonfilingRule = rule.Rule{
	ID: "series-nonfiling", Severity: rule.Error, Fix: rule.ProposedFix, Citation: "MARC 21 Bibliographic, 830, second indicator",
	Wrong: "490 1# $aRiver studies\n830 #4 $aRiver studies",
	Right: "490 1# $aThe river studies\n830 #4 $aThe river studies",
	Kinds: dialect.TitleSeriesEntry, Check: checkNonfiling,
}

func checkNonfiling(c *rule.Checker, f *rule.Field) {
	if f.Ind2 < '1' || f.Ind2 > '9' {
		return
	}
	skipped, text := int(f.Ind2-'0'), f.Text('a')
	bare := isbd.WithoutNonSortMarks(strings.TrimSpace(text))
	// Catalogues differ on whether a diacritic or a non-sort mark counts.
	if cutsWord(text, skipped) && cutsWord(bare, skipped) && cutsWord(norm.NFD.String(bare), skipped) {
		right := '0' + rune(utf8.RuneCountInString(word.InitialArticle(bare, c.Language(), c.Words)))
		c.Report(rule.Fault{At: f.AtIndicators(2, 2), Fix: f.WithIndicators(f.Ind1, right),
			Args: rule.Args("Count", strconv.Itoa(skipped), "Filed", isbd.TrimMarks(string([]rune(bare)[skipped:])))})
	}
}

// cutsWord is false for scripts such as Arabic and Hebrew, which join the article to its noun.
func cutsWord(text string, skipped int) bool {
	inWord := func(r rune) bool {
		return unicode.In(r, unicode.Latin, unicode.Cyrillic, unicode.Greek, unicode.Digit, unicode.Mn)
	}
	letters := []rune(text)
	return skipped < len(letters) && inWord(letters[skipped-1]) && inWord(letters[skipped])
}

var genericTitleRule = rule.Rule{
	ID: "series-generic-title", Severity: rule.Warning, OptIn: true, Citation: citation.CzechSeries,
	Wrong: "490 1# $aZprávy / Říční ústav\n830 #0 $aZprávy",
	Right: "490 1# $aZprávy / Říční ústav\n810 2# $aŘíční ústav.$tZprávy",
	Kinds: dialect.TitleSeriesEntry, Applies: func(r *rule.Record, _ *rule.Field) bool { return marc21.Country(r.MARC) == "xr " }, Check: checkGenericTitle,
}

func checkGenericTitle(c *rule.Checker, f *rule.Field) {
	if f.Has('n') || f.Has('p') || f.Has('g') {
		return
	}
	c.Scratch = fold.AppendKey(c.Scratch[:0], f.Text('a'))
	var author string
	switch {
	case slices.Contains(c.Words.CorporateTitles, string(c.Scratch)):
		author = "corporate"
	case slices.Contains(c.Words.PersonalTitles, string(c.Scratch)):
		author = "personal"
	default:
		return
	}
	c.Report(rule.Fault{At: f.AtSubfield(f.Index('a')), Message: author, Args: rule.Args("Title", isbd.TrimMarks(f.Text('a')))})
}

var subseriesUncodedRule = rule.Rule{
	ID: "series-subseries-uncoded", Severity: rule.Notice, Fix: rule.ProposedFix, Citation: "MARC 21 Bibliographic, 830 $n and $p; " + citation.CzechSeries,
	Wrong: "490 1# $aRiver studies. Series A, Maps\n830 #0 $aRiver studies. Series A, Maps",
	Right: "490 1# $aRiver studies. Series A, Maps\n830 #0 $aRiver studies.$nSeries A,$pMaps",
	Kinds: dialect.TitleSeriesEntry, Check: checkSubseriesUncoded,
}

func checkSubseriesUncoded(c *rule.Checker, f *rule.Field) {
	i := f.Index('a')
	if i < 0 {
		return
	}
	text := f.Subfields[i].Value
	for from := 0; ; {
		gap := strings.Index(text[from:], ". ")
		if gap < 0 {
			return
		}
		from += gap + len(". ")
		series, part := text[:from-1], text[from:]
		caption := subseriesCaption(c, part)
		if caption == 0 || isbd.InParentheses(series) || isbd.TrimMarks(part[caption:]) == "" {
			continue
		}
		c.Report(rule.Fault{At: f.AtText(i, from, from+len(isbd.TrimMarks(part))), Fix: withPart(f.WithValue(i, series), i+1, part, caption)})
		return
	}
}

// subseriesCaption measures the word such as "Series" at the start of a text, with its space, or returns 0.
func subseriesCaption(c *rule.Checker, text string) int {
	for _, caption := range c.Words.Subseries {
		if rest, found := strings.CutPrefix(text, caption); found && strings.HasPrefix(rest, " ") {
			return len(caption) + len(" ")
		}
	}
	return 0
}

// withPart inserts a subseries, as $n if a letter or number follows its caption, and otherwise as $p.
func withPart(f *rule.Field, i int, part string, caption int) *rule.Field {
	designation, name, named := strings.Cut(part[caption:], ", ")
	bare := isbd.TrimMarks(designation)
	isNumber := utf8.RuneCountInString(bare) == 1 || word.RomanValue(bare) > 0 || strings.Trim(bare, "0123456789") == ""
	if !isNumber {
		return f.WithSubfield(i, 'p', part)
	}
	if !named {
		return f.WithSubfield(i, 'n', part)
	}
	return f.WithSubfield(i, 'n', part[:caption]+designation+",").WithSubfield(i+1, 'p', name)
}

var newSeriesRule = rule.Rule{
	ID: "series-new-series", Severity: rule.Notice, OptIn: true, Fix: rule.ProposedFix, Citation: citation.CzechSeries,
	Wrong: "490 1# $aŘíční studie ;$vnová řada, svazek 12\n830 #0 $aŘíční studie.$pNová řada ;$vsvazek 12",
	Right: "490 1# $aŘíční studie ;$vnová řada, svazek 12\n830 #0 $aŘíční studie ;$vnová řada, svazek 12",
	Kinds: dialect.TitleSeriesEntry, Applies: rule.HasSubfield('v'), Check: checkNewSeries,
}

func checkNewSeries(c *rule.Checker, f *rule.Field) {
	numbering := f.Index('v')
	i := f.Before(numbering)
	isPart := i >= 0 && (f.Subfields[i].Code == 'p' || f.Subfields[i].Code == 'n')
	if !isPart || f.Before(i) < 0 {
		return
	}
	c.Scratch = fold.AppendKey(c.Scratch[:0], f.Subfields[i].Value)
	if !slices.Contains(c.Words.NewSeries, string(c.Scratch)) {
		return
	}
	phrase := strings.TrimSpace(strings.TrimRight(f.Subfields[i].Value, " ;,"))
	first, size := utf8.DecodeRuneInString(phrase)
	fix := f.WithValue(numbering, string(unicode.ToLower(first))+phrase[size:]+", "+strings.TrimSpace(f.Subfields[numbering].Value))
	if previous := f.Before(i); c.ISBD {
		fix.Subfields[previous].Value = isbd.TrimMarks(f.Subfields[previous].Value) + " ;"
	}
	c.Report(rule.Fault{At: f.AtSubfield(i), Args: rule.Args("Phrase", phrase), Fix: fix.Without(i)})
}
