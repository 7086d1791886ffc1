package input_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ulikunitz/xz"

	"github.com/marcaudit/marcaudit/internal/input"
)

func TestFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"d/b.mrc", "d/a/z.xml", "d/.hidden", "d/Thumbs.db", "export [1].mrc", "e.mrc", "._e.mrc", "empty/.keep"} {
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o700), os.WriteFile(name, nil, 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	_ = os.Symlink("..", "d/a/circle") // Windows may not allow it.
	for patterns, want := range map[string]string{
		"d":                 "d/a/z.xml|d/b.mrc",
		"d/b.mrc|-|./d":     "d/b.mrc|-|d/a/z.xml",
		"*.mrc":             "e.mrc|export [1].mrc",
		"export [1].mrc":    "export [1].mrc",
		"d/.hidden":         "d/.hidden",
		"e.mrc|missing.mrc": "missing.mrc: there is no such file or folder",
		"*.xml":             "*.xml: no file matches the pattern",
		"empty":             "empty: the folder holds no files",
	} {
		files, err := input.Files(strings.Split(patterns, "|")...)
		got := filepath.ToSlash(strings.Join(files, "|"))
		if err != nil {
			got = err.Error()
		}
		if got != want {
			t.Errorf("%s gives %q, want %q", patterns, got, want)
		}
	}
	if _, err := input.Open("missing.mrc"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v", err)
	}
}

func readBack(t *testing.T, content []byte) (string, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "records.mrc")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := input.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	text, err := io.ReadAll(file)
	return string(text), err
}

func TestOpenUnpacksByContent(t *testing.T) {
	const text = "records"
	packed := map[string]*bytes.Buffer{"gzip": {}, "xz": {}, "bzip2": bytes.NewBufferString("BZh91AY\x26SY\x0f\xdd\xc2\x62\x00\x00\x02\x81\x80\x0e\x00\x98\x00\x20\x00\x21\x80\x0c\x01\xd0\xee\xdc\x5d\xc9\x14\xe1\x42\x40\x3f\x77\x09\x88")}
	xzWriter, err := xz.NewWriter(packed["xz"])
	if err != nil {
		t.Fatal(err)
	}
	for _, w := range []io.WriteCloser{gzip.NewWriter(packed["gzip"]), xzWriter} {
		if _, err := io.WriteString(w, text); errors.Join(err, w.Close()) != nil {
			t.Fatal("packing failed")
		}
	}
	for method, content := range packed {
		if got, err := readBack(t, bytes.Repeat(content.Bytes(), 2)); got != text+text || err != nil {
			t.Errorf("%s gives %q, %v", method, got, err)
		}
		for size := 6; size < content.Len(); size++ {
			if _, err := readBack(t, content.Bytes()[:size]); err == nil || !strings.Contains(err.Error(), method+" file is damaged or incomplete") {
				t.Errorf("%s cut at %d of %d gives %v", method, size, content.Len(), err)
			}
		}
	}
	for _, plain := range []string{"", "ab", text} {
		if got, err := readBack(t, []byte(plain)); got != plain || err != nil {
			t.Errorf("%q gives %q, %v", plain, got, err)
		}
	}
}
