package marc

import (
	"bytes"
	"errors"
	"io"
)

const (
	firstBufferSize = 8 << 10
	// fullBufferSize stays within a processor's second-level cache.
	fullBufferSize = 128 << 10
)

// inputBuffer holds the part of a stream that is being parsed. If it ends inside a record, the form calls
// more and parses the record again.
type inputBuffer struct {
	r io.Reader
	// data is read and not yet consumed. It is the end of buffer[:n] for some n.
	data   []byte
	buffer []byte
	offset int64
	// lines is the count of line ends before buffer[counted].
	lines, counted int
	err            error
}

func (in *inputBuffer) consume(n int) {
	in.data = in.data[n:]
	in.offset += int64(n)
}

// more extends data, and returns false at the end of the input. It may move data.
func (in *inputBuffer) more() bool {
	if in.err != nil {
		return false
	}
	had := len(in.data)
	// A large record doubles with each call, so that parsing it again stays linear.
	want := had + 1
	if had > firstBufferSize {
		want = max(want, min(2*had, maxRecordSize+1))
	}
	in.makeRoom(want)
	for idle := 0; len(in.data) < want && in.err == nil; {
		var n int
		n, in.err = in.r.Read(in.data[len(in.data):cap(in.data)])
		in.data = in.data[:len(in.data)+n]
		if n > 0 {
			idle = 0
			continue
		}
		idle++
		if idle == 100 {
			in.err = io.ErrNoProgress
		}
	}
	return len(in.data) > had
}

// makeRoom moves data to the start of a buffer of at least size bytes.
func (in *inputBuffer) makeRoom(size int) {
	in.line(0)
	in.counted = 0
	if in.buffer == nil {
		size = firstBufferSize
		if sized, ok := in.r.(interface{ Len() int }); ok {
			size = min(sized.Len()+1, fullBufferSize)
		}
	} else if cap(in.data) == len(in.data) {
		size = max(size, min(4*len(in.buffer), fullBufferSize))
	}
	if size > len(in.buffer) {
		in.buffer = make([]byte, size)
	}
	in.data = in.buffer[:copy(in.buffer, in.data)]
}

// need extends data to n bytes, and returns false if the input ends first.
func (in *inputBuffer) need(n int) bool {
	for len(in.data) < n {
		if !in.more() {
			return false
		}
	}
	return true
}

// find returns the index in data of the first b at or after from. It returns
// -1 if the input ends first, or if the limit of a record is passed.
func (in *inputBuffer) find(b byte, from int) int {
	for {
		if i := bytes.IndexByte(in.data[from:], b); i >= 0 {
			return from + i
		}
		from = len(in.data)
		if in.overLimit() || !in.more() {
			return -1
		}
	}
}

// skipPast consumes the input up to and with the next b, in bounded memory.
func (in *inputBuffer) skipPast(b byte) bool {
	for {
		if i := bytes.IndexByte(in.data, b); i >= 0 {
			in.consume(i + 1)
			return true
		}
		in.consume(len(in.data))
		if !in.more() {
			return false
		}
	}
}

func (in *inputBuffer) overLimit() bool { return len(in.data) > maxRecordSize }

// line returns the number of the line that data[i] is on.
func (in *inputBuffer) line(i int) int {
	start := len(in.buffer) - cap(in.data)
	in.lines += bytes.Count(in.buffer[in.counted:start], []byte{'\n'})
	in.counted = start
	return in.lines + bytes.Count(in.data[:i], []byte{'\n'}) + 1
}

// rest returns the input that has not been consumed. The buffer must not be used after it.
func (in *inputBuffer) rest() io.Reader {
	if in.err != nil {
		return io.MultiReader(bytes.NewReader(in.data), failedReader{in.err})
	}
	return io.MultiReader(bytes.NewReader(in.data), in.r)
}

// failure returns the error that ended the input, unless that was its proper end.
func (in *inputBuffer) failure() error {
	if errors.Is(in.err, io.EOF) {
		return nil
	}
	return in.err
}

type failedReader struct{ err error }

func (f failedReader) Read([]byte) (int, error) { return 0, f.err }
