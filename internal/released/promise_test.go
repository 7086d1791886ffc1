package released

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "record what this tree promises; only for the commit of a release")

// releasedLines returns the lines of a file in testdata. With -update, they are first replaced by those of record.
func releasedLines(t *testing.T, name string, record func() []string) []string {
	t.Helper()
	path := filepath.Join("testdata", name)
	if *update {
		lines := slices.Compact(slices.Sorted(slices.Values(record())))
		must(t, os.WriteFile(path, []byte(strings.Join(lines, "\n")+"\n"), 0o644))
	}
	text, err := os.ReadFile(path)
	must(t, err)
	lines := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	if len(lines) == 0 {
		t.Fatalf("%s is empty", path)
	}
	return lines
}

// wantKept fails for each line of a file in testdata that is not among today's.
func wantKept(t *testing.T, name string, today []string) {
	t.Helper()
	for _, line := range releasedLines(t, name, func() []string { return today }) {
		if !slices.Contains(today, line) {
			t.Errorf("the release had this, and it is gone (testdata/%s): %s", name, line)
		}
	}
}
