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
	return len(line) >= 5 && line[0] == '=' && isTag(line[1:4]) && startsWithBlank(line[4:])
}

func (marcEdit) tag(line []byte) []byte { return line[1:4] }

func (marcEdit) recordKey([]byte) []byte { return nil }

func (m marcEdit) parse(s *source, lines []textLine, marc8 bool) error {
	builder, converted := &s.builder, false
	for len(lines) > 0 {
		line := lines[0].text
		if !m.isField(line) {
			return fmt.Errorf("the line \"%s\" does not start with = and a tag", excerpt(line))
		}
		tag, content := m.tag(line), slices.Clip(trimOneBlank(trimOneBlank(line[4:])))
		lines = lines[1:]
		wraps := len(lines) > 0 && isWrapped(lines[0].text) && hasSubfields(content)
		for wraps && len(lines) > 0 && isWrapped(lines[0].text) {
			builder.noteRepair(joinedLines)
			content = joinWrapped(content, lines[0].text)
			lines = lines[1:]
		}
		if isLeaderTag(string(tag)) {
			builder.leader = appendControlValue(builder.leader, tag, content)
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

// splitIndicators returns the indicators and the subfields of a data field, with the delimiter that these start with.
// The delimiter is "" if none follows the indicators.
func splitIndicators(content []byte) (indicators, subfields []byte, mark delimiter) {
	// Nearly all fields are written so.
	if len(content) > 2 && content[2] == '$' && content[0] != '$' && content[1] != '$' {
		return content[:2], content[2:], "$"
	}
	rest := content
	for count := 0; len(rest) > 0; {
		mark = delimiterAt(rest)
		r, size := utf8.DecodeRune(rest)
		switch {
		case mark != "":
			return indicators, rest, mark
		case isInvisible(r), count == 2 && isBlank(r):
		case count == 2:
			return nil, nil, ""
		case isBlank(r):
			indicators, count = append(indicators, ' '), count+1
		default:
			indicators, count = append(indicators, rest[:size]...), count+1
		}
		rest = rest[size:]
	}
	return nil, nil, ""
}

func hasSubfields(content []byte) bool {
	_, _, mark := splitIndicators(content)
	return mark != ""
}

// isWrapped reports whether a line continues the field before it, and is not a field with a damaged start.
func isWrapped(line []byte) bool {
	lostEqualsSign := len(line) > 7 && isTag(line[:3]) && string(line[3:5]) == "  " && hasSubfields(line[5:])
	return bytes.IndexByte(line[:min(len(line), 8)], '=') < 0 && !lostEqualsSign
}

// addField reports whether the field had to be converted from MARC-8.
func (marcEdit) addField(s *source, tag, content []byte, marc8 bool) (converted bool, err error) {
	builder := &s.builder
	indicators, subfields, mark := splitIndicators(content)
	// A local control field may hold a fill character.
	isFill := mark == "|" && isControl(tag, content) && !mark.startsSubfield(subfields)
	switch {
	case isControlTag(tag), isFill, mark == "" && isControl(tag, content):
		builder.body = appendControlValue(builder.body[:0], tag, content)
		restoreBlanks(builder.body, `\`)
	case mark == "":
		builder.body = append(builder.body[:0], content[:min(2, len(content))]...)
		restoreBlanks(builder.body, `\`)
		builder.body = appendMarcEditSubfields(builder.body, trimLineEnd(tag, content[len(builder.body):]), "$")
	default:
		builder.body = append(builder.body[:0], indicators...)
		restoreBlanks(builder.body, `\`)
		if len(indicators) == 1 {
			builder.noteRepair("a field had one indicator, which was taken for the first")
			builder.body = append(builder.body, ' ')
		}
		builder.body = appendMarcEditSubfields(builder.body, trimLineEnd(tag, subfields), mark)
	}
	body := builder.body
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

// appendMarcEditSubfields takes each $ for a delimiter, since the form has {dollar} for the sign, but for the one
// in the escape to East Asian characters.
func appendMarcEditSubfields(body, text []byte, mark delimiter) []byte {
	if mark != "$" {
		return subfieldStyle{mark: mark, padded: mark.isPadded(text)}.append(body, nil, text)
	}
	for {
		before, after, found := bytes.Cut(text, []byte{'$'})
		body = append(body, before...)
		switch {
		case !found:
			return body
		case bytes.HasSuffix(before, []byte("{esc}")), bytes.HasSuffix(before, []byte("\x1b")):
			body, text = append(body, '$'), after
		default:
			body, text = append(body, subfieldMark), skipInvisible(after)
		}
	}
}
