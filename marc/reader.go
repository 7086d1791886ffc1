package marc

import (
	"errors"
	"io"
)

const (
	// maxRecordSize is the most that one record may take up in the input.
	maxRecordSize = 16 << 20
	// maxDepth limits the nesting of XML and JSON.
	maxDepth = 64
)

// ReadOptions are the settings of a [Reader]. The zero value suits most input.
type ReadOptions struct {
	// Encoding names the character set of text that is not Unicode, such as
	// "marc-8", "cp1250", "cp1251", "iso-8859-2" or "koi8-u". It overrules a
	// leader and an XML declaration. "" detects the set from the bytes.
	Encoding string
}

// Validate reports an Encoding that a Reader would refuse.
func (o ReadOptions) Validate() error {
	_, err := newDecoder(o.Encoding)
	return err
}

// Info tells what came with a record besides its fields.
type Info struct {
	// Position counts from 1. Unreadable records and deletion notices count too.
	Position int
	// Identifier is that of the record's OAI-PMH header, or the system number
	// of an Aleph sequential record that has no 001. Otherwise it is empty.
	Identifier string
	// Deleted is set for a record that FOLIO calls deleted, and for an OAI-PMH deletion
	// notice, which may come with the zero Record. For marks inside a record, see [Record.Deleted].
	Deleted bool
	// Repairs says, in English, what damage was made good in reading.
	Repairs []string
	// Unseen names, in English, the fields whose text is kept but stands where nobody would look for it:
	// outside any subfield, under a malformed tag, or in the wrong kind of field.
	Unseen []string
}

// A Reader reads records from a stream, in any form that it knows by content:
// ISO 2709, MARCXML and MarcXchange (bare or in SRU and OAI-PMH responses),
// Aleph's oai_marc and sequential forms, MarcEdit text, the line forms of marc4j, YAZ
// and catalogues' displays, and the JSON of MARC-in-JSON, marc4j, Melinda, FOLIO and Alma.
type Reader struct {
	source
	options ReadOptions
	form    form
	err     error
}

// form reads the records of one serialisation. It returns what [Reader.Read] does.
type form interface {
	next() (Record, error)
}

// source is what every form works with.
type source struct {
	in      inputBuffer
	text    decoder
	builder recordBuilder
	info    Info
}

// NewReader returns a Reader of r. It reads nothing until the first Read.
func NewReader(r io.Reader, options ReadOptions) *Reader {
	return &Reader{source: source{in: inputBuffer{r: r}}, options: options}
}

// Read returns the next record, and io.EOF after the last.
//
// After a [*RecordError] one record is lost and reading can go on. Any other
// error is final. It matches [ErrNotMARC] for input that holds no MARC, and
// io.ErrUnexpectedEOF for input that was cut short.
func (r *Reader) Read() (Record, error) {
	if r.err == nil && r.form == nil {
		r.text, r.err = newDecoder(r.options.Encoding)
		if r.err == nil {
			r.form, r.err = recognise(&r.source)
		}
	}
	if r.err != nil {
		return Record{}, r.err
	}
	r.info = Info{Position: r.info.Position + 1}
	record, err := r.form.next()
	if err == nil {
		r.info.Repairs, r.info.Unseen = r.builder.repairs, r.builder.unseen()
		return record, nil
	}
	if unreadable, ok := errors.AsType[*RecordError](err); ok {
		unreadable.Position = r.info.Position
		return Record{}, unreadable
	}
	// A failed read looks like the end of the input to the forms.
	r.err = err
	if r.in.failure() != nil {
		r.err = readFailed(r.info.Position-1, r.in.failure())
	}
	r.info = Info{Position: r.info.Position - 1}
	return Record{}, r.err
}

// Format returns the form of the input, once Read has been called. It returns
// false for the forms that a [Writer] does not write. Any XML counts as MARCXML.
func (r *Reader) Format() (Format, bool) {
	switch r.form.(type) {
	case *iso2709Form:
		return ISO2709, true
	case *xmlForm:
		return MARCXML, true
	}
	return MARCXML, false
}

// Info describes the last Read, whether it gave a record or a [*RecordError].
func (r *Reader) Info() Info { return r.info }
