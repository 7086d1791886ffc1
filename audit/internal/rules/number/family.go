// Package number has the rules on ISBNs, ISSNs and the other standard numbers.
package number

import (
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/structure"
	"github.com/marcaudit/marcaudit/internal/dialect"
)

// Family lists the rules.
var Family = rule.Family{Name: "number", UNIMARC: inUNIMARC, Rules: append(withHyphenatedExamples([]rule.Rule{
	fields.Indicator("020 1# $a0385133553$qcloth"),
	fields.SubfieldUndefined("020 ## $a0385133553$dcloth"),
	fields.SubfieldRepeated("020 ## $a0385133553$a0160833086"),
	fields.SubfieldEmpty("020 ## $a0385133553$q"),
	finalPeriodRule,
	isbnBindingInARule,
	isbnCharactersRule,
	isbnCheckDigitRule,
	isbnHyphensRule,
	isbnLabelRule,
	isbnMalformedRule,
	isbnOtherNumberRule,
	isbnPriceColonRule,
	isbnQualifierRule,
	isbnQualifierParenthesesRule,
	isbnRangeRule,
	isbnRepeatedRule,
	isbnSBNRule,
	isbnSharedRule,
	issnCheckDigitRule,
	issnContradictionRule,
	issnExtraTextRule,
	issnFormRule,
	issnLabelRule,
	issnMalformedRule,
	issnSharedRule,
}), otherNumbers...)}

var otherNumbers = rule.OnTopic("numbers",
	lccnRule, oclcRule, cnbRule, dnbRule, ismnRule, barcodeRule, isrcRule, doiRule, codenRule)

var fields = structure.Fields{Prefix: "number", Kinds: dialect.OwnISBNs | dialect.ISSN, Right: "020 ## $a0385133553$qcloth"}

func withHyphenatedExamples(rules []rule.Rule) []rule.Rule {
	for i := range rules {
		if rules[i].Examples == nil {
			rules[i].Examples = hyphenateExamples
		}
	}
	return rules
}
