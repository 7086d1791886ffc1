// Package testenv gives tests the real data and the outside programs that they run against.
package testenv

import (
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// Root returns the folder that holds go.mod.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// Data returns the path of a file of real records, or of a pattern for several. It skips the test
// where their folder is absent. If only the file is missing, the test fails under CI=true.
func Data(t testing.TB, name string) string {
	t.Helper()
	return dataIn(t, filepath.Join(Root(), "..", "shared", "data"), name)
}

func dataIn(t testing.TB, dir, name string) string {
	t.Helper()
	if _, err := os.Stat(dir); err != nil {
		t.Skip("the real records are not part of the project, and ../shared/data is absent")
	}
	matches, err := fs.Glob(os.DirFS(dir), filepath.ToSlash(filepath.Clean(name)))
	if err != nil {
		t.Fatal(err)
	}
	if len(matches) == 0 {
		skipOutsideCI(t, name+" is missing from ../shared/data")
	}
	if testing.Short() && strings.HasSuffix(name, ".xz") {
		t.Skip("-short leaves out the large sets of real records")
	}
	return filepath.Join(dir, name)
}

// Program returns the path of an outside program, from .tools/bin or PATH.
func Program(t testing.TB, name string) string {
	t.Helper()
	for _, candidate := range []string{filepath.Join(Root(), ".tools", "bin", name), name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	Lacks(t, name)
	return ""
}

// Lacks skips a test that needs something which scripts/test installs. Under CI=true the test fails.
func Lacks(t testing.TB, what string) {
	t.Helper()
	skipOutsideCI(t, what+" is missing; scripts/test installs it")
}

func skipOutsideCI(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatal(reason)
	}
	t.Skip(reason)
}

// FreeAddress returns a loopback host:port on which nothing listens.
func FreeAddress(t testing.TB) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	address := listener.Addr().String()
	if err := listener.Close(); err != nil {
		t.Fatal(err)
	}
	return address
}
