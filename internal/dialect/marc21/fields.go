// Package marc21 says where a MARC 21 bibliographic record has its title, years, carrier,
// numbers, series, links and agencies.
package marc21

import (
	"strings"

	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21/format"
	"github.com/marcaudit/marcaudit/marc"
)

// definitions is in the order of the tags. It gives only the indicators and subfields that package format does not.
var definitions = withStructure([]dialect.Definition{
	{Tag: "001", Kind: dialect.RecordNumber},
	{Tag: "003", Kind: dialect.NumberingAgency},
	{Tag: "008", Kind: dialect.FixedData},
	{Tag: "010", Kind: dialect.OtherRecordNumber},
	{Tag: "016", Kind: dialect.OtherRecordNumber},
	// 020 $b, and 022 $l and $m, are obsolete, but were right when old records were made.
	{Tag: "020", Kind: dialect.ISBN, Repeatable: "b", ISBNs: "a", CancelledISBNs: "z"},
	{Tag: "022", Kind: dialect.ISSN, Once: "l", Repeatable: "m", ISSNs: "al", CancelledISSNs: "myz"},
	{Tag: "023", Kind: dialect.ClusterISSN, ISSNs: "a", CancelledISSNs: "yz"},
	{Tag: "035", Kind: dialect.OtherRecordNumber},
	{Tag: "100", Kind: dialect.MainName},
	{Tag: "110", Kind: dialect.MainName},
	{Tag: "111", Kind: dialect.MainName},
	{Tag: "130", Kind: dialect.UniformTitle},
	{Tag: "222", Kind: dialect.UniformTitle},
	{Tag: "240", Kind: dialect.UniformTitle},
	{Tag: "245", Kind: dialect.TitleProper},
	{Tag: "246", Kind: dialect.VariantTitle},
	{Tag: "247", Kind: dialect.VariantTitle},
	{Tag: "440", Kind: dialect.ObsoleteSeries, ISSNs: "x"},
	{Tag: "490", Kind: dialect.SeriesStatement, ISSNs: "x", CancelledISSNs: "yz"},
	{Tag: "500", Kind: dialect.GeneralNote},
	{Tag: "533", Kind: dialect.ReproductionNote},
	{Tag: "534", Kind: dialect.ReproductionNote},
	{Tag: "580", Kind: dialect.LinkNote},
	{Tag: "776", Kind: dialect.OtherCarrierLink},
	{Tag: "780", Kind: dialect.EarlierLink, ISBNs: "z", ISSNs: "x"},
	{Tag: "785", Kind: dialect.LaterLink, ISBNs: "z", ISSNs: "x"},
	{Tag: "800", Kind: dialect.NameSeriesEntry, ISSNs: "x"},
	{Tag: "810", Kind: dialect.NameSeriesEntry, ISSNs: "x"},
	{Tag: "811", Kind: dialect.MeetingSeriesEntry, ISSNs: "x"},
	{Tag: "830", Kind: dialect.TitleSeriesEntry, ISSNs: "x"},
	{Tag: "880", Kind: dialect.OtherScript},
	{Tag: "902", Kind: dialect.IssueISBN, Ind1: " ", Ind2: " ", Once: "ac6", Repeatable: "qz8", ISBNs: "a", CancelledISBNs: "z"},
})

// withStructure adds the format's indicators and subfields to the fields that have structure rules of their own.
func withStructure(all []dialect.Definition) []dialect.Definition {
	const structured = dialect.ISBN | dialect.ISSN | dialect.SeriesStatement | dialect.SeriesEntries | dialect.Links
	for i := range all {
		d := &all[i]
		if d.Kind.Is(structured) {
			f := format.FieldOf(format.Number(d.Tag))
			d.Ind1, d.Ind2 = f.Indicators[0].Current.String(), f.Indicators[1].Current.String()
			d.Once += f.Once.String()
			d.Repeatable += f.Repeatable.String()
		}
	}
	return all
}

var table = dialect.NewTable(definitions)

// Define returns the definition of a tag, or [dialect.Unknown].
func Define(tag string) *dialect.Definition { return table.Define(tag) }

// KindOf returns what a field is for, or 0.
func KindOf(f marc.Field) dialect.Kind { return Define(f.Tag()).Kind }

// Tags returns those of any of the kinds, in order.
func Tags(kinds dialect.Kind) []string {
	var tags []string
	for i := range definitions {
		if definitions[i].Kind.Is(kinds) {
			tags = append(tags, definitions[i].Tag)
		}
	}
	return tags
}

// LinkedTag returns the tag that a field in another script stands for.
func LinkedTag(f marc.Field) string {
	tag, _, _ := strings.Cut(strings.TrimSpace(f.Subfield('6')), "-")
	return tag
}

// Indicators reads the signs that some exports write for a blank as a blank.
func Indicators(f marc.Field) (ind1, ind2 rune) {
	ind1, ind2 = f.Indicators()
	if ind1 == '#' || ind1 == '^' {
		ind1 = ' '
	}
	if ind2 == '#' || ind2 == '^' {
		ind2 = ' '
	}
	return ind1, ind2
}

// IsText reports whether a subfield is read as part of the field's text, and so takes punctuation.
func IsText(code rune) bool { return 'a' <= code && code <= 'z' && code != 'w' }

// IsIdentifier reports whether a subfield is a $0 or $1 with an address, or with a number after its agency.
func IsIdentifier(s marc.Subfield) bool {
	if s.Code != '0' && s.Code != '1' {
		return false
	}
	text := strings.TrimSpace(s.Value)
	return strings.HasPrefix(text, "(") || strings.HasPrefix(text, "http")
}

// IsCompared reports whether a subfield helps to compare two records. The subtitle and
// the statement of responsibility help only where their titles are compared.
func IsCompared(kind dialect.Kind, code rune, titles bool) bool {
	switch {
	case code == '0' || code == '1' || kind == dialect.LinkNote:
		return false
	case kind == dialect.OtherCarrierLink:
		return code == 'x'
	}
	return titles || code != 'b' && code != 'c'
}

// TagGroup returns one tag for all those that a catalogue treats alike: the links, and the series entries.
func TagGroup(tag string) string {
	switch kind := Define(tag).Kind; {
	case kind.Is(dialect.Links):
		return "780"
	case kind.Is(dialect.SeriesEntries):
		return "800"
	}
	return tag
}
