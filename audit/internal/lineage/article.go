package lineage

import (
	"regexp"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
)

// articleForm is one word and the character after it. A nonfiling count that ends anywhere else is itself a slip.
var articleForm = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[\pL\pM]+[ '’-]$`) })

// SkippedArticle returns the article at the start of the link's $t that the target's 245 does not file on, or "".
func (l Link) SkippedArticle(target *Serial) string {
	title := marc21.TitleField(target.record)
	skipped := marc21.NonfilingCount(title)
	if skipped < 2 {
		return ""
	}
	// MARC counts a diacritic as a character.
	letters := []rune(norm.NFD.String(marc21.Lead(title)))
	if skipped >= len(letters) {
		return ""
	}
	article := norm.NFC.String(string(letters[:skipped]))
	rest, found := strings.CutPrefix(norm.NFC.String(l.Field.Subfield(marc21.LinkTitle)), article)
	if !found || rest == "" || !articleForm().MatchString(article) {
		return ""
	}
	// A word in capitals among others that are not is an acronym, whatever the indicator says: "OHA today".
	word := strings.TrimRight(article, " '’-")
	isAcronym := utf8.RuneCountInString(word) > 1 && !strings.ContainsFunc(word, unicode.IsLower) && strings.ContainsFunc(word, unicode.IsUpper)
	if isAcronym && strings.ContainsFunc(rest, unicode.IsLower) {
		return ""
	}
	return article
}
