package rulebook

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/testenv"
)

var update = flag.Bool("update", false, "write the reference in docs/rules.md anew")

const marker = "<!-- The rest is generated from the rules: go test ./internal/terminal/rulebook -update -->\n"

// escape keeps a renderer from reading subfield codes as formulas, or brackets as tags.
var escape = strings.NewReplacer("$", `\$`, "<", `\<`).Replace

func reference() string {
	b := New(nil, "en")
	chapters, order := map[string][]audit.Rule{}, []string{}
	for _, r := range audit.Rules() {
		if chapters[b.chapter(r)] == nil {
			order = append(order, b.chapter(r))
		}
		chapters[b.chapter(r)] = append(chapters[b.chapter(r)], r)
	}
	var page strings.Builder
	page.WriteString("\n## Chapters\n\n")
	anchor := strings.NewReplacer(" ", "-", ":", "", ",", "")
	for _, chapter := range order {
		fmt.Fprintf(&page, "- [%s](#%s)\n", chapter, anchor.Replace(strings.ToLower(chapter)))
	}
	for _, chapter := range order {
		fmt.Fprintf(&page, "\n## %s\n\n| Rule | Severity | Fault |\n|---|---|---|\n", chapter)
		for _, r := range chapters[chapter] {
			fmt.Fprintf(&page, "| [`%s`](#%[1]s) | %s | %s |\n", r.ID, r.Severity, escape(b.title(r)))
		}
		for _, r := range chapters[chapter] {
			fmt.Fprintf(&page, "\n### %s\n\n**%s.** %s\n\n", r.ID, escape(b.title(r)), escape(r.Reason("en")))
			for _, fact := range b.facts(r) {
				fmt.Fprintf(&page, "- %s: %s\n", fact[0], escape(fact[1]))
			}
			fmt.Fprintf(&page, "\n```\nWrong:\n%s\nRight:\n%s\n```\n", indent(r.Wrong), indent(r.Right))
			if v, both := secondFormat(r); both {
				fmt.Fprintf(&page, "\nIn UNIMARC (%s):\n\n```\nWrong:\n%s\nRight:\n%s\n```\n", v.Severity, indent(v.Wrong), indent(v.Right))
			}
		}
	}
	return page.String()
}

func TestThePageIsInStepWithTheRules(t *testing.T) {
	path := filepath.Join(testenv.Root(), "docs", "rules.md")
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	introduction, generated, found := strings.Cut(strings.ReplaceAll(string(text), "\r\n", "\n"), marker)
	switch {
	case !found:
		t.Fatalf("%s lacks the line %s", path, marker)
	case *update:
		if err := os.WriteFile(path, []byte(introduction+marker+reference()), 0o644); err != nil {
			t.Fatal(err)
		}
	case generated != reference():
		t.Errorf("%s is out of date; run go test ./internal/terminal/rulebook -update", path)
	}
}
