package sample

// SmallestLibrary is the code of a member with a handful of records.
const SmallestLibrary = "WRE005"

// The sources of the demo. Each is right by a profile of its own.
const (
	MainSource  = "sample"
	CzechSource = "czech"
)

// Library is an invented member of the union catalogue.
type Library struct {
	Code, Name, Email string
	// Language is that of its records and its reports: en, cs or uk.
	Language string
	// Source is [CzechSource] for a library that follows Czech practice.
	Source string

	// backlog is how many works it has catalogued before the first month, and monthly how many it adds in each.
	backlog, monthly int
	// carelessness is the chance that a work has a fault, and diligence the chance that a fault is mended in a month.
	carelessness, diligence float64
	// habits are the rules that it breaks most, the worst first.
	habits []string
	// conversion is how many works a hasty conversion of its card catalogue adds in each of the last three months.
	conversion int
	// ownPriceSubfield means that its system puts the price in 020 $d, which MARC 21 does not have.
	ownPriceSubfield bool
}

func (l *Library) vocabulary() *vocabulary { return vocabularies[l.Language] }

func (l *Library) isCzech() bool { return l.Source == CzechSource }

// foreignLibrary returns a library of another language, whose titles share no word with this one's.
func (g *generator) foreignLibrary(to *Library) *Library {
	if to.Language == "en" {
		return g.libraries["uk"][0]
	}
	return g.libraries["en"][0]
}

// members returns the libraries of the demo. The first of each language is its largest.
func members() []Library {
	return []Library{
		{Code: "ALD001", Name: "Alderwick University Library", Email: "metadata@alderwick.example", Language: "en",
			backlog: 430, monthly: 14, carelessness: 0.13, diligence: 0.17,
			habits: []string{"series-untraced", "link-not-reciprocal", "series-punctuation", "isbn-check-digit"}},
		{Code: "FEN002", Name: "Fenhaven City Libraries", Email: "cataloguing@fenhaven.example", Language: "en",
			backlog: 260, monthly: 9, carelessness: 0.08, diligence: 0.01, conversion: 26,
			habits: []string{"series-untraced", "isbn-check-digit", "isbn-label", "isbn-malformed"}},
		{Code: "KES003", Name: "Kestrelmouth Maritime Museum", Email: "library@kestrelmouth.example", Language: "en",
			backlog: 120, monthly: 3, carelessness: 0.30, diligence: 0.28,
			habits: []string{"series-marked-untraced", "series-obsolete-440", "link-type-mismatch"}},
		{Code: "MAR004", Name: "Marlbourne College of Agriculture", Email: "library@marlbourne.example", Language: "en",
			backlog: 150, monthly: 5, carelessness: 0.03, diligence: 0.30},
		{Code: SmallestLibrary, Name: "Wrencombe Parish Reading Room", Email: "volunteers@wrencombe.example", Language: "en",
			backlog: 7, carelessness: 0.45, habits: []string{"isbn-check-digit"}},
		{Code: "BRE101", Name: "Krajská vědecká knihovna Březohrad", Email: "katalog@brezohrad.example", Language: "cs", Source: CzechSource,
			backlog: 380, monthly: 12, carelessness: 0.16, diligence: 0.14,
			habits: []string{"isbn-hyphens", "link-not-reciprocal", "series-numbering-mismatch", "series-untraced"}},
		{Code: "JAV102", Name: "Městská knihovna Javorovany", Email: "fondy@javorovany.example", Language: "cs", Source: CzechSource,
			backlog: 190, monthly: 6, carelessness: 0.20, diligence: 0.06, ownPriceSubfield: true,
			habits: []string{"series-punctuation", "series-untraced", "series-parentheses"}},
		{Code: "OLS103", Name: "Knihovna Sklářského muzea Olšobrody", Email: "knihovna@olsobrody.example", Language: "cs", Source: CzechSource,
			backlog: 90, monthly: 2, carelessness: 0.12, diligence: 0.20, habits: []string{"series-entry-unjustified"}},
		{Code: "VRE104", Name: "Technická knihovna Vřesohory", Email: "zpracovani@vresohory.example", Language: "cs", Source: CzechSource,
			backlog: 140, monthly: 5, carelessness: 0.07, diligence: 0.12, habits: []string{"series-issn-mismatch", "issn-label"}},
		{Code: "VER201", Name: "Вербоградська обласна наукова бібліотека", Email: "catalog@verbohrad.example", Language: "uk",
			backlog: 300, monthly: 11, carelessness: 0.17, diligence: 0.19,
			habits: []string{"series-untraced", "link-not-reciprocal", "isbn-label", "isbn-check-digit"}},
		{Code: "KAL202", Name: "Бібліотека Калинопільського університету", Email: "library@kalynopil.example", Language: "uk",
			backlog: 170, monthly: 6, carelessness: 0.10, diligence: 0.10, habits: []string{"series-numbering-in-title", "isbn-malformed"}},
		{Code: "YAS203", Name: "Ясенобрідська міська бібліотека", Email: "fond@yasenobrid.example", Language: "uk",
			backlog: 70, monthly: 3, carelessness: 0.22, diligence: 0.08, habits: []string{"number-final-period", "series-indicator"}},
	}
}
