package file

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"

	"github.com/marcaudit/marcaudit/internal/input"
	"github.com/marcaudit/marcaudit/marc"
)

// errNoMoreParts ends a file.
var errNoMoreParts = errors.New("no more parts")

// open goes to the next part of the current file, and skips the records that an earlier run has stored.
func (f *Files) open(ctx context.Context) error {
	path := f.paths[f.at.File]
	if f.nextPart == nil {
		f.nextPart, f.closeFile = iter.Pull2(input.Parts(path))
		for i := 0; i < f.at.Part && ctx.Err() == nil; i++ {
			_, _, _ = f.nextPart() // What was wrong with it is in the checkpoint.
		}
	}
	part, err, found := f.nextPart()
	f.name = part.Name(path)
	switch {
	case !found:
		return errNoMoreParts
	case err != nil:
		return fmt.Errorf("%s: %w", f.name, err)
	case part.PassedOver != "":
		f.notes = append(f.notes, f.name+": passed over: "+part.PassedOver)
		return io.EOF
	}
	f.content = &countingReader{Reader: part.Content}
	f.reader = marc.NewReader(f.content, f.options)
	for f.reader.Info().Position < f.at.Position && ctx.Err() == nil {
		if _, err := f.reader.Read(); err != nil && !errors.As(err, new(*marc.RecordError)) {
			return fmt.Errorf("%s: %w", f.name, err)
		}
	}
	return ctx.Err()
}

func (f *Files) endPart(cause error) {
	f.content, f.reader = nil, nil
	f.at.Part, f.at.Position = f.at.Part+1, 0
	switch {
	case errors.Is(cause, errNoMoreParts):
		_ = f.Close() // Nothing was written to it.
		f.at.File, f.at.Part = f.at.File+1, 0
	case errors.Is(cause, io.EOF):
		// A part that is cut short does not match: its error is io.ErrUnexpectedEOF.
	case f.at.Shortfall == "":
		f.at.Shortfall, f.at.ShortfallKind = cause.Error(), input.CauseOf(cause)
	}
}

// Close closes the file that is being read.
func (f *Files) Close() error {
	if f.closeFile != nil {
		f.closeFile()
	}
	f.nextPart, f.closeFile, f.content, f.reader = nil, nil, nil, nil
	return nil
}

type countingReader struct {
	io.Reader
	count int
}

func (r *countingReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	r.count += n
	return n, err
}
