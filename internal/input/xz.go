package input

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/ulikunitz/xz"
)

// xzReader checks that the footer is there. The library accepts a file that is cut between two blocks,
// which would lose records unnoticed.
type xzReader struct {
	content *xz.Reader
	packed  *tailReader
}

func newXZReader(r io.Reader) (io.Reader, error) {
	packed := &tailReader{r: r}
	content, err := xz.NewReader(bufio.NewReader(packed))
	return xzReader{content, packed}, err
}

func (x xzReader) Read(p []byte) (int, error) {
	n, err := x.content.Read(p)
	if errors.Is(err, io.EOF) && string(x.packed.tail[:]) != "YZ" {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

// tailReader remembers the last two bytes before any padding of zeros.
type tailReader struct {
	r    io.Reader
	tail [2]byte
}

func (t *tailReader) Read(p []byte) (int, error) {
	n, err := t.r.Read(p)
	read := bytes.TrimRight(p[:n], "\x00")
	for _, b := range read[max(0, len(read)-2):] {
		t.tail = [2]byte{t.tail[1], b}
	}
	return n, err
}
