// Package link has the rules on the links between earlier and later titles of serials, and on the other linking fields.
package link

import (
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/structure"
	"github.com/marcaudit/marcaudit/internal/dialect"
)

// Family lists the rules.
var Family = rule.Family{Name: "link", UNIMARC: inUNIMARC, Rules: append([]rule.Rule{
	fields.Indicator("785 0# $tHarbour news"),
	fields.SubfieldUndefined("785 00 $tHarbour news$v1990"),
	fields.SubfieldRepeated("785 00 $tHarbour news$tPort review"),
	fields.SubfieldEmpty("785 00 $tHarbour news$x"),
	chronologyRule,
	controlNumberRule,
	cycleRule,
	doubleSpaceRule,
	finalPunctuationRule,
	initialArticleRule,
	issnInTitleRule,
	issnMismatchRule,
	mergerDisagreesRule,
	mergerIncompleteRule,
	mergerNoteRule,
	namePeriodRule,
	noteMissingRule,
	notReciprocalRule,
	numbersDisagreeRule,
	repeatedRule,
	returnTitleRule,
	selfRule,
	splitIncompleteRule,
	statusCurrentRule,
	targetMissingRule,
	titleMismatchRule,
	titleMissingRule,
	typeMismatchRule,
}, otherLinks...)}

var otherLinks = rule.OnTopic("links",
	relatedTargetRule, relatedNumberRule, relatedSelfRule, relatedTitleRule, relatedISSNRule, relatedDirectionRule)

var fields = structure.Fields{Prefix: "link", Kinds: dialect.Links, Right: "785 00 $tHarbour news"}
