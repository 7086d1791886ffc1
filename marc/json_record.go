package marc

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

var errBrokenJSON = errors.New("its JSON is broken")

// jsonRecord is a record of MARC-in-JSON. A field or a subfield is an object
// whose one key is the tag or the code.
type jsonRecord struct {
	Leader string                 `json:"leader"`
	Fields []map[string]jsonField `json:"fields"`
}

type jsonField struct {
	value   string
	control bool
	data    struct {
		Ind1      string              `json:"ind1"`
		Ind2      string              `json:"ind2"`
		Subfields []map[string]string `json:"subfields"`
	}
}

func (f *jsonField) UnmarshalJSON(text []byte) error {
	f.control = bytes.HasPrefix(text, []byte{'"'})
	if f.control {
		return json.Unmarshal(text, &f.value)
	}
	return json.Unmarshal(text, &f.data)
}

func parseJSON(builder *recordBuilder, text []byte) error {
	var record jsonRecord
	err := json.Unmarshal(text, &record)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("%w after \"%s\"", errBrokenJSON, excerpt(lastWords(text[:min(int(syntax.Offset), len(text))])))
	}
	builder.leader = append(builder.leader, record.Leader...)
	for _, member := range record.Fields {
		if len(member) > 1 {
			return errors.New("one of its fields has several tags")
		}
		for tag, field := range member {
			if err := parseJSONField(builder, tag, field); err != nil {
				return err
			}
		}
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("it has a JSON %s in \"%s\", where MARC-in-JSON has none", excerpt(mismatch.Value), excerpt(mismatch.Field))
	}
	if err == nil && len(builder.fields) == 0 {
		return errNoFields
	}
	return err
}

func parseJSONField(builder *recordBuilder, tag string, field jsonField) error {
	if tag == "" {
		return errors.New("one of its fields has no tag")
	}
	if field.control {
		builder.add([]byte(tag), []byte(field.value), true)
		return nil
	}
	builder.body = builder.body[:0]
	for _, indicator := range []string{field.data.Ind1, field.data.Ind2} {
		if indicator == "" || indicator == `\` {
			indicator = " "
		}
		if !isOneCharacter(indicator) {
			return fmt.Errorf("field %s has the indicator \"%s\", which is not one character", excerpt(tag), excerpt(indicator))
		}
		builder.body = append(builder.body, indicator...)
	}
	for _, member := range field.data.Subfields {
		for code, value := range member {
			if len(member) > 1 || !isOneCharacter(code) {
				return fmt.Errorf("a subfield of field %s does not have exactly one code of one character", excerpt(tag))
			}
			if strings.ContainsRune(value, subfieldMark) {
				builder.noteRepair(dividedSubfield)
			}
			builder.body = append(append(append(builder.body, subfieldMark), code...), value...)
		}
	}
	builder.add([]byte(tag), builder.body, false)
	return nil
}

func isOneCharacter(s string) bool { return utf8.RuneCountInString(s) == 1 && s[0] != subfieldMark }
