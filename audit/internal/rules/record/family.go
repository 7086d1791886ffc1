// Package record has the rules on the rest of the record: its structure, coded data, title and types, and the Czech minimal record.
package record

import (
	"fmt"
	"maps"
	"slices"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
)

// Family lists the rules.
var Family = rule.Family{Name: "record", Rules: slices.Concat(
	rule.OnTopic("structure",
		undefinedTagRule, indicatorRule, undefinedSubfieldRule, unknownSubfieldRule, repeatedSubfieldRule, emptySubfieldRule,
		repeatedFieldRule, duplicateRule, obsoleteRule, sourceMissingRule, sourceConflictRule, scriptLinkRule),
	rule.OnTopic("coded",
		lengthRule, codeRule, detailRule, datesRule, dateMismatchRule, languageMismatchRule, rulesMismatchRule,
		languageRule, countryRule, areaRule, relatorRule, obsoleteCodeRule),
	rule.OnTopic("title", titleMissingRule, nonfilingRule, articleRule, addedEntryRule),
	rule.OnTopic("type", typeListRule, typeCodeRule, typeTermRule, typeFormRule, typeCarrierRule),
	rule.OnTopic("minimal", minimalRule, siglaRule, konspektRule),
)}

const bibliographic = "MARC 21 Bibliographic"

func usesTags(s *rule.Settings) string { return fmt.Sprint(s.Local.Tags) }

func usesCodes(s *rule.Settings) string { return fmt.Sprint(s.Local.Codes) }

func usesIndicators(s *rule.Settings) string { return fmt.Sprint(s.Local.Tags, s.Local.Indicators) }

// usesSubfields leaves out the tags that have structure rules of their own.
func usesSubfields(s *rule.Settings) string {
	declared := usesTags(s)
	for _, tag := range slices.Sorted(maps.Keys(s.LocalSubfields)) {
		if marc21.Define(tag).Once == "" {
			declared += tag + string(slices.Sorted(slices.Values([]rune(s.LocalSubfields[tag]))))
		}
	}
	return declared
}
