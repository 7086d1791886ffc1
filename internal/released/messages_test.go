package released

import (
	"encoding/json"
	"io/fs"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nicksnyder/go-i18n/v2/i18n"
	"github.com/pelletier/go-toml/v2"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/templates"
)

// A stored finding holds the ID of its message and the arguments of that time, and users' templates name IDs too.
// So each released message must have a text, and that text can ask for no new argument.
func TestReleasedMessagesHaveTheirTexts(t *testing.T) {
	type argument struct {
		Name  string `json:"name"`
		Value string `json:"value"`
	}
	type storedMessage struct {
		ID   string     `json:"id"`
		Args []argument `json:"args"`
	}
	for _, line := range releasedLines(t, "messages.txt", func() []string { return messageLines(t) }) {
		words := strings.Fields(line)
		stored := storedMessage{ID: words[0]}
		for _, name := range words[1:] {
			stored.Args = append(stored.Args, argument{name, "1"})
		}
		encoded, err := json.Marshal(stored)
		must(t, err)
		var message audit.Message
		must(t, json.Unmarshal(encoded, &message))
		for _, language := range []string{"en", "cs", "uk"} {
			text := message.Text(language)
			if text == "" || missingMessage.MatchString(text) || missingArgument.MatchString(text) {
				t.Errorf("the released message %q reads in %s as %q", line, language, text)
			}
		}
	}
}

var placeholder = regexp.MustCompile(`\{\{[^}]*?\.(\w+)`)

// messageLines gives the ID of each message, and the arguments that it takes in any language.
func messageLines(t *testing.T) (lines []string) {
	paths, err := fs.Glob(templates.FS, "messages/*/*.toml")
	must(t, err)
	texts := map[string]string{}
	for _, path := range paths {
		content, err := templates.FS.ReadFile(path)
		must(t, err)
		file, err := i18n.ParseMessageFileBytes(content, path, map[string]i18n.UnmarshalFunc{"toml": toml.Unmarshal})
		must(t, err)
		for _, m := range file.Messages {
			texts[m.ID] += m.One + m.Few + m.Many + m.Other
		}
	}
	for id, text := range texts {
		names := map[string]bool{}
		for _, match := range placeholder.FindAllStringSubmatch(text, -1) {
			names[match[1]] = true
		}
		lines = append(lines, strings.Join(append([]string{id}, slices.Sorted(maps.Keys(names))...), " "))
	}
	return lines
}
