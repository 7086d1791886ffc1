package released

import (
	"io/fs"
	"os"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// filesIn returns the content of every file under dir, by its path from there.
func filesIn(t *testing.T, dir string) map[string][]byte {
	t.Helper()
	folder, files := os.DirFS(dir), map[string][]byte{}
	must(t, fs.WalkDir(folder, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		files[name], err = fs.ReadFile(folder, name)
		return err
	}))
	return files
}
