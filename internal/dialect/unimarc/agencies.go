package unimarc

import (
	"strings"

	"github.com/marcaudit/marcaudit/marc"
)

// NumberingAgency is never known. 003 holds the record's web address, which may change.
func (*variant) NumberingAgency(marc.Record) string { return "" }

// agencies returns each 801 that names an agency, and has one of these second indicators.
func agencies(r marc.Record, functions string) (found []marc.Field) {
	for f := range r.Fields() {
		if f.Tag() != "801" || strings.TrimSpace(f.Subfield('b')) == "" {
			continue
		}
		if _, function := f.Indicators(); strings.ContainsRune(functions, function) {
			found = append(found, f)
		}
	}
	return found
}

func (*variant) Creator(r marc.Record) string {
	if creators := agencies(r, "0 #|^"); creators != nil {
		return creators[0].Subfield('b')
	}
	return ""
}

// LastEditor goes by the dates of the changes, and among equal or missing ones by their order.
func (*variant) LastEditor(r marc.Record) string {
	var code, latest string
	for _, f := range agencies(r, "2") {
		if date := strings.ReplaceAll(strings.TrimSpace(f.Subfield('c')), "-", ""); date >= latest {
			code, latest = f.Subfield('b'), date
		}
	}
	return code
}

// LinkedNumber knows that the Bibliothèque nationale de France links by the eight digits after "FRBNF".
func (*variant) LinkedNumber(number string) string {
	const size = 8
	if digits, found := strings.CutPrefix(number, "FRBNF"); found && len(digits) >= size {
		return digits[:size]
	}
	return number
}
