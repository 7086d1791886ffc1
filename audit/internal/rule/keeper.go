package rule

import (
	"slices"
	"time"
	"unicode/utf8"

	"github.com/zeebo/xxh3"

	"github.com/marcaudit/marcaudit/audit/internal/spool"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/dialects"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/marc"
)

// Keeper writes the records that [Catalogue.Load] reads. It belongs to one goroutine.
type Keeper struct {
	writer *spool.Writer
	// tags are kept whole, whatever their kind.
	tags           []string
	entry, content []byte
}

// NewKeeper returns a keeper that adds the fields with these tags to all that it keeps.
func (c *Catalogue) NewKeeper(tags []string) *Keeper {
	return &Keeper{writer: c.Spool.NewWriter(), tags: tags}
}

// Flush makes the records readable.
func (k *Keeper) Flush() error { return k.writer.Flush() }

// Keep stores a record's label, its leader and its fields of some kinds.
func (k *Keeper) Keep(l *Label, r *Record, kinds dialect.Kind) (Ref, error) {
	entry := spool.AppendNumber(k.entry[:0], uint64(l.Key))
	entry = spool.AppendNumber(entry, uint64(slices.Index(dialects.All, r.Dialect)))
	afterKey := len(entry)
	entry = spool.AppendText(entry, l.ID)
	entry = spool.AppendNumber(entry, uint64(len(l.Institutions)))
	for _, code := range l.Institutions {
		entry = spool.AppendText(entry, code)
	}
	entry = spool.AppendNumber(entry, uint64(l.Created.Unix()-time.Time{}.Unix()))
	for _, rules := range l.Applicable {
		entry = spool.AppendNumber(entry, rules)
	}
	k.entry = spool.AppendText(entry, r.MARC.Leader())
	k.appendFields(r, kinds|dialect.TitleProper)
	place, err := k.writer.Write(k.entry)
	return Ref{Place: place, Key: l.Key, Rank: xxh3.Hash(k.entry[afterKey:])}, err
}

func readKept(entry []byte, s *Settings) (*Kept, error) {
	d := spool.Decoder(entry)
	k := &Kept{settings: s}
	k.Key = int64(d.Number())
	k.Dialect = dialects.All[d.Number()]
	k.Rank = xxh3.Hash(d)
	k.ID = string(d.Text())
	for range d.Number() {
		k.Institutions = append(k.Institutions, string(d.Text()))
	}
	k.Created = time.Unix(int64(d.Number())+time.Time{}.Unix(), 0).UTC()
	for i := range k.Applicable {
		k.Applicable[i] = d.Number()
	}
	return k, k.MARC.UnmarshalBinary(d)
}

// appendFields completes the entry in the form of [marc.Record.AppendBinary]. Writing
// the fields that are already at hand spares a second walk over the record, and a copy of it.
func (k *Keeper) appendFields(r *Record, kinds dialect.Kind) {
	titlesCompared := kinds&dialect.Naming == dialect.Naming
	for f := range r.Unparsed(kinds) {
		if !slices.Contains(k.tags, f.Tag()) {
			k.appendCompared(r, f, titlesCompared)
		}
	}
	for f := range r.Each(kinds & Audited) {
		if !slices.Contains(k.tags, f.Tag) {
			k.appendWhole(f)
		}
	}
	if r.Has(kinds & dialect.OtherScript) {
		for f := range r.MARC.Fields() {
			isTitle := marc21.KindOf(f) == dialect.OtherScript && marc21.NamesThePublication(f)
			if isTitle && !slices.Contains(k.tags, f.Tag()) {
				k.appendCompared(r, f, true)
			}
		}
	}
	for _, tag := range k.tags {
		if tag != LeaderTag {
			for f := range r.Tagged(tag) {
				k.appendWhole(f)
			}
		}
	}
}

func (k *Keeper) appendWhole(f *Field) {
	if f.IsControl {
		k.appendControl(f.Tag, f.Value)
		return
	}
	k.startContent(f.Ind1, f.Ind2)
	for _, s := range f.Subfields {
		k.appendSubfield(s)
	}
	k.appendField(f.Tag, false)
}

// appendCompared leaves out the subfields that are of no help in a comparison.
func (k *Keeper) appendCompared(r *Record, f marc.Field, titlesCompared bool) {
	if f.IsControl() {
		k.appendControl(f.Tag(), f.Value())
		return
	}
	kind, isMARC21 := marc21.KindOf(f), r.Conventions.Format == dialect.MARC21
	k.startContent(f.Indicators())
	for s := range f.Subfields() {
		if !isMARC21 || marc21.IsCompared(kind, s.Code, titlesCompared) {
			k.appendSubfield(s)
		}
	}
	k.appendField(f.Tag(), false)
}

func (k *Keeper) appendControl(tag, value string) {
	k.content = append(k.content[:0], value...)
	k.appendField(tag, true)
}

func (k *Keeper) startContent(ind1, ind2 rune) {
	k.content = utf8.AppendRune(utf8.AppendRune(k.content[:0], ind1), ind2)
}

func (k *Keeper) appendSubfield(s marc.Subfield) {
	k.content = utf8.AppendRune(append(k.content, '\x1f'), s.Code)
	k.content = append(k.content, s.Value...)
}

func (k *Keeper) appendField(tag string, control bool) {
	head := uint64(2 * len(tag))
	if control {
		head++
	}
	k.entry = append(spool.AppendNumber(k.entry, head), tag...)
	k.entry = spool.AppendText(k.entry, k.content)
}
