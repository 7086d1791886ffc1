package input

import (
	"errors"
	"io"
	"iter"
)

var errAllowance = errors.New("it unpacks to more than is allowed")

// An Allowance limits how much a set of files may unpack to. It belongs to one goroutine at a time.
type Allowance struct {
	Bytes int64
	// used has a count for each depth, since an archive and its members are the same bytes.
	used [maxNesting + 1]int64
}

// Exceeded reports whether reading was stopped.
func (a *Allowance) Exceeded() bool {
	for _, used := range a.used {
		if used > a.Bytes {
			return true
		}
	}
	return false
}

// Parts is like the function [Parts], for a file that is open already.
func (a *Allowance) Parts(file io.Reader) iter.Seq2[Part, error] {
	return func(yield func(Part, error) bool) {
		w := walk{yield: yield, allowance: a}
		w.file("", file)
	}
}

type allowedReader struct {
	r         io.Reader
	allowance *Allowance
	depth     int
}

func (r allowedReader) Read(p []byte) (int, error) {
	if r.allowance.Exceeded() {
		return 0, errAllowance
	}
	n, err := r.r.Read(p)
	r.allowance.used[r.depth] += int64(n)
	return n, err
}
