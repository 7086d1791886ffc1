package marc

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

const (
	maxISOFieldSize  = 9_999
	maxISORecordSize = 99_999
)

func appendISO2709(out []byte, record Record) ([]byte, error) {
	leader, err := isoLeader(record)
	if err != nil {
		return out, err
	}
	out = append(out, leader[:]...)
	size, sameInMARC8 := 0, true
	for f := range record.Fields() {
		if err := fitsISO2709(f); err != nil {
			return out, err
		}
		out = append(out, f.Tag()...)
		out = append(out, "000000000"...)
		putDigits(out[len(out)-9:len(out)-5], len(f.body)+1)
		putDigits(out[len(out)-5:], size)
		size += len(f.body) + 1
		sameInMARC8 = sameInMARC8 && readsAlikeAsMARC8(f.body)
	}
	if size == 0 {
		return out, errNoFields
	}
	out = append(out, fieldEnd)
	size += len(out) + 1
	if size > maxISORecordSize {
		return out, fmt.Errorf("it has %d bytes, and ISO 2709 holds at most 99,999; write MARCXML instead", size)
	}
	putDigits(out[:5], size)
	putDigits(out[12:17], len(out))
	// A blank here would have other programs read the UTF-8 as MARC-8.
	if !sameInMARC8 && record.Kind() != UNIMARC {
		out[9] = 'a'
	}
	for f := range record.Fields() {
		out = append(append(out, f.body...), fieldEnd)
	}
	return append(out, recordEnd), nil
}

// readsAlikeAsMARC8 reports whether UTF-8 text means the same when it is read as MARC-8.
func readsAlikeAsMARC8(text string) bool {
	singleBytes := utf8.RuneCountInString(text) == len(text)
	return singleBytes && !strings.Contains(text, "\x1b") && !strings.Contains(text, "&#x")
}

// isoLeader returns the leader with its lost blanks put back, and with the
// positions that describe the structure set to what is written.
func isoLeader(record Record) (leader [leaderSize]byte, err error) {
	given := record.Leader()
	if len(given) == leaderSize {
		copy(leader[:], given)
	} else {
		leader = restoreLeader(given)
	}
	copy(leader[:], "00000")
	copy(leader[10:], "2200000")
	copy(leader[20:], "45")
	// A digit here would announce longer directory entries. Anything else, as in "45e0", is kept.
	if leader[22] == uncertain || leader[22]-'0' <= 9 {
		leader[22] = '0'
	}
	for _, b := range leader {
		switch {
		case given == "":
			return leader, errors.New("it has no leader, which ISO 2709 needs; write MARCXML instead")
		case b < ' ' || b > '~':
			return leader, fmt.Errorf("its leader \"%s\" is not the 24 plain characters that ISO 2709 needs; write MARCXML instead", excerpt(given))
		}
	}
	return leader, nil
}

func fitsISO2709(f Field) error {
	switch {
	case len(f.Tag()) != 3 || !isPrintableASCII(f.Tag()):
		return fmt.Errorf("the tag \"%s\" is not the three plain characters that ISO 2709 needs; write MARCXML instead", excerpt(f.Tag()))
	case len(f.body)+1 > maxISOFieldSize:
		return fmt.Errorf("field %s has %d bytes, and ISO 2709 holds at most 9,999 in a field; write MARCXML instead", f.Tag(), len(f.body)+1)
	case strings.IndexByte(f.body, fieldEnd) >= 0 || strings.IndexByte(f.body, recordEnd) >= 0:
		return fmt.Errorf("field %s holds a control character that ends a field or a record in ISO 2709; remove it from the record", f.Tag())
	case strings.Contains(f.body, string(subfieldMark)+string(longCodeMark)):
		return fmt.Errorf("field %s has a subfield code of several characters, which ISO 2709 cannot hold; write MARCXML instead", f.Tag())
	case f.IsControl() && !isControl(f.Tag(), f.body):
		return fmt.Errorf("field %s is a control field, which ISO 2709 cannot show under that tag; write MARCXML instead", f.Tag())
	case !f.IsControl() && isControl(f.Tag(), f.body):
		return fmt.Errorf("field %s is a data field, which ISO 2709 cannot show under that tag; write MARCXML instead", f.Tag())
	case !utf8.ValidString(f.body):
		return fmt.Errorf("field %s is not valid UTF-8", f.Tag())
	}
	return nil
}

func isPrintableASCII(s string) bool {
	for i := range len(s) {
		if s[i] < ' ' || s[i] > '~' {
			return false
		}
	}
	return true
}

// putDigits fills digits with the last digits of n.
func putDigits(digits []byte, n int) {
	for i := len(digits) - 1; i >= 0; i-- {
		digits[i] = '0' + byte(n%10)
		n /= 10
	}
}
