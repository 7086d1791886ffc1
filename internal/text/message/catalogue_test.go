package message

import (
	"io/fs"
	"maps"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"text/template"

	"github.com/nicksnyder/go-i18n/v2/i18n"

	"github.com/marcaudit/marcaudit/internal/testenv"
)

// pluralForms are those that whole numbers need, and "other", which go-i18n falls back on.
var pluralForms = map[string][]string{
	"en": {"one", "other"},
	"cs": {"few", "one", "other"},
	"uk": {"few", "many", "one", "other"},
}

func formsOf(m *i18n.Message) map[string]string {
	forms := map[string]string{"zero": m.Zero, "one": m.One, "two": m.Two, "few": m.Few, "many": m.Many, "other": m.Other}
	maps.DeleteFunc(forms, func(_, text string) bool { return text == "" })
	return forms
}

var (
	action = regexp.MustCompile(`\{\{.*?\}\}`)
	field  = regexp.MustCompile(`\.\w+`)
)

// placeholders leaves out N, which a singular may spell out.
func placeholders(text string) []string {
	names := field.FindAllString(strings.Join(action.FindAllString(text, -1), " "), -1)
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return name == ".N" })
}

func TestEveryLanguageHasEveryMessage(t *testing.T) {
	for _, has := range Languages {
		for id := range For(has).messages {
			for _, lacks := range Languages {
				if !For(lacks).Has(id) {
					t.Errorf("%s has %s, and %s lacks it", has, id, lacks)
				}
			}
		}
	}
}

func TestTranslationsHaveTheirPluralFormsAndTheSamePlaceholders(t *testing.T) {
	for id, english := range For("en").messages {
		for _, language := range Languages {
			if !For(language).Has(id) {
				continue
			}
			forms, needed := formsOf(For(language).messages[id]), []string{"other"}
			if english.One != "" {
				needed = pluralForms[language]
			}
			for _, form := range needed {
				if forms[form] == "" {
					t.Errorf("%s in %s lacks the form %q", id, language, form)
				}
			}
			for form, text := range forms {
				if _, err := template.New(id).Parse(text); err != nil {
					t.Errorf("%s: %v", language, err)
				}
				if got, want := placeholders(text), placeholders(english.Other); !slices.Equal(got, want) {
					t.Errorf("%s in %s (%s) has the placeholders %v, and in English %v", id, language, form, got, want)
				}
				// In Ukrainian "one" is for 21 and 101 too.
				spelt := form == "one" && language != "uk"
				if !spelt && strings.Contains(text, ".N}}") != strings.Contains(english.Other, ".N}}") {
					t.Errorf("%s in %s (%s) differs from English in showing the number", id, language, form)
				}
			}
		}
	}
}

// quotedWords holds what the program and its templates have in quotes and could be a part of an ID.
type quotedWords map[string]bool

var quoted = regexp.MustCompile(`"([a-z0-9.-]+)"`)

// searchSource returns what the pattern captures in the program and its templates.
func searchSource(t *testing.T, pattern *regexp.Regexp) quotedWords {
	words, root := quotedWords{}, os.DirFS(testenv.Root())
	err := fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.IsDir() && name != "." && strings.HasPrefix(entry.Name(), ".") {
			return fs.SkipDir
		}
		isTemplate := strings.HasPrefix(name, "templates/") && path.Ext(name) != ".toml"
		isProgram := path.Ext(name) == ".go" && !strings.HasSuffix(name, "_test.go")
		if entry.IsDir() || (!isTemplate && !isProgram) {
			return nil
		}
		text, err := fs.ReadFile(root, name)
		for _, match := range pattern.FindAllSubmatch(text, -1) {
			words[string(match[1])] = true
		}
		return err
	})
	if err != nil || len(words) == 0 {
		t.Fatalf("found %d words: %v", len(words), err)
	}
	return words
}

// names reports whether the program can ask for the message: by its whole ID,
// or by a prefix that ends in a dot and words that it joins to that.
func (w quotedWords) names(id string) bool {
	for i, c := range id {
		if c == '.' && w[id[:i+1]] && w.joins(id[i+1:]) {
			return true
		}
	}
	return w[id]
}

func (w quotedWords) joins(rest string) bool {
	has := func(word string) bool {
		return w[word] || w["."+word] || w["-"+word] || strings.Trim(word, "0123456789") == ""
	}
	for i, c := range rest {
		if (c == '.' || c == '-') && (has(rest[:i]) || has(rest[:i+1])) && w.joins(rest[i+1:]) {
			return true
		}
	}
	return has(rest)
}

// A released message stays even if the program has no more use for it, since stored findings and users' templates name it.
func TestEveryMessageIsUsed(t *testing.T) {
	words := searchSource(t, quoted)
	released, err := fs.ReadFile(os.DirFS(testenv.Root()), "internal/released/testdata/messages.txt")
	if err != nil {
		t.Fatal(err)
	}
	for id := range For("en").messages {
		if !words.names(id) && !slices.Contains(strings.Fields(string(released)), id) {
			t.Errorf("nothing uses the message %s", id)
		}
	}
	if words.names("report.state.forgotten") || words.names("report.method.rate") {
		t.Error("the search takes an unused message for a used one")
	}
}

// request matches a whole ID in a call of a printer, in Go or in a template.
var request = regexp.MustCompile(`(?:\b(?:Text|Plural|label)\(|[{(](?:t|plural) )"([a-z-]+\.[a-z0-9.-]*[a-z0-9])"[^+]{2}`)

func TestEveryMessageThatIsAskedForExists(t *testing.T) {
	for id := range searchSource(t, request) {
		if !For("en").Has(id) {
			t.Errorf("there is no message %s", id)
		}
	}
}
