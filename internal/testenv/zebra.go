package testenv

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Zebra is a real catalogue server on loopback. One port speaks SRU and Z39.50;
// scripts/zebra-serve lists its indexes and record syntaxes.
type Zebra struct {
	// Address is host:port. Address+"/Default" is the Z39.50 target.
	Address string
	// URL is the SRU base URL.
	URL string

	t   testing.TB
	dir string
}

// StartZebra serves the records of MARCXML files until the test ends. Each file
// is one <collection> in the MARC21/slim namespace.
func StartZebra(t testing.TB, files ...string) *Zebra {
	t.Helper()
	return startZebra(t, nil, files)
}

// StartEstimatingZebra is like [StartZebra], but counts above a limit are estimates, as Koha's are by default.
func StartEstimatingZebra(t testing.TB, limit int, files ...string) *Zebra {
	t.Helper()
	return startZebra(t, []string{fmt.Sprint("ESTIMATE_HITS=", limit)}, files)
}

func startZebra(t testing.TB, environment, files []string) *Zebra {
	t.Helper()
	Program(t, "zebrasrv")
	script := filepath.Join(Root(), "scripts", "zebra-serve")
	z := &Zebra{t: t, dir: t.TempDir()}
	z.run(script, append([]string{z.dir, "-"}, z.absolute(files)...)...)
	z.Address = Serve(t, func(port string) *exec.Cmd {
		command := exec.Command(script, z.dir, port)
		command.Env = append(os.Environ(), environment...)
		return command
	})
	z.URL = "http://" + z.Address + "/Default"
	return z
}

// Update adds the files' records, or replaces those with the same 003 and 001.
func (z *Zebra) Update(files ...string) {
	z.t.Helper()
	z.index(append([]string{"update"}, z.absolute(files)...)...)
	z.index("commit")
}

// Delete removes the records that have the same 003 and 001 as those in the files.
func (z *Zebra) Delete(files ...string) {
	z.t.Helper()
	z.index(append([]string{"delete"}, z.absolute(files)...)...)
	z.index("commit")
}

// Replace empties the catalogue and indexes the files' records. No request may be under way.
func (z *Zebra) Replace(files ...string) {
	z.t.Helper()
	z.index("init")
	z.Update(files...)
}

func (z *Zebra) index(arguments ...string) {
	z.t.Helper()
	z.run("zebraidx", append([]string{"-c", "zebra.cfg", "-v", "none,fatal"}, arguments...)...)
}

func (z *Zebra) run(program string, arguments ...string) {
	z.t.Helper()
	command := exec.Command(program, arguments...)
	command.Dir = z.dir
	if output, err := command.CombinedOutput(); err != nil {
		z.t.Fatalf("%s: %v\n%s", command, err, output)
	}
}

func (z *Zebra) absolute(files []string) []string {
	z.t.Helper()
	paths := make([]string, len(files))
	for i, file := range files {
		var err error
		paths[i], err = filepath.Abs(file)
		if err != nil {
			z.t.Fatal(err)
		}
	}
	return paths
}
