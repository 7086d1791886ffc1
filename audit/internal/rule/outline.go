package rule

import (
	"iter"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/lineage"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21/format"
	"github.com/marcaudit/marcaudit/marc"
)

// maxEntries limits the fields of a record that are not local, far past any real one.
const maxEntries = 5000

// Outline is what one pass over all the fields tells of a record. A rule with a [Rule.Topic] looks
// through it, and takes a field apart only to report it, so that a clean record costs little.
type Outline struct {
	marc21.Coded
	Entries []Entry
	// The lists hold the few entries that some rules need to see, and none that is local.
	// Irregular have a tag, an indicator or a subfield that the current format does not plainly allow.
	Irregular []*Entry
	// Repeats follow another with their tag.
	Repeats []*Entry
	// Sourced are those of [marc21.SourceIndicator] that have a 7 for an indicator, or a $2.
	Sourced []*Entry
	// Paired are in another script, or have a $6.
	Paired []*Entry
	// Citing are those of [marc21.LinksByNumber] that have a $w, and Related those of [marc21.IsRelatedLink].
	// Neither has the forms in other scripts.
	Citing, Related []*Entry
	// Filled has the subfield codes of all the entries.
	Filled format.Set

	// first and last hold, by tag, a position in Entries counted from 1.
	first, last [format.Tags]int32
	subfields   []marc.Subfield
	originals   map[marc.Field]*Entry
	numbers     lineage.OwnNumbers
	numbersRead bool
}

// Entry is a field as it came, which is not in NFC.
type Entry struct {
	marc.Field
	// Number is the [format.Number] of its tag or, for a field in another script, of the tag that it stands for.
	Number        int
	Occurrence    int
	InOtherScript bool
	// IsLocal means that the format or the settings leave the field to the library.
	IsLocal    bool
	Ind1, Ind2 rune
	// Format is set where the rules on the whole record check the field's indicators and subfields.
	Format *format.Field
	// These hold the codes of the subfields that have text, of those that have it twice, and of those that have none.
	// They are empty for a local field.
	Filled, Repeated, Empty format.Set

	// subfields is nil for a local field until it is asked for.
	subfields []marc.Subfield
	ownNumber int
	// next is the position, counted from 1, of the next entry with the same tag.
	next int32
}

// ReadOutline follows Read. It returns false for a record that is past a limit.
func (r *Record) ReadOutline() bool {
	if r.Outline == nil {
		r.Outline = new(Outline)
	}
	o := r.Outline
	for i := range o.Entries {
		o.first[o.Entries[i].ownNumber], o.last[o.Entries[i].ownNumber] = 0, 0
	}
	o.Entries, o.subfields, o.numbersRead = o.Entries[:0], o.subfields[:0], false
	o.originals = nil
	standard := 0
	for f := range r.MARC.Fields() {
		e := o.add(f)
		o.read(e, r.Settings)
		if !e.IsLocal {
			standard++
		}
		if standard > maxEntries {
			return false
		}
	}
	o.sort()
	fixed := ""
	if e := o.First("008"); e != nil {
		fixed = e.Value()
	}
	o.Coded = marc21.ReadCoded(r.MARC.Leader(), fixed)
	return true
}

func (o *Outline) add(f marc.Field) *Entry {
	number := format.Number(f.Tag())
	o.Entries = slices.Grow(o.Entries, 1)[:len(o.Entries)+1]
	position := int32(len(o.Entries))
	e := &o.Entries[position-1]
	*e = Entry{}
	e.Field, e.Number, e.ownNumber, e.Occurrence = f, number, number, 1
	if last := o.last[number]; last == 0 {
		o.first[number] = position
	} else {
		o.Entries[last-1].next = position
		e.Occurrence += o.Entries[last-1].Occurrence
	}
	o.last[number] = position
	return e
}

func (o *Outline) read(e *Entry, s *Settings) {
	const otherScript = 880
	tag := e.Tag()
	if e.Number == otherScript {
		e.InOtherScript = true
		if linked := marc21.LinkedTag(e.Field); len(linked) == len(tag) {
			tag, e.Number = linked, format.Number(linked)
		}
	}
	e.Ind1, e.Ind2 = marc21.Indicators(e.Field)
	e.IsLocal = marc21.IsLocalTag(tag, e.Number) || s.Local.HasTag(tag) || format.Capitals.Has(e.Ind1) || format.Capitals.Has(e.Ind2)
	if e.IsLocal || e.IsControl() {
		return
	}
	e.Format = checkedInside[e.Number]
	subfields := o.subfields
	var filled, repeated format.Set
	for sub := range e.Field.Subfields() {
		subfields = append(subfields, sub)
		code := format.Only(sub.Code)
		if isBlank(sub.Value) {
			e.Empty |= code
			continue
		}
		repeated |= filled & code
		filled |= code
	}
	e.Filled, e.Repeated, e.subfields = filled, repeated, subfields[len(o.subfields):]
	o.subfields = subfields
}

// sort fills the lists.
func (o *Outline) sort() {
	o.Irregular, o.Repeats, o.Sourced, o.Paired = o.Irregular[:0], o.Repeats[:0], o.Sourced[:0], o.Paired[:0]
	o.Citing, o.Related, o.Filled = o.Citing[:0], o.Related[:0], 0
	for i := range o.Entries {
		e := &o.Entries[i]
		if e.IsLocal {
			continue
		}
		o.Filled |= e.Filled
		if !e.isRegular() {
			o.Irregular = append(o.Irregular, e)
		}
		if e.Occurrence > 1 {
			o.Repeats = append(o.Repeats, e)
		}
		if e.InOtherScript || e.Has('6') {
			o.Paired = append(o.Paired, e)
		}
		if e.Has(marc21.LinkNumber) && marc21.LinksByNumber(e.ownNumber) {
			o.Citing = append(o.Citing, e)
		}
		if e.Format == nil {
			continue
		}
		namesSource := e.Ind1 == '7' || e.Ind2 == '7' || e.Has('2')
		if namesSource && marc21.SourceIndicator(e.Number) != 0 {
			o.Sourced = append(o.Sourced, e)
		}
		if marc21.IsRelatedLink(e.ownNumber) {
			o.Related = append(o.Related, e)
		}
	}
}

func (e *Entry) isRegular() bool {
	f := e.Format
	if f == nil {
		defined := format.FieldOf(e.Number)
		return defined != nil && !defined.IsObsolete
	}
	hasText := e.Filled != 0 && e.Empty == 0
	hasCurrentCodes := e.Filled&^(f.Once|f.Repeatable) == 0 && e.Repeated&f.Once == 0
	return hasText && hasCurrentCodes && f.Indicators[0].Current.Has(e.Ind1) && f.Indicators[1].Current.Has(e.Ind2)
}

// checkedInside leaves out the fields that have structure rules of their own, and the obsolete ones, which are reported whole.
var checkedInside = func() (all [format.Tags]*format.Field) {
	for number := range all {
		f := format.FieldOf(number)
		if f == nil || f.IsObsolete || f.Indicators[0].Current == 0 {
			continue
		}
		if marc21.Define(f.Tag).Once == "" && !marc21.HasFreeContent(number) {
			all[number] = f
		}
	}
	return all
}()

func isBlank(text string) bool {
	startsVisibly := text != "" && ' ' < text[0] && text[0] < utf8.RuneSelf
	return !startsVisibly && isbd.IsBlank(text)
}

// First returns the first entry with a tag of three digits, or nil.
func (o *Outline) First(tag string) *Entry { return o.at(o.first[format.Number(tag)]) }

// Next returns the entry after e that has the same tag, or nil.
func (o *Outline) Next(e *Entry) *Entry { return o.at(e.next) }

// IsCopy reports whether an earlier field is the same in every character.
func (o *Outline) IsCopy(e *Entry) bool {
	// Among many fields of one tag, a map is quicker than a search.
	const few = 32
	if e.Occurrence > few {
		return o.firstOfEach()[e.Field] != e
	}
	for earlier := o.at(o.first[e.ownNumber]); earlier != e; earlier = o.Next(earlier) {
		if earlier.Field == e.Field {
			return true
		}
	}
	return false
}

func (o *Outline) firstOfEach() map[marc.Field]*Entry {
	if o.originals == nil {
		o.originals = map[marc.Field]*Entry{}
		for i := len(o.Entries) - 1; i >= 0; i-- {
			o.originals[o.Entries[i].Field] = &o.Entries[i]
		}
	}
	return o.originals
}

func (o *Outline) at(position int32) *Entry {
	if position == 0 {
		return nil
	}
	return &o.Entries[position-1]
}

// All returns the entries with a tag of three digits.
func (o *Outline) All(tag string) iter.Seq[*Entry] {
	return func(yield func(*Entry) bool) {
		e := o.First(tag)
		for e != nil && yield(e) {
			e = o.Next(e)
		}
	}
}

// HasAny reports whether the record has a field with one of the tags.
func (o *Outline) HasAny(tags ...string) bool {
	for _, tag := range tags {
		if o.first[format.Number(tag)] != 0 {
			return true
		}
	}
	return false
}

// HasTag returns the [Rule.Applies] of a rule on the whole record that is for the records with one of the tags.
func HasTag(tags ...string) func(*Record, *Field) bool {
	return func(r *Record, _ *Field) bool { return r.Outline.HasAny(tags...) }
}

// Subfields returns them in the field's order.
func (e *Entry) Subfields() []marc.Subfield {
	if e.IsLocal && e.subfields == nil {
		e.subfields = slices.Collect(e.Field.Subfields())
	}
	return e.subfields
}

// Has reports whether the field has a subfield with the code that is not empty.
func (e *Entry) Has(code rune) bool { return e.Filled.Has(code) }

// Text returns the first of Texts, or "".
func (e *Entry) Text(code rune) string {
	for _, text := range e.Texts(format.Only(code)) {
		return text
	}
	return ""
}

// Texts returns the position and the trimmed text of each subfield that has one of the codes and is not empty.
// It stops after more subfields than a real field of codes or numbers has, since each finding quotes the whole field.
func (e *Entry) Texts(codes format.Set) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		subfields := e.Subfields()
		for i, sub := range subfields[:min(len(subfields), maxFieldSubfields)] {
			if codes.Has(sub.Code) && !isBlank(sub.Value) && !yield(i, strings.TrimSpace(sub.Value)) {
				return
			}
		}
	}
}

// Parse takes an entry apart.
func (r *Record) Parse(e *Entry) *Field {
	if e.ownNumber == 0 {
		// Tags that are not three digits share one chain, so their occurrences are counted here.
		for f := range r.Tagged(e.Tag()) {
			if f.String() == ParseField(e.Field, 0).String() {
				return f
			}
		}
	}
	standsFor := e.Tag()
	if e.Number != e.ownNumber {
		standsFor = marc21.LinkedTag(e.Field)
	}
	return r.parse(e.Field, standsFor, e.Occurrence)
}

// OwnNumbers returns the control numbers by which links can name the record. It needs the outline.
func (r *Record) OwnNumbers() *lineage.OwnNumbers {
	o := r.Outline
	if !o.numbersRead {
		o.numbers.Reset()
		for i := range r.unparsed {
			o.numbers.Add(r.unparsed[i].kind, r.unparsed[i].Field)
		}
		o.numbers.Finish()
		o.numbersRead = true
	}
	return &o.numbers
}
