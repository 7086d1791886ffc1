package input_test

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/input"
)

func mustWork(err error) {
	if err != nil {
		panic(err)
	}
}

// tarOf and zipOf take a name and the content for each member.
func tarOf(members ...string) string {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for i := 0; i < len(members); i += 2 {
		mustWork(w.WriteHeader(&tar.Header{Name: members[i], Size: int64(len(members[i+1]))}))
		_, err := io.WriteString(w, members[i+1])
		mustWork(err)
	}
	mustWork(w.Close())
	return out.String()
}

func zipOf(members ...string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for i := 0; i < len(members); i += 2 {
		member, err := w.Create(members[i])
		mustWork(err)
		_, err = io.WriteString(member, members[i+1])
		mustWork(err)
	}
	mustWork(w.Close())
	return out.String()
}

func gzipOf(content string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err := io.WriteString(w, content)
	mustWork(err)
	mustWork(w.Close())
	return out.String()
}

// describeParts gives a line for each part: its content, why it was passed over, or its error.
func describeParts(path string) string {
	var lines []string
	for part, err := range input.Parts(path) {
		content := []byte("(" + part.PassedOver + ")")
		if err == nil && part.PassedOver == "" {
			content, err = io.ReadAll(io.LimitReader(part.Content, 1<<20))
		}
		if err != nil {
			content = fmt.Append(nil, "ERROR ", err)
		}
		lines = append(lines, part.Name("f")+": "+string(content))
	}
	return strings.Join(lines, "\n")
}

func partsOf(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "f")
	mustWork(os.WriteFile(path, []byte(content), 0o600))
	return describeParts(path)
}

func partsOfPipe(content string) string {
	r, w, err := os.Pipe()
	mustWork(err)
	stdin := os.Stdin
	os.Stdin = r
	defer func() { os.Stdin = stdin; r.Close() }()
	go func() {
		_, _ = io.WriteString(w, content) // The reader may stop early.
		w.Close()
	}()
	return describeParts(input.Stdin)
}

func TestArchivesGiveTheirFiles(t *testing.T) {
	members := []string{"README", "x", "__MACOSX/d/._a.mrc", "x", "d/", "", "d/a.mrc", "A", "d/b.xml.gz", gzipOf("B"),
		"d/manifest.mrc", "C", "info.txt", "Our export.", "pasted.txt", "245 00 D"}
	const want = "f/README: (it is a read-me or the like)\nf/__MACOSX/d/._a.mrc: (it is a hidden file)\nf/d/a.mrc: A\nf/d/b.xml.gz: B\n" +
		"f/d/manifest.mrc: C\nf/info.txt: (it is a note, with no records)\nf/pasted.txt: 245 00 D"
	for name, archive := range map[string]string{
		"zip": zipOf(members...), "tar": tarOf(members...), "tar.gz": gzipOf(tarOf(members...)), "zip.gz": gzipOf(zipOf(members...)),
		"joined tars": tarOf(members[:8]...) + tarOf(members[8:]...),
	} {
		if got, piped := partsOf(t, archive), partsOfPipe(archive); got != want || piped != want {
			t.Errorf("%s gives\n%s\nand from a pipe\n%s", name, got, piped)
		}
	}
}

func TestUnusualArchives(t *testing.T) {
	withPassword := []byte(zipOf("a", "A"))
	withPassword[bytes.Index(withPassword, []byte("PK\x01\x02"))+8] |= 1
	mustard := strings.Repeat("x", 256) + "mustard"
	for archive, want := range map[string]string{
		zipOf("in.tgz", gzipOf(tarOf("./a", "A"))):              "f/in.tgz/a: A",
		zipOf("../../a\x1b", "A"):                               "f/../../a\ufffd: A",
		zipOf("1", zipOf("2", zipOf("3", zipOf("a", "A")))):     "limit of 3 archives",
		zipOf("README.md", "x"):                                 "f: ERROR the archive holds no file of records",
		zipOf():                                                 "f: ERROR the archive holds no file of records",
		zipOf("[Content_Types].xml", "x", "xl/sheet1.xml", "x"): "f: ERROR not MARC: it is an office document",
		string(withPassword):                                    "f/a: ERROR it has a password",
		mustard:                                                 "f: " + mustard,
	} {
		if got := partsOf(t, archive); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAnArchiveCutShortGivesOneError(t *testing.T) {
	members := []string{"README", "x", "a", strings.Repeat("A", 512), "b", "B"}
	whole := tarOf(members...)
	// A tar archive is whole with the first of its two closing blocks.
	for name, c := range map[string]struct {
		archive     string
		first, step int
	}{"tar": {whole[:len(whole)-512], 512, 128}, "tar.gz": {gzipOf(whole), 2, 1}, "zip": {zipOf(members...), 4, 7}} {
		for size := c.first; size < len(c.archive); size += c.step {
			if got := partsOf(t, c.archive[:size]); strings.Count(got, "ERROR") != 1 {
				t.Fatalf("%s cut at %d gives %q", name, size, got)
			}
		}
	}
}

func FuzzParts(f *testing.F) {
	for _, seed := range []string{tarOf("a", "A", "b.txt", "B"), zipOf("a", "A", "b", gzipOf(tarOf("c", "C")))} {
		f.Add([]byte(seed))
	}
	path := filepath.Join(f.TempDir(), "f")
	f.Fuzz(func(t *testing.T, archive []byte) {
		mustWork(os.WriteFile(path, archive, 0o600))
		if describeParts(path) == "" {
			t.Error("the file gave neither a part nor an error")
		}
	})
}
