package number

import (
	"regexp"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/punctuation"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/text/fold"
)

var isbnPriceColonRule = rule.Rule{
	ID: "isbn-price-colon", Revision: 1, Severity: rule.Notice, Class: rule.Convention, ISBD: true, Fix: rule.SafeOrProposed,
	Citation: "ISBD, area 8; " + citation.CzechNumbers,
	Wrong:    "020 ## $a0385133553$cUSD 5.00",
	Right:    "020 ## $a0385133553 :$cUSD 5.00",
	Kinds:    dialect.OwnISBNs, OtherScripts: true, Check: checkPriceColon,
	Applies: func(_ *rule.Record, f *rule.Field) bool { return f.Has('c') || endsInColon(f) },
}

// endsInColon is false where an empty or a local subfield follows the colon, since that may be the price's place.
func endsInColon(f *rule.Field) bool {
	i := f.Last()
	return i >= 0 && i == len(f.Subfields)-1 && strings.HasSuffix(f.Trimmed(i), ":") && !isbd.IsEmpty(f.Subfields[i].Value)
}

func checkPriceColon(c *rule.Checker, f *rule.Field) {
	i := f.Index('c')
	lacksColon := i >= 0 && !punctuation.PrecededBy(f, i, func(text string) bool { return isbd.EndsInSpaced(text, ":") })
	if lacksColon && !marc21.LeavesMarksToDisplay(c.MARC) {
		c.Report(punctuation.MissingBefore(c, f, i, " :"))
	}
	if endsInColon(f) {
		last := f.Last()
		text := isbd.TrimEnd(strings.TrimRight(f.Trimmed(last), " :"))
		c.Report(rule.Fault{At: f.AtEnd(last), Message: "no-price", Fix: f.WithValue(last, text), Safe: true})
	}
}

const currency = `(?:\p{Lu}{0,3}\p{Sc}|USD|EUR|GBP|CHF|CZK|UAH|PLN|DM|Kčs?|zł|грн|руб)`

// amount matches a sum with its currency or its cents, at the start of a text.
var amount = regexp.MustCompile(`^(?:` + currency + ` ?\d|\d[\d.,]* ?` + currency + `|\d+[.,](?:\d\d(?:\D|$)|-))`)

// cutPrice divides the text after an ISBN. The price is a sum at its start, or what follows
// a colon and names no binding or volume. It is "" where there is none.
func cutPrice(c *rule.Checker, text string) (qualifier, price string) {
	if text = strings.TrimSpace(text); amount.MatchString(text) {
		return "", text
	}
	qualifier, price, _ = strings.Cut(text, ":")
	words := strings.Fields(fold.Words(price))
	if len(words) == 0 || isbd.InParentheses(qualifier) {
		return text, ""
	}
	if word.StartsWithAny(fold.Key(price), c.Words.Bindings) || slices.Contains(c.Words.Volumes, words[0]) && word.HasDigit(price) {
		return text, ""
	}
	return strings.TrimSpace(qualifier), strings.TrimSpace(price)
}

// withPriceCoded gives what follows an ISBN as a qualifier, which may be "", and a price. It returns nil where the field has a price.
func withPriceCoded(c *rule.Checker, f *rule.Field, n *rule.Number, qualifier, price string) *rule.Field {
	if f.Has(c.Conventions.Price) {
		return nil
	}
	number := f.Subfields[n.Subfield].Value[:n.End]
	if !c.Conventions.Punctuated {
		return withQualifierCoded(c, f.WithSubfield(n.Subfield+1, c.Conventions.Price, price), n, qualifier)
	}
	if qualifier != "" {
		number += " (" + withoutParentheses(qualifier) + ")"
	}
	if c.ISBD || strings.Contains(f.AfterNumber(n), ":") && !c.Dialect.OmitsPunctuation(c.MARC) {
		number += " :"
	}
	return f.WithValue(n.Subfield, number).WithSubfield(n.Subfield+1, c.Conventions.Price, price)
}
