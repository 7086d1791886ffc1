package marc

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

// ErrNotMARC is matched by the error for input that holds no MARC records at all.
var ErrNotMARC = errors.New("not MARC")

// A RecordError is about one record that cannot be read or written. The others are not affected.
type RecordError struct {
	// Position counts the records of the input or output from 1.
	Position int
	// Line is where the record starts or fails in a form that has lines, and otherwise 0.
	Line int
	// Offset is the count of bytes before the record in ISO 2709 input.
	Offset int64
	// ControlNumber is field 001, if it could be read.
	ControlNumber string
	// Cause says what is wrong, in English.
	Cause string
}

func (e *RecordError) Error() string {
	var place []string
	if e.ControlNumber != "" {
		place = append(place, "001 "+excerpt(e.ControlNumber))
	}
	if e.Line > 0 {
		place = append(place, fmt.Sprintf("line %d", e.Line))
	} else if e.Offset > 0 {
		place = append(place, fmt.Sprintf("byte %d", e.Offset))
	}
	if len(place) == 0 {
		return fmt.Sprintf("record %d: %s", e.Position, e.Cause)
	}
	return fmt.Sprintf("record %d (%s): %s", e.Position, strings.Join(place, ", "), e.Cause)
}

var (
	errTooLarge = errors.New("it is larger than the limit of 16 MiB for one record")
	errTooDeep  = errors.New("it is nested deeper than the limit of 64 levels")
	errNoFields = errors.New("it has no fields")
	// errShort means that a record continues past the data that has been read so far.
	errShort = errors.New("it is incomplete")
)

func notMARC(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrNotMARC, fmt.Sprintf(format, args...))
}

// cutShortError matches io.ErrUnexpectedEOF, with a message that a librarian can act on.
type cutShortError struct{ place string }

func (e cutShortError) Error() string {
	return "the input is cut short: it ends " + e.place + "; export or copy it again"
}

func (cutShortError) Unwrap() error { return io.ErrUnexpectedEOF }

// cutShortIn is the error for input that ends inside the record being read.
func (s *source) cutShortIn(start string) error {
	if number := s.builder.controlNumber(); number != "" {
		start = "001 " + excerpt(number) + ", " + start
	}
	return cutShortError{fmt.Sprintf("inside record %d (%s)", s.info.Position, start)}
}

func readFailed(records int, err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return cutShortError{fmt.Sprintf("unexpectedly after record %d", records)}
	}
	if records == 0 {
		return err
	}
	return fmt.Errorf("reading failed after record %d: %w", records, err)
}

// excerpt makes a piece of the input fit for a one-line message.
func excerpt[S string | []byte](text S) string {
	return excerptOf(string(text[:min(len(text), 400)]), 60)
}

func excerptOf(text string, most int) string {
	runes := []rune(plaintext.Line(strings.TrimSpace(text)))
	if len(runes) > most {
		return string(runes[:most]) + "…"
	}
	return string(runes)
}
