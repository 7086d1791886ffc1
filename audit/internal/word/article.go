package word

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/audit/internal/profile"
)

// InitialArticle returns the article that a title surely starts with, and the space after it.
func InitialArticle(title, language string, words *profile.Words) string {
	title = strings.TrimLeft(title, " ")
	for _, of := range [...]string{profile.AnyLanguage, language} {
		for _, article := range words.Articles[of] {
			rest, found := cutArticle(title, article)
			if found && isArticleBefore(article, rest, slices.Contains(words.ArticlesInNames, of)) {
				return title[:len(title)-len(rest)]
			}
		}
	}
	return ""
}

// cutArticle takes the space after an article too, unless it ends in an apostrophe.
func cutArticle(title, article string) (rest string, found bool) {
	rest, found = strings.CutPrefix(title, article)
	if !found || strings.HasSuffix(article, "'") || strings.HasSuffix(article, "’") {
		return rest, found
	}
	return strings.CutPrefix(rest, " ")
}

// isArticleBefore is false in "A to Z" and "A & E", which start with a letter, and in "El Paso", which is a name.
func isArticleBefore(article, rest string, startsNames bool) bool {
	next, _, _ := strings.Cut(rest, " ")
	first, size := utf8.DecodeRuneInString(next)
	isLetter := article == "A" && (size == len(next) || slices.Contains([]string{"to", "and", "is"}, next))
	isName := startsNames && unicode.IsUpper(first)
	return IsAlphanumeric(first) && !isLetter && !isName
}
