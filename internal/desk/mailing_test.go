package desk_test

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/jobtest"
	"github.com/marcaudit/marcaudit/internal/job/mailing"
	"github.com/marcaudit/marcaudit/internal/mail/mailtest"
	"github.com/marcaudit/marcaudit/internal/testenv"
)

func TestApprovalSendsWhatWasShownAndOnlyOnce(t *testing.T) {
	s := jobtest.NewMailSite(t, "approve = true\nmin_interval = '0s'")
	s.Audited("xx.", "x.", "x")
	s.SendMail(mailing.Options{Unattended: true})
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
	s := jobtest.NewMailSite(t, "")
	s.Audited("xx.", "x.")
	s.SendMail(mailing.Options{})
	s.Pass(30 * jobtest.Day)
	s.Audited("x.x", "x.")
	c := openDesk(s)
	page := c.get("/preview?library=AAA").says(jobtest.AddressA, ".xlsx")
	s.Contains(page.body, `sandbox=""`)
	previewed := mailtest.Parse(t, []byte(c.get("/preview.eml?library=AAA").body))
	shown, err := s.Jobs.Mail.PreviewText(t.Context(), "AAA")
	s.Must(err)
	s.SendMail(mailing.Options{})
	sent := s.Received(jobtest.AddressA, "first", "fixed 1, new 1, open 2")[1]
	if previewed.HTML != sent.HTML || shown.HTML != sent.HTML {
		t.Errorf("the preview is\n%s\nand the message\n%s", previewed.Text, sent.Text)
	}
}
