package audit

import (
	"iter"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/fold"
	"github.com/marcaudit/marcaudit/audit/internal/recordpath"
	"github.com/marcaudit/marcaudit/marc"
)

// view is what rules look at in one record, gathered in one walk. Its memory is reused for the next.
type view struct {
	record marc.Record
	// present holds the record's tags, and presentAs880 those that its 880s stand for.
	present, presentAs880 tagSet
	// fields are those of auditedTags and their 880s, taken apart.
	fields []field
	// others are the rest of keptTags, as they came.
	others []otherField
	isbd   bool
	// serial covers integrating resources too.
	serial bool

	// oversized means that the record is past a limit, and was not read to its end.
	oversized bool

	subfields []marc.Subfield
	numbers   []number
	// The rest is worked out when a rule first asks.
	seriesCompared bool
	seriesKeys     []byte
	document       *recordpath.Document
}

// Limits on the audited fields of a record, far past any real one. Rules compare fields with
// each other and each finding quotes its field, so the work grows faster than the record.
const (
	maxFields         = 1000
	maxSubfields      = 10_000
	maxFieldSubfields = 200
	maxFieldSize      = 10_000
)

type otherField struct {
	kind tagSet
	marc.Field
}

func (v *view) read(r marc.Record, p *profile) {
	*v = view{record: r, fields: v.fields[:0], others: v.others[:0], subfields: v.subfields[:0], numbers: v.numbers[:0], seriesKeys: v.seriesKeys[:0]}
	form, _ := r.LeaderAt(18)
	level, _ := r.LeaderAt(7)
	v.isbd, v.serial = form == 'a' || form == 'i', level == 's' || level == 'i'

	audited := auditedTags
	if !p.issueISBNs {
		audited &^= tag902
	}
	var occurrences [len(keptTags)]int32
	for f := range r.Fields() {
		kind := tagBit(f.Tag())
		if kind == 0 {
			continue
		}
		v.present |= kind
		if kind&(audited|tag880) == 0 {
			v.others = append(v.others, otherField{kind, f})
			continue
		}
		occurrences[kind.slot()]++
		occurrence := int(occurrences[kind.slot()])
		if kind == tag880 {
			kind = linkedTag(f)
			v.presentAs880 |= kind
		}
		if kind&audited != 0 && !f.IsControl() {
			v.add(f, kind, occurrence)
		}
		if v.oversized {
			return
		}
	}
}

// linkedTag returns the tag that an 880 stands for.
func linkedTag(f marc.Field) tagSet {
	tag, _, _ := strings.Cut(strings.TrimSpace(f.Subfield('6')), "-")
	return tagBit(tag)
}

func (v *view) add(source marc.Field, kind tagSet, occurrence int) {
	first, size := len(v.subfields), 0
	for s := range source.Subfields() {
		size += len(s.Value)
		v.subfields = append(v.subfields, marc.Subfield{Code: s.Code, Value: fold.NFC(s.Value)})
	}
	v.oversized = len(v.fields) == maxFields || len(v.subfields) > maxSubfields || len(v.subfields)-first > maxFieldSubfields || size > maxFieldSize
	v.fields = append(v.fields, field{tag: source.Tag(), kind: kind, occurrence: occurrence, subs: v.subfields[first:]})
	f := &v.fields[len(v.fields)-1]
	f.ind1, f.ind2 = indicators(source)
	first = len(v.numbers)
	v.numbers = appendNumbers(v.numbers, f)
	f.numbers = v.numbers[first:]
}

// indicators reads the signs that some exports write for a blank as one.
func indicators(f marc.Field) (ind1, ind2 rune) {
	ind1, ind2 = f.Indicators()
	if ind1 == '#' || ind1 == '^' {
		ind1 = ' '
	}
	if ind2 == '#' || ind2 == '^' {
		ind2 = ' '
	}
	return ind1, ind2
}

// has reports whether the record has a field with any of the tags. An 880 does not count.
func (v *view) has(tags tagSet) bool { return v.present&tags != 0 }

// each returns the audited fields with any of the tags, without their 880s.
func (v *view) each(tags tagSet) iter.Seq[*field] {
	return func(yield func(*field) bool) {
		for i := range v.fields {
			if f := &v.fields[i]; f.kind&tags != 0 && !f.is880() && !yield(f) {
				return
			}
		}
	}
}

// eachOther returns the fields with any of the tags, which are kept but not audited. They are not normalised.
func (v *view) eachOther(tags tagSet) iter.Seq[marc.Field] {
	return func(yield func(marc.Field) bool) {
		for i := range v.others {
			if v.others[i].kind&tags != 0 && !yield(v.others[i].Field) {
				return
			}
		}
	}
}

// other returns the first of eachOther, or the zero Field.
func (v *view) other(tags tagSet) marc.Field {
	for f := range v.eachOther(tags) {
		return f
	}
	return marc.Field{}
}

// notesCite reports whether a note with any of the tags has the title with this key.
func (v *view) notesCite(tags tagSet, titleKey string) bool {
	// A short title such as "Report" turns up in notes by chance.
	const telling = 12
	for note := range v.eachOther(tags) {
		if len(titleKey) >= telling && strings.Contains(fold.Key(note.Subfield('a')), titleKey) {
			return true
		}
	}
	return false
}

// fixed returns 008/from-to, or "" where the record cannot tell.
func (v *view) fixed(from, to int) string {
	if value, known := v.record.FixedAt(from, to); known {
		return value
	}
	return ""
}

// language returns the language of the item, or "".
func (v *view) language() string { return v.fixed(35, 37) }

// title returns a record's title proper, for display.
func title(r marc.Record) string {
	var parts []string
	for s := range r.Field("245").Subfields() {
		if s.Code == 'a' || s.Code == 'n' || s.Code == 'p' || s.Code == 'k' && len(parts) == 0 {
			parts = append(parts, strings.TrimSpace(s.Value))
		}
	}
	return withoutClosingMark(fold.NFC(strings.Join(parts, " ")))
}

var nonSortMarks = strings.NewReplacer("\u0098", "", "\u009c", "", "<<", "", ">>", "")
