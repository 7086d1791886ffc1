package marc

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"
)

var errBrokenJSON = errors.New("its JSON is broken")

// jsonRecord is a record in any dialect. MARC-in-JSON and Melinda have Fields, and marc4j has the other two lists.
type jsonRecord struct {
	Leader        string          `json:"leader"`
	Fields        []jsonField     `json:"fields"`
	ControlFields []jsonField     `json:"controlfield"`
	DataFields    []jsonField     `json:"datafield"`
	FOLIO         json.RawMessage `json:"parsedRecord"`
	Alma          []string        `json:"anies"`
}

// parseJSON parses a record, and reports whether what stands around it calls it deleted.
func parseJSON(builder *recordBuilder, text []byte) (deleted bool, err error) {
	var record jsonRecord
	err = json.Unmarshal(text, &record)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return false, fmt.Errorf("%w after \"%s\"", errBrokenJSON, excerpt(lastWords(text[:min(int(syntax.Offset), len(text))])))
	}
	switch {
	case err == nil && record.FOLIO != nil:
		return parseFOLIO(builder, text)
	case err == nil && record.Alma != nil:
		return false, parseAlma(builder, record.Alma)
	}
	return false, record.build(builder, err)
}

// build adds the fields even after an error in decoding them, so that the message can name the record.
func (r *jsonRecord) build(builder *recordBuilder, decodingErr error) error {
	builder.leader = append(builder.leader, r.Leader...)
	for _, list := range [][]jsonField{r.ControlFields, r.Fields, r.DataFields} {
		for _, field := range list {
			if err := field.build(builder); err != nil {
				return cmp.Or(wrongType(decodingErr), err)
			}
		}
	}
	if decodingErr == nil && len(builder.fields) == 0 {
		return errNoFields
	}
	return wrongType(decodingErr)
}

func wrongType(err error) error {
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("it has a JSON %s in \"%s\", where MARC-in-JSON has none", excerpt(mismatch.Value), excerpt(mismatch.Field))
	}
	return err
}

// parseFOLIO parses a source record, whose content is MARC-in-JSON as an object or as a string.
func parseFOLIO(builder *recordBuilder, text []byte) (deleted bool, err error) {
	var source struct {
		Parsed struct {
			Content json.RawMessage `json:"content"`
		} `json:"parsedRecord"`
		Deleted bool   `json:"deleted"`
		State   string `json:"state"`
	}
	if err := json.Unmarshal(text, &source); err != nil {
		return false, wrongType(err)
	}
	content := []byte(source.Parsed.Content)
	var quoted string
	if json.Unmarshal(content, &quoted) == nil {
		content = []byte(quoted)
	}
	if !bytes.HasPrefix(bytes.TrimSpace(content), []byte{'{'}) {
		return false, errors.New("its parsedRecord has no MARC in it")
	}
	var record jsonRecord
	err = json.Unmarshal(content, &record)
	return source.Deleted || source.State == "DELETED", record.build(builder, err)
}

// parseAlma parses the MARCXML that Alma's API gives as a string. Its declaration of UTF-16 means nothing there.
func parseAlma(builder *recordBuilder, documents []string) error {
	form := newPackedForm([]byte(strings.Join(documents, "")), nil)
	_, err := form.next()
	builder.copyFrom(&form.builder)
	if unreadable, ok := errors.AsType[*RecordError](err); ok {
		return errors.New(unreadable.Cause)
	}
	if err != nil {
		return errors.New("its \"anies\" is not a whole MARCXML record")
	}
	if _, err := form.next(); !errors.Is(err, io.EOF) {
		return errors.New("its \"anies\" holds more than one record")
	}
	return nil
}

func isOneCharacter(s string) bool { return utf8.RuneCountInString(s) == 1 && s[0] != subfieldMark }
