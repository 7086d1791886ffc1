package lineage

import (
	"bytes"
	"iter"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
)

// controlNumber adds the comparison of two spellings to a control number.
type controlNumber dialect.ControlNumber

func (n controlNumber) of(agency string) bool { return strings.EqualFold(n.Agency, agency) }

func (n controlNumber) appendAgency(key []byte) []byte {
	return append(appendSqueezed(append(key, numberKey), n.Agency), 0)
}

// appendKey appends the form in which two spellings of a number are equal, and reports whether there is a number.
func (n controlNumber) appendKey(key []byte) ([]byte, bool) {
	key = n.appendAgency(key)
	start := len(key)
	key = appendSqueezed(key, n.Number)
	number := key[start:]
	for len(number) > 0 && isClosingMark(number[len(number)-1]) {
		number = number[:len(number)-1]
	}
	switch {
	case n.of(dialect.OCLC):
		number = bytes.TrimLeft(bytes.TrimPrefix(number, []byte("ocl7")), "ocmn")
	case n.of(dialect.LibraryOfCongress):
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

// numbers returns the record's numbers in other catalogues, and its own.
func (s *Serial) numbers() iter.Seq[controlNumber] {
	return func(yield func(controlNumber) bool) {
		// Many systems put their own number in 001 and leave the 003 of the agency that they
		// copied from. That agency's number then stands in another field.
		borrowed := false
		for _, f := range s.numberFields {
			if n := controlNumber(marc21.OtherNumber(f)); n.Agency != "" && n.Number != "" {
				borrowed = borrowed || n.of(s.agency) && (n.of(dialect.OCLC) || n.of(dialect.LibraryOfCongress))
				if !yield(n) {
					return
				}
			}
		}
		if !borrowed {
			yield(controlNumber{Agency: s.agency, Number: s.number})
		}
	}
}

// cancelledNumbers returns those that the record had before it was merged with another.
func (s *Serial) cancelledNumbers() (numbers []controlNumber) {
	for _, f := range s.numberFields {
		for n := range marc21.CancelledNumbers(f) {
			numbers = append(numbers, controlNumber(n))
		}
	}
	return numbers
}

// linkedNumbers returns those in a link's $w.
func (s *Serial) linkedNumbers(l Link) iter.Seq[controlNumber] {
	return func(yield func(controlNumber) bool) {
		for sub := range l.compared.Subfields() {
			if sub.Code == marc21.LinkNumber && !yield(s.linkedNumber(sub.Value)) {
				return
			}
		}
	}
}

func (s *Serial) linkedNumber(text string) controlNumber {
	n := controlNumber(marc21.ParseControlNumber(text))
	if n.Bare {
		n.Agency = s.agency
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
