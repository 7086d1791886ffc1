// Package citation names the cataloguing texts that several rules cite. docs/rules.md describes them in full.
package citation

// The texts, and the parts of MARC 21.
const (
	CzechNumbers = "Vochozková 2013 (020, 022)"
	CzechSeries  = "Vochozková 2022 (490, 8XX)"
	CzechLinks   = "Vochozková 2019 (780, 785)"
	MARC490      = "MARC 21 Bibliographic, 490"
	MARC490Input = MARC490 + ", input conventions"
	MARCEntries  = "MARC 21 Bibliographic, 490 and 800-830"
	MARCLinks    = "MARC 21 Bibliographic, 780 and 785"
	// UNIMARC is followed by the fields that are meant.
	UNIMARC         = "UNIMARC Bibliographic, "
	LinkConventions = "MARC 21 Bibliographic, 76X-78X, input conventions; " + CzechLinks
)
