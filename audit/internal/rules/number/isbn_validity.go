package number

import (
	"strconv"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/text/fold"
	"github.com/marcaudit/marcaudit/marc"
)

var isbnMalformedRule = isbnRule(rule.Rule{
	ID: "isbn-malformed", Revision: 1, Severity: rule.Error, Fix: rule.ProposedFix,
	Wrong: "020 ## $a978016083308",
	Right: "020 ## $z978016083308",
}, checkISBNShape)

func checkISBNShape(c *rule.Checker, f *rule.Field, n *rule.Number) {
	if n.ISBNShaped() || isOnlyQualifier(c, f, n) || isSBN(c, f, n) {
		return
	}
	if kind, _ := otherNumber(f, n); kind != "" {
		return
	}
	fault := rule.Fault{At: f.AtNumber(n), Fix: asCancelledISBN(f, n)}
	length := n.Length()
	switch {
	case length == 0:
		fault.Message, fault.Fix = "no-number", nil
	case length != 10 && length != 13:
		fault.Message, fault.Args = "length", rule.Args("Length", strconv.Itoa(length))
	}
	if f.Is(dialect.Links) {
		fault.Message, fault.Args = "in-link", nil
	}
	proposeLikelyISBN(c, f, n, &fault)
	c.Report(fault)
}

// asCancelledISBN moves a number to $z. A link has no such subfield.
func asCancelledISBN(f *rule.Field, n *rule.Number) *rule.Field {
	if f.Is(dialect.Links) {
		return nil
	}
	return f.WithCode(n.Subfield, 'z')
}

var isbnCheckDigitRule = isbnRule(rule.Rule{
	ID: "isbn-check-digit", Revision: 1, Severity: rule.Error, Fix: rule.ProposedFix,
	Wrong: "020 ## $a9780160833084",
	Right: "020 ## $a9780160833083",
}, checkISBNDigit)

func checkISBNDigit(c *rule.Checker, f *rule.Field, n *rule.Number) {
	if n.ValidISBN != 0 || !n.ISBNShaped() || n.IsISMN() {
		return
	}
	fault := rule.Fault{At: f.AtNumber(n), Fix: asCancelledISBN(f, n)}
	if fault.Fix == nil {
		fault.Message = "in-link"
	}
	proposeLikelyISBN(c, f, n, &fault)
	c.Report(fault)
}

// isOnlyQualifier recognises a $a such as "(Brož.)", from before there was a $q.
func isOnlyQualifier(c *rule.Checker, f *rule.Field, n *rule.Number) bool {
	if n.Length() > 0 || f.Is(dialect.Links) {
		return false
	}
	text := strings.TrimSpace(isbd.TrimMarks(f.Subfields[n.Subfield].Value))
	if isbd.IsEnclosed(text) {
		inside := stdnum.ReadISBN(text[1:])
		return inside.Length() < 8
	}
	key := fold.Key(text)
	return !word.HasDigit(key) && len(word.Split(text)) <= 2 && word.StartsWithAny(key, c.Words.Bindings)
}

var isbnBindingInARule = isbnRule(rule.Rule{
	ID: "isbn-binding-in-a", Revision: 1, Severity: rule.Notice, Fix: rule.SafeFix, Citation: "MARC 21 Bibliographic, 020 $q",
	Wrong: "020 ## $a(Brož.) :$cKčs 12,00",
	Right: "020 ## $q(Brož.) :$cKčs 12,00",
	Kinds: dialect.OwnISBNs,
}, checkBindingInA)

func checkBindingInA(c *rule.Checker, f *rule.Field, n *rule.Number) {
	// A second $a is the one fault, and the structure rules report it.
	if isOnlyQualifier(c, f, n) && n.Subfield == f.Index('a') {
		c.Report(rule.Fault{At: f.AtSubfield(n.Subfield), Fix: f.WithCode(n.Subfield, 'q'), Safe: true})
	}
}

// otherNumber returns "ismn", "issn" or "barcode" and the number, if a valid one stands in the place of an ISBN.
func otherNumber(f *rule.Field, n *rule.Number) (kind, text string) {
	if n.ValidISBN != 0 {
		return "", ""
	}
	if n.IsSerialBarcode() {
		return "barcode", n.Digits()
	}
	if issn, valid := n.ISSN(); valid && (!n.Separated || len(f.Typed(n)) == len("0000-0000")) {
		return "issn", stdnum.FormatISSN(issn)
	}
	text = strings.TrimLeft(strings.TrimPrefix(strings.TrimSpace(f.Subfields[n.Subfield].Value), "ISMN"), ": ")
	if rest, old := strings.CutPrefix(text, "M"); old {
		if ismn := stdnum.ReadISBN("9790" + rest); ismn.IsISMN() {
			return "ismn", "M" + ismn.Digits()[len("9790"):]
		}
	}
	if ismn := stdnum.ReadISBN(text); ismn.IsISMN() {
		return "ismn", ismn.Digits()
	}
	return "", ""
}

var isbnOtherNumberRule = isbnRule(rule.Rule{
	ID: "isbn-other-number", Revision: 1, Severity: rule.Error, Fix: rule.ProposedFix, Citation: "MARC 21 Bibliographic, 020, 022, 024",
	Wrong: "020 ## $a9790706574004",
	Right: "024 2# $a9790706574004",
}, checkOtherNumber)

func checkOtherNumber(c *rule.Checker, f *rule.Field, n *rule.Number) {
	kind, text := otherNumber(f, n)
	if kind == "" {
		return
	}
	fault := rule.Fault{At: f.AtNumber(n), Message: kind}
	if n.Length() == 13 && proposeLikelyISBN(c, f, n, &fault) {
		c.Report(fault)
		return
	}
	switch {
	case f.Is(dialect.Links) && kind == "issn":
		fault.Message, fault.Fix = "issn-in-link", f.WithCode(n.Subfield, 'x').WithValue(n.Subfield, text)
	case f.Is(dialect.Links):
		fault.Message, fault.Fix = "other-in-link", f.WithCode(n.Subfield, 'o')
	case f.InOtherScript:
	case kind == "issn":
		fault.Add = []*rule.Field{c.NewLike(c.Conventions.ISSNField, marc.Subfield{Code: 'a', Value: text})}
		fault.Remove = len(f.Subfields) == 1
		if !fault.Remove {
			fault.Fix = f.Without(n.Subfield)
		}
	default:
		moved, to := f.WithValue(n.Subfield, text+f.Subfields[n.Subfield].Value[f.NumberEnd(n):]), c.Conventions.ISMNField
		if kind == "barcode" {
			to = c.Conventions.BarcodeField
		}
		fault.Remove, fault.Add = true, []*rule.Field{c.NewLike(to, moved.Subfields...)}
	}
	c.Report(fault)
}

func isSBN(c *rule.Checker, f *rule.Field, n *rule.Number) bool {
	// Only MARC 21 has a rule of its own for these. Elsewhere they are malformed.
	if n.Length() != 9 || c.Conventions.Format != dialect.MARC21 {
		return false
	}
	isbn := stdnum.ReadISBN("0" + f.Typed(n))
	_, valid := isbn.ISBN()
	year, dated := marc21.FirstYear(c.MARC)
	return valid && c.Language() == "eng" && dated && year < 1975
}

var isbnSBNRule = isbnRule(rule.Rule{
	ID: "isbn-sbn", Revision: 1, Severity: rule.Warning, Fix: rule.ProposedFix,
	Wrong: "record A 1969-1969\n020 ## $a385133553",
	Right: "record A 1969-1969\n020 ## $a0385133553",
}, checkSBN)

func checkSBN(c *rule.Checker, f *rule.Field, n *rule.Number) {
	if isSBN(c, f, n) {
		isbn := stdnum.ReadISBN("0" + n.Digits())
		c.Report(rule.Fault{At: f.AtNumber(n), Fix: f.WithNumber(n, string(appendISBN(nil, c, &isbn, "")))})
	}
}

var isbnRangeRule = isbnRule(rule.Rule{
	ID: "isbn-range", Revision: 1, Severity: rule.Notice, Citation: "International ISBN Agency, range message",
	Wrong: "020 ## $a9786613838995",
	Right: "020 ## $a9788072292806",
	Uses:  func(s *rule.Settings) string { return s.ISBNRanges.Version() },
}, checkISBNRange)

func checkISBNRange(c *rule.Checker, f *rule.Field, n *rule.Number) {
	if n.ValidISBN == 0 {
		return
	}
	var buffer [isbnWidth]byte
	if _, known := c.ISBNRanges.AppendHyphenated(buffer[:0], &n.Written); !known {
		c.Report(rule.Fault{At: f.AtNumber(n)})
	}
}
