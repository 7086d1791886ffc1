package audit

import (
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/zeebo/xxh3"

	"github.com/marcaudit/marcaudit/audit/internal/lineage"
	"github.com/marcaudit/marcaudit/audit/internal/spool"
	"github.com/marcaudit/marcaudit/audit/internal/titles"
	"github.com/marcaudit/marcaudit/marc"
)

// extract is as much of a record as is needed to compare it with another and to word a finding.
type extract struct {
	ref
	created    time.Time
	applicable ruleSet
	rank       uint64
	// record has all the fields of each tag that it keeps, so that occurrences hold.
	record marc.Record

	// The rest is worked out when it is first needed.
	fields       []*field
	asSerial     *lineage.Serial
	words        *titles.Vocabulary
	displayTitle string
	sureArticle  *bool
}

const (
	titleTags  = tag100 | tag110 | tag111 | tag130 | tag222 | tag240 | tag245 | tag246 | tag247 | tag880
	serialTags = titleTags | tag001 | tag003 | tag008 | tag010 | tag016 | tag022 | tag035 | tag580 | tag776 | linkTags
)

// extractTags returns the fields to keep of a record, or none where it cannot be compared.
func extractTags(v *view) (tags tagSet) {
	if v.has(seriesEntryTags) {
		tags |= tag245 | seriesEntryTags
	}
	if v.has(tag020) {
		tags |= titleTags | tag020 | tag490
	}
	if v.serial {
		tags |= serialTags
	}
	return tags
}

func (c *collector) writeExtract(r ref, v verdict, tags tagSet) (err error) {
	entry := spool.AppendNumber(c.entry[:0], uint64(r.key))
	ranked := len(entry)
	entry = spool.AppendNumber(spool.AppendText(entry, r.id), uint64(len(r.institutions)))
	for _, code := range r.institutions {
		entry = spool.AppendText(entry, code)
	}
	entry = spool.AppendNumber(entry, uint64(v.created.Unix()-time.Time{}.Unix()))
	for _, rules := range v.applicable {
		entry = spool.AppendNumber(entry, rules)
	}
	c.entry = spool.AppendText(entry, v.view.record.Leader())
	c.appendFields(v.view, tags)
	c.rank = xxh3.Hash(c.entry[ranked:])
	c.place, err = c.writer.Write(c.entry)
	return err
}

// appendFields completes the entry in the form of [marc.Record.AppendBinary]. Writing
// from the view spares a second walk over the record, and a copy of it.
func (c *collector) appendFields(v *view, tags tagSet) {
	for i := range v.others {
		if f := &v.others[i]; f.kind&tags != 0 {
			c.appendOther(f.Field, f.kind, tags&titleTags == titleTags)
		}
	}
	for f := range v.each(tags) {
		content := utf8.AppendRune(utf8.AppendRune(c.value[:0], f.ind1), f.ind2)
		for _, s := range f.subs {
			content = appendSubfield(content, s)
		}
		c.appendField(f.tag, content, false)
	}
	if tags&v.present&tag880 != 0 {
		for f := range v.record.Fields() {
			if f.Tag() == "880" && titles.NamesThePublication(f) {
				c.appendOther(f, tag880, true)
			}
		}
	}
}

// appendOther leaves out the subfields that nothing reads.
func (c *collector) appendOther(f marc.Field, kind tagSet, titlesCompared bool) {
	if f.IsControl() {
		c.appendField(f.Tag(), append(c.value[:0], f.Value()...), true)
		return
	}
	ind1, ind2 := f.Indicators()
	content := utf8.AppendRune(utf8.AppendRune(c.value[:0], ind1), ind2)
	for s := range f.Subfields() {
		unread := s.Code == '0' || s.Code == '1' || kind == tag580 || kind == tag776 && s.Code != 'x' ||
			!titlesCompared && (s.Code == 'b' || s.Code == 'c')
		if !unread {
			content = appendSubfield(content, s)
		}
	}
	c.appendField(f.Tag(), content, false)
}

func appendSubfield(content []byte, s marc.Subfield) []byte {
	return append(utf8.AppendRune(append(content, '\x1f'), s.Code), s.Value...)
}

func (c *collector) appendField(tag string, content []byte, control bool) {
	c.entry = spool.AppendText(append(spool.AppendNumber(c.entry, uint64(2*len(tag)+oneIf(control))), tag...), content)
	c.value = content
}

func readExtract(entry []byte) (*extract, error) {
	d := spool.Decoder(entry)
	x := &extract{ref: ref{key: int64(d.Number())}}
	x.rank, x.id = xxh3.Hash(d), string(d.Text())
	for range d.Number() {
		x.institutions = append(x.institutions, string(d.Text()))
	}
	x.created = time.Unix(int64(d.Number())+time.Time{}.Unix(), 0).UTC()
	for i := range x.applicable {
		x.applicable[i] = d.Number()
	}
	return x, x.record.UnmarshalBinary(d)
}

func appendFieldRef(b []byte, f fieldRef) []byte {
	return spool.AppendNumber(spool.AppendPlace(b, f.record), uint64(f.index))
}

func readFieldRef(d *spool.Decoder) fieldRef { return fieldRef{d.Place(), int32(d.Number())} }

// audited returns the fields that a view takes apart, without 880s.
func (x *extract) audited() []*field {
	if x.fields == nil {
		var v view
		v.read(x.record, &profile{})
		x.fields = slices.Collect(v.each(auditedTags))
	}
	return x.fields
}

func (x *extract) serial() *lineage.Serial {
	if x.asSerial == nil {
		x.asSerial = new(lineage.Serial)
		x.asSerial.Read(x.record)
	}
	return x.asSerial
}

func (x *extract) link(index int32) *field {
	l := x.serial().Links[index]
	return newField(l.Field, l.Occurrence)
}

func (x *extract) vocabulary() *titles.Vocabulary {
	if x.words == nil {
		x.words = titles.Of(x.record)
	}
	return x.words
}

func (x *extract) title() string {
	if x.displayTitle == "" {
		x.displayTitle = title(x.record)
	}
	return x.displayTitle
}

func (x *extract) isbd() bool {
	form, _ := x.record.LeaderAt(18)
	return form == 'a' || form == 'i'
}

// citation names the record in a message, as "000123, ABA001".
func (x *extract) citation() string {
	const named = 3
	parts := []string{x.id}
	for _, code := range x.institutions {
		if len(parts) > named {
			return strings.Join(parts, ", ") + "…"
		}
		if code != Unattributed && code != OtherAgencies {
			parts = append(parts, code)
		}
	}
	return strings.Join(parts, ", ")
}

// related describes the record as the other one of a finding. The field may be nil.
func (x *extract) related(f *field) *Related {
	r := &Related{Record: x.id, Title: x.title(), Institutions: slices.Clone(x.institutions)}
	if f != nil {
		r.Field = f.marc().String()
	}
	return r
}
