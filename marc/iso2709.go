package marc

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
)

const (
	leaderSize = 24
	entrySize  = 12
	fieldEnd   = '\x1e'
	recordEnd  = '\x1d'

	byteOrderMark = "\ufeff"

	missingTerminator = "the record terminator was missing"
)

// iso2709Form reads the exchange format.
type iso2709Form struct {
	*source
	// oversized is set while the rest of a record past the limit is still to be skipped.
	oversized bool
	// unterminated is set once the input has stopped where a record terminator should be.
	unterminated bool
}

func (f *iso2709Form) next() (Record, error) {
	f.builder.reset()
	if f.unterminated || f.oversized && !f.in.skipPast(recordEnd) {
		return Record{}, cutShortError{fmt.Sprintf("inside record %d", f.info.Position-1)}
	}
	f.oversized = false
	if !f.skipPadding() {
		return Record{}, io.EOF
	}
	size, err := f.parse()
	if _, final := err.(cutShortError); final { //nolint:errorlint // parse does not wrap it
		return Record{}, err
	}
	if err == nil {
		err = f.decodeFields(size)
	}
	offset := f.in.offset
	f.in.consume(size)
	if err != nil {
		return Record{}, &RecordError{Offset: offset, ControlNumber: f.builder.controlNumber(), Cause: err.Error()}
	}
	return f.builder.record(), nil
}

// skipPadding passes over what tools and tapes put between records, and reports whether anything follows.
func (f *iso2709Form) skipPadding() bool {
	for f.in.need(1) {
		switch b := f.in.data[0]; {
		case b == ' ' && f.in.need(leaderSize+1) && f.in.data[5] != ' ' && hasDirectory(f.in.data):
			// The blanks stand for the record's length.
			return true
		case b <= ' ':
			f.in.consume(1)
		case b == byteOrderMark[0] && f.in.need(3) && string(f.in.data[:3]) == byteOrderMark:
			f.in.consume(3)
		default:
			return true
		}
	}
	return false
}

// parse parses the record at the start of the buffer and returns its size.
func (f *iso2709Form) parse() (int, error) {
	if f.in.need(leaderSize) {
		size, ok := number(f.in.data[:5])
		if ok && size > leaderSize && f.in.need(size) && f.followDirectory(f.in.data[:size-1]) {
			if f.in.data[size-1] == recordEnd {
				return size, nil
			}
			f.builder.noteRepair(missingTerminator)
			return size - 1, nil
		}
	}
	return f.parseDamaged()
}

// followDirectory parses a record, given without its terminator, whose
// directory is right. It returns false for any other.
func (f *iso2709Form) followDirectory(raw []byte) bool {
	f.builder.reset()
	base, ok := number(raw[12:17])
	if !ok || !endsDirectory(raw, base) {
		return false
	}
	f.builder.leader = append(f.builder.leader, raw[:leaderSize]...)
	content, covered := raw[base:], 0
	for directory := raw[leaderSize : base-1]; len(directory) >= entrySize; directory = directory[entrySize:] {
		size, start, ok := readEntry(directory)
		end := start + size
		if !ok || size == 0 || end > len(content) {
			return false
		}
		startsField := start == 0 || content[start-1] == fieldEnd
		if !startsField || content[end-1] != fieldEnd {
			return false
		}
		covered += size
		if covered > len(content) {
			return false
		}
		if tag, body := directory[:3], content[start:end-1]; isShortDataField(tag, body) {
			f.builder.fields = append(append(f.builder.fields, dataFieldHead, tag[0], tag[1], tag[2], byte(len(body))), body...)
		} else {
			f.builder.addUnmarked(tag, body)
		}
	}
	return covered == len(content) && covered > 0
}

// endsDirectory reports whether a directory of whole entries ends just before the base address.
func endsDirectory(raw []byte, base int) bool {
	inRange := base > leaderSize && base <= len(raw)
	return inRange && (base-leaderSize-1)%entrySize == 0 && raw[base-1] == fieldEnd
}

// isShortDataField picks the fields for the fast path: plainly data fields, with a length that fits one byte.
func isShortDataField(tag, body []byte) bool {
	return len(body) > 2 && len(body) < 0x80 && body[2] == subfieldMark && body[0] != subfieldMark && isDataTag(tag)
}

// readEntry returns the length and the start of the field that a directory
// entry describes. It converts eight of the nine digits at once.
func readEntry(entry []byte) (size, start int, ok bool) {
	digits, last := binary.LittleEndian.Uint64(entry[3:11])^('0'*eachByte), entry[11]-'0'
	ok = (digits|(digits+6*eachByte))&(0xf0*eachByte) == 0 && last <= 9
	pairs := (digits*10 + digits>>8) & 0x00ff00ff00ff00ff
	fours := pairs*100 + pairs>>16
	return int(fours & 0xffff), int(fours>>32&0xffff)*10 + int(last), ok
}

// hasDirectory reports whether data starts with a leader and something like a directory.
func hasDirectory(data []byte) bool {
	if len(data) < leaderSize+entrySize+1 || bytes.ContainsAny(data[:leaderSize+3], "\x1d\x1e\x1f\n<") {
		return false
	}
	_, _, ok := readEntry(data[leaderSize:])
	if !ok || data[leaderSize+entrySize] == fieldEnd {
		return ok
	}
	if len(data) < leaderSize+2*entrySize {
		return false
	}
	_, _, ok = readEntry(data[leaderSize+entrySize:])
	return ok
}
