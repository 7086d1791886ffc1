package marc

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/marcaudit/marcaudit/internal/text/xmlscan"
)

// xmlForm finds records anywhere in a document. A record is any element with a
// leader or a field in it, so names, prefixes and namespaces do not matter.
type xmlForm struct {
	*source
	open     elementStack
	envelope envelope
	record   xmlRecord
	// damaged is the level of a record whose rest is being skipped, or 0.
	damaged int
	// packed reads the records that SRU packed as a string, and isPacked marks such a reader.
	packed   *xmlForm
	isPacked bool
}

// errNothingYet means that a token gave neither a record nor an error.
var errNothingYet = errors.New("no record yet")

func (f *xmlForm) next() (Record, error) {
	for {
		step := f.step
		if f.packed != nil {
			step = f.nextPacked
		}
		record, err := step()
		if !errors.Is(err, errNothingYet) {
			f.info.Identifier, f.info.Deleted = f.envelope.identifier, f.envelope.deleted
			return record, err
		}
	}
}

// step handles one token outside the records.
func (f *xmlForm) step() (Record, error) {
	scanner := xmlscan.Scanner{Data: f.in.data}
	token := scanner.Next()
	switch {
	case token.Kind == xmlscan.Short:
		return Record{}, f.extend()
	case f.damaged > 0 && !f.endsDamage(token):
		f.in.consume(scanner.Pos)
		return Record{}, errNothingYet
	case token.Kind == xmlscan.Start && isFieldElement(xmlscan.Local(token.Name)):
		if f.open.depth() == 0 || holdsRecords(f.local(f.open.depth())) {
			return Record{}, f.skipUnopened(token)
		}
		return f.readRecord()
	}
	defer f.in.consume(scanner.Pos)
	switch token.Kind {
	case xmlscan.Start:
		if err := f.start(token); !token.Empty || !errors.Is(err, errNothingYet) {
			return Record{}, err
		}
		return Record{}, f.end(token.Name)
	case xmlscan.End:
		return Record{}, f.end(token.Name)
	case xmlscan.Text, xmlscan.CData:
		return Record{}, f.collect(token)
	case xmlscan.Instruction:
		declaration := xmlscan.Token{Content: bytes.TrimPrefix(token.Content, []byte("xml"))}
		if name, found := declaration.Attribute("encoding"); found && !f.isPacked {
			f.text.declare(name)
		}
	case xmlscan.Doctype:
		if bytes.Contains(token.Content, []byte("<!ENTITY")) {
			return Record{}, fmt.Errorf("line %d: the XML declares entities, which are not expanded; export it without a DOCTYPE", f.in.line(0))
		}
	}
	return Record{}, errNothingYet
}

// extend gets more input for a token outside the records, or ends the document.
func (f *xmlForm) extend() error {
	if f.damaged > 0 && !hasPrefix(f.in.data, "<") {
		f.in.consume(len(f.in.data))
	}
	if f.in.overLimit() {
		return fmt.Errorf("line %d: a piece of the XML is larger than the limit of %d MiB", f.in.line(0), maxRecordSize>>20)
	}
	if f.in.more() {
		return errNothingYet
	}
	if err := f.envelope.noRecordsError(); err != nil && (f.open.depth() == 0 || !f.envelope.expectsRecords) {
		return err
	}
	if f.open.depth() > 0 {
		return cutShortError{fmt.Sprintf("on line %d, after record %d and before </%s>",
			f.in.line(len(f.in.data)), f.info.Position-1, excerpt(f.open.name(1)))}
	}
	if bytes.IndexByte(f.in.data, '<') >= 0 {
		return cutShortError{fmt.Sprintf("inside a tag on line %d", f.in.line(len(f.in.data)))}
	}
	return io.EOF
}

// readRecord reads the record whose first field is at the start of the buffer.
func (f *xmlForm) readRecord() (Record, error) {
	x := &f.record
	x.builder, x.name, x.depth = &f.builder, f.open.name(f.open.depth()), f.open.depth()
	f.envelope.sawRecord()
	err := x.parse(f.in.data)
	for errors.Is(err, errShort) && !f.in.overLimit() && f.in.more() {
		err = x.parse(f.in.data)
	}
	if err != nil || x.Pos > maxRecordSize {
		return Record{}, f.failRecord(err)
	}
	size := x.Pos
	defer f.in.consume(size)
	defer f.open.closeTo(f.open.depth() - 1)
	if err := f.decodeRecord(size); err != nil {
		return Record{}, f.unreadable(0, err)
	}
	return f.builder.record(), nil
}

// failRecord returns the error for the record just parsed, and arranges for its rest to be skipped.
func (f *xmlForm) failRecord(err error) error {
	x := &f.record
	at, short := x.tokenStart, errors.Is(err, errShort)
	switch rest := f.in.data[at:]; {
	case short && x.endsWithin(rest):
		err = brokenAt(rest)
	case short && f.in.overLimit(), !short && x.Pos > maxRecordSize:
		err = errTooLarge
	case short:
		return f.cutShortIn(fmt.Sprintf("from line %d", f.in.line(0)))
	}
	failure := f.unreadable(at, err)
	f.damaged = f.open.depth()
	// A token that is never closed must not hide the records after it.
	f.in.consume(at)
	unclosedMarkup := short && hasPrefix(f.in.data, "<")
	if unclosedMarkup || hasPrefix(f.in.data, "<?") {
		f.in.consume(1)
	}
	return failure
}

// skipUnopened handles a field outside any record. Fields before it may be lost with the start tag.
func (f *xmlForm) skipUnopened(field xmlscan.Token) error {
	prefix := field.Name[:len(field.Name)-len(xmlscan.Local(field.Name))]
	f.open.push(append(bytes.Clone(prefix), "record"...))
	f.damaged = f.open.depth()
	f.envelope.sawRecord()
	f.builder.reset()
	return f.unreadable(0, errors.New("its start tag <record> is missing"))
}

// decodeRecord converts a record that is not in UTF-8 and parses it again. Converting the parsed fields
// would be wrong, because their character references are in UTF-8 already.
func (f *xmlForm) decodeRecord(size int) error {
	text, converted, err := f.decodeText(size)
	if !converted {
		return err
	}
	repairs := f.builder.repairs
	err = f.record.parse(text)
	f.builder.repairs = repairs
	return err
}

// unreadable is the error for the record being read, which failed at an index of the buffer.
func (s *source) unreadable(at int, cause error) *RecordError {
	return &RecordError{Line: s.in.line(at), ControlNumber: s.builder.controlNumber(), Cause: cause.Error()}
}

// endsDamage reports whether a token lies past the damaged record: it closes
// the record or an element around it, or it opens the next record.
func (f *xmlForm) endsDamage(token xmlscan.Token) bool {
	opensNext := token.Kind == xmlscan.Start && (bytes.Equal(token.Name, f.open.name(f.damaged)) || string(xmlscan.Local(token.Name)) == "record")
	if !opensNext && (token.Kind != xmlscan.End || f.open.level(token.Name) == 0) {
		return false
	}
	if opensNext {
		f.open.closeTo(f.damaged - 1)
	}
	f.damaged = 0
	return true
}
