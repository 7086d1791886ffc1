package stdnum

import (
	"bytes"
	"cmp"
	_ "embed" // for the built-in table
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/zeebo/xxh3"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

//go:embed ranges.txt
var builtInTable string

// Ranges is the ISBN agency's table of where the hyphens go.
type Ranges struct {
	// table has a line for each group: its prefix, then its ranges of registrants.
	table  string
	blocks func() []block
}

// block is a run of ISBNs, as their first 12 digits, that are hyphenated alike.
type block struct {
	first, last       uint64
	group, registrant int
}

// BuiltInRanges is the table that the program carries.
var BuiltInRanges = newRanges(builtInTable)

func newRanges(table string) *Ranges {
	return &Ranges{table, sync.OnceValue(func() []block { return readBlocks(table) })}
}

func readBlocks(table string) []block {
	var blocks []block
	for line := range strings.Lines(table) {
		words := strings.Fields(line)
		if len(words) == 0 || words[0] == "#" {
			continue
		}
		prefix := strings.ReplaceAll(words[0], "-", "")
		for _, registrants := range words[1:] {
			first, last, _ := strings.Cut(registrants, "-")
			blocks = append(blocks, block{
				first: decimal([]byte((prefix + first + "000000000")[:12])),
				last:  decimal([]byte((prefix + last + "999999999")[:12])),
				group: len(prefix) - 3, registrant: len(first),
			})
		}
	}
	slices.SortFunc(blocks, func(a, b block) int { return cmp.Compare(a.first, b.first) })
	return blocks
}

type rangeMessage struct {
	Groups []struct {
		Prefix string
		Rules  []struct {
			Range  string
			Length int
		} `xml:"Rules>Rule"`
	} `xml:"RegistrationGroups>Group"`
}

// ReadRangeMessage reads the agency's RangeMessage.xml.
func ReadRangeMessage(data []byte) (*Ranges, error) {
	decoder := xml.NewDecoder(transform.NewReader(bytes.NewReader(data), unicode.BOMOverride(unicode.UTF8.NewDecoder())))
	// Only digits are read, and they are the same in whatever encoding the file declares.
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	var message rangeMessage
	if err := decoder.Decode(&message); err != nil {
		return nil, fmt.Errorf("it is not well-formed XML (%w)", err)
	}
	if len(message.Groups) == 0 {
		return nil, errors.New("it has no RegistrationGroups")
	}
	var table strings.Builder
	for _, group := range message.Groups {
		prefix := strings.TrimSpace(group.Prefix)
		if len(prefix) < 5 || len(prefix) > 9 || prefix[3] != '-' || !isNumber(prefix[:3]+prefix[4:]) {
			return nil, fmt.Errorf("%q is not a group's prefix such as 978-80", prefix)
		}
		table.WriteString("\n" + prefix)
		for _, rule := range group.Rules {
			first, last, _ := strings.Cut(strings.TrimSpace(rule.Range), "-")
			if len(first) != 7 || len(last) != 7 || !isNumber(first+last) || rule.Length < 0 || rule.Length > min(7, 12-len(prefix)) {
				return nil, fmt.Errorf("group %s has the impossible range %q of length %d", prefix, rule.Range, rule.Length)
			}
			if rule.Length > 0 {
				table.WriteString(" " + first[:rule.Length] + "-" + last[:rule.Length])
			}
		}
	}
	return newRanges(table.String()), nil
}

func isNumber(s string) bool { return strings.Trim(s, "0123456789") == "" }

// Version changes whenever the table does.
func (r *Ranges) Version() string { return strconv.FormatUint(xxh3.HashString(r.table), 16) }

// AppendHyphenated appends a valid ISBN with its hyphens, and reports whether its range is known.
func (r *Ranges) AppendHyphenated(dst []byte, w *Written) ([]byte, bool) {
	thirteen := w.thirteen()
	blocks := r.blocks()
	i, known := slices.BinarySearchFunc(blocks, decimal(thirteen[:12]), func(b block, number uint64) int {
		if number < b.first {
			return 1
		}
		return min(0, cmp.Compare(b.last, number))
	})
	if !known {
		return dst, false
	}
	rest := w.digits[:w.length]
	for _, size := range [...]int{w.length - 10, blocks[i].group, blocks[i].registrant, 9 - blocks[i].group - blocks[i].registrant} {
		if size > 0 {
			dst = append(append(dst, rest[:size]...), '-')
			rest = rest[size:]
		}
	}
	return append(dst, rest...), true
}
