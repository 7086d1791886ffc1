package released

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/input"
	"github.com/marcaudit/marcaudit/internal/testenv"
)

// program is where marcaudit is built, by the first test that needs it.
var program string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "marcaudit-released")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	// Windows needs the extension, and other systems do not mind it.
	program = filepath.Join(dir, "marcaudit.exe")
	m.Run()
}

var build = sync.OnceValue(func() error {
	_, err := goTool("build", "-buildvcs=false", "-ldflags=-s -w", "-o", program, "./cmd/marcaudit")
	return err
})

// goTool runs the go command on the module.
func goTool(arguments ...string) (string, error) {
	if err := statSource(); err != nil {
		return "", err
	}
	var stderr bytes.Buffer
	command := exec.Command("go", arguments...)
	command.Dir, command.Stderr = testenv.Root(), &stderr
	output, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", command, err, &stderr)
	}
	return string(output), nil
}

// statSource keeps go test from reusing a result after the source has changed.
// Its cache knows the files that a test looks at, but not those that a child process reads.
func statSource() error {
	root := filepath.Clean(testenv.Root())
	return filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.IsDir() && path != root && strings.HasPrefix(entry.Name(), ".") {
			return fs.SkipDir
		}
		_, err = os.Lstat(path)
		return err
	})
}

// site is a folder in which marcaudit is run.
type site struct {
	t   *testing.T
	dir string
}

func newSite(t *testing.T) site {
	must(t, build())
	return site{t, t.TempDir()}
}

// newReleasedSite has the files of testdata/site, and a database that the release wrote.
func newReleasedSite(t *testing.T) site {
	s := newSite(t)
	must(t, os.CopyFS(s.dir, os.DirFS("testdata/site")))
	packed, err := input.Open(filepath.Join(testenv.Root(), "internal", "store", "testdata", "format-1.db.xz"))
	must(t, err)
	defer packed.Close()
	database, err := io.ReadAll(packed)
	must(t, err)
	s.write("marcaudit.db", string(database))
	return s
}

func (s site) read(name string) string {
	text, err := os.ReadFile(filepath.Join(s.dir, name))
	must(s.t, err)
	return string(text)
}

func (s site) write(name, text string) {
	must(s.t, os.WriteFile(filepath.Join(s.dir, name), []byte(text), 0o600))
}

// configureMail names a server that is down.
func (s site) configureMail() {
	host, port, err := net.SplitHostPort(testenv.FreeAddress(s.t))
	must(s.t, err)
	table := fmt.Sprintf("[mail]\nhost = %q\nport = %s\ntls = 'none'\nfrom = 'qa@national.example'\n", host, port)
	s.write("marcaudit.toml", s.read("marcaudit.toml")+table)
}

type outcome struct {
	stdout, stderr string
	status         int
}

// try runs marcaudit with the words of line as its arguments.
func (s site) try(line string) outcome {
	ctx, cancel := context.WithTimeout(s.t.Context(), 2*time.Minute)
	defer cancel()
	var stdout, stderr strings.Builder
	command := exec.CommandContext(ctx, program, strings.Fields(line)...)
	command.Dir, command.Stdout, command.Stderr = s.dir, &stdout, &stderr
	err := command.Run()
	if _, exited := errors.AsType[*exec.ExitError](err); !exited {
		must(s.t, err)
	}
	return outcome{stdout.String(), stderr.String(), command.ProcessState.ExitCode()}
}

// run returns the output of a command that must end with this exit status.
func (s site) run(status int, line string) string {
	s.t.Helper()
	got := s.try(line)
	if got.status != status {
		s.t.Fatalf("marcaudit %s ended with status %d, not %d:\n%s", line, got.status, status, got.stderr)
	}
	return got.stdout
}
