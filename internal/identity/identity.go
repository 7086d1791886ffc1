// Package identity tells whether two records are one: by identifier, by content, or as versions of each other.
package identity

import (
	"encoding/binary"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/dialects"
	"github.com/marcaudit/marcaudit/internal/text/fold"
	"github.com/marcaudit/marcaudit/marc"
)

// Digester hashes records, reusing its buffer.
type Digester struct{ buffer []byte }

// Digest is never 0. It ignores the leader's two lengths and its coding byte,
// which depend on the form that a record came in. Databases keep it, so it must not change.
func (d *Digester) Digest(record marc.Record) uint64 {
	d.buffer, _ = record.AppendBinary(d.buffer[:0])
	if size, start := binary.Uvarint(d.buffer); size == 24 {
		leader := d.buffer[start:]
		clear(leader[0:5])
		clear(leader[9:10])
		clear(leader[12:17])
	}
	return max(xxh3.Hash(d.buffer), 1)
}

// Field names where a record's identifier stands: a tag such as "001", or a tag and subfield such as "035$a".
type Field string

// ControlNumber is the field that identifies a record unless another is configured.
const ControlNumber Field = "001"

var fieldForm = regexp.MustCompile(`^(00[1-9]|[A-Z]{3}|(0[1-9]\d|[1-9]\d\d|[A-Z][A-Z0-9]{2})\$[a-z0-9])$`)

// Valid reports whether the field is a control field, an Aleph field such as SYS, or a data field with a subfield.
func (f Field) Valid() bool { return fieldForm.MatchString(string(f)) }

// Of returns the first value in the field, else field 001, else "".
func (f Field) Of(record marc.Record) string {
	number := f.number(record)
	// Holdings have their own sequence of numbers, so without a prefix one could replace a bibliographic
	// record.
	if number != "" && record.Kind() == marc.Holdings {
		return "holdings:" + number
	}
	return number
}

func (f Field) number(record marc.Record) string {
	if f == ControlNumber {
		return record.ControlNumber()
	}
	tag, code := string(f[:3]), 'a'
	if len(f) > 4 {
		code = rune(f[4])
	}
	for field := range record.Fields() {
		if field.Tag() != tag {
			continue
		}
		if value := strings.TrimSpace(field.Value() + field.Subfield(code)); value != "" {
			return value
		}
	}
	return record.ControlNumber()
}

// Nameless is the identifier of a record that has none. Its content is all that tells it from others.
func Nameless(digest uint64) string { return fmt.Sprintf("no-id-%016x", digest) }

// Modified returns field 005 as if it were in UTC, or the zero time.
func Modified(record marc.Record) time.Time {
	stamp := strings.TrimSpace(record.Field("005").Value())
	for _, layout := range []string{"20060102150405", "20060102"} {
		if t, err := time.Parse(layout, stamp[:min(len(stamp), len(layout))]); err == nil {
			return t
		}
	}
	return time.Time{}
}

// IsOlder reports whether a was last changed before b. It is false if either does not say when.
func IsOlder(a, b marc.Record) bool {
	modified := Modified(a)
	return !modified.IsZero() && modified.Before(Modified(b))
}

// SameOrigin reports whether two records agree in what editing does not change: who numbered them, who
// made them, and on what day. A missing value agrees with any.
func SameOrigin(a, b marc.Record) bool {
	dialectA, dialectB := dialects.Of(a), dialects.Of(b)
	if dialectA.Conventions().Format != dialectB.Conventions().Format {
		// The formats write dates and agencies differently, so only the title can tell a record that was converted.
		return !HasTitle(a) || !HasTitle(b) || SameTitle(a, b)
	}
	agree := func(value func(dialect.Dialect, marc.Record) string) bool {
		x, y := fold.Code(value(dialectA, a)), fold.Code(value(dialectB, b))
		return x == "" || y == "" || x == y
	}
	return agree(dialect.Dialect.NumberingAgency) && agree(dialect.Dialect.Creator) && agree(dialect.Dialect.DateEntered)
}

// SameTitle reports whether two records have the same title proper, apart from case and punctuation.
func SameTitle(a, b marc.Record) bool {
	return fold.Key(mainTitle(a)) == fold.Key(mainTitle(b))
}

func mainTitle(record marc.Record) string { return dialects.Of(record).MainTitle(record) }

// HasTitle reports whether a record has a title proper.
func HasTitle(record marc.Record) bool { return mainTitle(record) != "" }

// IsEmpty reports whether a record has no fields.
func IsEmpty(record marc.Record) bool {
	for range record.Fields() {
		return false
	}
	return true
}

// IsPlaceholder reports whether a record describes nothing: it has at most control fields and local ones.
func IsPlaceholder(record marc.Record) bool {
	for field := range record.Fields() {
		if tag := field.Tag(); tag >= "010" && tag < "900" {
			return false
		}
	}
	return true
}
