package marc

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// jsonField is a field in any dialect:
//
//	{"245": {"ind1": "1", "ind2": "0", "subfields": [{"a": "Title"}]}}                       MARC-in-JSON
//	{"tag": "245", "ind1": "1", "ind2": "0", "subfields": [{"code": "a", "value": "Title"}]} Melinda
//	{"tag": "245", "ind": "10", "subfield": [{"code": "a", "data": "Title"}]}                marc4j
type jsonField struct {
	members jsonMembers
	// err is what is wrong with the field, apart from its syntax and types.
	err error
}

type jsonMembers struct {
	Tag        string              `json:"tag"`
	Value      *string             `json:"value"`
	Data       *string             `json:"data"`
	Ind1       string              `json:"ind1"`
	Ind2       string              `json:"ind2"`
	Indicators string              `json:"ind"`
	Subfields  []map[string]string `json:"subfields"`
	Subfield   []map[string]string `json:"subfield"`
}

var tagKey = regexp.MustCompile(`"tag"\s*:`)

func (f *jsonField) UnmarshalJSON(text []byte) error {
	if bytes.Contains(text, []byte(`"tag"`)) && tagKey.Match(text) {
		return f.decodeMembers(text)
	}
	var byTag map[string]json.RawMessage
	if err := json.Unmarshal(text, &byTag); err != nil {
		return err
	}
	if len(byTag) > 1 {
		f.err = errors.New("one of its fields has several tags, or none")
		return nil
	}
	for tag, content := range byTag {
		f.members.Tag = tag
		if content[0] == '"' {
			return json.Unmarshal(content, &f.members.Value)
		}
		return f.decodeMembers(content)
	}
	return nil
}

func (f *jsonField) decodeMembers(text []byte) error {
	m := &f.members
	err := json.Unmarshal(text, m)
	if err != nil || m.Value != nil || m.Data != nil || len(m.Subfields)+len(m.Subfield) > 0 {
		return err
	}
	// The field seems to be empty, so its text may stand under a key that is not known.
	strict := json.NewDecoder(bytes.NewReader(text))
	strict.DisallowUnknownFields()
	if strict.Decode(m) != nil {
		f.err = fmt.Errorf("field %s has neither \"subfields\" nor a \"value\": %s", excerpt(m.Tag), excerpt(text))
	}
	return nil
}

func (f *jsonField) build(builder *recordBuilder) error {
	m := &f.members
	value, subfields := cmp.Or(m.Value, m.Data), slices.Concat(m.Subfields, m.Subfield)
	switch {
	case f.err != nil:
		return f.err
	case m.Tag == "" && value == nil && len(subfields) == 0:
		return nil
	case m.Tag == "":
		return errors.New("one of its fields has no tag")
	case value != nil && len(subfields) == 0 && m.Tag == "LDR" && len(builder.leader) == 0:
		builder.leader = append(builder.leader, *value...)
		return nil
	case value != nil && len(subfields) == 0:
		builder.add([]byte(m.Tag), []byte(*value), true)
		return nil
	}
	body, err := m.appendIndicators(builder.body[:0])
	if err != nil {
		return err
	}
	if value != nil {
		body = append(body, *value...)
	}
	for _, subfield := range subfields {
		code, text, found := codeAndText(subfield)
		switch {
		case len(subfield) == 0:
			continue
		case !found || !isOneCharacter(code):
			return fmt.Errorf("a subfield of field %s does not have exactly one code of one character", excerpt(m.Tag))
		case strings.ContainsRune(text, subfieldMark):
			builder.noteRepair(dividedSubfield)
		}
		body = append(append(append(body, subfieldMark), code...), text...)
	}
	builder.body = body
	builder.add([]byte(m.Tag), body, false)
	return nil
}

func (m *jsonMembers) appendIndicators(body []byte) ([]byte, error) {
	indicators := []string{m.Ind1, m.Ind2}
	if m.Indicators != "" {
		indicators = append(strings.SplitN(m.Indicators, "", 2), "")[:2]
	}
	for _, indicator := range indicators {
		if indicator == "" || indicator == `\` {
			indicator = " "
		}
		if !isOneCharacter(indicator) {
			return body, fmt.Errorf("field %s has the indicator \"%s\", which is not one character", excerpt(m.Tag), excerpt(indicator))
		}
		body = append(body, indicator...)
	}
	return body, nil
}

// codeAndText reads {"a": "Title"}, or the code and the text under keys of their own.
func codeAndText(subfield map[string]string) (code, text string, found bool) {
	if code, named := subfield["code"]; named {
		value, hasValue := subfield["value"]
		data, hasData := subfield["data"]
		return code, value + data, hasValue != hasData || len(subfield) == 1
	}
	for code, text = range subfield {
		break
	}
	return code, text, len(subfield) == 1
}
