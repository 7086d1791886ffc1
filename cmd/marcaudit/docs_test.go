package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/testenv"
)

var (
	fencedCode  = regexp.MustCompile("(?ms)^ *```.*?^ *```")
	inlineCode  = regexp.MustCompile("`[^`\n]*`")
	linkTarget  = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading     = regexp.MustCompile(`(?m)^#+ +([^\r\n]+)`)
	notInAnchor = regexp.MustCompile(`[^\pL\pN _-]`)
	pagePath    = regexp.MustCompile(`\bdocs/[a-z-]+\.md(#[a-z0-9-]+)?`)
)

func prose(t *testing.T, page string) string {
	t.Helper()
	text, err := os.ReadFile(page)
	if err != nil {
		t.Fatal(err)
	}
	return fencedCode.ReplaceAllString(string(text), "")
}

// anchors spells a page's headings as GitHub does.
func anchors(t *testing.T, page string) (all []string) {
	t.Helper()
	for _, match := range heading.FindAllStringSubmatch(prose(t, page), -1) {
		all = append(all, strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return all
}

// followLink checks a link to a file, a heading or both. A link to a file is relative to dir.
func followLink(t *testing.T, from, dir, link string) {
	t.Helper()
	file, anchor, _ := strings.Cut(link, "#")
	target := from
	if file != "" {
		target = filepath.Join(dir, file)
	}
	if _, err := os.Stat(target); err != nil {
		t.Errorf("%s links to %s, which does not exist", from, file)
	} else if anchor != "" && !slices.Contains(anchors(t, target), anchor) {
		t.Errorf("%s links to %s, but there is no such heading", from, link)
	}
}

func TestLinksInTheDocumentationResolve(t *testing.T) {
	readme := filepath.Join(testenv.Root(), "README.md")
	pages, err := filepath.Glob(filepath.Join(testenv.Root(), "docs", "*.md"))
	if err != nil || len(pages) == 0 {
		t.Fatalf("found no pages: %v", err)
	}
	for _, page := range append(pages, readme) {
		for _, link := range linkTarget.FindAllStringSubmatch(inlineCode.ReplaceAllString(prose(t, page), ""), -1) {
			if !strings.Contains(link[1], ":") {
				followLink(t, page, filepath.Dir(page), link[1])
			}
		}
	}
	for _, page := range pages {
		if !strings.Contains(prose(t, readme), "(docs/"+filepath.Base(page)+")") {
			t.Errorf("the README does not list %s", page)
		}
	}
}

// The paths stand in messages, help, comments, the example configuration and the packaging.
func TestPagesThatTheSourcesNameExist(t *testing.T) {
	named := 0
	err := filepath.WalkDir(testenv.Root(), func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.IsDir() && slices.Contains([]string{".git", ".tools", "dist", "testdata"}, entry.Name()) {
			return fs.SkipDir
		}
		if !entry.Type().IsRegular() || !slices.Contains([]string{"", ".go", ".toml", ".html", ".txt", ".yml", ".service"}, filepath.Ext(path)) {
			return nil
		}
		text, err := os.ReadFile(path)
		for _, link := range pagePath.FindAll(text, -1) {
			named++
			followLink(t, path, testenv.Root(), string(link))
		}
		return err
	})
	if err != nil || named == 0 {
		t.Fatalf("found %d paths: %v", named, err)
	}
}
