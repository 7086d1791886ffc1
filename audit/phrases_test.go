package audit

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"

	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/templates"
)

var translations = message.Languages[1:]

// inEachFormat returns the rules as they are for MARC 21, and as they are for UNIMARC.
func inEachFormat() (marc21, unimarc []Rule) {
	for _, r := range Rules() {
		if !r.OnlyUNIMARC {
			marc21 = append(marc21, r)
		}
		if variant, has := r.InUNIMARC(); has {
			unimarc = append(unimarc, variant)
		}
	}
	return marc21, unimarc
}

func rulesThatFire(t *testing.T, s Settings, example string) (ids []string) {
	t.Helper()
	for findings := range maps.Values(auditWhole(t, s, true, writtenRecords(t, s.Profile, example)).findings) {
		for _, f := range findings {
			ids = append(ids, f.Rule)
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

func TestTranslatedExamplesAreStillWrongAndRight(t *testing.T) {
	try := func(r Rule, s Settings, start string) {
		for _, language := range translations {
			for english, want := range map[string][]string{r.Wrong: {r.ID}, r.Right: nil} {
				example := message.For(language).Example(r.ID, english)
				if example == english {
					continue
				}
				if !strings.HasPrefix(example, "record ") {
					example = start + example
				}
				if got := rulesThatFire(t, s, example); !slices.Equal(got, want) {
					t.Errorf("%s in %s gives %v, want %v:\n%s", r.ID, language, got, want, example)
				}
			}
		}
	}
	marc21, unimarc := inEachFormat()
	for _, r := range marc21 {
		try(r, Settings{Profile: append(slices.Clone(r.Profiles), "marc21")[0], WholeRecord: r.WholeRecord}, "")
	}
	for _, r := range unimarc {
		try(r, Settings{}, "record r unimarc\n")
	}
}

type phraseTable map[string]map[string]string

type phraseFile struct {
	Keep                []string
	Citations, Examples phraseTable
	Rule                map[string]phraseTable
}

func readPhrases(t *testing.T) (file phraseFile) {
	text, err := templates.FS.ReadFile("messages/phrases.toml")
	if err == nil {
		err = toml.Unmarshal(text, &file)
	}
	if err != nil {
		t.Fatal(err)
	}
	return file
}

var (
	notWords  = regexp.MustCompile(`(?m)^record .*$|\$.`)
	anyWord   = regexp.MustCompile(`\pL{3,}`)
	latinOnly = regexp.MustCompile(`^[A-Za-z]+$`)
)

// untranslated returns the words that no phrase of the tables covers, and that are not among those to keep.
func (f phraseFile) untranslated(english, language string, tables ...phraseTable) []string {
	covered := slices.Clone(f.Keep)
	for _, table := range tables {
		for phrase, translation := range table {
			if translation[language] != "" {
				covered = append(covered, phrase)
			}
		}
	}
	slices.SortFunc(covered, func(a, b string) int { return len(b) - len(a) })
	for _, phrase := range covered {
		if !latinOnly.MatchString(phrase) || len(phrase) > 3 {
			english = strings.ReplaceAll(english, phrase, "  ")
		}
	}
	words := anyWord.FindAllString(notWords.ReplaceAllString(english, " "), -1)
	return slices.DeleteFunc(words, func(word string) bool { return !latinOnly.MatchString(word) || slices.Contains(f.Keep, word) })
}

func TestExamplesAndCitationsHaveNoEnglishLeft(t *testing.T) {
	file := readPhrases(t)
	marc21, unimarc := inEachFormat()
	var everything strings.Builder
	for _, r := range slices.Concat(marc21, unimarc) {
		examples := r.Wrong + "\n" + r.Right
		everything.WriteString(examples + "\n" + r.Citation + "\n")
		for _, language := range translations {
			left := slices.Concat(file.untranslated(examples, language, file.Examples, file.Rule[r.ID]),
				file.untranslated(r.Citation, language, file.Citations))
			if len(left) > 0 {
				t.Errorf("%s in %s: add %q to templates/messages/phrases.toml", r.ID, language, left)
			}
		}
	}
	for _, table := range slices.AppendSeq([]phraseTable{file.Examples, file.Citations}, maps.Values(file.Rule)) {
		for phrase := range table {
			if !strings.Contains(everything.String(), phrase) {
				t.Errorf("no rule has the phrase %q", phrase)
			}
		}
	}
}
