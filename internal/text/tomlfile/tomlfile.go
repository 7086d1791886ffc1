// Package tomlfile reads a TOML file that a person wrote, and names each slip with its line and its remedy.
package tomlfile

import (
	"bytes"
	"cmp"
	"errors"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

// Document is a file that was read: where its keys stand, and what is wrong with it.
type Document struct {
	path string
	// lines holds the line of each key and table, by paths such as "source.0.url".
	lines  map[string]int
	faults []fault
}

type fault struct {
	line int
	text string
}

// Decode fills the struct from the text of the file at path. It refuses a key that the struct does not have.
func Decode[T any](path string, text []byte, into *T) *Document {
	d := &Document{path: path, lines: map[string]int{}}
	text = d.toUTF8(text)
	if len(d.faults) == 0 {
		// The keys are walked first, since the decoder keeps no lines and names Go types in its errors.
		d.walkKeys(text, reflect.TypeFor[T]())
	}
	if len(d.faults) > 0 {
		return d
	}
	err := toml.Unmarshal(text, into)
	if located, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := located.Position()
		hint := syntaxHint(text, line)
		if strings.Contains(err.Error(), "already defined") {
			hint = repeatedKeyHint(text, line, located.Key(), reflect.TypeFor[T]())
		} else if strings.HasSuffix(err.Error(), "already exists") {
			hint = "; move the lines below this heading under the first one, and delete this heading"
		}
		d.fail(line, strings.TrimPrefix(err.Error(), "toml: ")+hint)
	} else if err != nil {
		d.fail(0, strings.TrimPrefix(err.Error(), "toml: "))
	}
	return d
}

func (d *Document) toUTF8(text []byte) []byte {
	text, badLine := ToUTF8(text)
	if badLine > 0 {
		d.fail(badLine, "this line is not in UTF-8; save the file again with the encoding UTF-8")
	}
	return text
}

// ToUTF8 obeys a byte-order mark, which Windows editors write. It returns the first line that is not UTF-8, or 0.
func ToUTF8(text []byte) (converted []byte, badLine int) {
	text, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), text)
	if err != nil {
		return nil, 1
	}
	for i, line := range bytes.Split(text, []byte("\n")) {
		if !utf8.Valid(line) || bytes.IndexByte(line, 0) >= 0 {
			return nil, i + 1
		}
	}
	return text, 0
}

// Join returns the path of a key in a table. That of the top table is "".
func Join(table, key string) string {
	if table == "" {
		return key
	}
	return table + "." + key
}

// Has reports whether the file gives a key of a table.
func (d *Document) Has(table, key string) bool { return d.lines[Join(table, key)] > 0 }

// Fail notes a fault on the key's line, or on the table's where the key is absent.
func (d *Document) Fail(table, key, text string) {
	d.fail(cmp.Or(d.lines[Join(table, key)], d.lines[table]), text)
}

func (d *Document) fail(line int, text string) {
	d.faults = append(d.faults, fault{line, text})
}

// Err returns all the faults, in the order of their lines.
func (d *Document) Err() error {
	slices.SortStableFunc(d.faults, func(a, b fault) int { return cmp.Compare(a.line, b.line) })
	d.faults = slices.Compact(d.faults)
	var all []error
	for _, f := range d.faults {
		place := d.path
		if f.line > 0 {
			place += ":" + strconv.Itoa(f.line)
		}
		all = append(all, errors.New(place+": "+plaintext.Line(f.text)))
	}
	return errors.Join(all...)
}

// syntaxHint names the usual slips. It never quotes the line, which may hold a secret.
func syntaxHint(text []byte, number int) string {
	lines := strings.Split(string(text), "\n")
	line := lines[min(max(number, 1), len(lines))-1]
	switch {
	case strings.HasPrefix(line, "<") || strings.HasPrefix(line, "=LDR") || strings.Contains(line, "\x1e"):
		return "; this looks like a file of records, and not of settings; check which file is named"
	case strings.HasPrefix(line, "```"):
		return "; delete this line, which only marks an example on a page"
	case strings.Contains(strings.TrimSuffix(line, "\r"), "\r"):
		return "; save the file again with Unix (LF) or Windows (CRLF) line ends"
	case strings.ContainsAny(line, "“”„‘’«»"):
		return `; use straight quotes (")`
	case strings.Contains(line, "\u00a0"):
		return "; replace the no-break space with a plain one"
	case strings.Contains(line, `\`):
		return `; write a Windows path in single quotes, as in 'C:\data\dump.mrc'`
	case strings.Contains(line, "=") && !strings.ContainsAny(line, `"'`):
		return `; text stands in quotes, as in name = "union"`
	}
	return ""
}
