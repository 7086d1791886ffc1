package marc

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/internal/text/charset"
)

// lineSyntax is a form that has one field to a line.
type lineSyntax interface {
	isField(line []byte) bool
	// tag and recordKey take a line that is a field. The key is the same on all lines of a record.
	tag(line []byte) []byte
	recordKey(line []byte) []byte
	// parse parses a record from its lines, which are in UTF-8 unless marc8 is set.
	parse(s *source, lines []textLine, marc8 bool) error
}

// textLine is a line without its indentation and its line end.
type textLine struct {
	text   []byte
	indent int
}

// continues reports whether a line is indented as the rest of the field before it.
func (l textLine) continues(field textLine) bool { return l.indent >= field.indent+3 }

// lineForm cuts the input into the records of a lineSyntax.
type lineForm struct {
	*source
	syntax  lineSyntax
	lineEnd byte
	// line is the number of the line at the start of the buffer.
	line  int
	lines []textLine
	// hadLeader is about the last record. numberFirst says that it had its 001 before its leader, and no empty line after it.
	numberFirst, hadLeader bool
	// oversized is the state of a record past the limit, whose rest is still to be skipped.
	oversized *recordLines
}

func newLineForm(s *source, syntax lineSyntax) *lineForm {
	f := &lineForm{source: s, syntax: syntax, lineEnd: '\n', line: 1}
	for !bytes.ContainsAny(s.in.data[:max(0, len(s.in.data)-2)], "\r\n") && len(s.in.data) < sniffSize && s.in.more() {
		continue
	}
	if bytes.IndexByte(s.in.data, '\n') < 0 && bytes.IndexByte(s.in.data, '\r') >= 0 {
		f.lineEnd = '\r'
	}
	return f
}

// cleanLine drops the line end, and what joining files or pasting leaves at the start of a line.
// YAZ's remark on a leader counts as an empty line.
func cleanLine(line []byte) textLine {
	line = bytes.TrimRight(line, "\r\n\x1a")
	if hasPrefix(line, "(") && yazLeaderRemark.Match(line) {
		return textLine{}
	}
	indent := 0
	for len(line) > 0 && (line[0] <= ' ' || line[0] >= utf8.RuneSelf) {
		r, size := utf8.DecodeRune(line)
		switch {
		case r == '\t':
			indent += 8
		case r == ' ', r == noBreakSpace:
			indent++
		case r != '\n' && r != '\f' && r != 0 && !isInvisible(r):
			return textLine{line, indent}
		}
		line = line[size:]
	}
	return textLine{line, indent}
}

// lineAt returns the line that starts at an index of the buffer, and the index after it.
func (f *lineForm) lineAt(from int) (line textLine, next int) {
	next = f.in.find(f.lineEnd, from) + 1
	if next == 0 {
		next = len(f.in.data)
	}
	return cleanLine(f.in.data[from:next]), next
}

// skipWhile consumes lines for as long as they pass a test, and reports whether any are left.
func (f *lineForm) skipWhile(test func(line textLine) bool) bool {
	for f.in.need(1) {
		if line, _ := f.lineAt(0); !test(line) {
			return true
		}
		f.in.skipPast(f.lineEnd)
		f.line++
	}
	return false
}

func (f *lineForm) next() (Record, error) {
	f.builder.reset()
	if rest := f.oversized; rest != nil {
		f.oversized = nil
		f.in.skipPast(f.lineEnd)
		f.line++
		f.skipWhile(func(line textLine) bool { return rest.accept(f.syntax, line) })
	}
	if !f.skipWhile(func(line textLine) bool { return len(line.text) == 0 }) {
		return Record{}, io.EOF
	}
	first := f.line
	var record recordLines
	size, err := f.frame(&record)
	if err == nil {
		err = f.parse(size)
	}
	if err == nil {
		err = f.checkBounds(&record)
	}
	if errors.Is(err, errShort) {
		return Record{}, f.cutShortIn(fmt.Sprintf("from line %d", first))
	}
	f.in.consume(size)
	if err != nil {
		return Record{}, &RecordError{Line: first, ControlNumber: f.builder.controlNumber(), Cause: err.Error()}
	}
	return f.builder.record(), nil
}

// frame returns the size of the record at the start of the buffer.
func (f *lineForm) frame(record *recordLines) (size int, err error) {
	record.numberFirst = f.numberFirst
	for f.in.need(size + 1) {
		line, next := f.lineAt(size)
		if next == len(f.in.data) && f.in.failure() != nil && f.in.data[next-1] != f.lineEnd {
			break
		}
		if !record.accept(f.syntax, line) {
			return size, nil
		}
		if next > maxRecordSize {
			rest := *record
			f.oversized = &rest
			return size, errTooLarge
		}
		size = next
		f.line++
	}
	if f.in.failure() != nil {
		return size, errShort
	}
	return size, nil
}

// checkBounds speaks up where a record may have been parted from its neighbours at the wrong line.
func (f *lineForm) checkBounds(record *recordLines) error {
	if record.doubtfulNumber {
		return errors.New("its 001 stands last, right before the next leader, and may belong to either record; put an empty line between the records")
	}
	if f.hadLeader && !record.hasLeader {
		f.builder.noteRepair("it has no leader, unlike the record before it, and was read as a record of its own")
	}
	f.hadLeader, f.numberFirst = record.hasLeader, record.numberFirst && !record.endsInBlank
	return nil
}

func (f *lineForm) parse(size int) error {
	set, decodingErr := f.characterSet(size, f.detectInText(true))
	text := f.in.data[:size]
	lastLine := cleanLine(text[bytes.LastIndexByte(text, f.lineEnd)+1:])
	unterminated := len(lastLine.text) > 0 && text[size-1] != '\x1a'
	// MARC-8 is converted field by field, since its state ends with each.
	if set != nil && set != charset.MARC8 {
		if converted, err := f.text.convert(set, text); err != nil {
			decodingErr = err
		} else {
			text = converted
		}
	}
	f.lines = f.lines[:0]
	for line := range bytes.SplitSeq(text, []byte{f.lineEnd}) {
		if cleaned := cleanLine(line); len(cleaned.text) > 0 {
			if _, isAleph := f.syntax.(alephSequential); !isAleph && set != charset.MARC8 {
				cleaned.text = withPlainBlanks(cleaned.text)
			}
			f.lines = append(f.lines, cleaned)
		}
	}
	parseErr := fmt.Errorf("this text is not a record: \"%s\"", excerpt(text))
	if len(f.lines) > 0 && f.syntax.isField(f.lines[0].text) {
		parseErr = f.syntax.parse(f.source, f.lines, set == charset.MARC8)
	}
	if unterminated && len(f.lines) > 0 && isStartOfField(f.syntax, f.lines[len(f.lines)-1].text) {
		return errShort
	} else if unterminated {
		f.builder.noteRepair("the last line had no line end, so the input may have been cut short")
	}
	if parseErr == nil && len(f.builder.fields) == 0 {
		parseErr = errNoFields
	}
	return cmp.Or(decodingErr, parseErr)
}

// isStartOfField reports whether a line is not a field, but would become one if it went on.
func isStartOfField(syntax lineSyntax, line []byte) bool {
	for _, model := range []string{"=245  00$a", "000000000 24500 L $$a", "245 00 $a"} {
		if len(line) < len(model) && syntax.isField(append(bytes.Clone(line), model[len(line):]...)) {
			return !syntax.isField(line)
		}
	}
	return false
}
