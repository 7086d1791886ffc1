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
	} else if problem := otherFormat(start); problem != "" {
		return nil, notMARC("%s", problem)
	} else if found := formAfterPreamble(s); found != nil {
		return found, nil
	}
	return nil, notMARC("it is not ISO 2709, MARCXML, MARC-in-JSON, MarcEdit text or Aleph sequential; it starts with \"%s\"", excerpt(start))
}

func formAtStart(s *source) form {
	start := bytes.TrimLeft(s.in.data, " \t\r\n\x00")
	switch {
	case len(start) == 0:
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
	}
	return nil
}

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
	for line := range bytes.Lines(data[:min(len(data), sniffSize)]) {
		opensJSON := hasPrefix(line, "{") || hasPrefix(line, "[")
		switch {
		case hasPrefix(line, "=LDR "):
			return newLineForm(s, marcEdit{})
		case alephSequential{}.isField(line):
			return newLineForm(s, alephSequential{})
		case opensJSON && bytes.Contains(data, []byte(`"leader"`)) && bytes.Contains(data, []byte(`"subfields"`)):
			return &jsonForm{source: s}
		case hasPrefix(line, "<?xml"):
			return &xmlForm{source: s}
		}
	}
	return nil
}

// otherFormat says what to do with the files that are most often taken for MARC.
func otherFormat(start []byte) string {
	switch {
	case len(start) == 0:
		return "it is empty"
	case hasPrefix(start, "PK\x03\x04"):
		return "it is a ZIP archive or an office document; unpack the archive, or export the records as MARC"
	case hasPrefix(start, "\xd0\xcf\x11\xe0"), hasPrefix(start, `{\rtf`):
		return "it is an office document; export the records as MARC"
	case hasPrefix(start, "%PDF"):
		return "it is a PDF document; export the records as MARC"
	case hasPrefix(start, "\x1f\x8b"), hasPrefix(start, "\xfd7zXZ"), hasPrefix(start, "\x28\xb5\x2f\xfd"),
		hasPrefix(start, "7z\xbc\xaf"), hasPrefix(start, "Rar!"), hasPrefix(start[min(257, len(start)):], "ustar"):
		return "it is an archive; unpack it first"
	}
	return ""
}
