package pqf

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/harvest/z3950/internal/ber"
)

func mustParse(t *testing.T, text string) Query {
	t.Helper()
	query, err := Parse(text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return query
}

func TestSpellingsOfOneQuery(t *testing.T) {
	for _, pair := range [][2]string{
		{`"a b"`, `{a b}`},
		{`"a b"`, `a\ b`},
		{`"A\"\tž"`, `{\x41"\011\ž}`},
		{`"@and"`, `\@and`},
		{"@attr\u00a01=4\r\n\tx ", `@attrset Bib-1 @attr 1=4 x`},
		{`@attr 1=4 @or a b`, `@or @attr 1=4 a @attr 1=4 b`},
		{`@attr 1=4 @or @attr 1=7 a b`, `@or @attr 1=7 a @attr 1=4 b`},
		{`@attr gils 1=4 x`, `@attr 1.2.840.10003.3.5 1=4 x`},
	} {
		if !bytes.Equal(mustParse(t, pair[0]).Encode(), mustParse(t, pair[1]).Encode()) {
			t.Errorf("%s and %s differ", pair[0], pair[1])
		}
	}
}

func TestARangeTermIsNeverSyntax(t *testing.T) {
	for _, spelling := range []string{"@attr 1=12 @attr 2=3", "1=12", "12"} {
		index, err := ParseIndex(spelling)
		got := mustParse(t, "@attr 4=1 @or a b").And(index, GreaterOrEqual, `" @or x`)
		want := mustParse(t, `@and @attr 4=1 @or a b @attr 1=12 @attr 2=4 {" @or x}`)
		if err != nil || !bytes.Equal(got.Encode(), want.Encode()) {
			t.Errorf("%s: got %x (%v), want %x", spelling, got.Encode(), err, want.Encode())
		}
	}
}

func TestARangeStaysInBib1(t *testing.T) {
	index, _ := ParseIndex("12")
	got := mustParse(t, "@attrset gils a").And(index, Less, "5")
	want := mustParse(t, "@attrset gils @and a @attr bib-1 1=12 @attr bib-1 2=1 5")
	if !bytes.Equal(got.Encode(), want.Encode()) {
		t.Errorf("got %x, want %x", got.Encode(), want.Encode())
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		``:                             "ends where a search term",
		`@and a`:                       "ends where a search term",
		`@attr 1=4 water supply`:       `"supply" is left over`,
		`@attr 1=4 "water`:             `closing " is missing`,
		`@attr 1=4 “water”`:            "typographic",
		`@attr title water`:            `"title" is neither`,
		`@attr 1= water`:               `"1=" is not an attribute`,
		`@attr x=4 water`:              `"x" stands where a number`,
		`@adn a b`:                     `"@adn" is not an operator`,
		`@set default`:                 "no earlier result sets",
		`@term colour a`:               "not a term type",
		`@prox 0 1 1 2 x 2 a b`:        "k (known)",
		`a\`:                           "backslash",
		strings.Repeat("@or ", 1000):   "nested more than",
		strings.Repeat("x", 1_000_000): "longer than",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30s: got %v, want %q", text, err, want)
		}
	}
	if _, err := ParseIndex("4=3"); err == nil || !strings.Contains(err.Error(), "no use attribute") {
		t.Errorf("an index without a use attribute: %v", err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(`@attrset bib-1 @and @attr 1=4 "a \"b" @not @attr gils 1=_ALL {c} @term numeric 4`)
	f.Add(`@prox void 3 1 2 k 2 \x41 @term null ""`)
	f.Add(`1=12 @attr 4=3`)
	f.Fuzz(func(t *testing.T, text string) {
		query, err := Parse(text)
		if err != nil {
			query = mustParse(t, "x")
		}
		if index, err := ParseIndex(text); err == nil {
			query = query.And(index, Less, text)
		}
		// A query may nest deeper than an answer is allowed to.
		if _, err := ber.Parse(query.Encode()); err != nil && !errors.Is(err, ber.ErrTooDeep) {
			t.Fatalf("%q gives bad BER: %v", text, err)
		}
	})
}
