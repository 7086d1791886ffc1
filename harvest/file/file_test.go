package file_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/harvest/file"
	"github.com/marcaudit/marcaudit/marc"
)

func writeDump(t *testing.T, path string, first, last int) {
	t.Helper()
	var text strings.Builder
	for number := first; number <= last; number++ {
		fmt.Fprintf(&text, `<record><controlfield tag="001">%d</controlfield></record>`, number)
	}
	if err := os.WriteFile(path, []byte("<collection>"+text.String()+"</collection>"), 0o600); err != nil {
		t.Fatal(err)
	}
}

func list(t *testing.T, files *file.Files, checkpoint string) harvest.ListPage {
	t.Helper()
	t.Cleanup(func() { files.Close() })
	page, err := files.List(t.Context(), harvest.ListRequest{Checkpoint: checkpoint})
	if err != nil {
		t.Fatal(err)
	}
	return page
}

func TestResumingUnlessTheFilesHaveChanged(t *testing.T) {
	dir := t.TempDir()
	writeDump(t, filepath.Join(dir, "a.xml"), 1, 1500)
	writeDump(t, filepath.Join(dir, "b.xml"), 1501, 2500)
	running := file.New(dir, marc.ReadOptions{})
	first := list(t, running, "")

	rest := list(t, file.New(dir, marc.ReadOptions{}), first.Checkpoint)
	if rest.Restarted || !rest.Done || rest.Shortfall != "" || len(first.Entries)+len(rest.Entries) != 2500 ||
		rest.Entries[0].Record.ControlNumber() != fmt.Sprint(len(first.Entries)+1) {
		t.Errorf("%d records were followed by %d", len(first.Entries), len(rest.Entries))
	}

	writeDump(t, filepath.Join(dir, "a.xml"), 2, 1500)
	if anew := list(t, file.New(dir, marc.ReadOptions{}), first.Checkpoint); !anew.Restarted || anew.Entries[0].Record.ControlNumber() != "2" {
		t.Error("changed files are not read from the start")
	}
	if last := list(t, running, first.Checkpoint); !strings.Contains(last.Shortfall, "changed while") {
		t.Errorf("the shortfall is %q", last.Shortfall)
	}
}

func TestAForeignFileCostsNoOther(t *testing.T) {
	dir := t.TempDir()
	writeDump(t, filepath.Join(dir, "records.xml"), 1, 3)
	if err := os.WriteFile(filepath.Join(dir, "README"), []byte("The export of May."), 0o600); err != nil {
		t.Fatal(err)
	}
	if page := list(t, file.New(dir, marc.ReadOptions{}), ""); len(page.Entries) != 3 || !strings.Contains(page.Shortfall, "README") {
		t.Errorf("%+v", page)
	}
}
