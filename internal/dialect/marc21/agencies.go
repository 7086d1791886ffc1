package marc21

import (
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/internal/text/fold"
	"github.com/marcaudit/marcaudit/marc"
)

// NumberingAgency returns the code of the agency that gave the record its control number.
func NumberingAgency(r marc.Record) string { return r.Field("003").Value() }

// Creator returns the code of the agency that made the record.
func Creator(r marc.Record) string { return r.Field("040").Subfield('a') }

// CataloguingLanguage returns the code of the language in which the record is written, or "".
func CataloguingLanguage(r marc.Record) string { return r.Field("040").Subfield('b') }

// LastEditor returns the code of the agency that changed the record last, or "".
func LastEditor(r marc.Record) string {
	var buffer [8]string
	for _, code := range slices.Backward(AppendSubfields(buffer[:0], r, "040", 'd')) {
		if strings.TrimSpace(code) != "" {
			return code
		}
	}
	return ""
}

// holdingsTag is where a union catalogue lists each library in $a, with that library's own number for the record in $x.
const holdingsTag = "910"

// AppendHolders appends the codes of the libraries that hold the item.
func AppendHolders(codes []string, r marc.Record) []string {
	return AppendSubfields(codes, r, holdingsTag, 'a')
}

// Supplier returns the code of the library whose own number the record has.
// It returns "" where several libraries happen to have that number.
func Supplier(r marc.Record) string {
	number, found := r.ControlNumber(), ""
	for f := range r.Fields() {
		if f.Tag() != holdingsTag || number == "" || strings.TrimSpace(f.Subfield('x')) != number {
			continue
		}
		if found != "" && fold.Code(found) != fold.Code(f.Subfield('a')) {
			return ""
		}
		found = f.Subfield('a')
	}
	return found
}

// LocalNumber returns the record's number in the own catalogue of the library with any of the codes, or "".
func LocalNumber(r marc.Record, codes []string) string {
	for f := range r.Fields() {
		if f.Tag() != holdingsTag {
			continue
		}
		holder, number := strings.TrimSpace(f.Subfield('a')), strings.TrimSpace(f.Subfield('x'))
		if number != "" && slices.ContainsFunc(codes, func(code string) bool { return strings.EqualFold(code, holder) }) {
			return number
		}
	}
	return ""
}

// AppendSubfields appends the text of each subfield with the code, in each field with the tag.
func AppendSubfields(values []string, r marc.Record, tag string, code rune) []string {
	for f := range r.Fields() {
		if f.Tag() != tag {
			continue
		}
		for s := range f.Subfields() {
			if s.Code == code {
				values = append(values, s.Value)
			}
		}
	}
	return values
}

// IsCataloguedInEnglish is true too of a record that does not name its language of cataloguing.
func IsCataloguedInEnglish(r marc.Record) bool {
	language := strings.TrimSpace(CataloguingLanguage(r))
	return language == "" || strings.EqualFold(language, "eng")
}
