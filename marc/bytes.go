package marc

import (
	"encoding/binary"
	"math/bits"
)

// Multiplying a byte by eachByte repeats it through a word, so that eight bytes can be tested at once.
const (
	eachByte = 0x0101010101010101
	topBits  = 0x80 * eachByte
)

func hasPrefix(data []byte, prefix string) bool {
	return len(data) >= len(prefix) && string(data[:len(prefix)]) == prefix
}

// number reads a few decimal digits.
func number[S string | []byte](digits S) (n int, ok bool) {
	for i := range len(digits) {
		digit := digits[i] - '0'
		if digit > 9 {
			return 0, false
		}
		n = n*10 + int(digit)
	}
	return n, true
}

func isASCII(text []byte) bool {
	var all uint64
	for ; len(text) >= 8; text = text[8:] {
		all |= binary.LittleEndian.Uint64(text)
	}
	for _, b := range text {
		all |= uint64(b)
	}
	return all&topBits == 0
}

// isPlain reports whether a byte stands for itself in the text and the attributes of XML.
func isPlain(b byte) bool { return b >= ' ' && b != '<' && b != '&' }

// plainSize returns how many bytes at the start of data are plain.
func plainSize(data []byte) int {
	size := 0
	for ; size+8 <= len(data); size += 8 {
		word := binary.LittleEndian.Uint64(data[size:])
		// Each subtraction borrows, and so sets a top bit, at the first byte that is a control, < or &.
		stops := ((word - ' '*eachByte) | ((word ^ '<'*eachByte) - eachByte) | ((word ^ '&'*eachByte) - eachByte)) &^ word & topBits
		if stops != 0 {
			return size + bits.TrailingZeros64(stops)/8
		}
	}
	for size < len(data) && isPlain(data[size]) {
		size++
	}
	return size
}
