package marc

import (
	"bytes"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/internal/text/charset"
)

// marcEdit is the text form of MarcEdit and MARCMaker, with \ for a blank and
// mnemonics in braces.
//
//	=490  1\$aSpisy ;$vsv. {dollar}2
type marcEdit struct{}

func (marcEdit) isField(line []byte) bool {
	return len(line) >= 5 && line[0] == '=' && isTag(line[1:4]) && (line[4] == ' ' || line[4] == '\t')
}

func (marcEdit) tag(line []byte) []byte { return line[1:4] }

func (marcEdit) recordKey([]byte) []byte { return nil }

func (m marcEdit) parse(s *source, lines [][]byte, marc8 bool) error {
	builder, converted := &s.builder, false
	for len(lines) > 0 {
		if !m.isField(lines[0]) {
			return fmt.Errorf("the line \"%s\" does not start with = and a tag", excerpt(lines[0]))
		}
		tag, content := m.tag(lines[0]), slices.Clip(bytes.TrimPrefix(lines[0][5:], []byte{' '}))
		lines = lines[1:]
		for len(lines) > 0 && hasSubfields(content) && isWrapped(lines[0]) {
			builder.noteRepair("a field ran over several lines, which were joined")
			if !bytes.HasSuffix(content, []byte{' '}) {
				content = append(content, ' ')
			}
			content = append(content, lines[0]...)
			lines = lines[1:]
		}
		if isLeaderTag(string(tag)) {
			builder.leader = append(builder.leader, content...)
			restoreBlanks(builder.leader, `\`)
			continue
		}
		fromMARC8, err := m.addField(s, tag, content, marc8)
		if err != nil {
			return undecodable("field "+string(tag), err)
		}
		converted = converted || fromMARC8
	}
	if !utf8.Valid(builder.leader) {
		return fmt.Errorf("its leader is damaged: \"%s\"", excerpt(builder.leader))
	}
	if converted {
		builder.markUnicode()
	}
	return nil
}

// hasSubfields reports whether a $ follows the two indicators.
func hasSubfields(content []byte) bool { return len(content) > 2 && content[2] == '$' }

// isWrapped reports whether a line continues the field before it, and is not a field with a damaged start.
func isWrapped(line []byte) bool {
	lostEqualsSign := len(line) > 7 && isTag(line[:3]) && string(line[3:5]) == "  " && line[7] == '$'
	return bytes.IndexByte(line[:min(len(line), 8)], '=') < 0 && !lostEqualsSign
}

// addField reports whether the field had to be converted from MARC-8.
func (marcEdit) addField(s *source, tag, content []byte, marc8 bool) (converted bool, err error) {
	builder := &s.builder
	builder.body = append(builder.body[:0], content...)
	body := builder.body
	if isControlTag(tag) || !hasSubfields(body) && isControl(tag, body) {
		restoreBlanks(body, `\`)
	} else {
		restoreBlanks(body[:min(2, len(body))], `\`)
		markSubfields(body)
	}
	body, mnemonics := expandMnemonics(body, marc8, !builder.claimsUnicode())
	converted = marc8 || mnemonics || s.isMARC8InASCII(body)
	if converted {
		body, err = charset.MARC8.Append(nil, body)
		if err != nil {
			return false, err
		}
	}
	builder.addUnmarked(tag, body)
	return converted, nil
}

// markSubfields turns each $ into the delimiter, but for the one in the escape to East Asian characters.
func markSubfields(body []byte) {
	for i, b := range body {
		if b == '$' && !bytes.HasSuffix(body[:i], []byte("{esc}")) && !bytes.HasSuffix(body[:i], []byte("\x1b")) {
			body[i] = subfieldMark
		}
	}
}
