package marc

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/marcaudit/marcaudit/internal/text/xmlscan"
)

// jsonForm finds the records in JSON: one alone, one to a line, an
// array of them, or an array inside another object.
type jsonForm struct {
	*source
	// closer is the bracket that must end the input, if something is open around the records.
	closer byte
	// last is the last byte outside the records that was not white space.
	last               byte
	anyRecord, anyList bool
	// damaged is set while the rest of an unreadable record is being skipped.
	damaged bool
	// recordKey is the first key of the first record, with its quotes. It helps to find the next record after
	// a damaged one. byKey is set from the first damage on, since the key might also start a field.
	recordKey string
	byKey     bool
	// wrapped says that the records are inside objects of FOLIO or Alma.
	wrapped bool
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

// firstKey returns what follows the brace that data starts with.
func firstKey(data []byte) []byte {
	return data[xmlscan.SkipSpace(data[:min(len(data), recordStartSize)], 1):]
}

// startsRecord reports whether the brace that data starts with opens a record. The text before it tells a
// record of its own from the one inside a wrapper.
func (f *jsonForm) startsRecord(before, data []byte) bool {
	key := firstKey(data)
	if hasPrefix(key, `"leader"`) || hasPrefix(key, `"fields"`) || hasPrefix(key, `"controlfield"`) {
		return keyBefore(before) != "content"
	}
	return f.byKey && hasPrefix(key, f.recordKey) && !bytes.HasSuffix(bytes.TrimSpace(before), []byte{':'})
}

// keyBefore returns the key whose value follows the text, or "".
func keyBefore(text []byte) string {
	text, isValue := bytes.CutSuffix(bytes.TrimSpace(text[max(0, len(text)-recordStartSize):]), []byte{':'})
	text, isQuoted := bytes.CutSuffix(bytes.TrimSpace(text), []byte{'"'})
	if !isValue || !isQuoted {
		return ""
	}
	return string(text[bytes.LastIndexByte(text, '"')+1:])
}

// opensList reports whether the bracket that follows the text holds the records of an answer of FOLIO or Alma.
func opensList(text []byte) bool {
	key := keyBefore(text)
	return key == "sourceRecords" || key == "records" || key == "bib"
}

func (f *jsonForm) next() (Record, error) {
	f.builder.reset()
	for f.skipToObject() {
		size, err := f.frame()
		if f.learnKey(f.in.data[:size], err) {
			size, err = f.frame()
		}
		isRecord := mentionsRecord(f.in.data[:size])
		opensRecords := errors.Is(err, errList) || errors.Is(err, errUnclosed) && !isRecord && !f.anyRecord
		switch {
		case opensRecords:
			f.closer, f.last = cmp.Or(f.closer, '}'), 0
			f.anyList = f.anyList || errors.Is(err, errList)
			f.in.consume(size)
			continue
		case err == nil && !isRecord && f.last == ':' && f.closer == '}':
			// This is something else that the answer says, after its records.
			f.last = 0
			f.in.consume(size)
			continue
		case !isRecord && !f.anyRecord && !f.recordFollows(size) && (!errors.Is(err, errShort) || size > sniffSize && !f.anyList):
			return Record{}, foreignJSON(f.in.data[:size])
		case errors.Is(err, errShort):
			return Record{}, f.cutShortIn(fmt.Sprintf("from line %d", f.in.line(0)))
		}
		return f.readRecord(size, err)
	}
	if f.closer != 0 && f.last != f.closer {
		return Record{}, cutShortError{fmt.Sprintf("after record %d and before the closing %c", f.info.Position-1, f.closer)}
	}
	if !f.anyRecord && !f.anyList && f.closer != ']' {
		return Record{}, notMARC("it is JSON, but holds no records")
	}
	return Record{}, io.EOF
}

// learnKey takes note of a framed object, and reports whether it should be framed again.
func (f *jsonForm) learnKey(text []byte, framingErr error) bool {
	if f.byKey || errors.Is(framingErr, errList) {
		return false
	}
	if f.recordKey == "" && mentionsRecord(text) {
		f.recordKey, f.wrapped = quotedKey(firstKey(text)), mentionsWrapper(text)
	}
	f.byKey = f.recordKey != "" && (f.wrapped || framingErr != nil)
	return f.byKey
}

func mentionsRecord(text []byte) bool {
	return bytes.Contains(text, []byte(`"leader"`)) || bytes.Contains(text, []byte(`"fields"`)) ||
		bytes.Contains(text, []byte(`"datafield"`)) || mentionsWrapper(text)
}

func mentionsWrapper(text []byte) bool {
	return bytes.Contains(text, []byte(`"parsedRecord"`)) || bytes.Contains(text, []byte(`"anies"`))
}

// quotedKey returns the key that text starts with, or "" if it is not a short one.
func quotedKey(text []byte) string {
	end := bytes.IndexByte(text[:min(len(text), recordStartSize/2)], ':')
	return string(bytes.TrimSpace(text[:max(0, end)]))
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
		f.info.Deleted, err = parseJSON(&f.builder, text)
		f.damaged = errors.Is(err, errBrokenJSON) || !mentionsRecord(text)
		err = cmp.Or(decodingErr, err)
	}
	if err != nil {
		if f.damaged {
			f.last, f.byKey = lastByte(f.in.data[:size]), f.recordKey != ""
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
			insideWrapper := f.wrapped && f.last == ':'
			if !insideWrapper && f.startsRecord(nil, f.in.data) {
				return true
			}
		}
		if b == '[' && !f.anyRecord {
			f.closer = cmp.Or(f.closer, ']')
		}
		// Text after the closing bracket, such as the fence of a pasted block, shows no cut.
		afterEnd := f.closer != 0 && f.last == f.closer && !strings.ContainsRune(`[]{},"`, rune(b))
		if b > ' ' && !afterEnd {
			f.last = b
		}
	}
	return false
}

var (
	errUnclosed = errors.New("its JSON is broken: it is not closed before the next record")
	// errList means that the object is no record, and that a list of records starts in it.
	errList = errors.New("it holds a list of records")
)

// frame returns the size of the object at the start of the buffer. An object
// that is not closed ends where a record starts.
func (f *jsonForm) frame() (size int, err error) {
	depth, quoted, isRecord := 0, false, false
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
		case b == '[' && depth == 1 && !isRecord && opensList(f.in.data[:i]):
			isRecord = mentionsRecord(f.in.data[:i])
			if !isRecord {
				return i + 1, errList
			}
			depth++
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
	return f.startsRecord(f.in.data[:i], f.in.data[i:])
}
