package marc

import (
	"bytes"
	"testing"
)

// Each function that takes eight bytes at once must agree with the plain way, for any byte at any place.
func TestWordsAgreeWithBytes(t *testing.T) {
	for _, background := range []byte{'0', '9', 0xbc} {
		for place := range entrySize {
			for b := range 256 {
				data := bytes.Repeat([]byte{background}, entrySize)
				data[place] = byte(b)
				wantPlain := len(data)
				if !isPlain(byte(b)) {
					wantPlain = place
				}
				wantSize, sizeOK := number(data[3:7])
				wantStart, startOK := number(data[7:])
				size, start, ok := readEntry(data)
				if plainSize(data) != wantPlain || isASCII(data) != (b|int(background) < 0x80) ||
					ok != (sizeOK && startOK) || ok && (size != wantSize || start != wantStart) {
					t.Fatalf("%q is misread", data)
				}
			}
		}
	}
}
