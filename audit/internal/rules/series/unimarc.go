package series

import (
	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect"
)

// inUNIMARC lists the rules that are for that format too.
var inUNIMARC = map[string]rule.Variant{
	"series-subfield-repeated": {
		Citation: citation.UNIMARC + "225",
		Wrong:    "225 2# $aRiver studies$aMaps",
		Right:    "225 2# $aRiver studies$iMaps",
	},
	"series-subfield-empty": {
		Citation: citation.UNIMARC + "225, 410, 411",
		Wrong:    "225 2# $aRiver studies$v",
		Right:    "225 2# $aRiver studies$v12",
	},
	"series-title-missing": {
		Citation: citation.UNIMARC + "225, 410, 411",
		Wrong:    "225 2# $v12",
		Right:    "225 2# $aRiver studies$v12",
	},
	"series-numbering-in-title": {
		Citation: citation.UNIMARC + "225 $v", Kinds: dialect.SeriesStatement,
		Wrong: "225 2# $aRiver studies ; 12",
		Right: "225 2# $aRiver studies$v12",
	},
	"series-issn-in-title": {
		Citation: citation.UNIMARC + "225 $x",
		Wrong:    "225 2# $aRiver studies, ISSN 1211-7366$v12",
		Right:    "225 2# $aRiver studies$x1211-7366$v12",
	},
}
