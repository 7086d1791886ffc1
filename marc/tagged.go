package marc

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/marcaudit/marcaudit/internal/text/charset"
)

// taggedLines is the family of forms in which a line starts with the bare tag: the output of marc4j and YAZ,
// and the MARC displays of catalogues.
//
//	490 1 $aWorks ;$v2
//	490 1  $a Works ; $v 2
//	490 1  Works ;|v2
type taggedLines struct{}

// yazShortField is what yaz-marcdump says after an empty field.
const yazShortField = "(No separator at end of field length=1)"

var (
	leaderLabel = regexp.MustCompile(`^(?i:leader|ldr)\b:?`)
	// bareLeader matches a leader on a line of its own. Its first blanks may be lost with the indentation, and others collapsed.
	bareLeader = regexp.MustCompile(`^(\d{5}[a-z ][a-z].{13}45.{0,2}|[\d#^-]{0,5}[a-z]{3}.{2}22.{1,8}450.?)\s*$`)
	// yazLeaderRemark matches what yaz-marcdump says before a record whose leader it had to mend.
	yazLeaderRemark = regexp.MustCompile(`^\([A-Z].* offsets? \d.*\. (Assuming \d+|Setting value to '.')\)\s*$`)
	// damagedField matches a line that is more like a field with a wrong tag than like the rest of a sentence.
	damagedField = regexp.MustCompile(`^\W?\w{1,4}(\s\s|\t|\s?[\d#_\\ ]{2}\s?[$|‡ǂ])|^\d{1,4} [\d ]{2} |^\W\S{0,6} ?\d{3} ([\d#_\\ ]{2}[ $|‡ǂ])`)
	// localField matches a field whose tag has letters, which a word in capitals must not be taken for.
	localField = regexp.MustCompile(`^((FMT|SYS)[\s\x{a0}]|[A-Z][A-Z\d]{2}[\s\x{a0}]*[\w#\\]?[\s\x{a0}]*[\w#\\]?[\s\x{a0}]*([$|‡ǂ\x{fffd}]|_a)|[A-Z][A-Z\d]{2}( {3}|\t))`)
)

// cutLeaderLine returns the leader that a line holds.
func cutLeaderLine(line []byte) (leader []byte, found bool) {
	switch {
	case len(line) > 3 && line[0]|0x20 == 'l':
		label := leaderLabel.Find(line)
		return line[len(label):], label != nil && len(bytes.TrimSpace(line)) < 2*leaderSize+len(label)
	case hasPrefix(line, "000") && startsWithBlank(line[3:]):
		return line[3:], true
	}
	mayBeBare := len(line) >= leaderSize-6 && line[3] != ' ' || hasPrefix(line[min(len(line), 5):], "22")
	return line, mayBeBare && bareLeader.Match(line)
}

func (taggedLines) isField(line []byte) bool {
	if _, isLeader := cutLeaderLine(line); isLeader {
		return true
	}
	if len(line) < 4 {
		return false
	}
	if _, numeric := number(line[:3]); !numeric {
		return localField.Match(line)
	}
	if startsWithBlank(skipInvisible(line[3:])) {
		return true
	}
	_, _, mark := cutHeadOfField(line[3:])
	return mark != ""
}

func (taggedLines) tag(line []byte) []byte {
	if _, isLeader := cutLeaderLine(line); isLeader {
		return []byte("LDR")
	}
	return line[:3]
}

func (taggedLines) recordKey([]byte) []byte { return nil }

// taggedField is a field with its lines joined. Its text starts after the tag.
type taggedField struct {
	tag, text []byte
	// head is what stands before the first delimiter, if that is no more than blanks and indicators.
	// subfields is the rest, and starts with mark. All three are empty otherwise.
	head, subfields []byte
	mark            delimiter
}

func (t taggedLines) parse(s *source, lines []textLine, marc8 bool) error {
	builder := &s.builder
	lines = slices.DeleteFunc(lines, func(l textLine) bool { return hasPrefix(l.text, yazShortField) })
	fields, joinErr := t.joinFields(builder, lines)
	layout := layoutOf(fields)
	for _, f := range fields {
		var err error
		switch {
		case string(f.tag) == "LDR" && len(builder.leader) > 0:
			err = errors.New("it has two leaders")
		case string(f.tag) == "LDR":
			builder.leader = appendDisplayedValue(builder.leader, f.tag, f.text)
		case f.isControl():
			builder.add(f.tag, appendDisplayedValue(builder.body[:0], f.tag, f.text), true)
		default:
			builder.body, err = layout.appendField(builder.body[:0], f)
			builder.add(f.tag, builder.body, false)
		}
		if err != nil {
			return err
		}
	}
	if joinErr == nil && marc8 {
		return builder.convert(charset.MARC8)
	}
	return joinErr
}

func (f taggedField) isControl() bool {
	mayBeControl := string(f.tag) == "009" || string(f.tag) == "FMT" || string(f.tag) == "SYS"
	return isControlTag(f.tag) || string(f.tag) == "LDR" || mayBeControl && f.mark == ""
}

// joinFields returns the fields up to the first line that is no part of one.
func (t taggedLines) joinFields(builder *recordBuilder, lines []textLine) (fields []taggedField, err error) {
	for len(lines) > 0 {
		first := lines[0]
		lines = lines[1:]
		if !t.isField(first.text) {
			return fields, fmt.Errorf("the line \"%s\" does not start with a tag of three digits", excerpt(first.text))
		}
		f := taggedField{tag: t.tag(first.text), text: slices.Clip(first.text[3:])}
		if leader, isLeader := cutLeaderLine(first.text); isLeader {
			f.text = leader
		}
		for ; len(lines) > 0 && isDataFieldTag(string(f.tag)); lines = lines[1:] {
			next := lines[0]
			if !next.continues(first) {
				if t.isField(next.text) || damagedField.Match(next.text) {
					break
				}
				builder.noteRepair(joinedLines)
			}
			f.text = joinTagged(f.text, next.text)
		}
		if !isControlTag(f.tag) {
			f.head, f.subfields, f.mark = cutHeadOfField(f.text)
		}
		fields = append(fields, f)
	}
	return fields, nil
}

// joinTagged also knows Koha's display, which gives each subfield a line that starts with an underscore.
func joinTagged(text, line []byte) []byte {
	if underscore.startsSubfield(line) {
		if _, _, mark := cutHeadOfField(text); mark == underscore {
			return append(append(bytes.TrimRightFunc(text, isBlank), subfieldMark), line[1:]...)
		}
	}
	return joinWrapped(text, line)
}

// appendDisplayedValue appends the leader or a control field, which stands after any number of blanks.
func appendDisplayedValue(to, tag, text []byte) []byte {
	value := bytes.TrimLeftFunc(text, func(r rune) bool { return isBlank(r) || isInvisible(r) })
	// A letter at the start shows that the record's length, or the date in 008, was left blank.
	if len(value) > 0 && isLetter(value[0]) {
		switch {
		case string(tag) == "LDR" && hasPrefix(value[min(len(value), 5):], "22") && len(value) >= leaderSize-6:
			value = append([]byte("     "), value...)
		case string(tag) == "008" && len(text)-len(value) > 6:
			value = append([]byte("      "), value...)
		}
	}
	from := len(to)
	to = appendControlValue(to, tag, value)
	if isFixedLength(tag) {
		restoreBlanks(to[from:], `#^\`)
	}
	return to
}
