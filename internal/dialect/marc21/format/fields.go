// Package format has the definitions of MARC 21 Bibliographic: fields, coded positions and code lists.
// They are read from table.txt, whose first lines give their sources and dates.
package format

import (
	_ "embed"
	"iter"
	"strings"

	"github.com/marcaudit/marcaudit/internal/dialect"
)

//go:generate go run ./generate "$DEFINITIONS" table.txt

//go:embed table.txt
var table string

// rows yields the other columns of the lines of one kind, which stand together.
func rows(kind string) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		for line := range strings.Lines(table[strings.Index(table, "\n"+kind+"\t")+1:]) {
			columns := strings.Split(strings.TrimSpace(line), "\t")
			if columns[0] != kind || !yield(columns[1:]) {
				return
			}
		}
	}
}

// Set holds subfield codes, indicator values or the codes of a position.
type Set uint64

// The sets that stand for a class of characters. Capitals and Others have one member for the whole class.
const (
	Letters  Set = 1<<26 - 1
	Digits   Set = (1<<10 - 1) << 26
	Blank    Set = 1 << 36
	Fill     Set = 1 << 37
	Capitals Set = 1 << 38
	Others   Set = 1 << 39
)

var members = func() (all [128]Set) {
	for c := range all {
		switch {
		case 'a' <= c && c <= 'z':
			all[c] = 1 << (c - 'a')
		case '0' <= c && c <= '9':
			all[c] = 1 << (26 + c - '0')
		case 'A' <= c && c <= 'Z':
			all[c] = Capitals
		default:
			all[c] = Others
		}
	}
	all[' '], all['|'] = Blank, Fill
	return all
}()

// Only returns the set of one character.
func Only(c rune) Set {
	if uint32(c) >= uint32(len(members)) {
		return Others
	}
	return members[c]
}

// SetOf returns the set of a text's characters.
func SetOf(characters string) (s Set) {
	for _, c := range characters {
		s |= Only(c)
	}
	return s
}

// Has reports whether a character is in the set.
func (s Set) Has(c rune) bool { return s&Only(c) != 0 }

// String lists the blank, the digits and the letters of the set, in that order.
func (s Set) String() string {
	return strings.Map(func(c rune) rune {
		if s.Has(c) {
			return c
		}
		return -1
	}, " 0123456789abcdefghijklmnopqrstuvwxyz")
}

func readSet(column string) Set {
	if column == "-" {
		return 0
	}
	return SetOf(strings.ReplaceAll(column, "#", " "))
}

// Values are those of an indicator or a position.
type Values struct{ Current, Obsolete Set }

// Status looks up a value.
func (v Values) Status(value rune) Status {
	switch {
	case v.Current.Has(value):
		return Current
	case v.Obsolete.Has(value):
		return Obsolete
	}
	return Undefined
}

// Field is what the format says of a tag.
type Field struct {
	Tag                      string
	IsRepeatable, IsObsolete bool
	Indicators               [2]Values
	// These are its subfields. They are empty for a control field, and for one that the holdings format defines.
	Once, Repeatable, Obsolete Set
}

// Subfields returns all that were ever defined.
func (f *Field) Subfields() Set { return f.Once | f.Repeatable | f.Obsolete }

// Tags is the number of tags of three digits.
const Tags = 1000

var fields = func() (all [Tags]*Field) {
	for row := range rows("field") {
		all[Number(row[0])] = &Field{
			Tag: row[0], IsRepeatable: row[1] == "R", IsObsolete: row[2] == "obsolete",
			Indicators: [2]Values{{readSet(row[3]), readSet(row[4])}, {readSet(row[5]), readSet(row[6])}},
			Once:       readSet(row[7]), Repeatable: readSet(row[8]), Obsolete: readSet(row[9]),
		}
	}
	return all
}()

// Number returns 0, which is no field's tag, for a tag that is not three digits.
func Number(tag string) int { return dialect.TagNumber(tag) }

// FieldOf returns the definition of the tag with a [Number], or nil if it never had one.
func FieldOf(number int) *Field { return fields[number] }
