package audit

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

func init() {
	register(Rule{
		ID: "link-initial-article", Family: Link, Severity: Notice, Fix: ProposedFix, Citation: linkConventions,
		Wrong: "780 00 $tThe harbour news",
		Right: "780 00 $tHarbour news",
		tags:  linkTags, applies: hasSubfield('t'), check: checkInitialArticle,
	})
}

// articles lists each with the language that a record must be in for the word to be nothing else.
var articles = []struct{ word, language string }{
	{"The ", ""}, {"Der ", ""}, {"Das ", ""}, {"Het ", ""},
	{"A ", "eng"}, {"An ", "eng"},
	{"Die ", "ger"}, {"Ein ", "ger"}, {"Eine ", "ger"},
	{"Le ", "fre"}, {"La ", "fre"}, {"Les ", "fre"}, {"L'", "fre"}, {"L’", "fre"},
	{"El ", "spa"}, {"La ", "spa"}, {"Los ", "spa"}, {"Las ", "spa"},
	{"Il ", "ita"}, {"La ", "ita"}, {"Gli ", "ita"}, {"L'", "ita"},
}

// initialArticle returns the article that a title surely starts with, and the space after it.
func (v *view) initialArticle(title string) string {
	for _, article := range articles {
		rest, found := strings.CutPrefix(title, article.word)
		if !found || article.language != "" && article.language != v.language() {
			continue
		}
		next, _, _ := strings.Cut(rest, " ")
		first, size := utf8.DecodeRuneInString(next)
		// "A to Z" and "A & E" start with a letter, and "El Paso" and "Le Havre" with a name.
		isLetter := article.word == "A " && (size == len(next) || slices.Contains([]string{"to", "and", "is"}, next))
		isName := unicode.IsUpper(first) && slices.Contains([]string{"spa", "fre", "ita"}, article.language)
		if isAlphanumeric(first) && !isLetter && !isName {
			return article.word
		}
	}
	return ""
}

func checkInitialArticle(c *checker, f *field) {
	i := f.index('t')
	value := f.subs[i].Value
	text := strings.TrimLeft(value, " ")
	article := c.view.initialArticle(text)
	if article == "" {
		return
	}
	rest := text[len(article):]
	first, size := utf8.DecodeRuneInString(rest)
	start := len(value) - len(text)
	c.report(fault{at: f.atText(i, start, start+len(trimEnd(article))), args: args("Article", trimEnd(article)),
		fix: f.withValue(i, string(unicode.ToUpper(first))+rest[size:])})
}
