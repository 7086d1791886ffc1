package input

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/klauspost/compress/gzip"
)

const bufferSize = 32 << 10

// Open opens a file, or standard input for "-". It unpacks gzip, xz and bzip2,
// which it knows by content. Closing the result leaves standard input open.
func Open(path string) (io.ReadCloser, error) {
	file := io.NopCloser(os.Stdin)
	if path != Stdin {
		opened, err := os.Open(path)
		if err != nil {
			return nil, describe(path, err)
		}
		file = opened
	}
	content, err := Unpack(file)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), file.Close())
	}
	return struct {
		io.Reader
		io.Closer
	}{content, file}, nil
}

// Unpack returns the content of r, which may be packed with gzip, xz or bzip2.
func Unpack(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReaderSize(&watchedReader{r: r}, bufferSize)
	start, err := buffered.Peek(6)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	var content unpacked
	switch {
	case bytes.HasPrefix(start, []byte("\x1f\x8b")):
		content.method = "gzip"
		content.r, err = gzip.NewReader(buffered)
	case bytes.HasPrefix(start, []byte("\xfd7zXZ\x00")):
		content.method = "xz"
		content.r, err = newXZReader(buffered)
	case bytes.HasPrefix(start, []byte("BZh")):
		content.method = "bzip2"
		content.r, err = bzip2.NewReader(buffered), nil
	default:
		return buffered, nil
	}
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	if err != nil {
		return nil, damaged(content.method, err)
	}
	return content, nil
}

// unpacked names the packing in the errors of its reader.
type unpacked struct {
	r      io.Reader
	method string
}

func (u unpacked) Read(p []byte) (int, error) {
	n, err := u.r.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(u.method, err)
	}
	return n, err
}

func damaged(method string, err error) error {
	// The damage of a gzip file is not told again for the tar archive in it.
	if _, told := errors.AsType[damageError](err); told {
		return err
	}
	return damageError{fmt.Errorf("the %s file is damaged or incomplete (%w); copy it again", method, err)}
}

type damageError struct{ error }

func (e damageError) Unwrap() error { return e.error }
