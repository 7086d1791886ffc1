package marc

import (
	"bytes"

	"github.com/marcaudit/marcaudit/internal/text/charset"
)

// sniffSize is how far into the input the first record may start.
const sniffSize = 4 << 10

// recognise tells the form of the input from its first bytes.
func recognise(s *source) (form, error) {
	s.in.need(8)
	if charset.IsWide(s.in.data) {
		s.in = inputBuffer{r: charset.FromWide(s.in.rest(), s.in.data)}
		s.text = decoder{byOptions: true}
	}
	for s.in.need(len(byteOrderMark)) && hasPrefix(s.in.data, byteOrderMark) {
		s.in.consume(len(byteOrderMark))
	}
	// Asking for little at first keeps a slow stream from holding up its first record.
	for _, size := range []int{64, sniffSize, maxISORecordSize} {
		s.in.need(size)
		if found := formAtStart(s); found != nil {
			return found, nil
		}
	}
	start := bytes.TrimSpace(s.in.data)
	if s.in.failure() != nil {
		return nil, readFailed(0, s.in.failure())
	} else if problem := foreignFile(start); problem != "" {
		return nil, notMARC("%s", problem)
	} else if found := formAfterPreamble(s); found != nil {
		return found, nil
	}
	if problem := foreignText(start); problem != "" {
		return nil, notMARC("%s", problem)
	}
	return nil, notMARC("it is not ISO 2709, MARCXML, MARC in JSON, or text with a field on each line; it starts with \"%s\"", excerpt(start))
}

func formAtStart(s *source) form {
	start := skipInvisible(bytes.TrimLeft(s.in.data, " \t\r\n\x00"))
	switch {
	case len(start) == 0, isMAB(start), hasPrefix(start, "<http"):
		return nil
	case start[0] == '<':
		return &xmlForm{source: s}
	case (start[0] == '{' || start[0] == '[') && startsJSON(start):
		return &jsonForm{source: s}
	case marcEdit{}.isField(start):
		return newLineForm(s, marcEdit{})
	case alephSequential{}.isField(start):
		return newLineForm(s, alephSequential{})
	case startsISO2709(s.in.data, start):
		return &iso2709Form{source: s}
	case startsTaggedLines(start):
		return newLineForm(s, taggedLines{})
	}
	return nil
}

// isMAB knows the leader of the old German format, which is much like that of ISO 2709.
func isMAB(start []byte) bool { return hasPrefix(start[min(len(start), 6):], "M2.0") }

// startsISO2709 looks at the data both with and without its leading blanks, which may stand for the record's length.
func startsISO2709(data, trimmed []byte) bool {
	hasFields := bytes.IndexByte(trimmed, fieldEnd) > 0
	return hasFields && (hasDirectory(trimmed) || hasDirectory(data)) || startsLeader(trimmed)
}

// formAfterPreamble finds records behind a damaged first one, or behind a heading or a program's warning.
func formAfterPreamble(s *source) form {
	data := s.in.data
	for i := range data {
		if startsRecord(data[i:]) {
			return &iso2709Form{source: s}
		}
	}
	offset := 0
	for line := range bytes.Lines(data[:min(len(data), sniffSize)]) {
		_, isLeader := cutLeaderLine(cleanLine(line).text)
		opensJSON := hasPrefix(line, "{") || hasPrefix(line, "[")
		switch {
		case hasPrefix(line, "=LDR "), hasPrefix(line, "=001 "):
			return newLineForm(s, marcEdit{})
		case alephSequential{}.isField(line):
			return newLineForm(s, alephSequential{})
		case isLeader && startsTaggedLines(data[offset:]):
			return newLineForm(s, taggedLines{})
		case opensJSON && hasJSONRecords(data):
			return &jsonForm{source: s}
		case hasPrefix(line, "<?xml"):
			return &xmlForm{source: s}
		}
		offset += len(line)
	}
	return nil
}

// startsTaggedLines asks for more than a line that starts with three digits, as many other files have one.
func startsTaggedLines(start []byte) bool {
	var syntax taggedLines
	fields, tags := 0, map[string]bool{}
	isLineEnd := func(r rune) bool { return r == '\n' || r == '\r' }
	for line := range bytes.FieldsFuncSeq(start[:min(len(start), sniffSize)], isLineEnd) {
		line = cleanLine(line).text
		if !syntax.isField(line) {
			if fields == 0 && len(line) > 0 {
				return false
			}
			continue
		}
		fields++
		tag := string(syntax.tag(line))
		tags[tag] = true
		_, _, mark := cutHeadOfField(line[3:])
		if mark != "" && isDataFieldTag(tag) || tags["LDR"] && fields > 1 || tags["245"] && (tags["001"] || tags["008"]) {
			return true
		}
	}
	return false
}

func hasJSONRecords(data []byte) bool {
	hasFields := bytes.Contains(data, []byte(`"leader"`)) && bytes.Contains(data, []byte(`"subfield`))
	return hasFields || mentionsWrapper(data)
}
