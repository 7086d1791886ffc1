package message

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/testenv"
)

func rejectedTerms(t *testing.T) (terms []string) {
	glossary, err := os.ReadFile(filepath.Join(testenv.Root(), "templates", "glossary.md"))
	if err != nil {
		t.Fatal(err)
	}
	quoted := regexp.MustCompile("`(.+?)`")
	for line := range strings.Lines(string(glossary)) {
		if !strings.HasPrefix(line, "|") {
			continue
		}
		for _, match := range quoted.FindAllStringSubmatch(line, -1) {
			terms = append(terms, regexp.QuoteMeta(match[1]))
		}
	}
	return terms
}

func TestMessagesUseNoTermThatTheGlossaryRejects(t *testing.T) {
	terms := rejectedTerms(t)
	if len(terms) == 0 {
		t.Fatal("the glossary rejects no term")
	}
	rejected := regexp.MustCompile(`(?i)(?:^|\PL)(` + strings.Join(terms, "|") + ")")
	for _, language := range Languages {
		for id, m := range For(language).messages {
			for _, text := range formsOf(m) {
				if match := rejected.FindStringSubmatch(text); match != nil {
					t.Errorf("%s in %s has %q; see templates/glossary.md", id, language, match[1])
				}
			}
		}
	}
}

func TestUkrainianDateGetsNoSecondPeriod(t *testing.T) {
	for id, m := range For("uk").messages {
		for _, text := range formsOf(m) {
			if strings.Contains(text, "{{.Date}}.") {
				t.Errorf("%s puts a period after a date, which ends in one", id)
			}
		}
	}
}
