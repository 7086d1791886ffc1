package marc

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/internal/text/charset"
	"github.com/marcaudit/marcaudit/internal/text/xmlscan"
)

// envelope is what the XML around the records has said so far: a collection, or
// a response of SRU, OAI-PMH or Aleph's X-server.
type envelope struct {
	root string
	// expectsRecords is set for a document that may rightly hold none.
	expectsRecords bool
	anyRecord      bool
	// foreign is set for a plain list with elements that are not MARC.
	foreign bool
	// slot is the level of the open element that should hold a record, or 0. filled says that it has held one.
	slot   int
	filled bool
	// content is the name of the first element that a slot holds in place of a record.
	content    string
	identifier string
	deleted    bool
	// text is that of the innermost element, where it matters.
	text []byte
	// diagnostic is what the server said in place of a record, or of all records.
	diagnostic string
}

func (e *envelope) sawRecord() { e.anyRecord, e.filled, e.expectsRecords = true, true, true }

// noRecordsError is for a document that has ended. It returns nil if there were records, or if the
// document may rightly have none.
func (e *envelope) noRecordsError() error {
	switch {
	case e.anyRecord:
		return nil
	case e.diagnostic != "":
		return notMARC("it is a server's error message: %s", e.diagnostic)
	case e.expectsRecords:
		return nil
	case strings.EqualFold(e.root, "html"):
		return notMARC("it is a web page")
	case foreignXML[e.root] != "":
		return notMARC("it is %s, with the root element <%s>; export the records as MARCXML", foreignXML[e.root], e.root)
	case e.root == "":
		return notMARC("it starts like XML, but has no elements")
	}
	return notMARC("it is XML with the root element <%s>, and holds no MARC records", e.root)
}

func (f *xmlForm) local(level int) []byte { return xmlscan.Local(f.open.name(level)) }

func (f *xmlForm) start(token xmlscan.Token) error {
	const longestName = 1 << 10
	switch {
	case f.open.depth() >= maxDepth && strings.EqualFold(f.envelope.root, "html"):
		return notMARC("it is a web page")
	case f.open.depth() >= maxDepth:
		return fmt.Errorf("line %d: %w", f.in.line(0), errTooDeep)
	case len(token.Name) > longestName:
		return fmt.Errorf("line %d: the XML has an element name of over %d bytes", f.in.line(0), longestName)
	}
	f.noteStart(token)
	return errNothingYet
}

func (f *xmlForm) noteStart(token xmlscan.Token) {
	e, local, parent := &f.envelope, xmlscan.Local(token.Name), f.local(f.open.depth())
	f.open.push(token.Name)
	e.text = e.text[:0]
	if e.root == "" {
		e.root = rootName(local)
	}
	switch string(local) {
	case "collection", "searchRetrieveResponse", "ListRecords", "GetRecord":
		e.expectsRecords = e.expectsRecords || f.open.depth() <= 2
	case "record":
		if e.slot == f.open.depth() || e.slot == 0 && holdsRecords(parent) {
			e.slot, e.filled = f.open.depth(), false
			e.content, e.diagnostic = "", ""
			e.identifier, e.deleted = "", false
		}
	case "recordData":
		if f.open.depth() <= 2 && e.slot == 0 {
			e.slot, e.filled = 1, false
		}
	case "header":
		if status, _ := token.Attribute("status"); string(parent) == "record" {
			e.identifier, e.deleted = "", string(status) == "deleted"
			if e.slot == 0 {
				e.slot, e.filled = f.open.depth()-1, false
			}
		}
	case "error":
		if code, _ := token.Attribute("code"); string(code) == "noRecordsMatch" {
			e.expectsRecords = true
		} else if e.diagnostic == "" {
			e.diagnostic = excerpt(code)
		}
	}
	if e.content == "" && (string(parent) == "recordData" || string(parent) == "metadata") {
		e.content = excerpt(token.Name)
	}
	if e.isPlainList() && f.open.depth() > 1 && string(local) != "record" {
		e.expectsRecords, e.foreign = false, true
	}
}

// isPlainList tells a file of records from a server's response.
func (e *envelope) isPlainList() bool { return e.root == "collection" || e.root == "records" }

// rootName returns the name as a string. It avoids an allocation for <record>, the root of each harvested
// record.
func rootName(local []byte) string {
	if string(local) == "record" {
		return "record"
	}
	return excerpt(local)
}

func holdsRecords(local []byte) bool {
	switch string(local) {
	case "collection", "records", "ListRecords", "GetRecord":
		return true
	}
	return false
}

// collect keeps the text of the few elements whose text matters.
func (f *xmlForm) collect(token xmlscan.Token) error {
	e := &f.envelope
	switch string(f.local(f.open.depth())) {
	case "identifier", "recordData", "uri", "message", "details", "error":
	default:
		return errNothingYet
	}
	if len(e.text) > maxRecordSize {
		return errNothingYet
	}
	text := f.text.decodeLoosely(token.Content)
	if token.Kind == xmlscan.CData {
		e.text = xmlscan.AppendCData(e.text, text)
	} else if resolved, _, err := xmlscan.AppendText(e.text, text); err == nil {
		e.text = resolved
	} else {
		e.text = append(e.text, text...)
	}
	return errNothingYet
}

// end closes an element, and any that were left open inside it.
func (f *xmlForm) end(name []byte) error {
	level := f.open.level(name)
	if level == 0 {
		return errNothingYet
	}
	e, parent := &f.envelope, f.local(level-1)
	text := bytes.TrimSpace(e.text)
	switch local := xmlscan.Local(name); {
	case string(local) == "identifier" && string(parent) == "header":
		e.identifier = strings.ToValidUTF8(string(text), "\ufffd")
	case string(parent) == "diagnostic", string(local) == "error" && (e.diagnostic != "" || !e.expectsRecords):
		if len(text) > 0 {
			e.diagnostic = excerptOf(strings.TrimPrefix(e.diagnostic+": "+string(text), ": "), 300)
		}
	case string(local) == "recordData" && hasPrefix(text, "<") && !f.isPacked:
		f.packed = newPackedForm(bytes.Clone(text), f.text.named)
	}
	e.text = e.text[:0]
	f.open.closeTo(level - 1)
	if level > e.slot {
		return errNothingYet
	}
	return f.closeSlot()
}

// closeSlot ends an element that should hold a record. If it held none, the result is a deletion notice or
// an error.
func (f *xmlForm) closeSlot() error {
	e := &f.envelope
	e.slot = 0
	if e.filled {
		e.identifier, e.deleted = "", false
		return errNothingYet
	}
	noSignOfMARC := e.foreign && !e.anyRecord && !e.deleted && e.diagnostic == ""
	if noSignOfMARC && !bytes.Contains(f.in.data, []byte("subfield")) {
		return e.noRecordsError()
	}
	f.builder.reset()
	e.sawRecord()
	switch {
	case e.deleted:
		return nil
	case e.diagnostic != "":
		return f.unreadable(0, fmt.Errorf("the server sent a diagnostic in its place: %s", e.diagnostic))
	case e.content != "":
		return f.unreadable(0, fmt.Errorf("it holds <%s>, which is not MARC; ask the server for MARCXML", e.content))
	}
	return f.unreadable(0, errNoFields)
}

// newPackedForm reads XML that came as a string inside other XML or JSON. Its fields may lack a <record> around them.
func newPackedForm(text []byte, set *charset.Set) *xmlForm {
	scanner := xmlscan.Scanner{Data: text}
	if first := scanner.Next(); first.Kind == xmlscan.Start && isFieldElement(xmlscan.Local(first.Name)) {
		text = slices.Concat([]byte("<record>"), text, []byte("</record>"))
	}
	return &xmlForm{source: &source{in: inputBuffer{r: bytes.NewReader(text)}, text: decoder{named: set}}, isPacked: true}
}

// nextPacked returns the next record of a string that SRU packed.
func (f *xmlForm) nextPacked() (Record, error) {
	record, err := f.packed.next()
	f.builder.copyFrom(&f.packed.builder)
	if unreadable, ok := errors.AsType[*RecordError](err); ok {
		unreadable.Line = f.in.line(0)
	} else if err != nil {
		inner := f.packed.envelope
		f.packed = nil
		if errors.Is(err, io.EOF) || errors.Is(err, ErrNotMARC) {
			f.envelope.diagnostic, f.envelope.content = cmp.Or(inner.diagnostic, f.envelope.diagnostic), inner.root
			if f.envelope.slot > 0 || inner.anyRecord {
				return Record{}, errNothingYet
			}
		}
		err = &RecordError{Line: f.in.line(0), Cause: "the string that the server packed it in is not a whole MARCXML record"}
	}
	f.envelope.sawRecord()
	return record, err
}
