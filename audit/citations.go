package audit

// The cataloguing texts that several rules cite. docs/rules.md describes them in full.
const (
	czechNumbers    = "Vochozková 2013 (020, 022)"
	czechSeries     = "Vochozková 2022 (490, 8XX)"
	czechLinks      = "Vochozková 2019 (780, 785)"
	marc490         = "MARC 21 Bibliographic, 490"
	marc490Input    = marc490 + ", input conventions"
	marcEntries     = "MARC 21 Bibliographic, 490 and 800-830"
	marcLinks       = "MARC 21 Bibliographic, 780 and 785"
	linkConventions = "MARC 21 Bibliographic, 76X-78X, input conventions; " + czechLinks
)
