package released

import (
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/gofrs/flock"

	"github.com/marcaudit/marcaudit/internal/testenv"
)

var (
	metricSample = regexp.MustCompile(`(?m)^(\w+)(?:\{(.*)\})? \S+$`)
	metricLabel  = regexp.MustCompile(`\w+="[^"]*"`)
)

func TestRoutesAndMetricsAreKept(t *testing.T) {
	s := newSite(t)
	const configuration = "[[source]]\nname = 'own'\nprotocol = 'file'\nurl = 'records.mrk'\n"
	must(t, os.CopyFS(s.dir, os.DirFS("testdata/site")))
	s.write("marcaudit.toml", configuration)
	s.run(0, "harvest")
	address := testenv.Serve(t, func(port string) *exec.Cmd {
		s.write("marcaudit.toml", configuration+"[serve]\nlisten = '127.0.0.1:"+port+"'\n")
		command := exec.Command(program, "serve")
		command.Dir = s.dir
		return command
	})
	get := func(route string) string {
		response, err := http.Get("http://" + address + route)
		must(t, err)
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		must(t, err)
		if response.StatusCode != http.StatusOK {
			t.Fatalf("GET %s answers %s", route, response.Status)
		}
		return string(body)
	}
	if body := get("/healthz"); body != "ok\n" {
		t.Errorf("/healthz says %q", body)
	}
	var metrics []string
	for _, sample := range metricSample.FindAllStringSubmatch(get("/metrics"), -1) {
		metrics = append(metrics, sample[1])
		for _, label := range metricLabel.FindAllString(sample[2], -1) {
			metrics = append(metrics, sample[1]+" "+label)
		}
	}
	wantKept(t, "metrics.txt", metrics)
}

// During an upgrade the old service may still run, and the two must not do one job at once.
func TestTheLocksOfTheReleaseAreRespected(t *testing.T) {
	s := newReleasedSite(t)
	s.configureMail()
	dir := filepath.Join(s.dir, "marcaudit.db.locks")
	must(t, os.Mkdir(dir, 0o755))
	for _, c := range []struct{ file, command, want string }{
		{"e5bffa10839cbd55.lock", "audit", "running already"},
		{"90bd35df60f1e27d.lock", "report", "running already"},
		{"b0ccb0aaf305e80f.lock", "mail", "running already"},
		{"4b4bbf6ff227ac49.lock", "harvest own", "running already"},
		{"310fdb894dcae1e2.lock", "status --json", `"running":true`},
	} {
		lock := flock.New(filepath.Join(dir, c.file))
		must(t, lock.Lock())
		got := s.try(c.command)
		must(t, lock.Unlock())
		if !strings.Contains(got.stdout+got.stderr, c.want) {
			t.Errorf("marcaudit %s does not see that %s is held:\n%s%s", c.command, c.file, got.stdout, got.stderr)
		}
	}
}
