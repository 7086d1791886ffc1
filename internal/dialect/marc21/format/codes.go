package format

import (
	"strconv"
	"strings"
	"sync"

	"github.com/marcaudit/marcaudit/internal/text/fold"
)

// Position is a run of positions that each hold a code of one character.
type Position struct {
	First, Last int
	Values
}

// Positions are those that have such codes. The arrays are by the letter at 006/00 or 007/00.
type Positions struct {
	Leader, AllMaterials []Position
	// Material is numbered as in 008.
	Material, Physical [256][]Position
}

// CodedPositions returns the positions of the leader and 006-008.
var CodedPositions = sync.OnceValue(func() *Positions {
	all := new(Positions)
	for row := range rows("position") {
		// The generator wrote these numbers.
		first, _ := strconv.Atoi(row[2])
		last, _ := strconv.Atoi(row[3])
		p := Position{first, last, Values{readSet(row[4]), readSet(row[5])}}
		for _, letter := range []byte(row[1]) {
			switch {
			case row[0] == "LDR":
				all.Leader = append(all.Leader, p)
			case row[0] == "007":
				all.Physical[letter] = append(all.Physical[letter], p)
			case letter == '-':
				all.AllMaterials = append(all.AllMaterials, p)
			default:
				all.Material[letter] = append(all.Material[letter], p)
			}
		}
	}
	return all
})

// Status is what a list says of a code.
type Status uint8

// The statuses.
const (
	Undefined Status = iota
	Current
	Obsolete
)

// List is one of the MARC code lists.
type List struct {
	// Name is that under which settings declare local codes.
	Name  string
	codes func() map[string]Status
}

// The code lists. Areas have no hyphens at their end.
var (
	Languages = newList("language")
	Countries = newList("country")
	Areas     = newList("area")
	Relators  = newList("relator")
)

func newList(name string) *List {
	return &List{name, sync.OnceValue(func() map[string]Status {
		statuses := map[string]Status{}
		for row := range rows("codes") {
			if row[0] != name {
				continue
			}
			for _, code := range row[2:] {
				statuses[code] = Current
				if row[1] == "obsolete" {
					statuses[code] = Obsolete
				}
			}
		}
		return statuses
	})}
}

// Status looks up a code.
func (l *List) Status(code string) Status { return l.codes()[code] }

// Types is the RDA list of content, media or carrier types.
type Types struct {
	// Tag is the field that it is for, and Source its name in $2.
	Tag, Source string
	// specific is false for the codes that mean "other" or "unspecified".
	specific map[string]bool
	// byTerm has several codes where languages share a word, and "-" for a term without a code.
	byTerm map[string][]string
}

// TypeLists returns those of 336, 337 and 338.
var TypeLists = sync.OnceValue(func() *[3]Types {
	lists := &[3]Types{{Tag: "336", Source: "rdacontent"}, {Tag: "337", Source: "rdamedia"}, {Tag: "338", Source: "rdacarrier"}}
	for i := range lists {
		lists[i].specific, lists[i].byTerm = map[string]bool{}, map[string][]string{}
	}
	for row := range rows("type") {
		list, code := &lists[Number(row[0])-Number(lists[0].Tag)], row[1]
		if code != "-" {
			list.specific[code] = !strings.ContainsAny(code, "z") && strings.Trim(code, "x") != ""
		}
		for _, term := range row[2:] {
			list.byTerm[term] = append(list.byTerm[term], code)
		}
	}
	return lists
})

// Has reports whether a code is in the list.
func (t *Types) Has(code string) bool {
	_, has := t.specific[code]
	return has
}

// IsSpecific is true of the list's codes, but for those that mean "other" or "unspecified".
func (t *Types) IsSpecific(code string) bool { return t.specific[code] }

// CodesOf returns the codes of a term in any language, or nil where it has none.
func (t *Types) CodesOf(term string) []string {
	codes := t.byTerm[term]
	if codes == nil {
		codes = t.byTerm[fold.NFC(strings.ToLower(term))]
	}
	if len(codes) > 0 && codes[0] == "-" {
		return nil
	}
	return codes
}
