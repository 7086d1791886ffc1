package lineage

import (
	"regexp"
	"strings"
	"sync"

	"golang.org/x/text/unicode/norm"
)

// An article is one word and what parts it from the next. A count that ends anywhere else is a slip in the 245.
var articleForm = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[\pL\pM]+[ '’-]$`) })

// SkippedArticle returns the article at the start of the link's $t that the target's 245 does not file on, or "".
func (l Link) SkippedArticle(target *Serial) string {
	title := target.record.Field("245")
	_, nonfiling := title.Indicators()
	if nonfiling < '2' || nonfiling > '9' {
		return ""
	}
	// MARC counts a diacritic as a character.
	letters := []rune(norm.NFD.String(title.Subfield('a')))
	skipped := int(nonfiling - '0')
	if skipped >= len(letters) {
		return ""
	}
	article := norm.NFC.String(string(letters[:skipped]))
	rest, found := strings.CutPrefix(norm.NFC.String(l.Field.Subfield('t')), article)
	if !found || rest == "" || !articleForm().MatchString(article) {
		return ""
	}
	return article
}
