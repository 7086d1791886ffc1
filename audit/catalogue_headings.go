package audit

import (
	"bytes"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/fold"
	"github.com/marcaudit/marcaudit/audit/internal/lineage"
	"github.com/marcaudit/marcaudit/audit/internal/spool"
	"github.com/marcaudit/marcaudit/marc"
)

// majority is both how often a form must be used, and how many times as often as its variant.
const majority = 3

// inHeading leaves out numbering, numbers and roles, which differ from record to record.
func inHeading(f *field, s marc.Subfield) bool {
	return isData(s) && s.Code != 'v' && s.Code != 'x' && s.Code != 'y' && (s.Code != 'e' || f.kind == tag811)
}

// heading returns the subfields that make an 8XX's heading, without the punctuation at its end.
func (f *field) heading() []marc.Subfield {
	parts := slices.DeleteFunc(slices.Clone(f.subs), func(s marc.Subfield) bool { return !inHeading(f, s) })
	if last := len(parts) - 1; last >= 0 {
		parts[last].Value = trimPunctuation(parts[last].Value)
	}
	return parts
}

// appendForm appends a heading as it is typed. The punctuation at its end depends on what follows, and is left out.
func appendForm(form []byte, f *field) []byte {
	form = append(form, f.tag...)
	loose := 0
	for _, s := range f.subs {
		if inHeading(f, s) {
			text := strings.TrimSpace(s.Value)
			form = append(append(form, 0, byte(s.Code)), text...)
			loose = len(text) - len(trimPunctuation(text))
		}
	}
	return form[:len(form)-loose]
}

// appendHeadingKey appends what the variants of a heading have in common. Numbers stay apart, since "1-2" is not "12".
func appendHeadingKey(key []byte, f *field) []byte {
	key = append(key, headingKey, byte(f.kind.slot()))
	start := len(key)
	for _, s := range f.subs {
		if inHeading(f, s) {
			key = fold.AppendWords(key, s.Value)
		}
	}
	joined := key[:start]
	for i := start; i < len(key); i++ {
		if key[i] != ' ' || i > start && key[i-1]-'0' <= 9 && key[i+1]-'0' <= 9 {
			joined = append(joined, key[i])
		}
	}
	return joined
}

// seriesISSN returns the first valid ISSN of a 490 or 8XX, or nil.
func seriesISSN(f *field) *number {
	for i := range f.numbers {
		if f.numbers[i].issn != 0 {
			return &f.numbers[i]
		}
	}
	return nil
}

// usage is one record's use of a heading.
type usage struct {
	form []byte
	issn uint32
	fieldRef
	rank    uint64
	carrier lineage.Carrier
	// authorised means that the field is linked to an authority record.
	authorised bool
}

func readUsage(d spool.Decoder) usage {
	return usage{d.Text(), uint32(d.Number()), readFieldRef(&d), d.Number(), lineage.Carrier(d.Number()), d.Number() == 1}
}

func (c *collector) fileHeading(v *view, f *field, own fieldRef) {
	var issn uint32
	var carrier lineage.Carrier
	if n := seriesISSN(f); n != nil {
		issn, carrier = n.issn, lineage.CarrierOf(v.record)
	}
	c.key = appendForm(c.key[:0], f)
	if len(c.key) == len(f.tag) {
		return
	}
	c.value = spool.AppendNumber(spool.AppendText(c.value[:0], c.key), uint64(issn))
	if !c.isNew(nil, c.value) {
		return
	}
	c.value = append(spool.AppendNumber(appendFieldRef(c.value, own), c.rank), byte(carrier), byte(oneIf(f.has('0') || f.has('7'))))
	c.fileStatement(v, f)
	// A majority of the records at hand may be a minority of all.
	if c.complete {
		c.key = appendHeadingKey(c.key[:0], f)
		c.filer.File(c.key, c.value)
	}
}

// poll counts the uses of each form or ISSN, and keeps one of each as its example.
type poll[K comparable] map[K]votes

type votes struct {
	count   int
	example usage
	// authorised means that any of the uses is.
	authorised bool
}

func (p poll[K]) add(choice K, u usage) {
	v := p[choice]
	if v.count++; v.count == 1 || u.rank < v.example.rank || u.rank == v.example.rank && u.index < v.example.index {
		v.example = u
	}
	v.authorised = v.authorised || u.authorised
	p[choice] = v
}

// leader returns the most used choice. It has no votes where two are level.
func (p poll[K]) leader() (most votes) {
	level := false
	for _, v := range p {
		if level = v.count == most.count || level && v.count < most.count; v.count > most.count {
			most = v
		}
	}
	if level {
		return votes{}
	}
	return most
}

func (v votes) outvotes(other votes) bool { return v.count >= majority*other.count }

func (c *catalogue) compareHeadings(values [][]byte) error {
	if len(values) <= majority || unanimous(values) {
		return nil
	}
	// A series has an ISSN for each carrier.
	forms, issns := poll[string]{}, map[lineage.Carrier]poll[uint32]{}
	for _, value := range values {
		u := readUsage(value)
		forms.add(string(u.form), u)
		if u.issn != 0 {
			if issns[u.carrier] == nil {
				issns[u.carrier] = poll[uint32]{}
			}
			issns[u.carrier].add(u.issn, u)
		}
	}
	usualForm, usualISSNs := forms.leader(), map[lineage.Carrier]votes{}
	for carrier, p := range issns {
		usualISSNs[carrier] = p.leader()
	}
	for _, value := range values {
		u := readUsage(value)
		usualISSN := usualISSNs[u.carrier]
		form := forms[string(u.form)]
		otherForm := usualForm.outvotes(form)
		otherISSN := u.issn != 0 && usualISSN.outvotes(issns[u.carrier][u.issn])
		var err error
		// With both a form and an ISSN of its own, it may well be another series.
		// And no majority outweighs an authority record.
		switch {
		case otherForm && !otherISSN && (usualForm.authorised || !form.authorised):
			err = c.accuse(&headingVariant, u.fieldRef, usualForm.example.fieldRef)
		case otherISSN && !otherForm:
			err = c.accuse(&issnVariant, u.fieldRef, usualISSN.example.fieldRef)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// unanimous reports whether all uses have one form, and one ISSN or none.
func unanimous(values [][]byte) bool {
	var form []byte
	var issn uint64
	for i, value := range values {
		d := spool.Decoder(value)
		text, number := d.Text(), d.Number()
		if i > 0 && !bytes.Equal(text, form) || number != 0 && issn != 0 && number != issn {
			return false
		}
		form, issn = text, max(issn, number)
	}
	return true
}
