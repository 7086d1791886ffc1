package audit

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/text/fold"
	"github.com/marcaudit/marcaudit/internal/text/suggest"
	"github.com/marcaudit/marcaudit/marc"
)

// way appends the codes that a record gives for its institution.
type way func(codes []string, r marc.Record, in dialect.Dialect) []string

var namedWays = map[string]way{
	"creator":     single(dialect.Dialect.Creator),
	"last-editor": single(dialect.Dialect.LastEditor),
	"supplier":    single(func(_ dialect.Dialect, r marc.Record) string { return marc21.Supplier(r) }),
	"holders":     func(codes []string, r marc.Record, _ dialect.Dialect) []string { return marc21.AppendHolders(codes, r) },
}

// single makes a way of a function that finds one code.
func single(find func(dialect.Dialect, marc.Record) string) way {
	return func(codes []string, r marc.Record, in dialect.Dialect) []string { return append(codes, find(in, r)) }
}

func parseWay(name string) (way, error) {
	if w, ok := namedWays[name]; ok {
		return w, nil
	}
	isControl := strings.HasPrefix(name, "00")
	if match := regexp.MustCompile(`^(\w{3}) ?\$(\w)$`).FindStringSubmatch(name); match != nil && !isControl {
		tag, code := match[1], rune(match[2][0])
		return func(codes []string, r marc.Record, _ dialect.Dialect) []string {
			return marc21.AppendSubfields(codes, r, tag, code)
		}, nil
	}
	if isControl && len(name) == 3 {
		return single(func(_ dialect.Dialect, r marc.Record) string { return r.Field(name).Value() }), nil
	}
	names := []string{"creator", "last-editor", "supplier", "holders"}
	return nil, fmt.Errorf("attribute_to cannot have %q; did you mean %q? The choices are %s, or a subfield such as 850$a",
		name, suggest.Nearest(name, names), strings.Join(names, ", "))
}

// attribution finds the institutions of records.
type attribution struct {
	ways []way
	// listed gives an institution's code by the key of that code or of an alias. It is empty where none are listed.
	listed map[string]string
}

func newAttribution(s Settings) (*attribution, error) {
	at := &attribution{listed: map[string]string{}}
	for _, name := range s.AttributeTo {
		w, err := parseWay(name)
		if err != nil {
			return nil, err
		}
		at.ways = append(at.ways, w)
	}
	if len(at.ways) == 0 {
		at.ways = []way{namedWays["creator"]}
	}
	for _, institution := range s.Institutions {
		for _, code := range append([]string{institution.Code}, institution.Aliases...) {
			at.listed[fold.Code(code)] = strings.TrimSpace(institution.Code)
		}
	}
	return at, nil
}

// named returns the code of the institution that a person means.
func (at *attribution) named(code string) string {
	key := fold.Code(code)
	if listed, ok := at.listed[key]; ok {
		return listed
	}
	if row := strings.ToLower(key); row == Unattributed || row == OtherAgencies {
		return row
	}
	return key
}

// Institution returns the code under which findings are charged to the institution with this code or alias.
func (a *Auditor) Institution(code string) string { return a.attribution.named(code) }

// attributor is an attribution at work in one goroutine.
type attributor struct {
	*attribution
	// spellings caches each code as records spell it, so that the usual record allocates nothing.
	spellings map[string]spelling
	unlisted  map[string]int
	raw       []string
	passed    []string
}

type spelling struct {
	// alone is the list of just this code. It is shared, and empty for a blank code.
	alone    []string
	unlisted bool
}

func (at *attribution) newAttributor() *attributor {
	return &attributor{attribution: at, spellings: map[string]spelling{}, unlisted: map[string]int{}}
}

var (
	unattributedRow  = []string{Unattributed}
	otherAgenciesRow = []string{OtherAgencies}
)

// institutions returns sorted codes, at least one. The caller must not change them.
func (at *attributor) institutions(r marc.Record, in dialect.Dialect) []string {
	var codes []string
	at.passed = at.passed[:0]
	for i := 0; i < len(at.ways) && codes == nil; i++ {
		at.raw = at.ways[i](at.raw[:0], r, in)
		for _, raw := range at.raw {
			s := at.spelling(raw)
			switch {
			case s.unlisted:
				at.passed = append(at.passed, s.alone...)
			case codes == nil:
				codes = s.alone
			default:
				codes = append(codes, s.alone...)
			}
		}
	}
	slices.Sort(at.passed)
	for _, code := range slices.Compact(at.passed) {
		at.unlisted[code]++
	}
	switch {
	case len(codes) > 1:
		slices.Sort(codes)
		return slices.Compact(codes)
	case len(codes) == 1:
		return codes
	case len(at.passed) > 0:
		return otherAgenciesRow
	}
	return unattributedRow
}

func (at *attributor) spelling(raw string) spelling {
	s, known := at.spellings[raw]
	if known {
		return s
	}
	// Without a copy, the cache would keep the whole record in memory.
	raw = strings.Clone(raw)
	if key := fold.Code(raw); key != "" {
		s = spelling{alone: []string{key}, unlisted: len(at.listed) > 0}
		if code, ok := at.listed[key]; ok {
			s = spelling{alone: []string{code}}
		}
	}
	at.spellings[raw] = s
	return s
}
