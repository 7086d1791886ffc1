package marc

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/marcaudit/marcaudit/internal/text/xmlscan"
)

// jsonForm finds the records of MARC-in-JSON: one alone, one to a line, an
// array of them, or an array inside another object.
type jsonForm struct {
	*source
	// closer is the bracket that must end the input, if something is open around the records.
	closer byte
	// last is the last byte outside the records that was not white space.
	last      byte
	anyRecord bool
	// damaged is set while the rest of an unreadable record is being skipped.
	damaged bool
}

// recordStartSize is room for a brace, an indentation and the first key.
const recordStartSize = 128

// startsJSON tells JSON from other text that starts with a bracket.
func startsJSON(start []byte) bool {
	rest := start[xmlscan.SkipSpace(start, 1):]
	if start[0] == '[' {
		return hasPrefix(rest, "]") || hasPrefix(rest, "{")
	}
	return hasPrefix(rest, "}") || hasPrefix(rest, `"`)
}

// startsJSONRecord reports whether the brace that data starts with opens a record.
func startsJSONRecord(data []byte) bool {
	key := data[xmlscan.SkipSpace(data[:min(len(data), recordStartSize)], 1):]
	return hasPrefix(key, `"leader"`) || hasPrefix(key, `"fields"`)
}

func (f *jsonForm) next() (Record, error) {
	f.builder.reset()
	for f.skipToObject() {
		size, err := f.frame()
		isRecord := mentionsRecord(f.in.data[:size])
		switch {
		case errors.Is(err, errUnclosed) && !isRecord && !f.anyRecord:
			f.closer = cmp.Or(f.closer, '}')
			f.in.consume(size)
			continue
		case !isRecord && !f.anyRecord && !errors.Is(err, errShort) && !f.recordFollows(size):
			return Record{}, notMARC("it is JSON, but not MARC-in-JSON, whose records have a \"leader\" and \"fields\"")
		case errors.Is(err, errShort):
			return Record{}, f.cutShortIn(fmt.Sprintf("from line %d", f.in.line(0)))
		}
		return f.readRecord(size, err)
	}
	if f.closer != 0 && f.last != f.closer {
		return Record{}, cutShortError{fmt.Sprintf("after record %d and before the closing %c", f.info.Position-1, f.closer)}
	}
	if !f.anyRecord && f.closer != ']' {
		return Record{}, notMARC("it is JSON, but holds no records")
	}
	return Record{}, io.EOF
}

func mentionsRecord(text []byte) bool {
	return bytes.Contains(text, []byte(`"leader"`)) || bytes.Contains(text, []byte(`"fields"`))
}

func (f *jsonForm) recordFollows(from int) bool {
	f.in.need(from + maxISORecordSize)
	return mentionsRecord(f.in.data[from:min(len(f.in.data), from+maxISORecordSize)])
}

func (f *jsonForm) readRecord(size int, err error) (Record, error) {
	defer f.in.consume(size)
	f.anyRecord, f.last, f.damaged = true, 0, err != nil
	if err == nil {
		text, _, decodingErr := f.decodeText(size)
		err = parseJSON(&f.builder, text)
		f.damaged = errors.Is(err, errBrokenJSON) || !mentionsRecord(text)
		err = cmp.Or(decodingErr, err)
	}
	if err != nil {
		if f.damaged {
			f.last = lastByte(f.in.data[:size])
		}
		return Record{}, f.unreadable(0, err)
	}
	return f.builder.record(), nil
}

func lastByte(text []byte) byte {
	text = bytes.TrimSpace(text)
	return text[len(text)-1]
}

// skipToObject consumes what stands between records, and reports whether an object follows.
func (f *jsonForm) skipToObject() bool {
	for ; f.in.need(1); f.in.consume(1) {
		b := f.in.data[0]
		if b == '{' {
			if !f.damaged {
				return true
			}
			f.in.need(recordStartSize + len(`"leader"`))
			if startsJSONRecord(f.in.data) {
				return true
			}
		}
		if b == '[' && !f.anyRecord {
			f.closer = cmp.Or(f.closer, ']')
		}
		if b > ' ' {
			f.last = b
		}
	}
	return false
}

var errUnclosed = errors.New("its JSON is broken: it is not closed before the next record")

// frame returns the size of the object at the start of the buffer. An object
// that is not closed ends where a record starts.
func (f *jsonForm) frame() (size int, err error) {
	depth, quoted := 0, false
	for i := 0; i < len(f.in.data) || f.in.need(i+1); i++ {
		switch b := f.in.data[i]; {
		case i >= maxRecordSize:
			return i, errTooLarge
		case b == '{' && i > 0 && f.startsRecordAt(i):
			return i, errUnclosed
		case b == '\\':
			i++
		case b == '"':
			quoted = !quoted
		case quoted:
		case b == '{' || b == '[':
			depth++
			if depth > maxDepth {
				return i, errTooDeep
			}
		case b == '}' || b == ']':
			depth--
			if depth == 0 {
				return i + 1, nil
			}
		}
	}
	size = len(f.in.data)
	arrayIsClosed := f.closer != 0 && bytes.HasSuffix(bytes.TrimRight(f.in.data, " \r\n"), []byte("\n]"))
	if arrayIsClosed && f.in.failure() == nil {
		return size, errBrokenJSON
	}
	return size, errShort
}

func (f *jsonForm) startsRecordAt(i int) bool {
	for len(f.in.data) < i+recordStartSize && bytes.IndexByte(f.in.data[i:], '}') < 0 && f.in.more() {
		continue
	}
	return startsJSONRecord(f.in.data[i:])
}
