package service_test

import (
	"context"
	"errors"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/jobtest"
	"github.com/marcaudit/marcaudit/internal/job/status"
	"github.com/marcaudit/marcaudit/internal/mail/mailtest"
	"github.com/marcaudit/marcaudit/internal/testenv"
)

// site adds to an installation what the tests of the service do with it.
type site struct{ *jobtest.MailSite }

func newSite(t *testing.T, mailKeys string) site {
	t.Helper()
	return site{jobtest.NewMailSite(t, mailKeys)}
}

// serve starts the service. Its clock stands still but for runUntil.
func (s site) serve() (stop func()) {
	ctx, cancel := context.WithCancel(s.T.Context())
	done := make(chan error)
	go func() { done <- s.Jobs.Service.Run(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-done; err != nil {
			s.T.Errorf("the service ends with %v", err)
		}
	})
	s.T.Cleanup(stop)
	mailtest.Eventually(s.T, "the service to start", func() bool {
		jobs, err := s.Jobs.Service.Store.Jobs(ctx)
		return err == nil && len(jobs) > 0
	})
	return stop
}

// downFor starts and stops the service, and lets time pass in which it misses its runs.
func (s site) downFor(down time.Duration) {
	s.serve()()
	s.Pass(down)
}

// runUntil lets the clock run at four times real speed.
func (s site) runUntil(what string, holds func() bool) {
	s.T.Helper()
	mailtest.Eventually(s.T, what, func() bool {
		s.Pass(100 * time.Millisecond)
		return holds()
	})
}

func (s site) job(index int) status.JobStatus { return s.ServiceStatus().Jobs[index] }

func (s site) outboxIsEmpty() bool { return len(s.ServiceStatus().Mail.Queued) == 0 }

func (s site) teamSubjects() string {
	var subjects []string
	for _, m := range s.SMTP.MessagesFor(jobtest.TeamAddress) {
		subjects = append(subjects, m.Subject)
	}
	return strings.Join(subjects, "\n")
}

const harvestFailed = "marcaudit: the harvest of union failed"

func TestServeAlertsOnceForEachSpellOfFailure(t *testing.T) {
	s := newSite(t, "")
	s.downFor(jobtest.Day)
	stop := s.serve()
	s.runUntil("a retry", func() bool { return s.job(0).Failures >= 2 })
	stop()
	s.Contains(s.StatusText(), "not running", "harvest union failed:", "catalogue.xml")

	before := s.job(0).Failures
	stop = s.serve()
	s.runUntil("a failure after the restart", func() bool { return s.job(0).Failures > before && s.outboxIsEmpty() })
	stop()
	s.Contains(s.Received(jobtest.TeamAddress, "first")[0].Text, "The harvest of union failed on 2 May 2026", "catalogue.xml")

	s.WriteCatalogue("x")
	stop = s.serve()
	s.runUntil("a success", func() bool { return s.job(0).Result == "done" })
	stop()
	s.Must(os.Remove(filepath.Join(s.Dir, "catalogue.xml")))
	s.Pass(jobtest.Day)
	s.serve()
	s.runUntil("a second alert", func() bool { return s.teamSubjects() == harvestFailed+"\n"+harvestFailed })
}

func TestServeAlertsPastTheOutboxWhenItCannotBeWritten(t *testing.T) {
	s := newSite(t, "")
	s.FailWrites("INSERT ON outbox")
	s.downFor(jobtest.Day)
	s.serve()
	s.runUntil("a retry", func() bool { return s.job(0).Failures >= 2 })
	if got := s.teamSubjects(); got != harvestFailed {
		t.Errorf("the team has had %q", got)
	}
}

func TestServeRetriesQueuedMailAndTellsOfRefusals(t *testing.T) {
	s := newSite(t, "")
	s.WriteCatalogue("x", "x")
	s.SMTP.Refuse("CONNECT", "421 busy")
	s.downFor(31 * jobtest.Day)
	s.serve()
	s.runUntil("a second try", func() bool { return s.SMTP.Heard("CONNECT") >= 2 })
	s.SMTP.Refuse(jobtest.AddressB, "550 5.1.1 no such user")
	s.runUntil("the outbox to empty", func() bool { return strings.Contains(s.teamSubjects(), "refused") && s.outboxIsEmpty() })
	s.Received(jobtest.AddressA, "first")
	s.Contains(s.Received(jobtest.TeamAddress, "first", "first")[1].Text, "b@library.example: 550 5.1.1 no such user")
	s.Contains(s.StatusText(), "The service is running", "done  2026-07-01 06:00", "1 refused")
}

func TestServeSendsHeldReportsOnceTheHarvestIsComplete(t *testing.T) {
	s := newSite(t, "")
	s.Audited("xx", "x.")
	s.Must(os.Remove(filepath.Join(s.Dir, "catalogue.xml")))
	s.downFor(31 * jobtest.Day)
	s.serve()
	s.runUntil("a retry", func() bool { return s.job(1).Failures >= 2 })
	s.Received(jobtest.AddressA)
	s.WriteCatalogue("xx", "x.")
	s.runUntil("the reports", func() bool { return s.job(1).Result == "done" && s.outboxIsEmpty() })
	s.Received(jobtest.AddressA, "first")
	s.Contains(s.teamSubjects(), harvestFailed, "reports held", "overview")
	s.Received(jobtest.TeamAddress, "first", "first", "first")
}

func TestServeResumesAMailingWithoutRepeatingIt(t *testing.T) {
	s := newSite(t, `min_interval = "0s"`)
	s.WriteCatalogue("x", "x")
	s.downFor(31 * jobtest.Day)
	mend := s.FailWrites("INSERT ON outbox WHEN new.topic = 'BBB'")
	s.serve()
	s.runUntil("half of the mailing", func() bool { return s.job(1).Failures > 0 && len(s.SMTP.MessagesFor(jobtest.AddressA)) > 0 })
	mend()
	s.runUntil("the rest", func() bool { return s.job(1).Result == "done" && s.outboxIsEmpty() })
	s.Received(jobtest.AddressA, "first")
	s.Received(jobtest.AddressB, "first")
	s.Contains(s.teamSubjects(), "the scheduled report failed", "overview")
}

func TestServeYieldsToAHarvestByHand(t *testing.T) {
	s := newSite(t, "")
	s.Audited("x")
	s.downFor(31 * jobtest.Day)
	release, err := s.Jobs.Harvest.Locks.Take(job.HarvestLock("union"))
	s.Must(err)
	s.serve()
	s.runUntil("the harvest to be postponed", func() bool { return s.job(0).Result == "postponed" })
	if err := s.Jobs.Service.Run(t.Context()); !errors.Is(err, job.ErrBusy) || s.job(1).Result != "never" {
		t.Errorf("a second service gives %v, and the report is %s", err, s.job(1).Result)
	}
	release()
	s.runUntil("the reports", func() bool { return s.job(1).Result == "done" && s.outboxIsEmpty() })
	s.Received(jobtest.TeamAddress, "first")
}

func TestServeShowsHealthAndMetrics(t *testing.T) {
	address := testenv.FreeAddress(t)
	s := newSite(t, "[serve]\nlisten = '"+strings.TrimPrefix(address, "127.0.0.1")+"'")
	s.Audited("x..")
	s.serve()
	get := func(path string) string {
		response, err := http.Get("http://" + address + path)
		s.Must(err)
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		s.Must(err)
		return response.Status + "\n" + string(body)
	}
	s.Contains(get("/healthz"), "200 OK\nok")
	s.Contains(get("/metrics"), "# TYPE marcaudit_job_failures gauge\nmarcaudit_job_failures{task=\"harvest union\"} 0\nmarcaudit_job_failures{task=\"report\"} 0\n",
		`marcaudit_job_next_run_timestamp_seconds{task="report"} 1780293600`, `marcaudit_source_records{source="union"} 3`, "marcaudit_mail_queued 0")
	s.Must(s.Jobs.Close())
	s.Contains(get("/healthz"), "503")
}
