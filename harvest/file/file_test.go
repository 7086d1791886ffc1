package file_test

import (
	"archive/tar"
	"bytes"
	"errors"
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

func TestResumingInsideAnArchive(t *testing.T) {
	dir := t.TempDir()
	writeDump(t, filepath.Join(dir, "a.xml"), 1, 1500)
	writeDump(t, filepath.Join(dir, "b.xml"), 1501, 2500)
	var packed bytes.Buffer
	archive := tar.NewWriter(&packed)
	path := filepath.Join(t.TempDir(), "dump.tar")
	err := errors.Join(os.WriteFile(filepath.Join(dir, "README"), []byte("Our export"), 0o600),
		os.WriteFile(filepath.Join(dir, "c.mrk"), []byte("=001  2501\n=020  \\\\978\n"), 0o600), archive.AddFS(os.DirFS(dir)), archive.Close())
	if err := errors.Join(err, os.WriteFile(path, packed.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}
	first := list(t, file.New(path, marc.ReadOptions{}), "")
	if len(first.Notes) != 1 || !strings.Contains(first.Notes[0], "dump.tar/README: passed over") {
		t.Errorf("the first page has the notes %q", first.Notes)
	}
	last := list(t, file.New(path, marc.ReadOptions{}), first.Checkpoint)
	if len(last.Entries) != 501 || last.Entries[0].Record.ControlNumber() != "2001" || !last.Done || last.Shortfall != "" {
		t.Errorf("the last page has %d entries and the shortfall %q", len(last.Entries), last.Shortfall)
	}
	if len(last.Notes) != 1 || !strings.Contains(last.Notes[0], "dump.tar/c.mrk: record 1 has text that no rule can see") {
		t.Errorf("the last page has the notes %q", last.Notes)
	}
}
