package marc

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/marcaudit/marcaudit/internal/text/charset"
)

// lineSyntax is a form that has one field to a line.
type lineSyntax interface {
	isField(line []byte) bool
	// tag and recordKey take a line that is a field. The key is the same on all lines of a record.
	tag(line []byte) []byte
	recordKey(line []byte) []byte
	// parse parses a record from its lines, which are in UTF-8 unless marc8 is set.
	parse(s *source, lines [][]byte, marc8 bool) error
}

// lineForm cuts the input into the records of a lineSyntax.
type lineForm struct {
	*source
	syntax  lineSyntax
	lineEnd byte
	// line is the number of the line at the start of the buffer.
	line  int
	lines [][]byte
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

// recordLines is what the lines of a record have shown so far.
type recordLines struct {
	key                                 string
	started, isField, afterBlank        bool
	hasLeader, hasFormat, hasIdentifier bool
}

// accept reports whether a line belongs to the record, and takes note of it.
func (r *recordLines) accept(syntax lineSyntax, line []byte) bool {
	if len(line) == 0 {
		r.afterBlank = true
		return true
	}
	afterBlank := r.afterBlank
	r.afterBlank = false
	if !syntax.isField(line) {
		belongs := !r.isField || !afterBlank
		r.started = true
		return belongs
	}
	tag := string(syntax.tag(line))
	if !r.started {
		r.started, r.isField, r.key = true, true, string(syntax.recordKey(line))
	} else if r.endsBefore(syntax.recordKey(line), tag, afterBlank) {
		return false
	}
	r.hasLeader = r.hasLeader || isLeaderTag(tag)
	r.hasFormat = r.hasFormat || tag == "FMT"
	r.hasIdentifier = r.hasIdentifier || tag == "001"
	return true
}

// endsBefore reports whether a field with this key and tag starts the next record.
func (r *recordLines) endsBefore(key []byte, tag string, afterBlank bool) bool {
	secondLeader := isLeaderTag(tag) && r.hasLeader
	if !r.isField || r.key != string(key) || secondLeader {
		return true
	}
	// Only the Aleph form has keys, and a record in it has one FMT.
	if r.key != "" {
		return tag == "FMT" && r.hasFormat
	}
	secondIdentifier := tag == "001" && r.hasIdentifier
	return afterBlank && (isLeaderTag(tag) || secondIdentifier)
}

func isLeaderTag(tag string) bool { return tag == "LDR" || tag == "000" }

// cleanLine drops the line end, and what joining files leaves at the start of a line.
func cleanLine(line []byte) []byte {
	line = bytes.TrimRight(bytes.TrimPrefix(line, []byte(byteOrderMark)), "\r\n\x1a")
	return bytes.TrimLeft(line, " \t\n\x00")
}

// lineAt returns the line that starts at an index of the buffer, and the index after it.
func (f *lineForm) lineAt(from int) (line []byte, next int) {
	next = f.in.find(f.lineEnd, from) + 1
	if next == 0 {
		next = len(f.in.data)
	}
	return cleanLine(f.in.data[from:next]), next
}

// skipWhile consumes lines for as long as they pass a test, and reports whether any are left.
func (f *lineForm) skipWhile(test func(line []byte) bool) bool {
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
		f.skipWhile(func(line []byte) bool { return rest.accept(f.syntax, line) })
	}
	if !f.skipWhile(func(line []byte) bool { return len(line) == 0 }) {
		return Record{}, io.EOF
	}
	first := f.line
	size, err := f.frame()
	if err == nil {
		err = f.parse(size)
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
func (f *lineForm) frame() (size int, err error) {
	var record recordLines
	for f.in.need(size + 1) {
		line, next := f.lineAt(size)
		if next == len(f.in.data) && f.in.failure() != nil && f.in.data[next-1] != f.lineEnd {
			break
		}
		if !record.accept(f.syntax, line) {
			return size, nil
		}
		if next > maxRecordSize {
			rest := record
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

func (f *lineForm) parse(size int) error {
	set, decodingErr := f.characterSet(size, true)
	text := f.in.data[:size]
	unterminated := text[size-1] != f.lineEnd && text[size-1] != '\x1a'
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
		line = cleanLine(line)
		if len(line) > 0 {
			f.lines = append(f.lines, line)
		}
	}
	parseErr := fmt.Errorf("this text is not a record: \"%s\"", excerpt(text))
	if len(f.lines) > 0 && f.syntax.isField(f.lines[0]) {
		parseErr = f.syntax.parse(f.source, f.lines, set == charset.MARC8)
	}
	if unterminated && len(f.lines) > 0 && isStartOfField(f.syntax, f.lines[len(f.lines)-1]) {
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
	for _, model := range []string{"=245  00$a", "000000000 24500 L $$a"} {
		if len(line) < len(model) && syntax.isField(append(bytes.Clone(line), model[len(line):]...)) {
			return !syntax.isField(line)
		}
	}
	return false
}
