package audit

import (
	"bytes"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/fold"
	"github.com/marcaudit/marcaudit/audit/internal/lineage"
	"github.com/marcaudit/marcaudit/audit/internal/spool"
	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/marc"
)

const (
	poetryStatement = "490 1# $aPoetry club. Selected series\n"
	poetryHeading   = poetryStatement + "830 #0 $aPoetry club.$pSelected series,$x1211-7366"
	threeInSeries   = "record A\n" + poetryHeading + "\nrecord B\n" + poetryHeading + "\nrecord C\n" + poetryHeading + "\nrecord D\n"
)

var (
	headingVariant = acrossRule{word: wordHeadingVariant, Rule: Rule{
		ID: "series-heading-variant", Family: Series, Severity: Warning, Fix: ProposedFix, Citation: "MARC 21 Bibliographic, 800-830",
		tags:  seriesEntryTags,
		Wrong: threeInSeries + poetryStatement + "830 #0 $aPoetry Club. Selected series,$x1211-7366",
		Right: threeInSeries + poetryHeading,
	}}
	issnVariant = acrossRule{word: wordISSNVariant, Rule: Rule{
		ID: "series-issn-variant", Family: Series, Severity: Warning, Fix: ProposedFix, Citation: "MARC 21 Bibliographic, 800-830 $x",
		tags: seriesEntryTags, applies: func(_ *view, f *field) bool { return seriesISSN(f) != nil },
		Wrong: threeInSeries + strings.Replace(poetryHeading, "1211-7366", "0071-8246", 1),
		Right: threeInSeries + poetryHeading,
	}}
)

func init() { registerAcross(&headingVariant, &issnVariant) }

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

func wordHeadingVariant(c *catalogue, h hearing) (statement, bool) {
	f, usual := h.record.audited()[h.own.index], h.other.audited()[h.theirs.index]
	fix := withHeadingOf(f, usual)
	if (!h.record.isbd() || !h.other.isbd()) && differInPunctuationBetweenSubfields(f, usual) || c.recordRulesSettle(f, fix, h.record.record) {
		return statement{}, false
	}
	said := statement{fault: fault{at: f.whole(), fix: fix, args: args("Heading", headingText(usual))}, theirs: usual}
	own, theirs := f.heading(), usual.heading()
	for i, part := 0, 0; i < len(f.subs); i++ {
		if !inHeading(f, f.subs[i]) {
			continue
		}
		if part >= len(theirs) || own[part] != theirs[part] {
			said.at = f.atSubfield(i)
			break
		}
		part++
	}
	said.subject = headingText(f) + f.value('v')
	return said, true
}

// differInPunctuationBetweenSubfields tells a difference that is right in a record without ISBD punctuation.
func differInPunctuationBetweenSubfields(a, b *field) bool {
	return slices.EqualFunc(a.heading(), b.heading(), func(x, y marc.Subfield) bool {
		return x.Code == y.Code && trimPunctuation(x.Value) == trimPunctuation(y.Value)
	})
}

// recordRulesSettle reports whether a rule inside the record already asks for the usual form, or holds it to be wrong.
func (c *catalogue) recordRulesSettle(f, fix *field, like marc.Record) bool {
	present := c.faultsOf(f, like)
	for _, found := range c.faultsOf(fix, like) {
		if !slices.ContainsFunc(present, func(old Finding) bool { return old.Rule == found.Rule }) {
			return true
		}
	}
	return slices.ContainsFunc(present, func(old Finding) bool {
		return old.Severity != Notice && len(old.Edits) == 1 && old.Edits[0].Action == Replace &&
			slices.Equal(newField(replacement(f.marc(), old.Edits[0]), 0).heading(), fix.heading())
	})
}

// withHeadingOf returns an 8XX with another's heading, and its own numbering and closing punctuation.
func withHeadingOf(f, usual *field) *field {
	parts, at := usual.heading(), -1
	draft := f.withIndicators(usual.ind1, usual.ind2)
	draft.subs = draft.subs[:0]
	closing := ""
	for _, s := range f.subs {
		if !inHeading(f, s) {
			draft.subs = append(draft.subs, s)
			continue
		}
		if closing = s.Value[len(trimPunctuation(s.Value)):]; at < 0 {
			at = len(draft.subs)
		}
	}
	parts[len(parts)-1].Value += closing
	draft.subs = slices.Insert(draft.subs, at, parts...)
	return draft
}

func headingText(f *field) string {
	var text []string
	for _, s := range f.subs {
		if inHeading(f, s) {
			text = append(text, strings.TrimSpace(s.Value))
		}
	}
	return withoutClosingMark(strings.Join(text, " "))
}

func wordISSNVariant(_ *catalogue, h hearing) (statement, bool) {
	f, usual := h.record.audited()[h.own.index], h.other.audited()[h.theirs.index]
	n, issn := seriesISSN(f), stdnum.FormatISSN(seriesISSN(usual).issn)
	at := f.atText(n.sub, n.Start, n.End)
	return statement{fault: fault{at: at, fix: withISSN(at, issn), args: args("ISSN", issn)}, theirs: usual}, true
}
