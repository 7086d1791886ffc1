package rule

import (
	"strconv"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/internal/text/message"
)

// Fault is what a rule says of a place in a record.
type Fault struct {
	// At is the zero Place where a field is missing, or the record as a whole is meant.
	At Place
	// Missing is the tag of a field that the record lacks, where the fault has none to add.
	Missing string
	// Message names one of the rule's messages. It defaults to "message".
	Message string
	Args    []message.Arg
	// Fix replaces the faulty field, Remove drops it, and Add brings new ones.
	Fix    *Field
	Remove bool
	Add    []*Field
	// Safe means that the correction can be made without the item in hand.
	Safe bool

	// Evidence is the field that the faulty one was compared with, or nil. Where a comparison
	// names another record it is that record's, and otherwise it is in the same record.
	Evidence *Field
	// Shared means that one of two records is wrong, and nothing tells which. It counts in no library's rate.
	Shared bool
	// Detail is the subfield code, indicator value or code at fault, under a rule of the class [Extension].
	// A fault of such a rule that has none is wrong anywhere.
	Detail string
	// Subject, if set, is what the finding's ID rests on instead of the faulty text. A comparison
	// sets it where one field can have several findings that come and go with different records.
	Subject string
}

// Tag returns that of the faulty field or, where a field is missing, of the first that the fault adds.
func (f *Fault) Tag() string {
	switch {
	case f.At.Field != nil:
		return f.At.Field.Tag
	case len(f.Add) > 0:
		return f.Add[0].Tag
	}
	return f.Missing
}

// Text returns the faulty text, by which a finding is known again after edits elsewhere in its record.
func (f *Fault) Text() string {
	field := f.At.Field
	switch {
	case field == nil && len(f.Add) > 0:
		return f.Add[0].firstText()
	case field == nil:
		return ""
	case field.IsControl:
		return f.At.positions
	case f.At.Subfield >= 0:
		return field.Subfields[f.At.Subfield].Value
	}
	return field.firstText()
}

// OnlyReplaces reports whether the correction is a new form of the faulty field and nothing else.
func (f *Fault) OnlyReplaces() bool { return f.Fix != nil && !f.Remove && len(f.Add) == 0 }

// firstText passes over $6 and the like, which a system renumbers by itself.
func (f *Field) firstText() string {
	if i := f.First(); i >= 0 {
		return f.Subfields[i].Value
	}
	if len(f.Subfields) > 0 {
		return f.Subfields[0].Value
	}
	return f.LooseText
}

// Args makes the arguments of a message from names and values in turn.
func Args(pairs ...string) []message.Arg {
	list := make([]message.Arg, 0, len(pairs)/2)
	for i := 0; i+1 < len(pairs); i += 2 {
		list = append(list, message.With(pairs[i], pairs[i+1]))
	}
	return list
}

// Place is a part of a field. The methods of [Field] make one.
type Place struct {
	Field *Field
	// Subfield is -1 for a part that is in no one subfield.
	Subfield int
	// Start and End count the characters of the field's line form from 0. End is not included.
	Start, End int
	// positions says which part of a control field is meant, and what it holds.
	positions string
}

// The line form of a field is "490 1# $a..." or "008 200101...".
const (
	afterTag        = len("490 ")
	afterIndicators = len("490 1# ")
	codeWidth       = len("$a")
)

// column returns where subfield i starts in the line form.
func (f *Field) column(i int) int {
	column := afterIndicators + utf8.RuneCountInString(f.LooseText)
	for _, s := range f.Subfields[:i] {
		column += codeWidth + utf8.RuneCountInString(s.Value)
	}
	return column
}

// textColumn returns where the byte at an offset of subfield i is in the line form.
func (f *Field) textColumn(i, offset int) int {
	return f.column(i) + codeWidth + utf8.RuneCountInString(f.Subfields[i].Value[:offset])
}

// Whole spans a data field, or the value of a control field.
func (f *Field) Whole() Place {
	if f.IsControl {
		return Place{Field: f, Subfield: -1, Start: afterTag, End: max(afterTag, utf8.RuneCountInString(f.String()))}
	}
	return Place{Field: f, Subfield: -1, End: f.column(len(f.Subfields))}
}

// AtTag spans the tag.
func (f *Field) AtTag() Place { return Place{Field: f, Subfield: -1, End: len(f.Tag)} }

// AtIndicators spans the indicators from first to last, which are 1 or 2.
func (f *Field) AtIndicators(first, last int) Place {
	return Place{Field: f, Subfield: -1, Start: afterTag + first - 1, End: afterTag + last}
}

// AtLinkType spans what tells the type of a link: its second indicator, or its tag.
func (f *Field) AtLinkType() Place {
	if f.Dialect.LinkType(f.Role()) == 0 {
		return f.AtTag()
	}
	return f.AtIndicators(2, 2)
}

// AtSubfield spans subfield i with its code.
func (f *Field) AtSubfield(i int) Place { return f.AtSubfields(i, i) }

// AtSubfields spans the subfields from first to last.
func (f *Field) AtSubfields(first, last int) Place {
	return Place{Field: f, Subfield: first, Start: f.column(first), End: f.column(last + 1)}
}

// AtText spans the bytes from start to end of subfield i.
func (f *Field) AtText(i, start, end int) Place {
	return Place{Field: f, Subfield: i, Start: f.textColumn(i, start), End: f.textColumn(i, end)}
}

// AtEnd spans the last character of subfield i, where punctuation is missing or too much.
func (f *Field) AtEnd(i int) Place {
	text := f.Trimmed(i)
	_, size := utf8.DecodeLastRuneInString(text)
	return f.AtText(i, len(text)-size, len(text))
}

// AtPositions spans the positions from first to last of a control field or the leader, as far as it goes.
func (f *Field) AtPositions(first, last int) Place {
	value := []rune(f.Value)
	start, end := min(first, len(value)), min(last+1, len(value))
	positions := strconv.Itoa(first) + " at " + string(value[start:end])
	return Place{Field: f, Subfield: -1, Start: afterTag + start, End: afterTag + end, positions: positions}
}

// Through extends the place to an offset in the text of a later subfield.
func (p Place) Through(i, offset int) Place {
	p.End = p.Field.textColumn(i, offset)
	return p
}
