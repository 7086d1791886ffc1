// Package testenv gives tests the real data and the outside programs that they run against.
package testenv

import (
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

// Data returns the path of a file of real records, and skips the test where that folder is absent.
func Data(t testing.TB, name string) string {
	t.Helper()
	dir := filepath.Join(Root(), "..", "shared", "data")
	if _, err := os.Stat(dir); err != nil {
		t.Skip("the real records are not part of the project, and ../shared/data is absent")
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
	if os.Getenv("CI") == "true" {
		t.Fatalf("%s is missing; scripts/test should have installed it", what)
	}
	t.Skipf("%s is missing; scripts/test installs it", what)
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
