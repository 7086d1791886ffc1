package audit

import (
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/lineage"
)

const (
	patternCitation = marcLinks + "; " + czechLinks

	// The examples are about these two serials.
	forestReview = "record A serial 1950-1960\n245 00 $aForest review\n"
	mountainNews = "record B serial 1961-\n245 00 $aMountain news\n"
	soundHistory = forestReview + "785 00 $tMountain news$w(XX)B\n" + mountainNews + "780 00 $tForest review$w(XX)A"
	mergerNote   = "580 ## $aMerged to form a new serial.\n"
	firstPartner = forestReview + mergerNote + "785 07 $tRiver notes\n785 07 $tMountain news\n" +
		"record C serial 1955-1960\n245 00 $aRiver notes\n" + mergerNote + "785 07 $tForest review\n"
	secondTitle = forestReview + "785 00 $tMountain news\nrecord B serial 1961-1970\n245 00 $aMountain news\n780 00 $tForest review\n"
)

var linkRules = [...]acrossRule{
	lineage.NotReciprocal: {word: wordMissingLink, Rule: Rule{
		ID: "link-not-reciprocal", Severity: Error, Fix: ProposedFix, Citation: patternCitation,
		applies: func(v *view, _ *field) bool { return v.serial },
		Wrong:   forestReview + "785 00 $tMountain news$w(XX)B\n" + strings.TrimSpace(mountainNews),
		Right:   soundHistory,
	}},
	lineage.TypeMismatch: {word: wordTypeMismatch, Rule: Rule{
		ID: "link-type-mismatch", Severity: Error, Citation: patternCitation,
		tags: linkTags, applies: linkOfSerial("", ""),
		Wrong: forestReview + "785 00 $tMountain news$w(XX)B\n" + mountainNews + "780 05 $tForest review$w(XX)A",
		Right: soundHistory,
	}},
	lineage.Cycle: {word: wordLinkAt(""), Rule: Rule{
		ID: "link-cycle", Severity: Error, Citation: marcLinks,
		tags: tag785, applies: linkOfSerial("028", ""),
		Wrong: forestReview + "785 00 $tMountain news$w(XX)B\nrecord B serial 1961-1970\n245 00 $aMountain news\n785 00 $tForest review$w(XX)A",
		Right: soundHistory,
	}},
	lineage.Self: {word: wordSelfLink, Rule: Rule{
		ID: "link-self", Severity: Error, Citation: marcLinks + " $w",
		tags: linkTags, applies: linkOfSerial("", "w"),
		Wrong: forestReview + "785 00 $tMountain news$w(XX)A",
		Right: forestReview + "785 00 $tMountain news$w(XX)B",
	}},
	lineage.TitleMismatch: {word: wordLinkAt("ts"), Rule: Rule{
		ID: "link-title-mismatch", Severity: Warning, Citation: marcLinks + " $t",
		tags: linkTags, applies: linkOfSerial("", "wx"),
		Wrong: forestReview + "785 00 $tMountain news$w(XX)B\nrecord B serial 1961-\n245 00 $aCoastal shipping statistics",
		Right: soundHistory,
	}},
	lineage.ISSNMismatch: {word: wordISSNMismatch, Rule: Rule{
		ID: "link-issn-mismatch", Severity: Error, Fix: ProposedFix, Citation: marcLinks + " $x",
		tags: linkTags, applies: linkOfSerial("", "x"),
		Wrong: forestReview + "785 00 $tMountain news$x0071-8246$w(XX)B\n" + mountainNews + "022 ## $a0075-2363\n780 00 $tForest review$w(XX)A",
		Right: forestReview + "785 00 $tMountain news$x0075-2363$w(XX)B\n" + mountainNews + "022 ## $a0075-2363\n780 00 $tForest review$w(XX)A",
	}},
	lineage.Chronology: {word: wordChronology, Rule: Rule{
		ID: "link-chronology", Severity: Warning, Citation: "MARC 21 Bibliographic, 785 and 008/07-10",
		tags: tag785, applies: linkOfSerial("028", ""),
		Wrong: strings.Replace(soundHistory, "1961-", "1930-1949", 1),
		Right: soundHistory,
	}},
	lineage.MergerDisagrees: {word: wordMergerDisagrees, Rule: Rule{
		ID: "link-merger-disagrees", Severity: Error, Citation: patternCitation + ", pattern 3",
		tags: tag785, applies: linkOfSerial("7", ""),
		Wrong: firstPartner + "785 07 $tLand and people",
		Right: firstPartner + "785 07 $tMountain news",
	}},
	lineage.ReturnTitle: {word: wordLinkAt("ts"), Rule: Rule{
		ID: "link-return-title", Severity: Notice, Citation: patternCitation + ", pattern 7",
		tags: tag785, applies: linkOfSerial("8", ""),
		Wrong: secondTitle + "785 08 $tLand and people",
		Right: secondTitle + "785 08 $tForest review",
	}},
	// This one is registered with its other half, which needs no second record.
	lineage.InitialArticle: {word: wordSkippedArticle, Rule: Rule{ID: initialArticleRule}},
}

func init() {
	for i := range linkRules[:lineage.InitialArticle] {
		linkRules[i].Family = Link
		registerAcross(&linkRules[i])
	}
}

// linkOfSerial returns the test for a serial's link of any of some types, with any of some subfields. "" allows all.
func linkOfSerial(types, codes string) func(*view, *field) bool {
	return func(v *view, f *field) bool {
		return v.serial && (types == "" || strings.ContainsRune(types, f.ind2)) && (codes == "" || strings.ContainsFunc(codes, f.has))
	}
}
