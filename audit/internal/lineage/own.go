package lineage

import (
	"bytes"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/marc"
)

// OwnNumbers are the control numbers of any record, in the form in which two spellings are equal.
// Its memory serves one record after another.
type OwnNumbers struct {
	// Keys has each number once.
	Keys [][]byte

	record Serial
	buffer []byte
}

// mostOwnNumbers bounds the work on one record. A real one has a few dozen at most.
const mostOwnNumbers = 200

// Reset starts a record.
func (o *OwnNumbers) Reset() {
	o.record.agency, o.record.number, o.record.numberFields = "", "", o.record.numberFields[:0]
	o.Keys, o.buffer = o.Keys[:0], o.buffer[:0]
}

// Add takes a field of the record, and passes over one that has no number.
func (o *OwnNumbers) Add(kind dialect.Kind, f marc.Field) {
	switch {
	case kind == dialect.RecordNumber && o.record.number == "":
		o.record.number = strings.TrimSpace(f.Value())
	case kind == dialect.NumberingAgency && o.record.agency == "":
		o.record.agency = strings.TrimSpace(f.Value())
	case kind == dialect.OtherRecordNumber && len(o.record.numberFields) < mostOwnNumbers:
		o.record.numberFields = append(o.record.numberFields, f)
	}
}

// Finish sets Keys.
func (o *OwnNumbers) Finish() {
	for n := range o.record.numbers() {
		start := len(o.buffer)
		buffer, isNumber := n.appendKey(o.buffer)
		if isNumber && !o.Has(buffer[start:]) {
			o.Keys, o.buffer = append(o.Keys, buffer[start:]), buffer
		}
	}
}

// Has reports whether a key is one of the record's.
func (o *OwnNumbers) Has(key []byte) bool {
	return slices.ContainsFunc(o.Keys, func(own []byte) bool { return bytes.Equal(own, key) })
}

// AppendLinked appends the key of the number in a $w of the record, and reports whether there is a number.
func (o *OwnNumbers) AppendLinked(key []byte, text string) ([]byte, bool) {
	return o.record.linkedNumber(text).appendKey(key)
}

// CountLike counts the record's numbers from the agency of a key.
func (o *OwnNumbers) CountLike(key []byte) (n int) {
	agency := key[:bytes.IndexByte(key[1:], 0)+2]
	for _, own := range o.Keys {
		if bytes.HasPrefix(own, agency) {
			n++
		}
	}
	return n
}

var lccnPrefix = controlNumber{Agency: dialect.LibraryOfCongress}.appendAgency(nil)

// IsLCCN is true of the key of a Library of Congress number, which a reproduction may share with its original.
func IsLCCN(key []byte) bool { return bytes.HasPrefix(key, lccnPrefix) }
