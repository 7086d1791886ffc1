package lineage

import (
	"bytes"
	"encoding/binary"
	"iter"

	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/text/fold"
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

// titleKeys returns the keys of each of the serial's titles: alone, and followed by the name.
// They are made in the buffer, and may repeat.
func (s *Serial) titleKeys(buffer *[]byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		*buffer = append((*buffer)[:0], 0)
		for sub := range s.name.Subfields() {
			if marc21.IsNamePart(sub.Code) {
				*buffer = fold.AppendKey(*buffer, sub.Value)
			}
		}
		name := *buffer
		offer := func(f marc.Field, skip int) bool {
			*buffer = appendTitle(append((*buffer)[:len(name)], titleKey), f, skip)
			size := len(*buffer) - len(name)
			*buffer = append(*buffer, name...)
			named := (*buffer)[len(name):]
			hasTitle, hasName := size > 1, len(name) > 1
			if !hasTitle {
				return true
			}
			return (!hasName || yield(named)) && yield(named[:size])
		}
		for _, f := range s.titleFields {
			skip := marc21.ArticleSize(f)
			if !offer(f, 0) || skip > 0 && !offer(f, skip) {
				return
			}
		}
	}
}

func appendTitle(key []byte, f marc.Field, skip int) []byte {
	for sub := range f.Subfields() {
		if marc21.IsTitlePart(f, sub.Code) {
			key = fold.AppendKey(key, sub.Value[skip:])
			skip = 0
		}
	}
	return key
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
