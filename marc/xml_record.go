package marc

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/internal/text/xmlscan"
)

const dividedSubfield = "a subfield held the delimiter of ISO 2709, and was divided there"

// xmlRecord parses the fields of one record element.
type xmlRecord struct {
	xmlscan.Scanner
	builder *recordBuilder
	// name is the record element's, and depth is its level in the document.
	name  []byte
	depth int
	// tokenStart is where the last token began: the place of an error.
	tokenStart int
	tags       fastTags
}

func isFieldElement(local []byte) bool {
	switch string(local) {
	case "leader", "controlfield", "datafield", "fixfield", "varfield":
		return true
	}
	return false
}

// parse reads data, which starts at the first field, up to and with the record's end tag.
func (x *xmlRecord) parse(data []byte) error {
	x.Scanner = xmlscan.Scanner{Data: data}
	x.builder.reset()
	x.tags.setPrefix(x.name[:len(x.name)-len(xmlscan.Local(x.name))])
	for {
		x.fastFields()
		token, err := x.nextTag("between its fields")
		switch {
		case err != nil:
			return err
		case token.Kind == xmlscan.End:
			return x.expectEnd(token, x.name)
		case bytes.Equal(token.Name, x.name) || string(xmlscan.Local(token.Name)) == "record":
			return fmt.Errorf("its end tag </%s> is missing", excerpt(x.name))
		}
		if err := x.element(token); err != nil {
			return err
		}
	}
}

func (x *xmlRecord) element(start xmlscan.Token) error {
	switch local := xmlscan.Local(start.Name); string(local) {
	case "leader":
		if len(x.builder.leader) > 0 {
			return errors.New("it has two leaders")
		}
		var err error
		x.builder.leader, err = x.appendContent(x.builder.leader, start)
		return err
	case "controlfield":
		return x.controlField(start, "tag", "")
	case "fixfield":
		return x.controlField(start, "id", "-^")
	case "datafield":
		return x.dataField(start, "tag", "ind1", "ind2")
	case "varfield":
		return x.dataField(start, "id", "i1", "i2")
	case "subfield":
		return errors.New("it has a subfield outside any field")
	}
	x.builder.noteRepair(fmt.Sprintf("the element <%s> is no part of MARC, and was passed over", excerpt(start.Name)))
	return x.skipElement(start)
}

func (x *xmlRecord) controlField(start xmlscan.Token, tagAttribute, blankSigns string) error {
	tag, err := x.tag(start, tagAttribute)
	if err != nil {
		return err
	}
	x.builder.body, err = x.appendContent(x.builder.body[:0], start)
	if err != nil {
		return err
	}
	if isFixedLength(tag) {
		restoreBlanks(x.builder.body, blankSigns)
	}
	if string(tag) == "LDR" && len(x.builder.leader) == 0 {
		x.builder.leader = append(x.builder.leader, x.builder.body...)
	} else {
		x.builder.add(tag, x.builder.body, true)
	}
	return nil
}

func (x *xmlRecord) dataField(start xmlscan.Token, tagAttribute string, indicators ...string) error {
	tag, err := x.tag(start, tagAttribute)
	if err != nil {
		return err
	}
	x.builder.body = x.builder.body[:0]
	for _, name := range indicators {
		value, _ := start.Attribute(name)
		if len(value) == 0 {
			value = []byte{' '}
		}
		if !x.appendCharacter(value) {
			return fmt.Errorf("field %s has the indicator \"%s\", which is not one character", excerpt(tag), excerpt(value))
		}
	}
	if !start.Empty {
		if err := x.looseText(); err != nil {
			return err
		}
	}
	for !start.Empty {
		token, err := x.nextTag("outside the subfields of a field")
		if err != nil {
			return err
		}
		if token.Kind == xmlscan.End {
			if err := x.expectEnd(token, start.Name); err != nil {
				return err
			}
			break
		}
		if err := x.subfield(token, tag); err != nil {
			return err
		}
	}
	x.builder.add(tag, x.builder.body, false)
	return nil
}

// looseText keeps the text of a data field that has nothing else. Text beside subfields is left to fail, since it
// is more likely the rest of a broken tag.
func (x *xmlRecord) looseText() (err error) {
	ahead := x.Scanner
	token := ahead.Next()
	text := bytes.TrimSpace(token.Content)
	if token.Kind != xmlscan.Text || len(text) == 0 {
		return nil
	}
	x.tokenStart = x.Pos
	end := ahead.Pos
	switch ahead.Next().Kind {
	case xmlscan.Short:
		return errShort
	case xmlscan.End:
		x.Pos = end
		x.builder.body, _, err = xmlscan.AppendText(x.builder.body, text)
	}
	return err
}

func (x *xmlRecord) subfield(start xmlscan.Token, tag []byte) (err error) {
	if string(xmlscan.Local(start.Name)) != "subfield" {
		return fmt.Errorf("field %s has the element <%s> where a subfield should be", excerpt(tag), excerpt(start.Name))
	}
	code, found := start.Attribute("code")
	if !found {
		code, _ = start.Attribute("label")
	}
	if len(code) == 0 {
		if text, err := x.appendContent(nil, start); err != nil || len(text) > 0 {
			return cmp.Or(err, fmt.Errorf("a subfield of field %s has no code", excerpt(tag)))
		}
		x.builder.noteRepair("a subfield with neither a code nor text was left out")
		return nil
	}
	x.builder.body = append(x.builder.body, subfieldMark)
	from := len(x.builder.body)
	if !x.appendCharacter(code) {
		x.builder.body, err = appendLongCode(x.builder.body[:from], code)
		if err != nil {
			return fmt.Errorf("field %s %w", excerpt(tag), err)
		}
	}
	from = len(x.builder.body)
	x.builder.body, err = x.appendContent(x.builder.body, start)
	if bytes.IndexByte(x.builder.body[from:], subfieldMark) >= 0 {
		x.builder.noteRepair(dividedSubfield)
	}
	return err
}

// longCodeMark, a Unicode noncharacter, stands as the code of a subfield whose
// code is a word, as MarcXchange allows. The value is the word, the mark again
// and the text, so that it can be written back.
const longCodeMark = '\ufdd0'

func appendLongCode(body, code []byte) ([]byte, error) {
	word, _, err := xmlscan.AppendText(nil, code)
	if err != nil || bytes.ContainsRune(word, subfieldMark) || bytes.ContainsRune(word, longCodeMark) {
		return body, fmt.Errorf("has the damaged subfield code \"%s\"", excerpt(code))
	}
	return utf8.AppendRune(append(utf8.AppendRune(body, longCodeMark), word...), longCodeMark), nil
}

func (x *xmlRecord) tag(start xmlscan.Token, attribute string) ([]byte, error) {
	value, _ := start.Attribute(attribute)
	if bytes.IndexByte(value, '&') >= 0 {
		var err error
		value, _, err = xmlscan.AppendText(nil, value)
		if err != nil {
			return nil, err
		}
	}
	if len(value) == 0 {
		return nil, fmt.Errorf("a <%s> has no tag", excerpt(start.Name))
	}
	return value, nil
}

// appendCharacter adds an attribute's value to the field, and reports whether it is one character.
func (x *xmlRecord) appendCharacter(value []byte) bool {
	from := len(x.builder.body)
	body, _, err := xmlscan.AppendText(x.builder.body, value)
	x.builder.body = body
	return err == nil && utf8.RuneCount(body[from:]) == 1 && body[from] != subfieldMark
}

// appendContent appends the text of an element, and consumes its end tag.
func (x *xmlRecord) appendContent(to []byte, start xmlscan.Token) ([]byte, error) {
	for !start.Empty {
		token, err := x.next()
		if err != nil {
			return to, err
		}
		switch token.Kind {
		case xmlscan.Text:
			var bare bool
			to, bare, err = xmlscan.AppendText(to, token.Content)
			if err != nil {
				return to, err
			} else if bare {
				x.builder.noteRepair("an & was not written as &amp;")
			}
		case xmlscan.CData:
			to = xmlscan.AppendCData(to, token.Content)
		case xmlscan.Start:
			return to, fmt.Errorf("the element <%s> stands inside the text of a <%s>", excerpt(token.Name), excerpt(start.Name))
		case xmlscan.End:
			return to, x.expectEnd(token, start.Name)
		}
	}
	return to, nil
}

func (x *xmlRecord) skipElement(start xmlscan.Token) error {
	for open := 1; open > 0 && !start.Empty; {
		token, err := x.next()
		switch {
		case err != nil:
			return err
		case x.depth+open > maxDepth:
			return errTooDeep
		case token.Kind == xmlscan.Start && isFieldElement(xmlscan.Local(token.Name)),
			token.Kind == xmlscan.Start && string(xmlscan.Local(token.Name)) == "subfield",
			token.Kind == xmlscan.End && bytes.Equal(token.Name, x.name):
			return fmt.Errorf("it has the element <%s> where a field should be", excerpt(start.Name))
		case token.Kind == xmlscan.Start && !token.Empty:
			open++
		case token.Kind == xmlscan.End:
			open--
		}
	}
	return nil
}

// nextTag returns the next start or end tag, at a place where text has no meaning.
func (x *xmlRecord) nextTag(place string) (xmlscan.Token, error) {
	for {
		token, err := x.next()
		switch {
		case err != nil || token.Kind == xmlscan.Start || token.Kind == xmlscan.End:
			return token, err
		case (token.Kind == xmlscan.Text || token.Kind == xmlscan.CData) && len(bytes.TrimSpace(token.Content)) > 0:
			return token, fmt.Errorf("it has text %s: \"%s\"", place, excerpt(token.Content))
		}
	}
}

func (x *xmlRecord) next() (xmlscan.Token, error) {
	x.tokenStart = x.Pos
	token := x.Next()
	switch {
	case token.Kind == xmlscan.Short:
		return token, errShort
	case token.Kind == xmlscan.Malformed, token.Kind == xmlscan.Doctype, token.Kind == xmlscan.Instruction && x.endsWithin(token.Content):
		return token, brokenAt(x.Data[x.tokenStart:])
	}
	return token, nil
}

// endsWithin reports whether text holds the record's end tag.
func (x *xmlRecord) endsWithin(text []byte) bool {
	return bytes.Contains(text, []byte("</"+string(x.name)+">"))
}

func brokenAt(text []byte) error { return fmt.Errorf("its XML is broken at \"%s\"", excerpt(text)) }

func (x *xmlRecord) expectEnd(end xmlscan.Token, name []byte) error {
	if !bytes.Equal(end.Name, name) {
		return fmt.Errorf("its XML is broken: <%s> is closed by </%s>", excerpt(name), excerpt(end.Name))
	}
	return nil
}
