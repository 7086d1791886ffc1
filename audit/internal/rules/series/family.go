// Package series has the rules on series statements and their added entries.
package series

import (
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/structure"
	"github.com/marcaudit/marcaudit/internal/dialect"
)

// Family lists the rules.
var Family = rule.Family{Name: "series", UNIMARC: inUNIMARC, Rules: []rule.Rule{
	fields.Indicator("490 #0 $aRiver studies. Maps"),
	fields.SubfieldUndefined("490 0# $aRiver studies.$pMaps"),
	fields.SubfieldRepeated("490 0# $31990-1995:$32001- :$aRiver studies. Maps"),
	fields.SubfieldEmpty("490 0# $aRiver studies. Maps$v"),
	alternativeNumberingRule,
	bracketsRule,
	callNumberRule,
	captionCaseRule,
	entryAuthorityNumberRule,
	entryRoleRule,
	entryUnjustifiedRule,
	finalPeriodRule,
	genericTitleRule,
	headingVariantRule,
	initialsSpacedRule,
	issnInTitleRule,
	issnMismatchRule,
	issnVariantRule,
	markedUntracedRule,
	newSeriesRule,
	nonfilingRule,
	numberingDroppedRule,
	numberingInTitleRule,
	numberingMismatchRule,
	numberWordRule,
	obsolete440Rule,
	parenthesesRule,
	partlyTracedRule,
	punctuationRule,
	romanNumberRule,
	subseriesUncodedRule,
	titleMissingRule,
	titleRepeatedRule,
	untracedRule,
}}

var fields = structure.Fields{
	Prefix: "series", Kinds: dialect.SeriesStatement | dialect.SeriesEntries, Right: "490 0# $aRiver studies. Maps",
}
