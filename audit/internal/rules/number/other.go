package number

import (
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21/format"
)

var cnbRule = identifier{
	tag:     "015",
	holds:   func(e *rule.Entry) bool { return strings.HasPrefix(e.Text('a'), "cnb") },
	isSound: func(_ *rule.Entry, text string) bool { return !strings.HasPrefix(text, "cnb") || stdnum.IsCNB(text) },
}.rule("cnb-malformed", "015 ## $acnb12345", "015 ## $acnb000012345")

var dnbRule = identifier{
	tag:   "016",
	holds: func(e *rule.Entry) bool { return e.Text('2') == "DE-600" || e.Text('2') == "DE-101" },
	isSound: func(e *rule.Entry, text string) bool {
		if e.Text('2') == "DE-600" {
			return stdnum.IsZDB(text)
		}
		return stdnum.IsDNB(text)
	},
}.rule("dnb-malformed", "016 7# $a1234567-3$2DE-600", "016 7# $a1234567-2$2DE-600")

var ismnRule = identifier{
	tag: "024", holds: ofType("2"), fix: asInvalid,
	isSound: func(_ *rule.Entry, text string) bool { return stdnum.IsISMN(text) },
}.rule("ismn-invalid", "024 2# $a9790260000439", "024 2# $a9790260000438")

var barcodeRule = identifier{
	tag: "024", holds: ofType("13"), isSound: isSoundBarcode, fix: fixBarcode,
}.rule("barcode-invalid", "024 3# $a8590000000001", "024 3# $a8590000000008")

var isrcRule = identifier{
	tag: "024", holds: ofType("0"),
	isSound: func(_ *rule.Entry, text string) bool { return stdnum.IsISRC(text) },
}.rule("isrc-malformed", "024 0# $aCZA0120001", "024 0# $aCZA012000001")

var doiRule = identifier{
	tag:     "024",
	holds:   func(e *rule.Entry) bool { return strings.EqualFold(e.Text('2'), "doi") },
	isSound: func(_ *rule.Entry, text string) bool { return stdnum.IsDOI(text) },
}.rule("doi-malformed", "024 7# $a1234/mills.2020$2doi", "024 7# $a10.1234/mills.2020$2doi")

var codenRule = identifier{
	tag:     "030",
	holds:   func(*rule.Entry) bool { return true },
	isSound: func(_ *rule.Entry, text string) bool { return stdnum.IsCODEN(text) },
}.rule("coden-invalid", "030 ## $aJACSAA", "030 ## $aJACSAT")

// identifier is a kind of number that stands in $a of some fields with a tag.
type identifier struct {
	tag     string
	holds   func(*rule.Entry) bool
	isSound func(e *rule.Entry, text string) bool
	// fix, if set, proposes a correction of subfield i.
	fix func(f *rule.Field, i int) *rule.Field
}

func (n identifier) rule(id, wrong, right string) rule.Rule {
	r := rule.Rule{
		ID: id, Severity: rule.Error, Citation: "MARC 21 Bibliographic, " + n.tag,
		Wrong: wrong, Right: right, Applies: n.applies, Check: n.check,
	}
	if n.fix != nil {
		r.Fix = rule.ProposedFix
	}
	return r
}

func (n identifier) applies(r *rule.Record, _ *rule.Field) bool {
	for e := range r.Outline.All(n.tag) {
		if e.Has('a') && n.holds(e) {
			return true
		}
	}
	return false
}

func (n identifier) check(c *rule.Checker, _ *rule.Field) {
	for e := range c.Outline.All(n.tag) {
		if !n.holds(e) {
			continue
		}
		for i, text := range e.Texts(e.Filled & format.Only('a')) {
			if n.isSound(e, text) {
				continue
			}
			fault := rule.Fault{At: c.Parse(e).AtSubfield(i)}
			if n.fix != nil {
				fault.Fix = n.fix(fault.At.Field, i)
			}
			c.Report(fault)
		}
	}
}

// ofType chooses a 024 by its first indicator.
func ofType(indicators string) func(*rule.Entry) bool {
	return func(e *rule.Entry) bool { return strings.ContainsRune(indicators, e.Ind1) }
}

func asInvalid(f *rule.Field, i int) *rule.Field { return f.WithCode(i, 'z') }

// barcodeTypes gives the first indicator of a UPC and of an EAN by their lengths.
var barcodeTypes = map[int]rune{12: '1', 13: '3'}

// isSoundBarcode lets other lengths pass, since the format's own examples have UPCs of ten digits.
func isSoundBarcode(e *rule.Entry, text string) bool {
	digits, valid := stdnum.ReadBarcode(text)
	indicator, isBarcode := barcodeTypes[digits]
	return !isBarcode || valid && indicator == e.Ind1
}

func fixBarcode(f *rule.Field, i int) *rule.Field {
	if digits, valid := stdnum.ReadBarcode(f.Subfields[i].Value); valid {
		return f.WithIndicators(barcodeTypes[digits], f.Ind2)
	}
	return asInvalid(f, i)
}
