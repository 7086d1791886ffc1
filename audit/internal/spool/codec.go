package spool

import "encoding/binary"

// AppendNumber appends what [Decoder.Number] reads.
func AppendNumber(b []byte, n uint64) []byte { return binary.AppendUvarint(b, n) }

// AppendText appends what [Decoder.Text] reads.
func AppendText[S string | []byte](b []byte, text S) []byte {
	return append(AppendNumber(b, uint64(len(text))), text...)
}

// AppendPlace appends what [Decoder.Place] reads.
func AppendPlace(b []byte, at Place) []byte {
	return AppendNumber(AppendNumber(AppendNumber(b, uint64(at.block)), uint64(at.start)), uint64(at.size))
}

// Decoder is the unread part of an entry. It trusts the bytes, which this process wrote.
type Decoder []byte

// Number reads a number.
func (d *Decoder) Number() uint64 {
	if first := (*d)[0]; first < 0x80 {
		*d = (*d)[1:]
		return uint64(first)
	}
	n, size := binary.Uvarint(*d)
	*d = (*d)[size:]
	return n
}

// Text reads a string of bytes, without copying it.
func (d *Decoder) Text() []byte {
	size := d.Number()
	text := (*d)[:size]
	*d = (*d)[size:]
	return text
}

// Place reads a place.
func (d *Decoder) Place() Place {
	return Place{uint32(d.Number()), uint32(d.Number()), uint32(d.Number())}
}
