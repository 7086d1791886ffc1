// Package listing writes findings as text for people, and as JSON lines or CSV for scripts.
package listing

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/text/message"
)

// Formats lists the names that [New] takes. The first is the usual one.
var Formats = []string{"text", "jsonl", "csv"}

// Entry is a finding and the record that it is in.
type Entry struct {
	Source, Record, Title string
	// Position counts the records of a file from 1. It is 0 where the source is no file.
	Position     int
	Institutions []string
	Finding      audit.Finding
}

// Writer writes entries as they come. Those of one record should come together.
type Writer struct {
	out  *bufio.Writer
	form form
}

type form interface {
	write(*Entry) error
	finish() error
}

// New returns a writer of one of [Formats]. Colour is for text only.
func New(w io.Writer, format, language string, colour bool) (*Writer, error) {
	if language == "" {
		language = message.Languages[0]
	}
	if !slices.Contains(message.Languages, language) {
		return nil, fmt.Errorf("there are no messages in the language %q; use one of %s", language, strings.Join(message.Languages, ", "))
	}
	out := bufio.NewWriterSize(w, 64<<10)
	switch format {
	case "text":
		return &Writer{out, newText(out, language, colour)}, nil
	case "jsonl":
		return &Writer{out, newJSONLines(out, language)}, nil
	case "csv":
		table, err := newCSV(out, language)
		return &Writer{out, table}, err
	}
	return nil, fmt.Errorf("there is no format %q; use one of %s", format, strings.Join(Formats, ", "))
}

// Write lists one finding.
func (w *Writer) Write(e Entry) error { return w.form.write(&e) }

// Close ends the text with a summary by rule, and flushes. It does not close the underlying writer.
func (w *Writer) Close() error { return errors.Join(w.form.finish(), w.out.Flush()) }
