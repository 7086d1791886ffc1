package profile

import (
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/marcaudit/marcaudit/internal/text/fold"
	"github.com/marcaudit/marcaudit/internal/text/suggest"
	"github.com/marcaudit/marcaudit/internal/text/tomlfile"
)

// Read returns a user's own profile from the text of the file at path.
// The function checkRule returns an error for an ID that is no rule's.
func Read(path string, text []byte, checkRule func(id string) error) (*Profile, error) {
	var p Profile
	doc := tomlfile.Decode(path, text, &p)
	if err := doc.Err(); err != nil {
		return nil, err
	}
	p.check(doc, checkRule)
	if err := doc.Err(); err != nil {
		return nil, err
	}
	base := BuiltIn(p.Extends)
	changes := p.changes(base, doc)
	p.inherit(base, doc)
	p.Name, p.Version = base.Name, base.Version
	if changes != "" {
		p.Version += "+" + strconv.FormatUint(xxh3.HashString(changes), 36)
	}
	return &p, nil
}

var languageCode = regexp.MustCompile(`^[a-z]{3}$`)

func (p *Profile) check(doc *tomlfile.Document, checkRule func(id string) error) {
	fail := func(table, key string, err error) {
		if err != nil {
			doc.Fail(table, key, err.Error())
		}
	}
	p.Extends, p.ISBNHyphens = tidy(p.Extends), tidy(p.ISBNHyphens)
	fail("", "extends", checkExtends(p.Extends))
	fail("", "isbn_hyphens", CheckISBNHyphens(p.ISBNHyphens))
	for _, id := range slices.Sorted(maps.Keys(p.Rules)) {
		r := p.Rules[id]
		r.Severity = tidy(r.Severity)
		p.Rules[id] = r
		fail("rules", id, checkRule(id))
		fail(tomlfile.Join("rules", id), "severity", CheckSeverity(id, r.Severity))
	}
	for _, language := range slices.Sorted(maps.Keys(p.Words.Articles)) {
		if !languageCode.MatchString(language) {
			doc.Fail("words.articles", language, fmt.Sprintf("articles cannot be listed under %q; use a MARC language code such as slo, or %s", language, AnyLanguage))
		}
	}
	for _, tag := range slices.Sorted(maps.Keys(p.LocalSubfields)) {
		fail("local_subfields", tag, CheckLocalSubfields(tag))
	}
	p.Check(fail)
	fail("minimal_record", "every_record", checkElements(p.MinimalRecord.EveryRecord))
	fail("minimal_record", "rda_book", checkElements(p.MinimalRecord.RDABook))
}

// tidy lets a keyword be typed in any letter case, as the configuration does.
func tidy(keyword string) string { return strings.ToLower(strings.TrimSpace(keyword)) }

// changes describes the options and words of a file. It leaves out the rest, which only the rules concerned
// have in their fingerprints, so that switching one rule off does not count as a change of all the others.
// It names what the file gives and nothing else, so that a new option or list in a later release changes no fingerprint.
func (p *Profile) changes(base *Profile, doc *tomlfile.Document) string {
	var text strings.Builder
	inherited := reflect.ValueOf(base.Options)
	for option, value := range reflect.ValueOf(p.Options).Fields() {
		key := option.Tag.Get("toml")
		if doc.Has("", key) && !value.Equal(inherited.FieldByIndex(option.Index)) {
			fmt.Fprintln(&text, key, value)
		}
	}
	for list, words := range reflect.ValueOf(p.Words).Fields() {
		if list.IsExported() && words.Len() > 0 {
			fmt.Fprintln(&text, list.Tag.Get("toml"), fold.NFC(fmt.Sprintf("%q", words)))
		}
	}
	return text.String()
}

func checkExtends(name string) error {
	choices := strings.Join(Names, ", ")
	switch {
	case name == "":
		return fmt.Errorf(`extends is missing; start the file with a line such as extends = %q. The choices are %s`, Names[0], choices)
	case BuiltIn(name) == nil:
		return fmt.Errorf("extends cannot be %q; did you mean %q? The choices are %s", name, suggest.Nearest(name, Names), choices)
	}
	return nil
}

// CheckISBNHyphens accepts the three values, and "".
func CheckISBNHyphens(value string) error {
	if !slices.Contains([]string{"", HyphensForbidden, HyphensRequired, HyphensAllowed}, value) {
		return fmt.Errorf("isbn_hyphens cannot be %q; use forbid, require or allow", value)
	}
	return nil
}

// CheckSeverity accepts the three severities, and "".
func CheckSeverity(ruleID, severity string) error {
	if !slices.Contains([]string{"", "error", "warning", "notice"}, severity) {
		return fmt.Errorf("rule %s cannot have the severity %q; use error, warning or notice", ruleID, severity)
	}
	return nil
}

// CheckLocalSubfields accepts a tag whose subfields are checked.
func CheckLocalSubfields(tag string) error {
	if !hasSubfields(tag) {
		return fmt.Errorf("local subfields are declared for %q, whose subfields are not checked; use the tag of a MARC 21 data field, such as 020", tag)
	}
	return nil
}
