package jobtest

import (
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/harvesting"
	"github.com/marcaudit/marcaudit/internal/job/mailing"
	"github.com/marcaudit/marcaudit/internal/job/status"
	"github.com/marcaudit/marcaudit/internal/mail/mailtest"
	"github.com/marcaudit/marcaudit/internal/wiring"
)

// Day is a length of time for [MailSite.Pass].
const Day = 24 * time.Hour

// The addresses of the QA team, AAA and BBB.
const (
	TeamAddress = "qa@national.example"
	AddressA    = "a@library.example"
	AddressB    = "b@library.example"
)

// MailSite is an installation with a catalogue in a file, a mail server that can misbehave, and a clock that can be put forward.
// AAA and BBB have an address, and CCC has none.
type MailSite struct {
	Jobs   *wiring.Jobs
	Config *config.Config
	T      *testing.T
	Dir    string
	SMTP   *mailtest.Fake
	// TOML is the configuration, which ends in its [mail] table.
	TOML  string
	ahead atomic.Int64
}

// NewMailSite makes the test parallel, and returns a site with these further lines under [mail].
func NewMailSite(t *testing.T, mailKeys string) *MailSite {
	t.Helper()
	t.Parallel()
	s := &MailSite{T: t, Dir: t.TempDir(), SMTP: mailtest.StartFake(t)}
	s.TOML = fmt.Sprintf(`
source = [{name = "union", protocol = "file", url = "catalogue.xml"}]
institution = [
  {code = "AAA", name = "Alder Library", email = [%q], aliases = ["ALDER"]},
  {code = "BBB", name = "Knihovna Březí", email = [%q], language = "cs"},
  {code = "CCC", name = "Cedar Library"},
]
[schedule]
timezone = "UTC"
retry_delay = "1s"
[mail]
host = "127.0.0.1"
port = %s
tls = "none"
from = %q
`, AddressA, AddressB, strings.TrimPrefix(s.SMTP.Address, "127.0.0.1:"), TeamAddress) + mailKeys
	s.Reconfigure("", "")
	return s
}

// Reconfigure edits the configuration, and opens the database anew as another process would.
func (s *MailSite) Reconfigure(old, replacement string) {
	s.T.Helper()
	s.TOML = strings.Replace(s.TOML, old, replacement, 1)
	s.WriteConfiguration(s.TOML)
	load := func() (*config.Config, error) { return config.Load(filepath.Join(s.Dir, config.DefaultFile)) }
	c, err := load()
	s.Must(err)
	jobs, err := wiring.Open(s.T.Context(), c, wiring.Options{Now: s.Now, Reload: load})
	s.Must(err)
	s.T.Cleanup(func() { jobs.Close() })
	s.Jobs, s.Config = jobs, c
}

// WriteConfiguration replaces the file, which a running service reads before its next job.
func (s *MailSite) WriteConfiguration(text string) {
	path := filepath.Join(s.Dir, config.DefaultFile)
	s.Must(os.WriteFile(path+".new", []byte(text), 0o644))
	s.Must(os.Rename(path+".new", path))
}

// Now returns the site's time, which starts on 1 May 2026 and gains a millisecond with each call.
func (s *MailSite) Now() time.Time {
	ahead := s.ahead.Add(int64(time.Millisecond))
	return time.Date(2026, 5, 1, 7, 0, 0, 0, time.UTC).Add(time.Duration(ahead))
}

// Pass puts the clock forward.
func (s *MailSite) Pass(length time.Duration) { s.ahead.Add(int64(length)) }

// Must ends the test on an error.
func (s *MailSite) Must(err error) {
	s.T.Helper()
	if err != nil {
		s.T.Fatal(err)
	}
}

// WriteCatalogue writes the patterns of [mailtest.WriteCatalogue] to the file of the source.
func (s *MailSite) WriteCatalogue(patterns ...string) {
	mailtest.WriteCatalogue(s.T, filepath.Join(s.Dir, "catalogue.xml"), patterns...)
}

// Audited harvests and audits the patterns of [mailtest.WriteCatalogue].
func (s *MailSite) Audited(patterns ...string) {
	s.T.Helper()
	s.WriteCatalogue(patterns...)
	s.Must(s.Jobs.Harvest.Run(s.T.Context(), harvesting.Options{Full: true}))
	s.Must(s.Jobs.Audit.Run(s.T.Context()))
}

// SendMail runs the mail job, which must succeed.
func (s *MailSite) SendMail(o mailing.Options) {
	s.T.Helper()
	s.Must(s.Jobs.Mail.Run(s.T.Context(), o))
}

// MailUnfinished runs the mail job, which must leave work undone and say these words.
func (s *MailSite) MailUnfinished(want string) {
	s.T.Helper()
	if err := s.Jobs.Mail.Run(s.T.Context(), mailing.Options{}); !job.IsUnfinished(err) || !strings.Contains(err.Error(), want) {
		s.T.Fatalf("mail gives %v, want unfinished work with %q", err, want)
	}
}

// Received checks every message that an address has had, by [mailtest.Message.Counts].
func (s *MailSite) Received(address string, want ...string) []mailtest.Message {
	s.T.Helper()
	messages := s.SMTP.MessagesFor(address)
	var got []string
	for _, m := range messages {
		got = append(got, m.Counts())
	}
	if fmt.Sprintf("%q", got) != fmt.Sprintf("%q", want) {
		s.T.Fatalf("%s has had %q, want %q", address, got, want)
	}
	return messages
}

// ServiceStatus returns the state of the schedules and of the outbox.
func (s *MailSite) ServiceStatus() status.ServiceStatus {
	s.T.Helper()
	state, err := s.Jobs.Status.ReadService(s.T.Context())
	s.Must(err)
	return state
}

// StatusText returns that state as the status command shows it.
func (s *MailSite) StatusText() string {
	var text strings.Builder
	s.Must(status.Status{Service: s.ServiceStatus()}.WriteText(&text, "en"))
	return text.String()
}

// Contains checks that the text has each of the parts.
func (s *MailSite) Contains(text string, parts ...string) {
	s.T.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			s.T.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

// FailWrites makes the database refuse writes such as "INSERT ON outbox" until mend is called.
func (s *MailSite) FailWrites(which string) (mend func()) {
	db, err := sql.Open("sqlite3", s.Config.Database)
	s.Must(err)
	s.T.Cleanup(func() { db.Close() })
	_, err = db.Exec("CREATE TRIGGER full BEFORE " + which + " BEGIN SELECT RAISE(ABORT, 'the disk is full'); END")
	s.Must(err)
	return func() {
		_, err := db.Exec("DROP TRIGGER full")
		s.Must(err)
	}
}
