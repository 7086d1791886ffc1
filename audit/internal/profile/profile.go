// Package profile reads cataloguing practices: the built-in ones, and a user's own that extends one.
package profile

import (
	"cmp"
	"embed"
	"fmt"
	"maps"
	"reflect"
	"sync"

	"github.com/marcaudit/marcaudit/internal/text/tomlfile"
)

// Profile is a cataloguing practice. Its maps and lists are shared, and must not be changed.
type Profile struct {
	// Name is that of the built-in profile that this one is, or extends.
	Name string `toml:"-"`
	// Version enters the fingerprint of every rule. It is Name, and a hash of the options and words that a user's file changes.
	Version string `toml:"-"`

	Extends     string `toml:"extends"`
	ISBNHyphens string `toml:"isbn_hyphens"`
	Options
	Rules map[string]Rule `toml:"rules"`
	// LocalSubfields gives, by tag, the codes that are allowed beside the standard ones.
	LocalSubfields map[string]string `toml:"local_subfields"`
	Local
	MinimalRecord MinimalRecord `toml:"minimal_record"`
	Words         Words         `toml:"words"`
}

// The values of [Profile.ISBNHyphens].
const (
	// HyphensByLanguage forbids them in a record that is catalogued in English, and asks nothing of any other.
	HyphensByLanguage = ""
	HyphensForbidden  = "forbid"
	HyphensRequired   = "require"
	HyphensAllowed    = "allow"
)

// Options are the points in which practices differ.
type Options struct {
	// IssueISBNs means that 902 holds the ISBNs of a serial's issues. Elsewhere it is a local field.
	IssueISBNs bool `toml:"issue_isbns"`
	// WiderLinkPairs lets 780 type 7 answer 785 type 3, and 780 type 1 answer 785 type 1.
	WiderLinkPairs bool `toml:"wider_link_pairs"`
	// LinkByNumber means that a proposed link gives the control numbers of its target.
	LinkByNumber bool `toml:"link_by_number"`
	// LinkNamePeriod means that the name in a link ends in a period even where no title follows.
	LinkNamePeriod bool `toml:"link_name_period"`
	// DottedOrdinals means that a number with a period may be an ordinal, whatever the language of the book.
	DottedOrdinals bool `toml:"dotted_ordinals"`
	// AuthorityNumbers means that the rules on the whole record allow $7 in any field, for the number of an authority record.
	AuthorityNumbers bool `toml:"authority_numbers"`
}

// Rule is what a profile says of one rule. A zero field leaves what the profile that it extends says.
type Rule struct {
	Enabled  *bool  `toml:"enabled"`
	Severity string `toml:"severity"`
}

// Names lists the built-in profiles. The first is the default, and each extends only one before it.
var Names = []string{"marc21", "cz", "ua"}

//go:embed *.toml
var files embed.FS

var builtIn = sync.OnceValue(func() map[string]*Profile {
	all := map[string]*Profile{}
	for _, name := range Names {
		p, err := readBuiltIn(name, all)
		if err != nil {
			// The files are embedded and every test loads them, so only a broken build gets here.
			panic(fmt.Errorf("profile %s: %w", name, err))
		}
		all[name] = p
	}
	return all
})

// BuiltIn returns one of [Names], or nil.
func BuiltIn(name string) *Profile { return builtIn()[name] }

func readBuiltIn(name string, earlier map[string]*Profile) (*Profile, error) {
	text, err := files.ReadFile(name + ".toml")
	if err != nil {
		return nil, err
	}
	var p Profile
	doc := tomlfile.Decode(name, text, &p)
	p.inherit(cmp.Or(earlier[p.Extends], &Profile{}), doc)
	p.Name, p.Version = name, name
	return &p, doc.Err()
}

// inherit completes what a file gives with the profile that it extends.
// The file adds to the word lists and to what is local, and replaces all else.
func (p *Profile) inherit(base *Profile, doc *tomlfile.Document) {
	p.ISBNHyphens = cmp.Or(p.ISBNHyphens, base.ISBNHyphens)
	own, inherited := reflect.ValueOf(&p.Options).Elem(), reflect.ValueOf(base.Options)
	for _, option := range reflect.VisibleFields(own.Type()) {
		if !doc.Has("", option.Tag.Get("toml")) {
			own.FieldByIndex(option.Index).Set(inherited.FieldByIndex(option.Index))
		}
	}
	p.Words = base.Words.with(p.Words)
	p.LocalSubfields = JoinSubfields(base.LocalSubfields, p.LocalSubfields)
	p.Local = base.With(p.Local)
	if !doc.Has("minimal_record", "every_record") {
		p.MinimalRecord.EveryRecord = base.MinimalRecord.EveryRecord
	}
	if !doc.Has("minimal_record", "rda_book") {
		p.MinimalRecord.RDABook = base.MinimalRecord.RDABook
	}
	rules := map[string]Rule{}
	maps.Copy(rules, base.Rules)
	for id, r := range p.Rules {
		rules[id] = Rule{cmp.Or(r.Enabled, rules[id].Enabled), cmp.Or(r.Severity, rules[id].Severity)}
	}
	p.Rules = rules
}

// JoinSubfields returns the local subfields that either of two tables declares.
func JoinSubfields(a, b map[string]string) map[string]string {
	joined := map[string]string{}
	maps.Copy(joined, a)
	for tag, codes := range b {
		joined[tag] += codes
	}
	return joined
}

// nationalLanguages gives the profile of each language of cataloguing that has one.
var nationalLanguages = map[string]string{"cze": "cz", "ces": "cz", "ukr": "ua"}

// ForLanguage returns the built-in profile for a language of cataloguing, or "" where none is stated.
func ForLanguage(code string) string {
	code = tidy(code)
	if code == "" {
		return ""
	}
	return cmp.Or(nationalLanguages[code], Names[0])
}
