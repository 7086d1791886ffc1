package pipeline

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

	"github.com/marcaudit/marcaudit/internal/mail/mailtest"
	"github.com/marcaudit/marcaudit/internal/testenv"
)

// serve starts the service. Its clock stands still but for runUntil.
func (r *mailRig) serve() (stop func()) {
	ctx, cancel := context.WithCancel(r.t.Context())
	done := make(chan error)
	go func(p *Pipeline) { done <- p.Serve(ctx) }(r.Pipeline)
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-done; err != nil {
			r.t.Errorf("the service ends with %v", err)
		}
	})
	r.t.Cleanup(stop)
	mailtest.Eventually(r.t, "the service to start", func() bool {
		jobs, err := r.store.Jobs(ctx)
		return err == nil && len(jobs) > 0
	})
	return stop
}

// owing makes the service owe the runs of so much time, as if it had been down.
func (r *mailRig) owing(down time.Duration) {
	r.serve()()
	r.pass(down)
}

// runUntil lets the clock run at four times real speed.
func (r *mailRig) runUntil(what string, holds func() bool) {
	r.t.Helper()
	mailtest.Eventually(r.t, what, func() bool {
		r.pass(100 * time.Millisecond)
		return holds()
	})
}

func (r *mailRig) job(index int) JobStatus { return r.status().Jobs[index] }

func (r *mailRig) outboxIsEmpty() bool { return len(r.status().Mail.Queued) == 0 }

func (r *mailRig) teamSubjects() string {
	var subjects []string
	for _, m := range r.smtp.MessagesFor(teamAddress) {
		subjects = append(subjects, m.Subject)
	}
	return strings.Join(subjects, "\n")
}

const harvestFailed = "marcaudit: the harvest of union failed"

func TestServeAlertsOnceForEachSpellOfFailure(t *testing.T) {
	r := newMailRig(t, "")
	r.owing(mailDay)
	stop := r.serve()
	r.runUntil("a retry", func() bool { return r.job(0).Failures >= 2 })
	stop()
	r.contains(r.statusText(), "not running", "harvest union failed:", "catalogue.xml")

	before := r.job(0).Failures
	stop = r.serve()
	r.runUntil("a failure after the restart", func() bool { return r.job(0).Failures > before && r.outboxIsEmpty() })
	stop()
	r.contains(r.received(teamAddress, "first")[0].Text, "The harvest of union failed on 2 May 2026", "catalogue.xml")

	r.writeCatalogue("x")
	stop = r.serve()
	r.runUntil("a success", func() bool { return r.job(0).Result == "done" })
	stop()
	r.must(os.Remove(filepath.Join(r.dir, "catalogue.xml")))
	r.pass(mailDay)
	r.serve()
	r.runUntil("a second alert", func() bool { return r.teamSubjects() == harvestFailed+"\n"+harvestFailed })
}

func TestServeAlertsPastTheOutboxWhenItCannotBeWritten(t *testing.T) {
	r := newMailRig(t, "")
	r.failWrites("INSERT ON outbox")
	r.owing(mailDay)
	r.serve()
	r.runUntil("a retry", func() bool { return r.job(0).Failures >= 2 })
	if got := r.teamSubjects(); got != harvestFailed {
		t.Errorf("the team has had %q", got)
	}
}

func TestServeRetriesQueuedMailAndTellsOfRefusals(t *testing.T) {
	r := newMailRig(t, "")
	r.writeCatalogue("x", "x")
	r.smtp.Refuse("CONNECT", "421 busy")
	r.owing(31 * mailDay)
	r.serve()
	r.runUntil("a second try", func() bool { return r.smtp.Heard("CONNECT") >= 2 })
	r.smtp.Refuse(addressB, "550 5.1.1 no such user")
	r.runUntil("the outbox to empty", func() bool { return strings.Contains(r.teamSubjects(), "refused") && r.outboxIsEmpty() })
	r.received(addressA, "first")
	r.contains(r.received(teamAddress, "first", "first")[1].Text, "b@library.example: 550 5.1.1 no such user")
	r.contains(r.statusText(), "The service is running", "done  2026-07-01 06:00", "1 refused")
}

func TestServeSendsHeldReportsOnceTheHarvestIsComplete(t *testing.T) {
	r := newMailRig(t, "")
	r.audited("xx", "x.")
	r.must(os.Remove(filepath.Join(r.dir, "catalogue.xml")))
	r.owing(31 * mailDay)
	r.serve()
	r.runUntil("a retry", func() bool { return r.job(1).Failures >= 2 })
	r.received(addressA)
	r.writeCatalogue("xx", "x.")
	r.runUntil("the reports", func() bool { return r.job(1).Result == "done" && r.outboxIsEmpty() })
	r.received(addressA, "first")
	r.contains(r.teamSubjects(), harvestFailed, "reports held", "overview")
	r.received(teamAddress, "first", "first", "first")
}

func TestServeResumesARoundWithoutRepeatingIt(t *testing.T) {
	r := newMailRig(t, `min_interval = "0s"`)
	r.writeCatalogue("x", "x")
	r.owing(31 * mailDay)
	mend := r.failWrites("INSERT ON outbox WHEN new.topic = 'BBB'")
	r.serve()
	r.runUntil("half a round", func() bool { return r.job(1).Failures > 0 && len(r.smtp.MessagesFor(addressA)) > 0 })
	mend()
	r.runUntil("the rest", func() bool { return r.job(1).Result == "done" && r.outboxIsEmpty() })
	r.received(addressA, "first")
	r.received(addressB, "first")
	r.contains(r.teamSubjects(), "the scheduled report failed", "overview")
}

func TestServeYieldsToAHarvestByHand(t *testing.T) {
	r := newMailRig(t, "")
	r.audited("x")
	r.owing(31 * mailDay)
	release, err := r.lockSource("union")
	r.must(err)
	r.serve()
	r.runUntil("the harvest to be postponed", func() bool { return r.job(0).Result == "postponed" })
	if err := r.Serve(t.Context()); !errors.Is(err, ErrBusy) || r.job(1).Result != "never" {
		t.Errorf("a second service gives %v, and the report is %s", err, r.job(1).Result)
	}
	release()
	r.runUntil("the reports", func() bool { return r.job(1).Result == "done" && r.outboxIsEmpty() })
	r.received(teamAddress, "first")
}

func TestServeShowsHealthAndMetrics(t *testing.T) {
	address := testenv.FreeAddress(t)
	r := newMailRig(t, "[serve]\nlisten = '"+strings.TrimPrefix(address, "127.0.0.1")+"'")
	r.audited("x..")
	r.serve()
	get := func(path string) string {
		response, err := http.Get("http://" + address + path)
		r.must(err)
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		r.must(err)
		return response.Status + "\n" + string(body)
	}
	r.contains(get("/healthz"), "200 OK\nok")
	r.contains(get("/metrics"), "# TYPE marcaudit_job_failures gauge\nmarcaudit_job_failures{task=\"harvest union\"} 0\nmarcaudit_job_failures{task=\"report\"} 0\n",
		`marcaudit_job_next_run_timestamp_seconds{task="report"} 1780293600`, `marcaudit_source_records{source="union"} 3`, "marcaudit_mail_queued 0")
	r.must(r.Close())
	r.contains(get("/healthz"), "503")
}
