package marc

import (
	"bufio"
	"errors"
	"fmt"
	"io"
)

// Format is a form in which records can be written.
type Format int

// The forms that a [Writer] writes, both in UTF-8.
const (
	MARCXML Format = iota
	ISO2709
)

// A Writer writes records whole or not at all.
type Writer struct {
	out     *bufio.Writer
	format  Format
	encoded []byte
	count   int
	closed  bool
}

// NewWriter returns a Writer to w. The output is complete only after Close.
func NewWriter(w io.Writer, format Format) *Writer {
	writer := &Writer{out: bufio.NewWriterSize(w, 32<<10), format: format}
	if format == MARCXML {
		_, _ = writer.out.WriteString(xmlHead) // A bufio.Writer keeps its error for the next call.
	}
	return writer
}

// Write writes a record. If the form cannot hold it without loss, Write writes
// none of it and returns a [*RecordError], and the Writer stays usable.
func (w *Writer) Write(record Record) error {
	var err error
	switch {
	case w.closed:
		return errors.New("the MARC writer is closed")
	case w.format == MARCXML:
		w.encoded, err = appendXML(w.encoded[:0], record)
	case w.format == ISO2709:
		w.encoded, err = appendISO2709(w.encoded[:0], record)
	default:
		return fmt.Errorf("%d is not a MARC format", w.format)
	}
	w.count++
	if err != nil {
		return &RecordError{Position: w.count, ControlNumber: record.ControlNumber(), Cause: err.Error()}
	}
	_, err = w.out.Write(w.encoded)
	return err
}

// Close ends the output and flushes it. It does not close the underlying writer.
func (w *Writer) Close() error {
	if w.format == MARCXML && !w.closed {
		_, _ = w.out.WriteString(xmlTail) // Flush returns the error.
	}
	w.closed = true
	return w.out.Flush()
}
