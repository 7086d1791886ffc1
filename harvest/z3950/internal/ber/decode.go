// Package ber reads and writes the Basic Encoding Rules, as far as Z39.50 uses them.
//
// A message is checked once, when it is read, and then walked in place. No tree
// is built, so a message of many tiny elements costs no more memory than its bytes.
package ber

import (
	"bufio"
	"bytes"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"iter"
)

// MaxDepth is how deep elements may nest. An OPAC record, the deepest answer, needs about 15 levels.
const MaxDepth = 40

// Errors that [Read] wraps or returns.
var (
	ErrMalformed = errors.New("the message is not valid BER")
	ErrTooLarge  = errors.New("the message is too large")
	ErrTooDeep   = fmt.Errorf("the message is nested more than %d levels deep", MaxDepth)
)

// Element is one value of a message. The zero Element stands for an absent one:
// it has no children and empty content.
type Element struct {
	Tag         Tag
	constructed bool
	content     []byte
}

const indefinite = -1

type header struct {
	tag         Tag
	constructed bool
	length      int
	// size is the number of bytes of the header itself.
	size int
}

func (h header) endsContents() bool { return h.tag == 0 && !h.constructed && h.length == 0 }

// Read reads one message of at most limit bytes, however it is cut into pieces.
// It returns io.EOF only if the stream ends before the message starts.
func Read(r *bufio.Reader, limit int) (Element, error) {
	var message bytes.Buffer
	for open := 0; message.Len() == 0 || open > 0; {
		h, err := peekHeader(r)
		if errors.Is(err, io.EOF) && message.Len()+r.Buffered() > 0 {
			err = io.ErrUnexpectedEOF
		}
		if err != nil {
			return Element{}, err
		}
		if h.length == indefinite {
			open++
		} else if h.endsContents() {
			open--
		}
		if open > MaxDepth {
			return Element{}, ErrTooDeep
		}
		if max(h.length, 0) > limit-message.Len()-h.size {
			return Element{}, fmt.Errorf("%w: over %d bytes", ErrTooLarge, limit)
		}
		if err := take(&message, r, h.size+max(h.length, 0)); err != nil {
			return Element{}, err
		}
	}
	return Parse(message.Bytes())
}

// take appends size bytes to the message. It grows the message by steps, so that a false length does not
// reserve much memory.
func take(message *bytes.Buffer, r io.Reader, size int) error {
	for size > 0 {
		step := min(size, 1<<20)
		message.Grow(step)
		piece := message.AvailableBuffer()[:step]
		if _, err := io.ReadFull(r, piece); errors.Is(err, io.EOF) {
			return io.ErrUnexpectedEOF
		} else if err != nil {
			return err
		}
		message.Write(piece)
		size -= step
	}
	return nil
}

// peekHeader waits for no more bytes than the header has, since the peer may send no more.
func peekHeader(r *bufio.Reader) (header, error) {
	for size := 2; ; size++ {
		data, err := r.Peek(size)
		if err != nil {
			return header{}, err
		}
		if h, err := parseHeader(data); !errors.Is(err, errShort) {
			return h, err
		}
	}
}

var errShort = fmt.Errorf("%w: an element runs past its end", ErrMalformed)

func parseHeader(data []byte) (header, error) {
	tag, size, err := parseTag(data)
	if err != nil {
		return header{}, err
	}
	if size == len(data) {
		return header{}, errShort
	}
	h := header{tag: tag, constructed: data[0]&constructedBit != 0, length: int(data[size]), size: size + 1}
	switch octets := h.length - 0x80; {
	case octets < 0:
	case octets == 0 && h.constructed:
		h.length = indefinite
	case octets == 0 || octets > 8:
		return header{}, fmt.Errorf("%w: a length is impossible", ErrMalformed)
	case h.size+octets > len(data):
		return header{}, errShort
	default:
		h.length = 0
		for _, b := range data[h.size : h.size+octets] {
			if h.length >= 1<<23 {
				return header{}, fmt.Errorf("%w: over 2 GiB", ErrTooLarge)
			}
			h.length = h.length<<8 | int(b)
		}
		h.size += octets
	}
	return h, nil
}

func parseTag(data []byte) (tag Tag, size int, err error) {
	if len(data) == 0 {
		return 0, 0, errShort
	}
	class := Tag(data[0]>>6) << classShift
	if data[0]&longTag != longTag {
		return class | Tag(data[0]&longTag), 1, nil
	}
	for i, b := range data[1:] {
		if i == 4 {
			return 0, 0, fmt.Errorf("%w: a tag is too long", ErrMalformed)
		}
		tag = tag<<7 | Tag(b&0x7f)
		if b < 0x80 {
			return class | tag, i + 2, nil
		}
	}
	return 0, 0, errShort
}

// Parse checks that data is exactly one element, and returns it without copying.
func Parse(data []byte) (Element, error) {
	element, rest, err := cut(data, MaxDepth, true)
	if err == nil && len(rest) > 0 {
		return Element{}, fmt.Errorf("%w: bytes follow its end", ErrMalformed)
	}
	return element, err
}

// cut takes the first element off data. If checkAll is set, it checks every element inside. Otherwise it
// enters only those of indefinite length, in order to find their end.
func cut(data []byte, depth int, checkAll bool) (element Element, rest []byte, err error) {
	h, err := parseHeader(data)
	switch {
	case err != nil:
		return Element{}, nil, err
	case h.tag == 0:
		return Element{}, nil, fmt.Errorf("%w: an end marker is out of place", ErrMalformed)
	case h.constructed && depth == 0:
		return Element{}, nil, ErrTooDeep
	case h.length > len(data)-h.size:
		return Element{}, nil, errShort
	}
	data = data[h.size:]
	if h.length == indefinite {
		for rest = data; !bytes.HasPrefix(rest, []byte{0, 0}); {
			_, rest, err = cut(rest, depth-1, checkAll)
			if err != nil {
				return Element{}, nil, err
			}
		}
		return Element{h.tag, true, data[:len(data)-len(rest)]}, rest[2:], nil
	}
	for inner := data[:h.length]; checkAll && h.constructed && len(inner) > 0; {
		_, inner, err = cut(inner, depth-1, true)
		if err != nil {
			return Element{}, nil, err
		}
	}
	return Element{h.tag, h.constructed, data[:h.length]}, data[h.length:], nil
}

// Present reports whether the element was in the message.
func (e Element) Present() bool { return e.Tag != 0 }

// Children returns the elements inside a constructed one.
func (e Element) Children() iter.Seq[Element] {
	return func(yield func(Element) bool) {
		for rest := e.content; e.constructed && len(rest) > 0; {
			child, after, err := cut(rest, MaxDepth, false)
			if err != nil || !yield(child) {
				return
			}
			rest = after
		}
	}
}

// First returns the first child, which is how an explicit tag is taken off.
func (e Element) First() Element {
	for child := range e.Children() {
		return child
	}
	return Element{}
}

// Child returns the first child with the tag.
func (e Element) Child(tag Tag) Element {
	for child := range e.Children() {
		if child.Tag == tag {
			return child
		}
	}
	return Element{}
}

// Bytes returns a string's octets, and joins the pieces of a constructed string.
func (e Element) Bytes() []byte {
	if !e.constructed {
		return e.content
	}
	return e.appendPieces(make([]byte, 0, len(e.content)))
}

func (e Element) appendPieces(joined []byte) []byte {
	if !e.constructed {
		return append(joined, e.content...)
	}
	for piece := range e.Children() {
		joined = piece.appendPieces(joined)
	}
	return joined
}

// Int returns an INTEGER's value. It is not ok if the element is absent or needs more than 32 bits.
func (e Element) Int() (value int, ok bool) {
	if e.constructed || len(e.content) == 0 || len(e.content) > 8 {
		return 0, false
	}
	wide := int64(int8(e.content[0]))
	for _, b := range e.content[1:] {
		wide = wide<<8 | int64(b)
	}
	if wide != int64(int32(wide)) {
		return 0, false
	}
	return int(wide), true
}

// Bool returns a BOOLEAN's value, and false for an absent one.
func (e Element) Bool() bool {
	return !e.constructed && len(e.content) > 0 && e.content[0] != 0
}

// OID returns an OBJECT IDENTIFIER in dotted form, or "" if the element is not one.
func (e Element) OID() string {
	var oid x509.OID
	if e.constructed || len(e.content) > 64 || oid.UnmarshalBinary(e.content) != nil {
		return ""
	}
	return oid.String()
}
