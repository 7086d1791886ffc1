// Package marc reads and writes MARC 21 and UNIMARC records.
//
// A [Record] is immutable and is one string inside, so reading one costs one
// allocation, and a field that nobody looks at is never decoded.
package marc

import (
	"encoding/binary"
	"errors"
	"iter"
	"strings"
)

// Record is a leader and its fields, in UTF-8. Records are equal under == when
// their leaders and fields are. The zero Record has no leader and no fields.
type Record struct {
	// packed is the form that AppendBinary documents.
	packed string
}

// NewRecord returns the record with this leader and these fields.
func NewRecord(leader string, fields ...Field) Record {
	size := len(leader) + 2
	for _, f := range fields {
		size += len(f.Tag()) + len(f.body) + 4
	}
	packed := appendLeader(make([]byte, 0, size), leader)
	for _, f := range fields {
		packed = appendField(packed, f.Tag(), f.body, f.IsControl())
	}
	return Record{string(packed)}
}

// Leader returns the leader as it came, which is not always 24 characters.
func (r Record) Leader() string {
	leader, _, _ := cutLeader(r.packed)
	return leader
}

// Fields returns the fields in the record's order.
func (r Record) Fields() iter.Seq[Field] {
	return func(yield func(Field) bool) {
		_, rest, ok := cutLeader(r.packed)
		for ok && rest != "" {
			var f Field
			// Nearly every field has a tag of three bytes and a length of one, and an audit walks a record several times.
			if len(rest) >= 5 && rest[0]>>1 == 3 && rest[4] < 0x80 && 5+int(rest[4]) <= len(rest) {
				end := 5 + int(rest[4])
				f, rest = Field{head: rest[:4], body: rest[5:end]}, rest[end:]
			} else {
				f, rest, ok = cutField(rest)
			}
			if ok && !yield(f) {
				return
			}
		}
	}
}

// Field returns the first field with the tag, or the zero Field.
func (r Record) Field(tag string) Field {
	for f := range r.Fields() {
		if f.Tag() == tag {
			return f
		}
	}
	return Field{}
}

// ControlNumber returns field 001 without the blanks around it.
func (r Record) ControlNumber() string {
	return strings.TrimSpace(r.Field("001").Value())
}

// Size returns about how many bytes the record takes in memory.
func (r Record) Size() int { return len(r.packed) }

// AppendBinary appends a compact form that holds any record whole. The form is
// stable, since databases keep it: the leader's length and the leader, then for
// each field the tag's length (doubled, plus one for a control field), the tag,
// the content's length, and the content as ISO 2709 has it, with no terminator.
// Lengths are unsigned varints.
func (r Record) AppendBinary(b []byte) ([]byte, error) {
	if r.packed == "" {
		return appendLeader(b, ""), nil
	}
	return append(b, r.packed...), nil
}

// UnmarshalBinary reads the form that AppendBinary writes.
func (r *Record) UnmarshalBinary(data []byte) error {
	packed := string(data)
	_, rest, ok := cutLeader(packed)
	for ok && rest != "" {
		_, rest, ok = cutField(rest)
	}
	if !ok {
		return errors.New("the binary form of the record is damaged")
	}
	r.packed = packed
	return nil
}

func appendLeader[S string | []byte](packed []byte, leader S) []byte {
	return append(binary.AppendUvarint(packed, uint64(len(leader))), leader...)
}

func appendField[S string | []byte](packed []byte, tag, body S, control bool) []byte {
	head := uint64(len(tag)) << 1
	if control {
		head |= 1
	}
	packed = append(binary.AppendUvarint(packed, head), tag...)
	return append(binary.AppendUvarint(packed, uint64(len(body))), body...)
}

func cutLeader(packed string) (leader, rest string, ok bool) {
	size, rest, ok := cutLength(packed)
	if !ok || size > len(rest) {
		return "", "", false
	}
	return rest[:size], rest[size:], true
}

func cutField(packed string) (f Field, rest string, ok bool) {
	head, rest, ok := cutLength(packed)
	if !ok || head>>1 > len(rest) {
		return Field{}, "", false
	}
	tag := rest[:head>>1]
	size, rest, ok := cutLength(rest[head>>1:])
	if !ok || size > len(rest) {
		return Field{}, "", false
	}
	if packed[0] < 0x80 {
		return Field{head: packed[:1+len(tag)], body: rest[:size]}, rest[size:], true
	}
	return newField(tag, rest[:size], head&1 == 1), rest[size:], true
}

// cutLength reads a varint of up to 28 bits, far more than a record may have.
func cutLength(s string) (n int, rest string, ok bool) {
	for i := 0; i < len(s) && i < 4; i++ {
		n |= int(s[i]&0x7f) << (7 * i)
		if s[i] < 0x80 {
			return n, s[i+1:], true
		}
	}
	return 0, "", false
}
