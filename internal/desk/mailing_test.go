package desk_test

import (
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/marcaudit/marcaudit/internal/desk"
	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/jobtest"
	"github.com/marcaudit/marcaudit/internal/job/mailing"
	"github.com/marcaudit/marcaudit/internal/mail/mailtest"
	"github.com/marcaudit/marcaudit/internal/testenv"
	"github.com/marcaudit/marcaudit/report"
)

func TestApprovalSendsWhatWasShownAndOnlyOnce(t *testing.T) {
	s := jobtest.NewMailSite(t, "approve = true\nmin_interval = '0s'")
	s.Audited("xx.", "x.", "x")
	s.SendMail(mailing.Options{Unattended: true})
	s.Contains(s.Received(jobtest.TeamAddress, "first")[0].HTML, "marcaudit desk")
	c := openDesk(s)
	c.get("/").says("2 to approve")
	shown := c.get("/mail").says("would get their report: 2", jobtest.AddressA, "no address: 1", "Cedar Library")

	s.WriteConfiguration(strings.Replace(s.TOML, jobtest.AddressA, "other@library.example", 1))
	shown.submit("/mail").says("Nothing was sent", "other@library.example")
	s.WriteConfiguration(s.TOML)
	shown = c.get("/mail")
	s.Audited("xxx", "x.", "x")
	shown = shown.submit("/mail").says("Nothing was sent, because the findings")

	release, err := s.Jobs.Mail.Locks.Take(job.MailLock)
	s.Must(err)
	shown = shown.submit("/mail").says("another mailing")
	release()
	s.Received(jobtest.AddressA)

	otherTab := c.get("/mail")
	var clicks sync.WaitGroup
	for range 2 {
		clicks.Go(func() { shown.submit("/mail").says("have been sent", "No library is due") })
	}
	clicks.Wait()
	otherTab.submit("/mail").says("Nothing was sent")
	s.Received(jobtest.AddressA, "first")
	s.Received(jobtest.AddressB, "first")
	s.Received(jobtest.TeamAddress, "first")
	c.get("/").says("The last report went out")
	c.get("/libraries").says("1 May 2026, 07:00")
}

func TestUndeliveredMailIsShownAndSentAgain(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	s.Audited("x.")
	s.Reconfigure(strings.TrimPrefix(s.SMTP.Address, "127.0.0.1:"), strings.TrimPrefix(testenv.FreeAddress(t), "127.0.0.1:"))
	c := openDesk(s)
	page := c.get("/mail").submit("/mail").says("Not every message could be sent", "Send again now")
	c.get("/libraries").says("Not yet delivered to " + jobtest.AddressA)
	s.Reconfigure(fmt.Sprint("port = ", s.Config.Mail.Port), "port = "+strings.TrimPrefix(s.SMTP.Address, "127.0.0.1:"))
	page.submit("/mail").says("have been sent")
	s.Received(jobtest.AddressA, "first")
}

func TestThePlanLeavesOutWhomTheMailingDoes(t *testing.T) {
	s := jobtest.NewMailSite(t, "skip_clean = true")
	s.Audited("x.", "..")
	openDesk(s).get("/mail").says("their report: 1", "nothing to report: 1", jobtest.TeamAddress).submit("/mail").says("have been sent")
	s.Received(jobtest.AddressA, "first")
	s.Received(jobtest.AddressB)
}

func TestThePreviewIsTheMessage(t *testing.T) {
	for name, settings := range map[string]string{"plain": "", "corrected records": "corrected_records = 'marcxml'", "no room": "max_size = '20kB'"} {
		t.Run(name, func(t *testing.T) {
			s := jobtest.NewMailSite(t, settings)
			// A fault in this many records is worded as one of a template.
			var records []string
			for i := range 25 {
				records = append(records, book(fmt.Sprint(i), "AAA", "Book", "020 ## $aISBN 9780306406157"))
			}
			auditRecords(s, records...)
			s.SendMail(mailing.Options{})
			s.Pass(30 * jobtest.Day)
			auditRecords(s, append(records, book("new", "AAA", "Book", wrongISBN))...)
			c := openDesk(s)
			page := c.get("/preview?library=AAA").says(jobtest.AddressA)
			s.Contains(page.body, `sandbox=""`)
			previewed := mailtest.Parse(t, []byte(c.get("/preview.eml?library=AAA").body))
			shown, err := s.Jobs.Mail.PreviewText(t.Context(), "AAA")
			s.Must(err)
			s.SendMail(mailing.Options{})
			sent := s.SMTP.MessagesFor(jobtest.AddressA)[1]
			if previewed.HTML != sent.HTML || shown.HTML != sent.HTML {
				t.Errorf("the preview is\n%s\nand the message\n%s", shown.HTML, sent.HTML)
			}
			if len(shown.Attachments) != len(sent.Files) {
				t.Errorf("the preview has %d attachments, and the message %d", len(shown.Attachments), len(sent.Files))
			}
			for file := range sent.Files {
				page.says(file)
			}
		})
	}
}

func TestASlowPreviewAsksToWaitAndIsNotKept(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	s.Audited("x.")
	jobs, err := s.Jobs.Desk.Jobs()
	s.Must(err)
	goOn, options := make(chan struct{}), jobs.Mail.Results.Options
	jobs.Mail.Results.Options = func() (report.Options, error) {
		<-goOn
		return options()
	}
	s.Jobs.Desk.Jobs = func() (*desk.Jobs, error) { return jobs, nil }
	c := openDesk(s)
	waiting, err := c.http.Do(c.request(http.MethodGet, "/preview?library=AAA&lang=cs", nil))
	close(goOn)
	s.Must(err)
	s.Must(waiting.Body.Close())
	if waiting.Header.Get("Refresh") == "" {
		t.Error("the page does not load itself again")
	}
	address := waiting.Request.URL.RequestURI()
	s.Contains(c.get(address).says("Náhled zprávy").body, "1\u00a0of 2")
	s.Audited("xx.")
	s.Contains(c.get(address).body, "2\u00a0of 3")
}

func TestTheApprovalPointsOutAnswersThatWait(t *testing.T) {
	s := jobtest.NewMailSite(t, "approve = true")
	s.Audited("xx")
	c := openDesk(s)
	sheet := fmt.Appendf(nil, "Finding ID,Answer\n%s,Right\n", c.get("/findings").findings()[0])
	imported := c.upload("/answers/import", nil, "back.csv", sheet)
	c.get("/mail").says("wait for your decision: 1", "Approve and send")
	c.get("/").says("1 to decide")
	imported.submit("/answers/accept")
	if text := c.get("/mail").text(); strings.Contains(text, "your decision") {
		t.Errorf("no answer waits, but the page says: %s", text)
	}
}
