package number

import (
	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
)

const twoUNIMARCSerials = "record A unimarc serial 1950-1960\n011 ## $a0075-2363\n200 1# $aForest review\n" +
	"record B unimarc serial 1961-\n200 1# $aMountain news\n"

const twoUNIMARCBooks = "record A unimarc\n010 ## $a978-2-07-099001-6\n200 1# $aA history of Moravia\n" +
	"record B unimarc\n200 1# $aCooking for beginners\n"

// inUNIMARC lists the rules that are for that format too.
var inUNIMARC = map[string]rule.Variant{
	"number-subfield-repeated": {
		Citation: citation.UNIMARC + "010, 011",
		Wrong:    "010 ## $a978-2-07-099001-6$a978-2-07-099002-3",
		Right:    "010 ## $a978-2-07-099001-6\n010 ## $a978-2-07-099002-3",
	},
	"number-subfield-empty": {
		Citation: citation.UNIMARC + "010, 011",
		Wrong:    "010 ## $a978-2-07-099001-6$b",
		Right:    "010 ## $a978-2-07-099001-6$bbr.",
	},
	"isbn-malformed": {
		Citation: citation.UNIMARC + "010; ISO 2108",
		Wrong:    "010 ## $a978-2-07-09900-6",
		Right:    "010 ## $z978-2-07-09900-6",
	},
	"isbn-check-digit": {
		Citation: citation.UNIMARC + "010; ISO 2108",
		Wrong:    "010 ## $a978-2-07-099001-7",
		Right:    "010 ## $a978-2-07-099001-6",
	},
	"isbn-other-number": {
		Citation: citation.UNIMARC + "010, 011, 013, 073",
		Wrong:    "010 ## $a9790260000438",
		Right:    "013 ## $a9790260000438",
	},
	"isbn-characters": {
		Citation: citation.UNIMARC + "010; ISO 2108",
		Wrong:    "010 ## $a80-7203-717-x",
		Right:    "010 ## $a80-7203-717-X",
	},
	"isbn-label": {
		Citation: citation.UNIMARC + "010",
		Wrong:    "010 ## $aISBN 978-2-07-099001-6",
		Right:    "010 ## $a978-2-07-099001-6",
	},
	"isbn-qualifier": {
		Citation: citation.UNIMARC + "010 $b",
		Wrong:    "010 ## $a978-2-07-099001-6 (br.)",
		Right:    "010 ## $a978-2-07-099001-6$bbr.",
	},
	"isbn-hyphens": {
		Citation: citation.UNIMARC + "010; ISO 2108", Severity: rule.Notice,
		Wrong: "010 ## $a978-2-0709-9001-6",
		Right: "010 ## $a978-2-07-099001-6",
	},
	"isbn-shared": {
		Citation: citation.UNIMARC + "010 $a and $z; ISO 2108",
		Wrong:    twoUNIMARCBooks + "010 ## $a978-2-07-099001-6",
		Right:    twoUNIMARCBooks + "010 ## $z978-2-07-099001-6",
	},
	"issn-malformed": {
		Citation: citation.UNIMARC + "011; ISO 3297",
		Wrong:    "011 ## $a0075-236",
		Right:    "011 ## $a0075-2363",
	},
	"issn-check-digit": {
		Citation: citation.UNIMARC + "011; ISO 3297",
		Wrong:    "011 ## $a0075-2364",
		Right:    "011 ## $a0075-2363$z0075-2364",
	},
	"issn-label": {
		Citation: citation.UNIMARC + "011, 225 and 4XX",
		Wrong:    "430 #1 $tHarbour news$xISSN 0075-2363",
		Right:    "430 #1 $tHarbour news$x0075-2363",
	},
	"issn-form": {
		Citation: citation.UNIMARC + "011; ISO 3297",
		Wrong:    "011 ## $a0749470x",
		Right:    "011 ## $a0749-470X",
	},
	"issn-extra-text": {
		Citation: citation.UNIMARC + "011; ISO 3297",
		Wrong:    "011 ## $a0075-2363 (online)",
		Right:    "011 ## $a0075-2363",
	},
	"issn-contradiction": {
		Citation: citation.UNIMARC + "011",
		Wrong:    "011 ## $a0075-2363$y0075-2363",
		Right:    "011 ## $a0075-2363$y0027-7495",
	},
	"issn-shared": {
		Citation: citation.UNIMARC + "011 $a and $z; ISO 3297",
		Wrong:    twoUNIMARCSerials + "011 ## $a0075-2363",
		Right:    twoUNIMARCSerials + "011 ## $a0071-8246$z0075-2363",
	},
}
