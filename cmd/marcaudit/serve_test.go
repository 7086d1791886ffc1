//go:build unix

package main

import (
	"database/sql"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/marcaudit/marcaudit/internal/mail/mailtest"
	"github.com/marcaudit/marcaudit/internal/testenv"
)

// mailedSite is a folder in which the program runs as a process of its own, with a real mail server.
type mailedSite struct {
	t       *testing.T
	dir     string
	mailpit *mailtest.Mailpit
}

func newMailedSite(t *testing.T) *mailedSite {
	t.Parallel()
	return &mailedSite{t: t, dir: t.TempDir(), mailpit: mailtest.StartMailpit(t, "starttls")}
}

func (s *mailedSite) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s *mailedSite) configure(protocol, url, mailDelay string) {
	s.must(os.WriteFile(filepath.Join(s.dir, "marcaudit.toml"), fmt.Appendf(nil, `
source = [{name = "union", protocol = %q, url = %q, schedule = "@every 1s"}]
institution = [
  {code = "AAA", name = "Alder Library", email = ["a@library.example"]},
  {code = "BBB", name = "Knihovna Březí", email = ["b@library.example"], language = "cs"},
  {code = "CCC", name = "Кедрова бібліотека", email = ["c@library.example"], language = "uk"},
]
[schedule]
report = "@every 2s"
timezone = "Europe/Prague"
[mail]
host = "127.0.0.1"
port = %s
ca_file = %q
username = %q
password_env = "SMTP_PASSWORD"
from = "qa@national.example"
delay = %q
`, protocol, url, strings.TrimPrefix(s.mailpit.Address, "127.0.0.1:"), s.mailpit.CAFile, mailtest.Username, mailDelay), 0o600))
}

func (s *mailedSite) command(line string) *exec.Cmd {
	command := exec.CommandContext(s.t.Context(), "sh", "-c", line)
	command.Dir, command.Env = s.dir, append(os.Environ(), "SMTP_PASSWORD="+mailtest.Password, "GORACE=atexit_sleep_ms=0")
	return command
}

func (s *mailedSite) run(line string, status int, says string) {
	s.t.Helper()
	command := s.command(line)
	if output, _ := command.CombinedOutput(); command.ProcessState.ExitCode() != status || !strings.Contains(string(output), says) {
		s.t.Fatalf("%s: want status %d and %q, got %s:\n%s", line, status, says, command.ProcessState, output)
	}
}

func (s *mailedSite) serve() *exec.Cmd {
	command := s.command("exec marcaudit serve --log-json 2>>serve.log")
	s.must(command.Start())
	return command
}

func (s *mailedSite) log() string {
	text, _ := os.ReadFile(filepath.Join(s.dir, "serve.log")) // There is none before the first start.
	return string(text)
}

func (s *mailedSite) awaitMail(sent int) {
	s.t.Helper()
	mailtest.Eventually(s.t, fmt.Sprint(sent, " messages"), func() bool { return strings.Count(s.log(), `"msg":"mail sent"`) >= sent })
}

// awaitJob waits for a job to be done once more.
func (s *mailedSite) awaitJob(job string) {
	s.t.Helper()
	line := `"msg":"job done","job":"` + job + `"`
	before := strings.Count(s.log(), line)
	mailtest.Eventually(s.t, job, func() bool { return strings.Count(s.log(), line) > before })
}

func (s *mailedSite) terminate(service *exec.Cmd) {
	s.t.Helper()
	s.must(errors.Join(service.Process.Signal(syscall.SIGTERM), service.Wait()))
}

// passMonth makes all mail a month older, which lets the next round past min_interval.
func (s *mailedSite) passMonth() {
	db, err := sql.Open("sqlite3", filepath.Join(s.dir, "marcaudit.db")+"?_busy_timeout=60000")
	s.must(err)
	_, err = db.Exec(`UPDATE deliveries SET tried = tried - 30 * 86400000`)
	s.must(errors.Join(err, db.Close()))
}

func (s *mailedSite) expectMail(want map[string][]string) {
	s.t.Helper()
	got := map[string][]string{}
	for _, m := range s.mailpit.Messages() {
		got[m.To] = append(got[m.To], m.Counts())
	}
	if fmt.Sprintf("%q", got) != fmt.Sprintf("%q", want) {
		s.t.Fatalf("Mailpit has %q\nwant %q\n%s", got, want, s.log())
	}
}

func TestServeMailsEachLibraryOnceARoundThoughItIsKilled(t *testing.T) {
	s := newMailedSite(t)
	catalogue := filepath.Join(s.dir, "catalogue.xml")
	mailtest.WriteCatalogue(t, catalogue, "xxx.", "x...", "xx..")
	zebra := testenv.StartZebra(t, catalogue)

	// The long delay holds the first round after one message, so that the kill comes in the middle of it.
	s.configure("sru", zebra.URL, "1h")
	service := s.serve()
	s.awaitMail(1)
	s.run("marcaudit status", 0, "3 queued")
	s.run("marcaudit serve", 3, fmt.Sprintf("the service is running already (process %d", service.Process.Pid))
	s.must(service.Process.Kill())
	_ = service.Wait() // It reports the kill.
	s.expectMail(map[string][]string{"a@library.example": {"first"}})

	s.configure("sru", zebra.URL, "0s")
	service = s.serve()
	s.awaitMail(4)
	s.awaitJob("report")
	s.terminate(service)

	mailtest.WriteCatalogue(t, catalogue, "x..x", "xxx.", "....")
	zebra.Update(catalogue)
	service = s.serve()
	s.awaitJob("harvest union")
	s.passMonth()
	s.awaitMail(8)
	s.awaitJob("report")
	s.run("marcaudit status", 0, "0 queued")
	s.terminate(service)

	s.expectMail(map[string][]string{
		"a@library.example":   {"first", "fixed 2, new 1, open 2"},
		"b@library.example":   {"first", "fixed 0, new 2, open 3"},
		"c@library.example":   {"first", "fixed 2, new 0, open 0"},
		"qa@national.example": {"first", "fixed 4, new 3, open 5"},
	})
	s.run("cat serve.log marcaudit.db* 2>/dev/null | grep -c "+mailtest.Password, 1, "0")
}

func TestMailOnAFullDiskLosesNothing(t *testing.T) {
	s := newMailedSite(t)
	mailtest.WriteCatalogue(t, filepath.Join(s.dir, "catalogue.xml"), "x.", "x.", "x.")
	s.configure("file", "catalogue.xml", "0s")
	s.run("marcaudit harvest && marcaudit audit", 0, "")
	// The system refuses writes past a size: the first is reached while queueing, the second just before sending.
	s.run("ulimit -f 800 && exec marcaudit mail", 3, "is full")
	s.run("ulimit -f 2000 && exec marcaudit mail", 3, "is full")
	s.expectMail(nil)
	s.run("marcaudit mail --to ''", 2, "nothing was sent")
	s.run("marcaudit mail && marcaudit status --json", 0, `"records":6`)
	s.expectMail(map[string][]string{
		"a@library.example": {"first"}, "b@library.example": {"first"}, "c@library.example": {"first"}, "qa@national.example": {"first"},
	})
}
