package message

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/pelletier/go-toml/v2"

	"github.com/marcaudit/marcaudit/templates"
)

// phraseTable gives English phrases their translations, by language.
type phraseTable map[string]map[string]string

// phraseBook is messages/phrases.toml.
type phraseBook struct {
	Citations phraseTable            `toml:"citations"`
	Examples  phraseTable            `toml:"examples"`
	ByRule    map[string]phraseTable `toml:"rule"`
}

var phrases = sync.OnceValue(func() (book phraseBook) {
	text, err := templates.FS.ReadFile("messages/phrases.toml")
	if err == nil {
		err = toml.Unmarshal(text, &book)
	}
	if err != nil {
		// The file is embedded and a test loads it, so only a broken build gets here.
		panic(err)
	}
	return book
})

// Citation translates the words around the titles and tags in a rule's citation.
func (p *Printer) Citation(english string) string { return p.translate(english, phrases().Citations) }

// Example translates the titles, names and notes in a rule's example.
func (p *Printer) Example(ruleID, english string) string {
	return p.translate(english, phrases().ByRule[ruleID], phrases().Examples)
}

// translate prefers an earlier table's phrase, and within a table the longest.
func (p *Printer) translate(english string, tables ...phraseTable) string {
	longestFirst := func(a, b string) int { return cmp.Compare(len(b), len(a)) }
	var pairs []string
	for _, table := range tables {
		for _, phrase := range slices.SortedFunc(maps.Keys(table), longestFirst) {
			if translation, has := table[phrase][p.language]; has && strings.Contains(english, phrase) {
				pairs = append(pairs, phrase, translation)
			}
		}
	}
	return strings.NewReplacer(pairs...).Replace(english)
}
