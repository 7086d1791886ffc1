package marc

import (
	"bytes"
	"fmt"

	"github.com/marcaudit/marcaudit/internal/text/charset"
)

// alephSequential is the export form of Aleph: a system number, the tag with
// its indicators, a script code and the content, in fixed columns.
//
//	000047635 4901  L $$aWorks ;$$v2
type alephSequential struct{}

const alephContentColumn = len("000047635 4901  L ")

func (alephSequential) isField(line []byte) bool {
	if len(line) < alephContentColumn-1 || line[9] != ' ' || line[15] != ' ' || line[16] <= ' ' {
		return false
	}
	_, numbered := number(line[:9])
	return numbered && isTag(line[10:13]) && isASCII(line[13:17]) && (len(line) < alephContentColumn || line[17] == ' ')
}

func (alephSequential) tag(line []byte) []byte { return line[10:13] }

func (alephSequential) recordKey(line []byte) []byte { return line[:9] }

func (a alephSequential) parse(s *source, lines []textLine, marc8 bool) error {
	builder, blankSigns, identified := &s.builder, "^", false
	for _, l := range lines {
		line := l.text
		if !a.isField(line) {
			return fmt.Errorf("the line \"%s\" is not a field of the Aleph sequential form", excerpt(line))
		}
		tag, content := a.tag(line), line[min(len(line), alephContentColumn):]
		content = trimLineEnd(tag, content)
		identified = identified || string(tag) == "001"
		if !hasPrefix(content, "$$") && isControl(tag, content) {
			builder.body = append(builder.body[:0], content...)
			// Some installations write hyphens for blanks, which the leader shows.
			if string(tag) == "LDR" && bytes.IndexByte(content, '-') >= 0 {
				blankSigns = "^-"
			}
			if isFixedLength(tag) {
				restoreBlanks(builder.body, blankSigns)
			} else if tag[0] == '0' {
				restoreBlanks(builder.body, "^")
			}
		} else {
			builder.body = appendAlephSubfields(append(builder.body[:0], line[13:15]...), content)
		}
		if string(tag) == "LDR" {
			builder.leader = append(builder.leader, builder.body...)
		} else {
			builder.addUnmarked(tag, builder.body)
		}
	}
	if !identified {
		s.info.Identifier = string(a.recordKey(lines[0].text))
	}
	if marc8 {
		return builder.convert(charset.MARC8)
	}
	return nil
}

// appendAlephSubfields takes the last two of a run of dollars as the delimiter, so that a value can end in one.
func appendAlephSubfields(body, content []byte) []byte {
	for {
		i := bytes.Index(content, []byte("$$"))
		for i >= 0 && i+2 < len(content) && content[i+2] == '$' {
			i++
		}
		if i < 0 || i+2 == len(content) {
			return append(body, content...)
		}
		body, content = append(append(body, content[:i]...), subfieldMark), content[i+2:]
	}
}

// isTag reports whether three bytes are letters or digits.
func isTag(tag []byte) bool {
	for _, b := range tag {
		if b-'0' > 9 && !isLetter(b|0x20) {
			return false
		}
	}
	return true
}
