package input

import (
	"bufio"
	"errors"
	"io"
	"iter"
	"os"

	"github.com/marcaudit/marcaudit/internal/text/causes"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

// maxNesting is how many archives may stand one inside another.
const maxNesting = 3

// A Part is a plain file, or one of the files in an archive.
type Part struct {
	// Member is the part's path inside the archive, and empty for a plain file.
	Member string
	// Content is unpacked, and can be read until the next part is asked for. It is nil if the part is passed over.
	Content io.Reader
	// PassedOver says why a part of an archive cannot hold records, such as "it is a read-me".
	PassedOver string
}

// Name names the part for people, given the name of its file.
func (p Part) Name(file string) string {
	if p.Member == "" {
		return file
	}
	return file + "/" + plaintext.Line(p.Member)
}

// Parts yields a file itself, or each file in it if it is a ZIP or tar archive. "-" is standard input.
// Nothing is written to disk. An error is about the part that it comes with, and others may follow it.
func Parts(path string) iter.Seq2[Part, error] {
	return func(yield func(Part, error) bool) {
		file := os.Stdin
		if path != Stdin {
			var err error
			file, err = os.Open(path)
			if err != nil {
				yield(Part{}, withoutPath(describe(path, err)))
				return
			}
			defer file.Close()
		}
		w := walk{yield: yield}
		w.file("", file)
	}
}

// withoutPath leaves naming the file to the caller.
func withoutPath(err error) error {
	if described, ok := errors.AsType[*pathError](err); ok {
		return causes.NoFile.Mark(errors.New(described.problem))
	}
	return err
}

// walk goes through one file and the archives in it.
type walk struct {
	yield   func(Part, error) bool
	stopped bool
	// allowance may be nil.
	allowance *Allowance
	// depth counts the open archives, and found the parts that were given to be read or that failed.
	depth, found int
}

func (w *walk) give(part Part, err error) {
	if part.PassedOver == "" {
		w.found++
	}
	w.stopped = w.stopped || !w.yield(part, err)
}

func (w *walk) fail(name string, err error) { w.give(Part{Member: name}, err) }

func (w *walk) file(name string, r io.Reader) {
	unpacked, err := Unpack(r)
	if err != nil {
		w.fail(name, err)
		return
	}
	if w.allowance != nil {
		unpacked = allowedReader{unpacked, w.allowance, w.depth}
	}
	content := bufio.NewReaderSize(&watchedReader{r: unpacked}, bufferSize)
	// An error here comes again when the content is read.
	start, _ := content.Peek(tarMagicEnd)
	switch {
	case isZIP(start):
		w.archive(name, func() error { return w.zip(name, r, content) })
	case isTar(start):
		w.archive(name, func() error { return w.tar(name, content) })
	case name != "" && isShortProse(name, content):
		w.give(Part{Member: name, PassedOver: "it is a note, with no records"}, nil)
	default:
		w.give(Part{Member: name, Content: content}, nil)
	}
}

func (w *walk) archive(name string, readMembers func() error) {
	if w.depth == maxNesting {
		w.fail(name, causes.Archive.Errorf("it is past the limit of %d archives, one inside another; unpack the outer ones", maxNesting))
		return
	}
	before := w.found
	w.depth++
	err := readMembers()
	w.depth--
	if err == nil && w.found == before {
		err = causes.NotMARC.Errorf("the archive holds no file of records")
	}
	if err != nil {
		w.fail(name, err)
	}
}

// member handles one file of an archive. It is opened only if it may hold records.
func (w *walk) member(archive, name string, open func() (io.Reader, error)) {
	reason := whyNoRecords(name)
	name = memberName(archive, name)
	if reason != "" {
		w.give(Part{Member: name, PassedOver: reason}, nil)
		return
	}
	content, err := open()
	if err != nil {
		w.fail(name, err)
		return
	}
	w.file(name, content)
}

// watchedReader counts what is read, and repeats the first error. A bufio.Reader forgets an error once it
// has returned it, and the input would then seem to end properly.
type watchedReader struct {
	r     io.Reader
	count int64
	err   error
}

func (w *watchedReader) Read(p []byte) (n int, err error) {
	if w.err == nil {
		n, w.err = w.r.Read(p)
		w.count += int64(n)
	}
	return n, w.err
}

func (w *watchedReader) failed() bool { return w.err != nil && !errors.Is(w.err, io.EOF) }
