package audit

import (
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"
)

func init() {
	register(
		Rule{
			ID: "series-number-word", Family: Series, Severity: Warning, Profiles: []string{"cz", "ua"}, Fix: ProposedFix, Citation: czechSeries,
			Wrong: "490 0# $aŘíční studie ;$vsvazek třetí",
			Right: "490 0# $aŘíční studie ;$vsvazek 3.",
			tags:  tag490 | seriesEntryTags, applies: hasSubfield('v'), check: eachNumbering(checkNumberWord),
		},
		Rule{
			ID: "series-caption-case", Family: Series, Severity: Notice, Profiles: []string{"cz", "ua"}, Fix: SafeFix, Citation: czechSeries,
			Wrong: "490 0# $aŘíční studie ;$vSvazek 3",
			Right: "490 0# $aŘíční studie ;$vsvazek 3",
			tags:  tag490 | seriesEntryTags, applies: hasSubfield('v'), check: eachNumbering(checkCaptionCase),
		},
		Rule{
			ID: "series-roman-number", Family: Series, Severity: Warning, Profiles: []string{"cz"}, Fix: ProposedFix, Citation: czechSeries,
			Wrong: "490 1# $aŘíční studie ;$vsvazek XIV\n830 #0 $aŘíční studie ;$vsvazek XIV",
			Right: "490 1# $aŘíční studie ;$vsvazek XIV\n830 #0 $aŘíční studie ;$vsvazek 14",
			tags:  seriesEntryTags, applies: hasSubfield('v'), check: eachNumbering(checkRomanNumber),
		},
	)
}

// eachNumbering turns the check of one $v into the check of a field.
func eachNumbering(check func(c *checker, f *field, i int)) func(*checker, *field) {
	return func(c *checker, f *field) {
		for i, s := range f.subs {
			if s.Code == 'v' {
				check(c, f, i)
			}
		}
	}
}

var (
	lowerCaseCaptions = strings.Fields(`svazek sv číslo čís č díl sešit seš ročník roč část kniha zväzok zv zeszyt tom
		volume vol no number part pt book bk issue tome fasc том т випуск вип книга кн частина ч число выпуск вып`)
	// German nouns keep their capital.
	germanCaptions = strings.Fields("band bd heft teil nr nummer folge jahrgang jg")
)

func isCaption(word string) bool {
	word = strings.ToLower(word)
	return slices.Contains(lowerCaseCaptions, word) || slices.Contains(germanCaptions, word)
}

func checkCaptionCase(c *checker, f *field, i int) {
	value := f.subs[i].Value
	text := strings.TrimLeft(value, " [")
	if first, _ := utf8.DecodeRuneInString(text); !unicode.IsUpper(first) {
		return
	}
	rest := strings.TrimLeftFunc(text, unicode.IsLetter)
	word := text[:len(text)-len(rest)]
	// Short words in capitals are codes, as in "NO-12" or "Т 5", unless a period makes one an abbreviation.
	isCode := word == strings.ToUpper(word) && utf8.RuneCountInString(word) <= 3 && !strings.HasPrefix(rest, ". ")
	if caption := strings.ToLower(word); !isCode && rest != "" && slices.Contains(lowerCaseCaptions, caption) {
		start := len(value) - len(text)
		c.report(fault{at: f.atText(i, start, start+len(word)), args: args("Caption", caption),
			fix: f.withText(i, start, start+len(word), caption), safe: true})
	}
}

type ordinal struct {
	value int
	// mark follows the figure.
	mark string
}

// ordinals holds the ordinal words of Czech, Ukrainian and German, in the forms that stand beside a caption.
var ordinals = sync.OnceValue(func() map[string]ordinal {
	all := map[string]ordinal{"první": {1, "."}, "třetí": {3, "."}, "третій": {3, ""}, "третя": {3, ""}, "третє": {3, ""}}
	for _, language := range []struct{ stems, endings, mark string }{
		{`prv druh - čtvrt pát šest sedm osm devát desát jedenáct dvanáct třináct čtrnáct patnáct šestnáct sedmnáct osmnáct
			devatenáct dvacát třicát čtyřicát padesát šedesát sedmdesát osmdesát devadesát`, "ý á é", "."},
		{`перш друг - четверт п'ят шост сьом восьм дев'ят десят одинадцят дванадцят тринадцят чотирнадцят п'ятнадцят
			шістнадцят сімнадцят вісімнадцят дев'ятнадцят двадцят тридцят сороков`, "ий а е", ""},
		{"erst zweit dritt viert fünft sechst siebt acht neunt zehnt elft zwölft", "e er es", "."},
	} {
		for i, stem := range strings.Fields(language.stems) {
			value := i + 1
			if value > 20 {
				value = (value - 18) * 10
			}
			for _, ending := range strings.Fields(language.endings) {
				all[stem+ending] = ordinal{value, language.mark}
			}
		}
	}
	return all
})

func plainLowerCase(r rune) rune {
	if r == '’' || r == 'ʼ' {
		return '\''
	}
	return unicode.ToLower(r)
}

func inOrdinalWord(r rune) bool { return unicode.IsLetter(r) || r == '\'' || r == '’' }

func checkNumberWord(c *checker, f *field, i int) {
	value := f.subs[i].Value
	var sum ordinal
	start, end := -1, 0
	for at, word := range runs(value, inOrdinalWord) {
		found, isOrdinal := ordinals()[strings.Map(plainLowerCase, word)]
		// "dvacátý první" is one number.
		if start >= 0 && (!isOrdinal || sum.value < 20 || found.value > 9 || at != end+1) {
			break
		}
		if isOrdinal {
			if start < 0 {
				start = at
			}
			sum, end = ordinal{sum.value + found.value, found.mark}, at+len(word)
		}
	}
	if start < 0 {
		return
	}
	ft := fault{at: f.atText(i, start, end), args: args("Word", value[start:end])}
	// In Ukrainian the tens of "двадцять перший" are no ordinal, and the figure would be wrong without them.
	if before := trimEnd(value[:start]); !strings.HasSuffix(before, "дцять") && !strings.HasSuffix(before, "сорок") && !strings.HasSuffix(before, "десят") {
		ft.fix = f.withValue(i, value[:start]+strconv.Itoa(sum.value)+sum.mark+strings.TrimPrefix(value[end:], sum.mark))
	}
	c.report(ft)
}

func checkRomanNumber(c *checker, f *field, i int) {
	value := f.subs[i].Value
	var arabic strings.Builder
	start, end := -1, 0
	for at, word := range runs(value, isAlphanumeric) {
		number := sureRomanValue(word)
		// With digits hard on it, as in "XL-200", it is part of a code.
		rest := value[at+len(word):]
		if number == 0 || len(word) < 2 || len(rest) > 1 && rest[0] == '-' && isDigit(rune(rest[1])) {
			continue
		}
		if start < 0 {
			start = at
		}
		arabic.WriteString(value[end:at] + strconv.Itoa(number))
		end = at + len(word)
	}
	if start >= 0 {
		c.report(fault{at: f.atText(i, start, end), args: args("Tag", f.tag), fix: f.withValue(i, arabic.String()+value[end:])})
	}
}
