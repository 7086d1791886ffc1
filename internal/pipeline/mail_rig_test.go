package pipeline

import (
	"database/sql"
	"fmt"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/mail/mailtest"
)

const (
	mailDay     = 24 * time.Hour
	teamAddress = "qa@national.example"
	addressA    = "a@library.example"
	addressB    = "b@library.example"
)

// mailRig is a pipeline with a catalogue in a file, a mail server that can misbehave, and a clock that can be put forward.
// AAA and BBB have an address, and CCC has none.
type mailRig struct {
	*Pipeline
	t    *testing.T
	dir  string
	smtp *mailtest.Fake
	// toml is the configuration, which ends in its [mail] table.
	toml  string
	ahead atomic.Int64
}

func newMailRig(t *testing.T, mailKeys string) *mailRig {
	t.Helper()
	t.Parallel()
	r := &mailRig{t: t, dir: t.TempDir(), smtp: mailtest.StartFake(t)}
	r.toml = fmt.Sprintf(`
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
`, addressA, addressB, strings.TrimPrefix(r.smtp.Address, "127.0.0.1:"), teamAddress) + mailKeys
	r.reconfigure("", "")
	return r
}

// reconfigure edits the configuration, and opens the database anew as another process would.
func (r *mailRig) reconfigure(old, replacement string) {
	r.t.Helper()
	r.toml = strings.Replace(r.toml, old, replacement, 1)
	c, err := config.Parse(filepath.Join(r.dir, config.DefaultFile), []byte(r.toml))
	r.must(err)
	start := time.Date(2026, 5, 1, 7, 0, 0, 0, time.UTC)
	p, err := Open(r.t.Context(), c, Options{Now: func() time.Time { return start.Add(time.Duration(r.ahead.Add(int64(time.Millisecond)))) }})
	r.must(err)
	r.t.Cleanup(func() { p.Close() })
	r.Pipeline = p
}

func (r *mailRig) pass(length time.Duration) { r.ahead.Add(int64(length)) }

func (r *mailRig) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *mailRig) writeCatalogue(patterns ...string) {
	mailtest.WriteCatalogue(r.t, filepath.Join(r.dir, "catalogue.xml"), patterns...)
}

// audited harvests and audits the patterns of [mailtest.WriteCatalogue].
func (r *mailRig) audited(patterns ...string) {
	r.t.Helper()
	r.writeCatalogue(patterns...)
	r.must(r.Harvest(r.t.Context(), HarvestOptions{Full: true}))
	r.must(r.Audit(r.t.Context()))
}

func (r *mailRig) mail(o MailOptions) {
	r.t.Helper()
	r.must(r.Mail(r.t.Context(), o))
}

func (r *mailRig) mailUnfinished(want string) {
	r.t.Helper()
	if err := r.Mail(r.t.Context(), MailOptions{}); !IsUnfinished(err) || !strings.Contains(err.Error(), want) {
		r.t.Fatalf("mail gives %v, want unfinished work with %q", err, want)
	}
}

// received checks every message that an address has had, by [mailtest.Message.Counts].
func (r *mailRig) received(address string, want ...string) []mailtest.Message {
	r.t.Helper()
	messages := r.smtp.MessagesFor(address)
	var got []string
	for _, m := range messages {
		got = append(got, m.Counts())
	}
	if fmt.Sprintf("%q", got) != fmt.Sprintf("%q", want) {
		r.t.Fatalf("%s has had %q, want %q", address, got, want)
	}
	return messages
}

func (r *mailRig) status() ServiceStatus {
	r.t.Helper()
	status, err := r.serviceStatus(r.t.Context())
	r.must(err)
	return status
}

func (r *mailRig) statusText() string {
	var text strings.Builder
	r.must(r.status().WriteText(&text))
	return text.String()
}

func (r *mailRig) contains(text string, parts ...string) {
	r.t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			r.t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

// failWrites makes the database refuse writes such as "INSERT ON outbox" until mend is called.
func (r *mailRig) failWrites(which string) (mend func()) {
	db, err := sql.Open("sqlite3", r.config.Database)
	r.must(err)
	r.t.Cleanup(func() { db.Close() })
	_, err = db.Exec("CREATE TRIGGER full BEFORE " + which + " BEGIN SELECT RAISE(ABORT, 'the disk is full'); END")
	r.must(err)
	return func() {
		_, err := db.Exec("DROP TRIGGER full")
		r.must(err)
	}
}
