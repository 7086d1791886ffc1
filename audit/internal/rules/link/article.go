package link

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect"
)

const initialArticleID = "link-initial-article"

var initialArticleRule = rule.Rule{
	ID: initialArticleID, Revision: 1, Severity: rule.Notice, Class: rule.Convention, Fix: rule.ProposedFix, Citation: citation.LinkConventions,
	Wrong: "780 00 $tThe harbour news",
	Right: "780 00 $tHarbour news",
	Kinds: dialect.Links, Applies: rule.HasSubfield('t'), Check: checkInitialArticle, Compare: histories,
}

func checkInitialArticle(c *rule.Checker, f *rule.Field) {
	if article := word.InitialArticle(f.Text('t'), c.Language(), c.Words); article != "" {
		c.Report(articleFault(f, article))
	}
}

// describeSkippedArticle is the half of the rule that needs the target's title. It is silent
// where the other half has found something, since a record must fail a rule only once.
func (h *history) describeSkippedArticle(s rule.Suspect) (rule.Fault, bool) {
	if h.articlesOf != s.Record {
		h.articlesOf, h.hasSureArticle = s.Record, hasSureArticle(s.Record.Record())
	}
	if h.hasSureArticle {
		return rule.Fault{}, false
	}
	article := ownLink(s).SkippedArticle(s.OtherRecord.Serial())
	fault := articleFault(ownField(s), article)
	fault.Evidence = otherTitle(s)
	return fault, true
}

// hasSureArticle reports whether a link of the record starts with what is surely an article.
func hasSureArticle(r *rule.Record) bool {
	for f := range r.Each(dialect.Links) {
		if word.InitialArticle(f.Text('t'), r.Language(), r.Words) != "" {
			return true
		}
	}
	return false
}

func articleFault(f *rule.Field, article string) rule.Fault {
	i := f.Index('t')
	value := f.Subfields[i].Value
	text := strings.TrimLeft(value, " ")
	rest := text[len(article):]
	first, size := utf8.DecodeRuneInString(rest)
	start := len(value) - len(text)
	return rule.Fault{At: f.AtText(i, start, start+len(isbd.TrimEnd(article))), Args: rule.Args("Article", isbd.TrimEnd(article)),
		Fix: f.WithValue(i, string(unicode.ToUpper(first))+rest[size:])}
}
