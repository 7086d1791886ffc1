package marc

import (
	"bytes"
	"errors"
	"io"
)

const (
	firstWindowSize = 8 << 10
	// fullWindowSize stays within a processor's second-level cache.
	fullWindowSize = 128 << 10
)

// window holds the part of a stream that is being parsed. The forms parse
// what it has, and start the record again after more if that was not enough.
type window struct {
	r io.Reader
	// data is read and not yet consumed. It is the end of buffer[:n] for some n.
	data   []byte
	buffer []byte
	offset int64
	// lines is the count of line ends before buffer[counted].
	lines, counted int
	err            error
}

func (w *window) consume(n int) {
	w.data = w.data[n:]
	w.offset += int64(n)
}

// more extends data, and returns false at the end of the input. It may move data.
func (w *window) more() bool {
	if w.err != nil {
		return false
	}
	had := len(w.data)
	// A large record doubles with each call, so that parsing it again stays linear.
	want := had + 1
	if had > firstWindowSize {
		want = max(want, min(2*had, maxRecordSize+1))
	}
	w.makeRoom(want)
	for idle := 0; len(w.data) < want && w.err == nil; {
		var n int
		n, w.err = w.r.Read(w.data[len(w.data):cap(w.data)])
		w.data = w.data[:len(w.data)+n]
		if n > 0 {
			idle = 0
		} else if idle++; idle == 100 {
			w.err = io.ErrNoProgress
		}
	}
	return len(w.data) > had
}

// makeRoom moves data to the start of a buffer of at least size bytes.
func (w *window) makeRoom(size int) {
	w.line(0)
	w.counted = 0
	if w.buffer == nil {
		size = firstWindowSize
		if sized, ok := w.r.(interface{ Len() int }); ok {
			size = min(sized.Len()+1, fullWindowSize)
		}
	} else if cap(w.data) == len(w.data) {
		size = max(size, min(4*len(w.buffer), fullWindowSize))
	}
	if size > len(w.buffer) {
		w.buffer = make([]byte, size)
	}
	w.data = w.buffer[:copy(w.buffer, w.data)]
}

// need extends data to n bytes, and returns false if the input ends first.
func (w *window) need(n int) bool {
	for len(w.data) < n {
		if !w.more() {
			return false
		}
	}
	return true
}

// find returns the index in data of the first b at or after from. It returns
// -1 if the input ends first, or if the limit of a record is passed.
func (w *window) find(b byte, from int) int {
	for {
		if i := bytes.IndexByte(w.data[from:], b); i >= 0 {
			return from + i
		}
		if from = len(w.data); w.overLimit() || !w.more() {
			return -1
		}
	}
}

// skipPast consumes the input up to and with the next b, in bounded memory.
func (w *window) skipPast(b byte) bool {
	for {
		if i := bytes.IndexByte(w.data, b); i >= 0 {
			w.consume(i + 1)
			return true
		}
		if w.consume(len(w.data)); !w.more() {
			return false
		}
	}
}

func (w *window) overLimit() bool { return len(w.data) > maxRecordSize }

// line returns the number of the line that data[i] is on.
func (w *window) line(i int) int {
	start := len(w.buffer) - cap(w.data)
	w.lines += bytes.Count(w.buffer[w.counted:start], []byte{'\n'})
	w.counted = start
	return w.lines + bytes.Count(w.data[:i], []byte{'\n'}) + 1
}

// rest returns the input that has not been consumed. The window must not be used after it.
func (w *window) rest() io.Reader {
	if w.err != nil {
		return io.MultiReader(bytes.NewReader(w.data), failedReader{w.err})
	}
	return io.MultiReader(bytes.NewReader(w.data), w.r)
}

// failure returns the error that ended the input, unless that was its proper end.
func (w *window) failure() error {
	if errors.Is(w.err, io.EOF) {
		return nil
	}
	return w.err
}

type failedReader struct{ err error }

func (f failedReader) Read([]byte) (int, error) { return 0, f.err }
