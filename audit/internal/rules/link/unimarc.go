package link

import (
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
)

const (
	unimarcReview  = "record A unimarc serial 1950-1960\n200 1# $aForest review\n"
	unimarcNews    = "record B unimarc serial 1961-\n200 1# $aMountain news"
	toNews         = "440 #1 $0B$tMountain news\n"
	toReview       = "\n430 #1 $0A$tForest review"
	unimarcHistory = unimarcReview + toNews + unimarcNews + toReview
	newsWithISSN   = unimarcNews + "\n011 ## $a0075-2363" + toReview
)

// inUNIMARC lists the rules that are for that format too.
var inUNIMARC = map[string]rule.Variant{
	"link-subfield-empty": {
		Citation: citation.UNIMARC + "430-448",
		Wrong:    "430 #1 $tHarbour news$x",
		Right:    "430 #1 $tHarbour news",
	},
	"link-target-missing": {
		Citation: citation.UNIMARC + "430-448",
		Wrong:    "430 #1 $d1950-1960",
		Right:    "430 #1 $tHarbour news$d1950-1960",
	},
	"link-repeated": {
		Citation: citation.UNIMARC + "430-448",
		Wrong:    "430 #1 $tHarbour news\n430 #1 $tHarbour news",
		Right:    "430 #1 $tHarbour news",
	},
	"link-merger-incomplete": {
		Citation: citation.UNIMARC + "436 and 447",
		Wrong:    "436 #1 $tHarbour news",
		Right:    "436 #1 $tHarbour news\n436 #1 $tPort review",
	},
	"link-split-incomplete": {
		Citation: citation.UNIMARC + "446",
		Wrong:    "446 #1 $tHarbour news",
		Right:    "446 #1 $tHarbour news\n446 #1 $tPort review",
	},
	"link-status-current": {
		Citation: citation.UNIMARC + "100 $a/8 and 440-448",
		Wrong:    "record A unimarc serial 1950-\n440 #1 $tPort review",
		Right:    "record A unimarc serial 1950-1960\n440 #1 $tPort review",
	},
	"link-not-reciprocal": {
		Citation: citation.UNIMARC + "430-448",
		Wrong:    unimarcReview + toNews + unimarcNews,
		Right:    unimarcHistory,
	},
	"link-type-mismatch": {
		Citation: citation.UNIMARC + "430-448",
		Wrong:    unimarcReview + "430 #1 $0B$tMountain news\n" + unimarcNews + toReview,
		Right:    unimarcHistory,
	},
	"link-title-mismatch": {
		Citation: citation.UNIMARC + "430-448 $t",
		Wrong:    unimarcReview + "440 #1 $tCoastal shipping$x0075-2363\n" + newsWithISSN,
		Right:    unimarcReview + "440 #1 $tMountain news$x0075-2363\n" + newsWithISSN,
	},
	"link-issn-mismatch": {
		Citation: citation.UNIMARC + "430-448 $x",
		Wrong:    unimarcReview + "440 #1 $0B$tMountain news$x0071-8246\n" + newsWithISSN,
		Right:    unimarcReview + "440 #1 $0B$tMountain news$x0075-2363\n" + newsWithISSN,
	},
	"link-self": {
		Citation: citation.UNIMARC + "430-448 $0",
		Wrong:    unimarcReview + "440 #1 $0A$tMountain news",
		Right:    unimarcReview + "440 #1 $0B$tMountain news",
	},
	"link-cycle": {
		Citation: citation.UNIMARC + "440, 442 and 448",
		Wrong:    unimarcReview + toNews + "record B unimarc serial 1961-1970\n200 1# $aMountain news\n440 #1 $0A$tForest review",
		Right:    unimarcHistory,
	},
	"link-chronology": {
		Citation: citation.UNIMARC + "440, 442, 448 and 100 $a/9-12",
		Wrong:    strings.Replace(unimarcHistory, "1961-", "1930-1949", 1),
		Right:    unimarcHistory,
	},
}
