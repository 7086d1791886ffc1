package testenv

import (
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"testing"
)

// stoppedTest notes how a test would have ended.
type stoppedTest struct {
	testing.TB
	outcome string
}

func (s *stoppedTest) Skip(...any)  { s.stop("skipped") }
func (s *stoppedTest) Fatal(...any) { s.stop("failed") }

func (s *stoppedTest) stop(outcome string) {
	s.outcome = outcome
	runtime.Goexit()
}

func TestAMissingFileOfRealRecordsFailsUnderCI(t *testing.T) {
	present := t.TempDir()
	if err := os.WriteFile(filepath.Join(present, "cz.xml"), nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ ci, dir, name, want string }{
		{"true", present, "cz.xml", "ran"},
		{"true", present, "*.xml", "ran"},
		{"true", present, "de.xml.xz", "failed"},
		{"true", present, "formats/*", "failed"},
		{"", present, "de.xml", "skipped"},
		{"true", filepath.Join(present, "absent"), "cz.xml", "skipped"},
	} {
		t.Setenv("CI", c.ci)
		test := &stoppedTest{TB: t, outcome: "ran"}
		var running sync.WaitGroup
		running.Go(func() { dataIn(test, c.dir, c.name) })
		running.Wait()
		if test.outcome != c.want {
			t.Errorf("%+v: the test %s", c, test.outcome)
		}
	}
}
