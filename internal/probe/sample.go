package probe

import (
	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/marc"
)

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
		counts[record.Kind()]++
		if counts[record.Kind()] > counts[commonest] {
			commonest = record.Kind()
		}
	}
	return commonest
}

// betterThan prefers MARC 21 to UNIMARC, either to nothing, and then the form that leaves out fewer fields.
func (s sample) betterThan(other sample) bool {
	rank := map[marc.Kind]int{marc.Bibliographic: 4, marc.Authority: 3, marc.Holdings: 2, marc.UNIMARC: 1}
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

// describe tells what came in the form that the server knows by this name.
func (s sample) describe(r *Report, form string) {
	switch kind := s.kind(); kind {
	case marc.Bibliographic:
		r.fact("Format", "MARC 21, as %s", form)
	case marc.UNIMARC:
		r.fact("Format", "UNIMARC, as %s", form)
		r.warn("This server delivers UNIMARC, and only MARC 21 can be audited. Ask the library whether it has a MARC 21 service.")
	default:
		r.fact("Format", "MARC 21 %s records, as %s", kind, form)
		r.warn("The first records are %s records, and only bibliographic ones are audited. Check the database, set or query.", kind)
	}
}
