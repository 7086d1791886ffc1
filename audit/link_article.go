package audit

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

const initialArticleRule = "link-initial-article"

func init() {
	register(Rule{
		ID: initialArticleRule, Family: Link, Severity: Notice, Fix: ProposedFix, Citation: linkConventions,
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
func initialArticle(title, language string) string {
	title = strings.TrimLeft(title, " ")
	for _, article := range articles {
		rest, found := strings.CutPrefix(title, article.word)
		if !found || article.language != "" && article.language != language {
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
	if article := initialArticle(f.value('t'), c.view.language()); article != "" {
		c.report(articleFault(f, article))
	}
}

// wordSkippedArticle is the half of the rule that needs the target's 245. It stands back
// where the other half has spoken, since a record fails a rule once.
func wordSkippedArticle(_ *catalogue, h hearing) (statement, bool) {
	if h.record.hasSureArticle() {
		return statement{}, false
	}
	article := h.record.serial().Links[h.own.index].SkippedArticle(h.other.serial())
	return statement{fault: articleFault(h.record.link(h.own.index), article)}, true
}

// hasSureArticle reports whether a link of the record starts with what is surely an article.
func (x *extract) hasSureArticle() bool {
	if x.sureArticle == nil {
		language, _ := x.record.FixedAt(35, 37)
		x.sureArticle = new(slices.ContainsFunc(x.audited(), func(f *field) bool {
			return f.kind&linkTags != 0 && !f.is880() && initialArticle(f.value('t'), language) != ""
		}))
	}
	return *x.sureArticle
}

func articleFault(f *field, article string) fault {
	i := f.index('t')
	value := f.subs[i].Value
	text := strings.TrimLeft(value, " ")
	rest := text[len(article):]
	first, size := utf8.DecodeRuneInString(rest)
	start := len(value) - len(text)
	return fault{at: f.atText(i, start, start+len(trimEnd(article))), args: args("Article", trimEnd(article)),
		fix: f.withValue(i, string(unicode.ToUpper(first))+rest[size:])}
}
