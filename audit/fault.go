package audit

import (
	"cmp"
	"strconv"
	"unicode/utf8"

	"github.com/zeebo/xxh3"

	"github.com/marcaudit/marcaudit/audit/internal/fold"
	"github.com/marcaudit/marcaudit/internal/text/message"
)

// fault is what a rule says of a place. A wording turns it into a [Finding].
type fault struct {
	// at is the zero place where a field is missing. The tag is then that of add[0].
	at place
	// says names one of the rule's messages. It defaults to "message".
	says string
	args []message.Arg
	// fix replaces the faulty field, remove drops it, and add brings new ones.
	fix    *field
	remove bool
	add    []*field
	safe   bool
}

// args makes the arguments of a message from names and values in turn.
func args(pairs ...string) []message.Arg {
	list := make([]message.Arg, 0, len(pairs)/2)
	for i := 0; i+1 < len(pairs); i += 2 {
		list = append(list, message.With(pairs[i], pairs[i+1]))
	}
	return list
}

// place is a part of a field.
type place struct {
	field *field
	// sub is -1 for a part that is in no one subfield.
	sub  int
	span Span
}

// The line form of a field is "490 1# $a...".
const (
	indicatorsColumn = len("490 ")
	subfieldsColumn  = len("490 1# ")
	codeWidth        = len("$a")
)

// column returns where subfield i starts in the line form.
func (f *field) column(i int) int {
	column := subfieldsColumn
	for _, s := range f.subs[:i] {
		column += codeWidth + utf8.RuneCountInString(s.Value)
	}
	return column
}

func (f *field) whole() place { return place{f, -1, Span{0, f.column(len(f.subs))}} }

func (f *field) atTag() place { return place{f, -1, Span{0, len(f.tag)}} }

// atIndicators spans the indicators from first to last, which are 1 or 2.
func (f *field) atIndicators(first, last int) place {
	return place{f, -1, Span{indicatorsColumn + first - 1, indicatorsColumn + last}}
}

// atSubfield spans a subfield with its code.
func (f *field) atSubfield(i int) place { return place{f, i, Span{f.column(i), f.column(i + 1)}} }

// atText spans the bytes from start to end of a subfield's text.
func (f *field) atText(i, start, end int) place {
	value := f.subs[i].Value
	from := f.column(i) + codeWidth + utf8.RuneCountInString(value[:start])
	return place{f, i, Span{from, from + utf8.RuneCountInString(value[start:end])}}
}

// atEnd spans the last character of a subfield, where punctuation is missing or too much.
func (f *field) atEnd(i int) place {
	text := f.trimmed(i)
	_, size := utf8.DecodeLastRuneInString(text)
	return f.atText(i, len(text)-size, len(text))
}

// wording makes the findings of one record, and keeps their IDs apart.
type wording struct {
	recordID string
	equals   map[uint64]int
}

func (w *wording) finding(r *Rule, ft fault) Finding {
	found := Finding{Rule: r.ID, Severity: r.Severity, Span: ft.at.span, Safe: ft.safe}
	if r.literal != "" {
		found.Message.parts.Literal = r.literal
	} else {
		found.Message.parts = messageParts{ID: r.messageID(cmp.Or(ft.says, "message")), Args: ft.args}
	}
	f, subject := ft.at.field, ""
	switch {
	case f != nil:
		found.Tag, found.Occurrence, found.Field = f.tag, f.occurrence, f.marc().String()
		if ft.at.sub >= 0 {
			found.Subfield, subject = string(f.subs[ft.at.sub].Code), f.subs[ft.at.sub].Value
		} else {
			subject = f.firstText()
		}
	case len(ft.add) > 0:
		found.Tag, subject = ft.add[0].tag, ft.add[0].firstText()
	}
	found.ID = w.id(r.ID, found.Tag, subject)
	found.setFix(ft)
	return found
}

// firstText passes over $6 and the like, which a system renumbers by itself.
func (f *field) firstText() string {
	if i := f.after(-1); i >= 0 {
		return f.subs[i].Value
	}
	if len(f.subs) > 0 {
		return f.subs[0].Value
	}
	return ""
}

// id leaves out the occurrence, the message and the fix, so that it survives edits elsewhere.
func (w *wording) id(rule, tag, subject string) string {
	basis := fold.AppendKey([]byte(w.recordID+"\x00"+rule+"\x00"+tag+"\x00"), subject)
	if w.equals == nil {
		w.equals = map[uint64]int{}
	}
	key := xxh3.Hash(basis)
	hash := xxh3.Hash(strconv.AppendInt(append(basis, 0), int64(w.equals[key]), 10))
	w.equals[key]++
	var id [10]byte
	for i := range id {
		id[i] = "0123456789abcdefghjkmnpqrstvwxyz"[hash&31]
		hash >>= 5
	}
	return string(id[:])
}

// setFix gives the finding the Fix and Edits of a fault's fix, remove and add.
func (f *Finding) setFix(ft fault) {
	f.Fix, f.Edits = "", nil
	if ft.fix != nil {
		f.Fix = ft.fix.marc().String()
		f.Edits = append(f.Edits, ft.fix.edit(Replace, f.Occurrence))
	}
	if ft.remove {
		f.Edits = append(f.Edits, Edit{Action: Remove, Tag: f.Tag, Occurrence: f.Occurrence})
	}
	for _, added := range ft.add {
		f.Fix = cmp.Or(f.Fix, added.marc().String())
		f.Edits = append(f.Edits, added.edit(Add, 0))
	}
}

func (f *field) edit(action Action, occurrence int) Edit {
	edit := Edit{Action: action, Tag: f.tag, Occurrence: occurrence, Indicators: string([]rune{f.ind1, f.ind2})}
	for _, s := range f.subs {
		edit.Subfields = append(edit.Subfields, EditSubfield{string(s.Code), s.Value})
	}
	return edit
}
