package series

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/punctuation"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/marc"
)

var obsolete440Rule = rule.Rule{
	ID: "series-obsolete-440", Severity: rule.Notice, Fix: rule.ProposedFix, Citation: "MARC 21 Bibliographic, 440 (obsolete since 2008)",
	Wrong: "440 #0 $aRiver studies ;$v12",
	Right: "490 1# $aRiver studies ;$v12\n830 #0 $aRiver studies ;$v12",
	Kinds: dialect.ObsoleteSeries | dialect.SeriesStatement, Check: checkObsolete440,
}

func checkObsolete440(c *rule.Checker, f *rule.Field) {
	if f.Kind != dialect.ObsoleteSeries {
		return
	}
	if f.LooseText != "" {
		// The new fields would lack that text.
		c.Report(rule.Fault{At: f.AtTag(), Message: "uncoded"})
		return
	}
	statement := rule.NewField("490", '1', ' ')
	entry := rule.NewField("830", ' ', '0')
	if word.IsDigit(f.Ind2) {
		entry.Ind2 = f.Ind2
	} else {
		entry.Ind2 += rune(utf8.RuneCountInString(word.InitialArticle(f.Text('a'), c.Language(), c.Words)))
	}
	for _, s := range f.Subfields {
		if s.Code != '6' {
			entry.Subfields = append(entry.Subfields, s)
		}
		last := len(statement.Subfields) - 1
		isPart := s.Code == 'n' || s.Code == 'p'
		switch {
		case isPart && last >= 0 && statement.Subfields[last].Code == 'a':
			statement.Subfields[last].Value = isbd.JoinTitles(statement.Subfields[last].Value, s.Value)
		case isPart:
			statement.Subfields = append(statement.Subfields, marc.Subfield{Code: 'a', Value: s.Value})
		case s.Code != 'w' && s.Code != '0':
			statement.Subfields = append(statement.Subfields, s)
		}
	}
	if last := statement.Last(); last >= 0 {
		statement.Subfields[last].Value = withoutFieldsPeriod(c, statement, last)
	}
	if c.ISBD && !marc21.LeavesMarksToDisplay(c.MARC) {
		statement, entry = withSeriesMarks(c, statement), withSeriesMarks(c, entry)
	}
	c.Report(rule.Fault{At: f.AtTag(), Args: rule.Args("Entry", entry.String()), Remove: true, Add: []*rule.Field{statement, entry}})
}

// withoutFieldsPeriod takes the final marks off subfield i. Catalogues in English ended a 440 in a period,
// so there one after a number or a long word is the field's, whatever the language of the book.
func withoutFieldsPeriod(c *rule.Checker, f *rule.Field, i int) string {
	text, _ := punctuation.WithoutFinalMarks(c, f, i)
	bare, hasPeriod := strings.CutSuffix(text, ".")
	if !hasPeriod || c.DottedOrdinals || !marc21.IsCataloguedInEnglish(c.MARC) {
		return text
	}
	const longestAbbreviation = len("suppl")
	lastWord := strings.ToLower(bare[len(strings.TrimRightFunc(bare, unicode.IsLetter)):])
	isLong := utf8.RuneCountInString(lastWord) > longestAbbreviation && !slices.Contains(c.Words.Abbreviations, lastWord)
	if isLong || isbd.FinalPeriod(text, c.Words) == isbd.PeriodAfterDigit {
		return bare
	}
	return text
}
