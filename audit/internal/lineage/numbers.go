package lineage

import (
	"bytes"
	"iter"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/marc"
)

// controlNumber is a record's number in some agency's numbering.
type controlNumber struct {
	agency, number string
	// bare means that a $w names no agency, and is taken to be in its own record's numbering.
	bare bool
}

const (
	libraryOfCongress = "DLC"
	oclc              = "OCoLC"
	libraryOfCanada   = "CaOONL"
)

// parseNumber reads "(agency)number".
func parseNumber(text string) controlNumber {
	text = strings.TrimSpace(text)
	if agency, number, closed := strings.Cut(text, ")"); closed && text[0] == '(' {
		return controlNumber{agency: strings.TrimSpace(agency[1:]), number: number}
	}
	return controlNumber{number: text, bare: true}
}

func (n controlNumber) of(agency string) bool { return strings.EqualFold(n.agency, agency) }

func (n controlNumber) appendAgency(key []byte) []byte {
	return append(appendSqueezed(append(key, numberKey), n.agency), 0)
}

// appendKey appends the form in which two spellings of a number are equal, and reports whether there is a number.
func (n controlNumber) appendKey(key []byte) ([]byte, bool) {
	key = n.appendAgency(key)
	start := len(key)
	key = appendSqueezed(key, n.number)
	number := key[start:]
	for len(number) > 0 && isClosingMark(number[len(number)-1]) {
		number = number[:len(number)-1]
	}
	switch {
	case n.of(oclc):
		number = bytes.TrimLeft(bytes.TrimPrefix(number, []byte("ocl7")), "ocmn")
	case n.of(libraryOfCongress):
		number = normaliseLCCN(number)
	}
	number = bytes.TrimLeft(number, "0")
	return append(key[:start], number...), len(number) > 0
}

func isClosingMark(b byte) bool { return b == '.' || b == ',' || b == ';' }

// normaliseLCCN drops a revision note, and pads a serial number that follows a hyphen.
func normaliseLCCN(number []byte) []byte {
	const serialDigits = 6
	number, _, _ = bytes.Cut(number, []byte("/"))
	if year, serial, hyphenated := bytes.Cut(number, []byte("-")); hyphenated {
		return slices.Concat(year, bytes.Repeat([]byte("0"), max(0, serialDigits-len(serial))), serial)
	}
	return number
}

// appendSqueezed appends text in lower case, without spaces.
func appendSqueezed(key []byte, text string) []byte {
	for _, b := range []byte(text) {
		if 'A' <= b && b <= 'Z' {
			b += 'a' - 'A'
		}
		if b != ' ' {
			key = append(key, b)
		}
	}
	return key
}

// numbers returns those that stand in $a of the record's number fields, and its 001.
func (s *Serial) numbers() iter.Seq[controlNumber] {
	return func(yield func(controlNumber) bool) {
		// Many systems put their own number in 001 and leave the 003 of the agency that they
		// copied from. That agency's number then stands in another field.
		borrowed := false
		for _, f := range s.numberFields {
			if n := numberIn(f, f.Subfield('a')); n.agency != "" && n.number != "" {
				borrowed = borrowed || n.of(s.agency) && (n.of(oclc) || n.of(libraryOfCongress))
				if !yield(n) {
					return
				}
			}
		}
		if !borrowed {
			yield(controlNumber{agency: s.agency, number: s.number})
		}
	}
}

// cancelledNumbers returns those that the record had before it was merged with another.
func (s *Serial) cancelledNumbers() (numbers []controlNumber) {
	for _, f := range s.numberFields {
		for sub := range f.Subfields() {
			if sub.Code == 'z' {
				numbers = append(numbers, numberIn(f, sub.Value))
			}
		}
	}
	return numbers
}

func numberIn(f marc.Field, text string) controlNumber {
	switch f.Tag() {
	case "010":
		return controlNumber{agency: libraryOfCongress, number: text}
	case "016":
		if source, _ := f.Indicators(); source == ' ' {
			return controlNumber{agency: libraryOfCanada, number: text}
		}
		return controlNumber{agency: strings.TrimSpace(f.Subfield('2')), number: text}
	}
	return parseNumber(text)
}

// linkedNumbers returns those in a link's $w.
func (s *Serial) linkedNumbers(l Link) iter.Seq[controlNumber] {
	return func(yield func(controlNumber) bool) {
		for sub := range l.Field.Subfields() {
			if sub.Code == 'w' && !yield(s.linkedNumber(sub.Value)) {
				return
			}
		}
	}
}

func (s *Serial) linkedNumber(text string) controlNumber {
	n := parseNumber(text)
	if n.bare {
		n.agency = s.agency
	}
	return n
}

// IsNumbered reports whether the text of a $w is one of the serial's own numbers.
func (s *Serial) IsNumbered(text string) bool {
	key, ok := s.linkedNumber(text).appendKey(nil)
	return ok && s.hasNumber(key)
}

// numberKeys returns the keys of the serial's numbers, sorted.
func (s *Serial) numberKeys() []string {
	if s.ownNumbers == nil {
		var buffer [64]byte
		s.ownNumbers = make([]string, 0, len(s.numberFields)+1)
		for n := range s.numbers() {
			if key, ok := n.appendKey(buffer[:0]); ok {
				s.ownNumbers = append(s.ownNumbers, string(key))
			}
		}
		slices.Sort(s.ownNumbers)
	}
	return s.ownNumbers
}

func (s *Serial) hasNumber(key []byte) bool {
	_, found := slices.BinarySearch(s.numberKeys(), string(key))
	return found
}

// hasNumbering reports whether the serial has a number from the same agency.
func (s *Serial) hasNumbering(n controlNumber) bool {
	var buffer [32]byte
	agency, keys := string(n.appendAgency(buffer[:0])), s.numberKeys()
	i, _ := slices.BinarySearch(keys, agency)
	return i < len(keys) && strings.HasPrefix(keys[i], agency)
}
