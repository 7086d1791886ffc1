package audit

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/marcaudit/marcaudit/audit/internal/fold"
)

func init() {
	register(
		Rule{
			ID: "series-nonfiling", Family: Series, Severity: Error, Fix: ProposedFix, Citation: "MARC 21 Bibliographic, 830, second indicator",
			Wrong: "490 1# $aRiver studies\n830 #4 $aRiver studies",
			Right: "490 1# $aThe river studies\n830 #4 $aThe river studies",
			tags:  tag830, check: checkNonfiling,
		},
		Rule{
			ID: "series-generic-title", Family: Series, Severity: Warning, Profiles: []string{"cz"}, Citation: czechSeries,
			Wrong: "490 1# $aZprávy / Říční ústav\n830 #0 $aZprávy",
			Right: "490 1# $aZprávy / Říční ústav\n810 2# $aŘíční ústav.$tZprávy",
			tags:  tag830, applies: func(v *view, _ *field) bool { return v.fixed(15, 17) == "xr " }, check: checkGenericTitle,
		},
		Rule{
			ID: "series-subseries-uncoded", Family: Series, Severity: Notice, Fix: ProposedFix, Citation: "MARC 21 Bibliographic, 830 $n and $p; " + czechSeries,
			Wrong: "490 1# $aRiver studies. Series A, Maps\n830 #0 $aRiver studies. Series A, Maps",
			Right: "490 1# $aRiver studies. Series A, Maps\n830 #0 $aRiver studies.$nSeries A,$pMaps",
			tags:  tag830, check: checkSubseriesUncoded,
		},
		Rule{
			ID: "series-new-series", Family: Series, Severity: Notice, Profiles: []string{"cz"}, Fix: ProposedFix, Citation: czechSeries,
			Wrong: "490 1# $aŘíční studie ;$vnová řada, svazek 12\n830 #0 $aŘíční studie.$pNová řada ;$vsvazek 12",
			Right: "490 1# $aŘíční studie ;$vnová řada, svazek 12\n830 #0 $aŘíční studie ;$vnová řada, svazek 12",
			tags:  tag830, applies: hasSubfield('v'), check: checkNewSeries,
		},
	)
}

func checkNonfiling(c *checker, f *field) {
	if f.ind2 < '1' || f.ind2 > '9' {
		return
	}
	skipped, text := int(f.ind2-'0'), f.value('a')
	bare := nonSortMarks.Replace(strings.TrimSpace(text))
	// Catalogues differ on whether a diacritic or a non-sort mark counts.
	if cutsWord(text, skipped) && cutsWord(bare, skipped) && cutsWord(norm.NFD.String(bare), skipped) {
		right := '0' + rune(utf8.RuneCountInString(initialArticle(bare, c.view.language())))
		c.report(fault{at: f.atIndicators(2, 2), fix: f.withIndicators(f.ind1, right),
			args: args("Count", strconv.Itoa(skipped), "Filed", trimPunctuation(string([]rune(bare)[skipped:])))})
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

// genericTitles names the message for each title that needs its author.
var genericTitles = map[string]string{
	"zpravy": "corporate", "skripta": "corporate", "ucebnitexty": "corporate", "studijnitexty": "corporate",
	"spisy": "personal", "sebranespisy": "personal", "vybranespisy": "personal", "dilo": "personal", "sebranadila": "personal", "sebranedilo": "personal",
}

func checkGenericTitle(c *checker, f *field) {
	c.scratch = fold.AppendKey(c.scratch[:0], f.value('a'))
	if says := genericTitles[string(c.scratch)]; says != "" && !f.has('n') && !f.has('p') && !f.has('g') {
		c.report(fault{at: f.atSubfield(f.index('a')), says: says, args: args("Title", trimPunctuation(f.value('a')))})
	}
}

var (
	subseriesWords = []string{"Řada ", "Series ", "Ser. ", "Serie ", "Série ", "Seria ", "Reihe ", "Abteilung ", "Section ", "Sekce ", "Серія ", "Сер. "}
	newSeriesKeys  = strings.Fields("newseries newser novarada novyrad neuefolge neuereihe nouvelleserie nuovaserie nuevaserie seriesnova novaseries новасерія")
)

func checkSubseriesUncoded(c *checker, f *field) {
	i := f.index('a')
	if i < 0 {
		return
	}
	text := f.subs[i].Value
	for from := 0; ; {
		gap := strings.Index(text[from:], ". ")
		if gap < 0 {
			return
		}
		from += gap + len(". ")
		series, part := text[:from-1], text[from:]
		word := slices.IndexFunc(subseriesWords, func(word string) bool { return strings.HasPrefix(part, word) })
		if word < 0 || inParentheses(series) || trimPunctuation(part[len(subseriesWords[word]):]) == "" {
			continue
		}
		c.report(fault{at: f.atText(i, from, from+len(trimPunctuation(part))), fix: withPart(f.withValue(i, series), i+1, part, len(subseriesWords[word]))})
		return
	}
}

// withPart inserts a subseries, as $n if a letter or number follows its caption, and otherwise as $p.
func withPart(f *field, i int, part string, caption int) *field {
	designation, name, named := strings.Cut(part[caption:], ", ")
	bare := trimPunctuation(designation)
	if isNumber := utf8.RuneCountInString(bare) == 1 || romanValue(bare) > 0 || strings.Trim(bare, "0123456789") == ""; !isNumber {
		return f.withSubfield(i, 'p', part)
	}
	if !named {
		return f.withSubfield(i, 'n', part)
	}
	return f.withSubfield(i, 'n', part[:caption]+designation+",").withSubfield(i+1, 'p', name)
}

func checkNewSeries(c *checker, f *field) {
	numbering := f.index('v')
	i := f.before(numbering)
	if i < 0 || f.subs[i].Code != 'p' && f.subs[i].Code != 'n' || f.before(i) < 0 {
		return
	}
	if c.scratch = fold.AppendKey(c.scratch[:0], f.subs[i].Value); !slices.Contains(newSeriesKeys, string(c.scratch)) {
		return
	}
	phrase := strings.TrimSpace(strings.TrimRight(f.subs[i].Value, " ;,"))
	first, size := utf8.DecodeRuneInString(phrase)
	fix := f.withValue(numbering, string(unicode.ToLower(first))+phrase[size:]+", "+strings.TrimSpace(f.subs[numbering].Value))
	if previous := f.before(i); c.view.isbd {
		fix.subs[previous].Value = trimPunctuation(f.subs[previous].Value) + " ;"
	}
	c.report(fault{at: f.atSubfield(i), args: args("Phrase", phrase), fix: fix.without(i)})
}
