package ber

import (
	"bytes"
	"crypto/x509"
	"encoding/binary"
	"slices"
)

// Tag is an element's class and number. A plain number is of the universal class.
type Tag uint32

// The universal tags that Z39.50 uses.
const (
	TagInteger       Tag = 2
	TagOctetString   Tag = 4
	TagOID           Tag = 6
	TagExternal      Tag = 8
	TagSequence      Tag = 16
	TagVisibleString Tag = 26
	TagGeneralString Tag = 27
)

// Context marks a context-specific tag: ASN.1's [20] is Context+20.
const Context Tag = 2 << classShift

const (
	classShift     = 30
	constructedBit = 0x20
	longTag        = 0x1f
)

// Constructed encodes an element that holds the encoded parts. A nil part is left out.
func Constructed(tag Tag, parts ...[]byte) []byte {
	return encode(tag, constructedBit, slices.Concat(parts...))
}

// String encodes any kind of string. With "" it encodes NULL.
func String(tag Tag, value string) []byte {
	return encode(tag, 0, []byte(value))
}

// Int encodes an INTEGER.
func Int(tag Tag, value int) []byte {
	content := binary.BigEndian.AppendUint64(nil, uint64(value))
	for len(content) > 1 && int8(content[0]) == int8(content[1])>>7 {
		content = content[1:]
	}
	return encode(tag, 0, content)
}

// Bool encodes a BOOLEAN.
func Bool(tag Tag, value bool) []byte {
	if value {
		// Any other octet is true as well, but 1 is what servers get from YAZ.
		return encode(tag, 0, []byte{1})
	}
	return encode(tag, 0, []byte{0})
}

// Bits encodes a BIT STRING in which the numbered bits, at least one, are set.
func Bits(tag Tag, set ...int) []byte {
	content := make([]byte, slices.Max(set)/8+2)
	for _, bit := range set {
		content[1+bit/8] |= 0x80 >> (bit % 8)
	}
	return encode(tag, 0, content)
}

// IsOID reports whether [OID] can encode dotted.
func IsOID(dotted string) bool {
	_, err := x509.ParseOID(dotted)
	return err == nil
}

// OID encodes an OBJECT IDENTIFIER. It panics unless [IsOID] holds.
func OID(tag Tag, dotted string) []byte {
	oid, err := x509.ParseOID(dotted)
	if err != nil {
		panic(err)
	}
	content, _ := oid.MarshalBinary() // It never fails.
	return encode(tag, 0, content)
}

func encode(tag Tag, form byte, content []byte) []byte {
	first, number := byte(tag>>classShift)<<6|form, tag&(1<<classShift-1)
	encoded := make([]byte, 0, len(content)+12)
	if number < longTag {
		encoded = append(encoded, first|byte(number))
	} else {
		encoded = append(encoded, first|longTag, byte(number&0x7f))
		for number >>= 7; number > 0; number >>= 7 {
			encoded = slices.Insert(encoded, 1, byte(number)|0x80)
		}
	}
	if len(content) < 0x80 {
		encoded = append(encoded, byte(len(content)))
	} else {
		length := bytes.TrimLeft(binary.BigEndian.AppendUint64(nil, uint64(len(content))), "\x00")
		encoded = append(append(encoded, 0x80|byte(len(length))), length...)
	}
	return append(encoded, content...)
}
