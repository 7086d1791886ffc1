package number

import (
	"regexp"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/punctuation"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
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
	if i >= 0 && !punctuation.PrecededBy(f, i, func(text string) bool { return isbd.EndsInSpaced(text, ":") }) {
		c.Report(punctuation.MissingBefore(c, f, i, " :"))
	}
	if endsInColon(f) {
		last := f.Last()
		text := isbd.TrimEnd(strings.TrimRight(f.Trimmed(last), " :"))
		c.Report(rule.Fault{At: f.AtEnd(last), Message: "no-price", Fix: f.WithValue(last, text), Safe: true})
	}
}

// price matches an amount with the sign or code of a currency, or with its cents, at the start of a text or after a colon.
var price = regexp.MustCompile(`(?:^|:\s*)((?:\p{Lu}{0,3}\p{Sc} ?\d|\d[\d.,]* ?\p{Sc}|(?:\p{L}{1,4}\.? ?)?\d+[.,](?:\d\d\b|-)|` + currencies + ` ?\d|\d+ ?` + currencies + `).*)`)

const currencies = `(?:USD|EUR|GBP|CHF|CZK|UAH|PLN|DM|Kč|zł|грн|руб)`

// priceAt returns where the price starts in the text after an ISBN, or -1.
func priceAt(text string) int {
	match := price.FindStringSubmatchIndex(text)
	if match == nil || isbd.InParentheses(text[:match[2]]) {
		return -1
	}
	return match[2]
}

// withPriceCoded moves the price in the text after an ISBN to $c. It returns nil where the field has one already.
func withPriceCoded(c *rule.Checker, f *rule.Field, n *rule.Number, text string) *rule.Field {
	if f.Has('c') {
		return nil
	}
	at, number := priceAt(text), f.Subfields[n.Subfield].Value[:n.End]
	if qualifier := strings.TrimRight(text[:at], " :"); qualifier != "" {
		number += " (" + withoutParentheses(qualifier) + ")"
	}
	if c.ISBD || strings.Contains(f.AfterNumber(n), ":") && !marc21.OmitsPunctuation(c.MARC) {
		number += " :"
	}
	return f.WithValue(n.Subfield, number).WithSubfield(n.Subfield+1, 'c', text[at:])
}
