package audit

import (
	"slices"
	"strconv"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/fold"
	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
)

const isbnCitation = "MARC 21 Bibliographic, 020; ISO 2108"

func init() {
	register(
		isbnRule(Rule{
			ID: "isbn-malformed", Severity: Error, Fix: ProposedFix,
			Wrong: "020 ## $a978016083308",
			Right: "020 ## $z978016083308",
		}, checkISBNShape),
		isbnRule(Rule{
			ID: "isbn-check-digit", Severity: Error, Fix: ProposedFix,
			Wrong: "020 ## $a9780160833084",
			Right: "020 ## $a9780160833083",
		}, checkISBNDigit),
		isbnRule(Rule{
			ID: "isbn-binding-in-a", Severity: Notice, Fix: SafeFix, Citation: "MARC 21 Bibliographic, 020 $q",
			Wrong: "020 ## $a(Brož.) :$cKčs 12,00",
			Right: "020 ## $q(Brož.) :$cKčs 12,00",
			tags:  tag020 | tag902,
		}, checkBindingInA),
		isbnRule(Rule{
			ID: "isbn-other-number", Severity: Error, Fix: ProposedFix, Citation: "MARC 21 Bibliographic, 020, 022, 024",
			Wrong: "020 ## $a9790706574004",
			Right: "024 2# $a9790706574004",
		}, checkOtherNumber),
		isbnRule(Rule{
			ID: "isbn-sbn", Severity: Warning, Fix: ProposedFix,
			Wrong: "record A 1969-1969\n020 ## $a385133553",
			Right: "record A 1969-1969\n020 ## $a0385133553",
		}, checkSBN),
		isbnRule(Rule{
			ID: "isbn-range", Severity: Notice, Citation: "International ISBN Agency, range message",
			Wrong: "020 ## $a9786613838995",
			Right: "020 ## $a9788072292806",
			uses:  func(a *Auditor) string { return a.ranges.Version() },
		}, checkISBNRange),
	)
}

// isbnRule completes a rule that looks at each ISBN that is not cancelled.
func isbnRule(r Rule, check func(*checker, *field, *number)) Rule {
	return numberRule(r, isbnTags, roleISBN, isbnCitation, check)
}

func checkISBNShape(c *checker, f *field, n *number) {
	if n.ISBNShaped() || isOnlyQualifier(f, n) || c.isSBN(f, n) {
		return
	}
	if kind, _ := otherNumber(f, n); kind != "" {
		return
	}
	ft := fault{at: f.atNumber(n), fix: asCancelledISBN(f, n)}
	switch length := n.Length(); {
	case length == 0:
		ft.says, ft.fix = "no-number", nil
	case length != 10 && length != 13:
		ft.says, ft.args = "length", args("Length", strconv.Itoa(length))
	}
	if f.kind&linkTags != 0 {
		ft.says, ft.args = "in-link", nil
	}
	c.report(ft)
}

// asCancelledISBN moves a number to $z. A link has no such subfield.
func asCancelledISBN(f *field, n *number) *field {
	if f.kind&linkTags != 0 {
		return nil
	}
	return f.withCode(n.sub, 'z')
}

func checkISBNDigit(c *checker, f *field, n *number) {
	if n.isbn != 0 || !n.ISBNShaped() || n.IsISMN() {
		return
	}
	ft := fault{at: f.atNumber(n), fix: asCancelledISBN(f, n)}
	if ft.fix == nil {
		ft.says = "in-link"
	}
	c.report(ft)
}

var bindingWords = strings.Fields("broz vaz pbk paperback hbk hardback hardcover cloth kart geb вопр впер вобкл")

// isOnlyQualifier recognises a $a such as "(Brož.)", from before there was a $q.
func isOnlyQualifier(f *field, n *number) bool {
	if n.Length() > 0 || f.kind&linkTags != 0 {
		return false
	}
	text := strings.TrimSpace(trimPunctuation(f.subs[n.sub].Value))
	if isEnclosed(text) {
		inside := stdnum.ReadISBN(text[1:])
		return inside.Length() < 8
	}
	key := fold.Key(text)
	return !hasDigit(key) && len(words(text)) <= 2 &&
		slices.ContainsFunc(bindingWords, func(word string) bool { return strings.HasPrefix(key, word) })
}

func checkBindingInA(c *checker, f *field, n *number) {
	if isOnlyQualifier(f, n) {
		c.report(fault{at: f.atSubfield(n.sub), fix: f.withCode(n.sub, 'q'), safe: true})
	}
}

// otherNumber returns "ismn", "issn" or "barcode" and the number, if a valid one stands in the place of an ISBN.
func otherNumber(f *field, n *number) (kind, text string) {
	if n.isbn != 0 {
		return "", ""
	}
	if n.IsSerialBarcode() {
		return "barcode", n.Digits()
	}
	if issn, valid := n.ISSN(); valid && (!n.Separated || len(f.written(n)) == len("0000-0000")) {
		return "issn", stdnum.FormatISSN(issn)
	}
	text = strings.TrimLeft(strings.TrimPrefix(strings.TrimSpace(f.subs[n.sub].Value), "ISMN"), ": ")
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

func checkOtherNumber(c *checker, f *field, n *number) {
	kind, text := otherNumber(f, n)
	if kind == "" {
		return
	}
	ft := fault{at: f.atNumber(n), says: kind}
	switch {
	case f.kind&linkTags != 0 && kind == "issn":
		ft.says, ft.fix = "issn-in-link", f.withCode(n.sub, 'x').withValue(n.sub, text)
	case f.kind&linkTags != 0:
		ft.says, ft.fix = "other-in-link", f.withCode(n.sub, 'o')
	case f.is880():
	case kind == "issn":
		ft.add = []*field{(&field{tag: "022", ind1: ' ', ind2: ' '}).withSubfield(0, 'a', text)}
		if ft.remove = len(f.subs) == 1; !ft.remove {
			ft.fix = f.without(n.sub)
		}
	default:
		moved := f.withValue(n.sub, text+f.subs[n.sub].Value[numberEnd(f, n):]).withIndicators('2', ' ')
		if moved.tag = "024"; kind == "barcode" {
			moved.ind1 = '3'
		}
		ft.remove, ft.add = true, []*field{moved}
	}
	c.report(ft)
}

func (c *checker) isSBN(f *field, n *number) bool {
	if n.Length() != 9 {
		return false
	}
	isbn := stdnum.ReadISBN("0" + f.written(n))
	_, valid := isbn.ISBN()
	year, err := strconv.Atoi(c.view.fixed(7, 10))
	return valid && c.view.language() == "eng" && err == nil && year < 1975
}

func checkSBN(c *checker, f *field, n *number) {
	if c.isSBN(f, n) {
		isbn := stdnum.ReadISBN("0" + n.Digits())
		c.report(fault{at: f.atNumber(n), fix: f.withText(n.sub, n.Start, n.End, string(c.appendISBN(nil, &isbn, "")))})
	}
}

func checkISBNRange(c *checker, f *field, n *number) {
	if n.isbn == 0 {
		return
	}
	var buffer [isbnWidth]byte
	if _, known := c.ranges.AppendHyphenated(buffer[:0], &n.Written); !known {
		c.report(fault{at: f.atNumber(n)})
	}
}
