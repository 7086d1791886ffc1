// Package unimarc says where a UNIMARC bibliographic record has its title, years, carrier,
// numbers, series, links and agencies.
package unimarc

import (
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/marc"
)

// Dialect is standard UNIMARC, with its national forms such as RUSMARC and UKRMARC.
var Dialect dialect.Dialect = newVariant(false)

// NumbersOnly is for the relatives of UNIMARC, such as COMARC, whose other fields mean other things.
var NumbersOnly dialect.Dialect = newVariant(true)

// DialectOf returns the dialect of a record of the kind [marc.UNIMARC].
func DialectOf(r marc.Record) dialect.Dialect {
	if strings.TrimSpace(r.Field("100").Subfield('a')) == "" {
		return NumbersOnly
	}
	return Dialect
}

// IsAuthority reports whether a record of the kind [marc.UNIMARC] is an authority record. Koha can leave its type blank.
func IsAuthority(r marc.Record) bool {
	recordType, _ := r.LeaderAt(6)
	return recordType == 'x' || recordType == 'y' || recordType == 'z' || r.Field("152").Tag() != ""
}

type variant struct{ conventions dialect.Conventions }

func newVariant(numbersOnly bool) *variant {
	known := slices.DeleteFunc(definitions(), func(d dialect.Definition) bool {
		return numbersOnly && !d.Kind.Is(dialect.RecordNumber|dialect.ISBN|dialect.ISSN|dialect.Naming)
	})
	for i := range known {
		// Editions and countries add subfields, so every code counts as defined.
		known[i].Repeatable = "abcdefghijklmnopqrstuvwxyz0123456789"
	}
	v := &variant{conventions}
	v.conventions.NumbersOnly, v.conventions.Fields = numbersOnly, dialect.NewTable(known)
	return v
}

var conventions = dialect.Conventions{
	Format: dialect.UNIMARC, BlankIndicator: '|',

	// An incorrect ISSN in $z may be a wrong ISSN-L, and so rightly be the serial's own ISSN.
	Qualifier: 'b', Price: 'd', IncorrectISSN: 'z', DisownedISSNs: "y",
	ISSNField: marc.DataField("011", ' ', ' '), ISMNField: marc.DataField("013", ' ', ' '), BarcodeField: marc.DataField("073", ' ', '0'),

	SeriesTitle: "ahi", LinkedSeries: true,

	LinkNumber: '0', LinkISBN: 'y',
	LinkTitles: "ta", LinkIdentifiers: "03xy", LinkTargets: "03atxy",
	// A serial that goes on has a 442 for a spell in which another took its place.
	Ceasing:    dialect.Ceasing &^ (1 << dialect.SupersededBy),
	Companions: companions, Answers: answers, LooseLinks: true,
}

func definitions() []dialect.Definition {
	all := []dialect.Definition{
		{Tag: "001", Kind: dialect.RecordNumber},
		{Tag: "010", Kind: dialect.ISBN, Once: "a", ISBNs: "a", CancelledISBNs: "z"},
		{Tag: "011", Kind: dialect.ISSN, Once: "af", ISSNs: "af", CancelledISSNs: "gyz"},
		{Tag: "100", Kind: dialect.FixedData},
		{Tag: "200", Kind: dialect.TitleProper},
		{Tag: "225", Kind: dialect.SeriesStatement, Once: "a", ISSNs: "x", Transcribed: true},
		{Tag: "311", Kind: dialect.LinkNote},
		{Tag: "410", Kind: dialect.TitleSeriesEntry, ISSNs: "x"},
		{Tag: "411", Kind: dialect.TitleSeriesEntry, ISSNs: "x"},
		{Tag: "452", Kind: dialect.OtherCarrierLink},
		{Tag: "500", Kind: dialect.UniformTitle},
		{Tag: "530", Kind: dialect.UniformTitle},
		{Tag: "700", Kind: dialect.MainName},
		{Tag: "710", Kind: dialect.MainName},
	}
	// Links often name a serial by its publisher or by another body, so those count among its titles.
	for tag := range strings.FieldsSeq("210 214 501 503 510 511 512 513 514 515 516 517 518 520 531 532 540 541 545 560 701 702 711 712") {
		all = append(all, dialect.Definition{Tag: tag, Kind: dialect.VariantTitle})
	}
	for tag, role := range linkRoles {
		kind := dialect.LaterLink
		if dialect.Earlier.Has(role) {
			kind = dialect.EarlierLink
		}
		all = append(all, dialect.Definition{Tag: tag, Kind: kind, ISSNs: "x"})
	}
	return all
}

func (v *variant) Conventions() *dialect.Conventions { return &v.conventions }

func (v *variant) kindOf(tag string) dialect.Kind { return v.conventions.Fields.Define(tag).Kind }

func (v *variant) TagGroup(tag string) string {
	switch kind := v.kindOf(tag); {
	case kind.Is(dialect.Links):
		return "430"
	case kind.Is(dialect.SeriesEntries):
		return "410"
	}
	return tag
}
