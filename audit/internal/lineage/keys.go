package lineage

import (
	"bytes"
	"encoding/binary"
	"iter"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/fold"
	"github.com/marcaudit/marcaudit/marc"
)

// A key is something that a serial is known by. Its first byte says what.
const (
	numberKey = 'w'
	issnKey   = 'x'
	titleKey  = 't'
)

func appendISSNKey(key []byte, issn uint32) []byte {
	return binary.BigEndian.AppendUint32(append(key, issnKey), issn)
}

// isNamePart leaves out a 1XX's relators and identifiers.
func isNamePart(code rune) bool { return 'a' <= code && code <= 'd' || code == 'n' || code == 'q' }

// titleKeys returns the keys of each of the serial's titles: alone, and followed by the name.
// They are made in the buffer, and may repeat.
func (s *Serial) titleKeys(buffer *[]byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		*buffer = append((*buffer)[:0], 0)
		for sub := range s.name.Subfields() {
			if isNamePart(sub.Code) {
				*buffer = fold.AppendKey(*buffer, sub.Value)
			}
		}
		name := *buffer
		offer := func(f marc.Field, skip int) bool {
			*buffer = appendTitle(append((*buffer)[:len(name)], titleKey), f, skip)
			size := len(*buffer) - len(name)
			*buffer = append(*buffer, name...)
			named := (*buffer)[len(name):]
			return size == 1 || (len(name) == 1 || yield(named)) && yield(named[:size])
		}
		for _, f := range s.titleFields {
			if skip := nonfiling(f); !offer(f, 0) || skip > 0 && !offer(f, skip) {
				return
			}
		}
	}
}

func appendTitle(key []byte, f marc.Field, skip int) []byte {
	for sub := range f.Subfields() {
		if isTitlePart(f, sub.Code) {
			key = fold.AppendKey(key, sub.Value[skip:])
			skip = 0
		}
	}
	return key
}

// isTitlePart counts the qualifier of a key title in.
func isTitlePart(f marc.Field, code rune) bool {
	return code == 'a' || code == 'n' || code == 'p' || code == 'b' && f.Tag() == "222"
}

// nonfiling returns how many bytes at the start of a title are its article.
func nonfiling(f marc.Field) int {
	first, count := f.Indicators()
	if f.Tag() == "130" {
		count = first
	}
	for sub := range f.Subfields() {
		if isTitlePart(f, sub.Code) {
			return articleLength(sub.Value, int(count-'0'))
		}
	}
	return 0
}

// articleLength follows the non-sort marks, or else an indicator that ends between two words.
func articleLength(title string, characters int) int {
	for _, marks := range [...][2]string{{"\u0098", "\u009c"}, {"<<", ">>"}} {
		if strings.HasPrefix(title, marks[0]) {
			if end := strings.Index(title, marks[1]); end > 0 {
				return end + len(marks[1])
			}
		}
	}
	if characters < 1 || characters > 9 {
		return 0
	}
	for i, r := range title {
		if characters--; characters == 0 && strings.ContainsRune(" '’-\"[", r) {
			return i + len(string(r))
		}
	}
	return 0
}

// appendLinkedTitle appends the key of a title in a link, with the link's name if it has one.
// It returns nothing for a title without a letter or digit.
func appendLinkedTitle(key []byte, title, name string) []byte {
	key = fold.AppendKey(append(key, titleKey), title)
	if len(key) == 1 {
		return key[:0]
	}
	return bytes.TrimSuffix(fold.AppendKey(append(key, 0), name), []byte{0})
}
