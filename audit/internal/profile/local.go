package profile

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21/format"
)

// Local declares what is right in a catalogue although the built-in definitions lack it.
type Local struct {
	Tags []string `toml:"local_tags"`
	// Indicators gives values such as "ind2=8" by tag. A blank is #.
	Indicators map[string][]string `toml:"local_indicators"`
	// Codes gives codes by the name of their list, by a position such as "008/22", or by one of the tags 336-338.
	Codes map[string][]string `toml:"local_codes"`
}

// With returns what either of two declarations has.
func (l Local) With(other Local) Local {
	return Local{sortedUnion(l.Tags, other.Tags), joinLists(l.Indicators, other.Indicators), joinLists(l.Codes, other.Codes)}
}

func sortedUnion(a, b []string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

func joinLists(a, b map[string][]string) map[string][]string {
	joined := map[string][]string{}
	for _, lists := range []map[string][]string{a, b} {
		for key, list := range lists {
			joined[key] = sortedUnion(joined[key], list)
		}
	}
	return joined
}

// HasTag reports whether a tag is declared.
func (l *Local) HasTag(tag string) bool { return slices.Contains(l.Tags, tag) }

// HasIndicator reports whether a value is declared for the first or second indicator of a tag.
func (l *Local) HasIndicator(tag string, which int, value rune) bool {
	return len(l.Indicators[tag]) > 0 && slices.Contains(l.Indicators[tag], IndicatorDetail(which, value))
}

// HasCode reports whether a code is declared under a key of Codes.
func (l *Local) HasCode(key, code string) bool { return slices.Contains(l.Codes[key], code) }

// IndicatorDetail writes a value of the first or second indicator as settings do: "ind2=#".
func IndicatorDetail(which int, value rune) string {
	return fmt.Sprintf("ind%d=%s", which, strings.ReplaceAll(string(value), " ", "#"))
}

var (
	indicatorValue = regexp.MustCompile(`^ind[12]=\S$`)
	codeList       = regexp.MustCompile(`^(language|country|area|relator|33[678])$`)
	codedPosition  = regexp.MustCompile(`^(LDR/(0[5-8]|1[7-9])|006/(0\d|1[0-7])|007/[01]\d|008/(06|1[89]|2\d|3[0-489]))$`)
)

// Check passes each fault to fail, with the table and the key that have it.
func (l *Local) Check(fail func(table, key string, err error)) {
	for _, tag := range l.Tags {
		if format.Number(tag) == 0 {
			fail("", "local_tags", fmt.Errorf(`local_tags cannot have %q; give three digits, as in "249". A tag with a letter is local already`, tag))
		} else if marc21.Define(tag).Once != "" {
			fail("", "local_tags", fmt.Errorf("local_tags cannot have %s, which has rules of its own; declare its subfields or indicators, or switch those rules off", tag))
		}
	}
	for _, tag := range slices.Sorted(maps.Keys(l.Indicators)) {
		if tag == "880" {
			fail("local_indicators", tag, errors.New("an 880 is checked as the tag in its $6; declare the indicator for that tag"))
		} else if !hasSubfields(tag) {
			fail("local_indicators", tag, fmt.Errorf("local indicators are declared for %q, which is no data field of MARC 21; list a local field in local_tags", tag))
		}
		for _, value := range l.Indicators[tag] {
			if !indicatorValue.MatchString(value) {
				fail("local_indicators", tag, fmt.Errorf(`a local indicator cannot be %q; write it as "ind2=8", or "ind1=#" for a blank`, value))
			}
		}
	}
	for _, key := range slices.Sorted(maps.Keys(l.Codes)) {
		isLong := func(code string) bool { return len(code) != 1 }
		switch {
		case codeList.MatchString(key):
			if i := slices.IndexFunc(l.Codes[key], isNotOneCode); i >= 0 {
				fail("local_codes", key, fmt.Errorf(`a local code cannot be %q; give each its own quotes, as in ["qaa", "qab"]`, l.Codes[key][i]))
			}
		case !codedPosition.MatchString(key):
			fail("local_codes", key, fmt.Errorf(`local codes are declared for %q; use language, country, area, relator, 336, 337, 338, or a coded position such as "LDR/17" or "008/22"`, key))
		case slices.ContainsFunc(l.Codes[key], isLong):
			fail("local_codes", key, fmt.Errorf(`each local code of %s is one character; list them as ["x", "y"]`, key))
		}
	}
}

func isNotOneCode(code string) bool { return code == "" || strings.ContainsAny(code, " ,;") }

func hasSubfields(tag string) bool {
	f := format.FieldOf(format.Number(tag))
	return f != nil && f.Subfields() != 0 || marc21.Define(tag).Once != ""
}

// MinimalRecord lists what a union catalogue demands. An element is a tag, a subfield such as "040$a", or a choice such as "072/080".
type MinimalRecord struct {
	EveryRecord []string `toml:"every_record"`
	// RDABook is demanded of a book that is catalogued by RDA, at full, core or minimal level.
	RDABook []string `toml:"rda_book"`
}

var minimalElement = regexp.MustCompile(`^\d{3}((/\d{3})*|\$[a-z0-9])$`)

func checkElements(elements []string) error {
	for _, element := range elements {
		if !minimalElement.MatchString(element) {
			return fmt.Errorf(`the minimal record cannot have %q; give a tag, a subfield such as "040$a", or a choice such as "072/080"`, element)
		}
	}
	return nil
}
