package record

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/text/fold"
)

const (
	titleTag      = "245"
	titleCitation = bibliographic + ", 245"
)

var titleMissingRule = rule.Rule{
	ID: "title-missing", Severity: rule.Error, Citation: titleCitation,
	Wrong: "245 00 $ba history of milling.", Right: "245 00 $aWheels and water :$ba history of milling.",
	Check: checkTitleMissing,
}

// hasTitle accepts the form of archival material, such as "Letters".
func hasTitle(e *rule.Entry) bool { return e.Text('a') != "" || e.Text('k') != "" }

func checkTitleMissing(c *rule.Checker, _ *rule.Field) {
	fault := rule.Fault{Missing: titleTag}
	for e := range c.Outline.All(titleTag) {
		// Text under no code is for field-subfield-undefined.
		if hasTitle(e) || e.Filled|e.Empty == 0 && e.LooseText() != "" {
			return
		}
		fault.At = c.Parse(e).AtTag()
	}
	c.Report(fault)
}

// filedTitle returns the $a that the second indicator counts in. It is "" where other text comes first, or non-sort marks do that job.
func filedTitle(e *rule.Entry) string {
	for _, s := range e.Subfields() {
		if !marc21.IsText(s.Code) {
			continue
		}
		if s.Code != 'a' || e.IsLocal || marc21.HasNonSortMarks(s.Value) {
			break
		}
		return s.Value
	}
	return ""
}

var nonfilingRule = rule.Rule{
	ID: "title-nonfiling", Severity: rule.Error, Fix: rule.ProposedFix, Citation: titleCitation + ", second indicator",
	Wrong: "245 04 $aMilling in the north.", Right: "245 00 $aMilling in the north.",
	Applies: func(r *rule.Record, _ *rule.Field) bool {
		e := r.Outline.First(titleTag)
		return e != nil && '1' <= e.Ind2 && e.Ind2 < marc21.LocalIndicator
	},
	Check: checkNonfiling,
}

// joiningScripts join the article to its word, or put no space between words at all.
var joiningScripts = []*unicode.RangeTable{unicode.Arabic, unicode.Hebrew, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Thai}

func checkNonfiling(c *rule.Checker, _ *rule.Field) {
	e := c.Outline.First(titleTag)
	title, count := fold.NFC(filedTitle(e)), int(e.Ind2-'0')
	if strings.TrimSpace(title) == "" || !skipsWrongly(title, count) {
		return
	}
	rightWithAccents := !skipsWrongly(norm.NFD.String(title), count)
	rightWithoutIndent := !skipsWrongly(strings.TrimSpace(title), count)
	joinsArticle := strings.ContainsFunc(title, func(r rune) bool { return unicode.In(r, joiningScripts...) })
	if rightWithAccents || rightWithoutIndent || joinsArticle {
		return
	}
	f, letters := c.Parse(e), []rune(title)
	fault := rule.Fault{At: f.AtIndicators(2, 2), Args: rule.Args("Count", string(e.Ind2), "Skipped", string(letters[:min(count, len(letters))]))}
	if right, known := articleLength(c, title); known && right != count {
		fault.Fix = f.WithIndicators(f.Ind1, '0'+rune(right))
	}
	c.Report(fault)
}

// skipsWrongly reports whether a count ends inside a word, between a word and its space, or past the title.
func skipsWrongly(title string, count int) bool {
	var beforeLast, last rune
	for _, next := range title {
		if count == 0 {
			// MARC-8 puts an accent before its letter, and older rules counted that of the first letter to file on.
			countsFirstAccent := unicode.Is(unicode.Mn, next) && beforeLast != 0 && !isInWord(beforeLast)
			return isInWord(last) && (next == ' ' || isInWord(next)) && !countsFirstAccent
		}
		count--
		beforeLast, last = last, next
	}
	return true
}

// isInWord is false of the signs for ayn and alif, which may be skipped with an article.
func isInWord(r rune) bool {
	return word.IsAlphanumeric(r) && !unicode.Is(unicode.Lm, r) || unicode.Is(unicode.Mn, r)
}

// articleLength cannot tell where the first word is short enough to be an article that the profile does not list.
func articleLength(c *rule.Checker, title string) (length int, known bool) {
	const longestArticle = 3
	isMark := func(r rune) bool { return !word.IsAlphanumeric(r) }
	start := strings.TrimLeftFunc(title, isMark)
	article := word.InitialArticle(start, c.Language(), c.Words)
	if article == "" {
		words := word.Split(start)
		return 0, len(words) > 0 && utf8.RuneCountInString(words[0]) > longestArticle
	}
	length = utf8.RuneCountInString(title[:len(title)-len(start)] + article)
	return length, length <= 9
}

var articleRule = rule.Rule{
	ID: "title-article", Severity: rule.Warning, Class: rule.Convention, Fix: rule.ProposedFix, Citation: titleCitation + ", second indicator",
	Wrong: "245 00 $aThe mills of the north.", Right: "245 04 $aThe mills of the north.",
	Applies: func(r *rule.Record, _ *rule.Field) bool {
		language := r.Outline.Language()
		return (language == "eng" || language == "ger") && r.Outline.HasAny(titleTag)
	},
	Check: checkArticle,
}

func checkArticle(c *rule.Checker, _ *rule.Field) {
	e := c.Outline.First(titleTag)
	if e.Ind2 != '0' {
		return
	}
	first, rest, _ := strings.Cut(filedTitle(e), " ")
	if len(first) <= len("The") && isArticle(c, first, fold.NFC(rest)) {
		f := c.Parse(e)
		count := '0' + rune(len(first)+1)
		c.Report(rule.Fault{At: f.AtIndicators(2, 2), Fix: f.WithIndicators(f.Ind1, count), Args: rule.Args("Article", first, "Count", string(count))})
	}
}

func isArticle(c *rule.Checker, first, rest string) bool {
	next := rest[:len(rest)-len(strings.TrimLeftFunc(rest, word.IsAlphanumeric))]
	initial, size := utf8.DecodeRuneInString(next)
	switch {
	case next == "":
		return false
	case c.Outline.Language() == "ger":
		return (first == "Der" || first == "Die" || first == "Das") && unicode.IsUpper(initial)
	case first == "The":
		return !slices.Contains(c.Words.PlacesWithThe, strings.ToLower(next))
	case first == "A" && (size == len(next) || slices.Contains(c.Words.AfterLetterA, next)):
		return false
	case first == "An":
		// Before another sound it is the German preposition, as in "An die Musik".
		return strings.ContainsRune("aeiouh", initial)
	}
	return first == "A" && unicode.IsLower(initial)
}

var addedEntryRule = rule.Rule{
	ID: "title-added-entry", Severity: rule.Notice, Class: rule.Convention, Fix: rule.SafeFix, Citation: titleCitation + ", first indicator",
	Wrong: "245 10 $aMills of the north.", Right: "245 00 $aMills of the north.",
	ISBD: true, Check: checkAddedEntry,
	Applies: func(r *rule.Record, _ *rule.Field) bool {
		return r.Outline.Leader != "" && r.Outline.HasAny(titleTag) && !r.Outline.HasAny(marc21.MainEntryTags...)
	},
}

func checkAddedEntry(c *rule.Checker, _ *rule.Field) {
	if e := c.Outline.First(titleTag); e.Ind1 == '1' && !e.IsLocal && !slices.ContainsFunc(c.Outline.Paired, isMainEntry) {
		f := c.Parse(e)
		c.Report(rule.Fault{At: f.AtIndicators(1, 1), Fix: f.WithIndicators('0', f.Ind2), Safe: true})
	}
}

// isMainEntry is true of an 880 that stands for one, too.
func isMainEntry(e *rule.Entry) bool { return 100 <= e.Number && e.Number <= 130 }
