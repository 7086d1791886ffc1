package probe

import (
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/dialect/unimarc"
	"github.com/marcaudit/marcaudit/marc"
)

const kohaNumber = "999$c"

// sample is some records that a server has delivered.
type sample []marc.Record

func sampleOf(entries []harvest.Entry) (s sample) {
	for _, entry := range entries {
		if entry.Unreadable == nil && !entry.Deleted {
			s = append(s, entry.Record)
		}
	}
	return s
}

// kind is the commonest one, and Other for an empty sample.
func (s sample) kind() marc.Kind {
	counts, commonest := map[marc.Kind]int{}, marc.Other
	for _, record := range s {
		kind := record.Kind()
		if kind == marc.UNIMARC && unimarc.IsAuthority(record) {
			kind = marc.Authority
		}
		counts[kind]++
		if counts[kind] > counts[commonest] {
			commonest = kind
		}
	}
	return commonest
}

// betterThan prefers MARC 21, which has more rules, to UNIMARC, either to other records, and then the form that leaves out fewer fields.
func (s sample) betterThan(other sample) bool {
	rank := map[marc.Kind]int{marc.Bibliographic: 4, marc.UNIMARC: 3, marc.Authority: 2, marc.Holdings: 1}
	if ours, theirs := rank[s.kind()], rank[other.kind()]; ours != theirs || ours == 0 {
		return ours > theirs
	}
	return s.fields() > other.fields()
}

func (s sample) fields() (n int) {
	for _, record := range s {
		for range record.Fields() {
			n++
		}
	}
	return n
}

// hasKohaNumbers reports whether each record has a number of its own in 999 $c. Other systems use that
// field for their copies, with a call number in $a.
func (s sample) hasKohaNumbers() bool {
	numbers := map[string]bool{}
	for _, record := range s {
		field := record.Field("999")
		number := field.Subfield('c')
		if !isNumber(number) || field.Subfield('a') != "" {
			return false
		}
		numbers[number] = true
	}
	return len(s) > 0 && len(numbers) == len(s)
}

func isNumber(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// proposeIDField is for the protocols that know a record only by its fields.
func (s sample) proposeIDField(r *Report) {
	switch {
	case s.hasKohaNumbers():
		r.fact("Numbers", "in 999 $c, as in Koha")
		r.set("id_field", kohaNumber, "001 may be absent or repeat")
	case slices.ContainsFunc(s, func(record marc.Record) bool { return record.ControlNumber() == "" }):
		r.warn("Some records have no field 001. Set id_field to the field that holds their number, or an edited record will count as a new one.")
	}
}

// describe tells what came in the form that the server knows by this name.
func (s sample) describe(r *Report, form string) {
	r.records = s
	switch kind := s.kind(); kind {
	case marc.Bibliographic:
		r.fact("Format", "MARC 21, as %s", form)
	case marc.UNIMARC:
		r.fact("Format", "UNIMARC, as %s", form)
		r.fact("Libraries", "801 often names a national agency, so list the members in institutions_file")
	default:
		r.fact("Format", "%s records, as %s", kind, form)
		r.warn("The first records are %s records, and only bibliographic ones are audited. Check the database, set or query.", kind)
	}
}
