package service_test

import (
	"strings"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/job/harvesting"
	"github.com/marcaudit/marcaudit/internal/job/jobtest"
	"github.com/marcaudit/marcaudit/internal/job/mailing"
)

func approvalSite(t *testing.T) *plantedCatalogue {
	c := &plantedCatalogue{site: newSite(t, "approve = true\n"), faults: []string{"isbn", "isbn", "series", "series"}}
	c.write()
	c.run()
	return c
}

func (s site) expectMessages(team, toA int) {
	s.T.Helper()
	if gotTeam, gotA := len(s.SMTP.MessagesFor(jobtest.TeamAddress)), len(s.SMTP.MessagesFor(jobtest.AddressA)); gotTeam != team || gotA != toA {
		s.T.Fatalf("the team has %d messages and AAA %d, want %d and %d", gotTeam, gotA, team, toA)
	}
}

func TestMailSendsWhatTheTeamSawLessWhatIsWaived(t *testing.T) {
	c := approvalSite(t)
	c.expectMessages(1, 0)
	c.Contains(c.SMTP.MessagesFor(jobtest.TeamAddress)[0].Text, "marcaudit mail", "Alder Library (a@library.example): open 2")
	c.run()
	c.SendMail(mailing.Options{DryRun: true, Out: t.TempDir()})
	c.SendMail(mailing.Options{To: "trial@national.example"})
	c.expectMessages(1, 0)

	// What the night's harvest brings stays out.
	c.faults = append(c.faults, "isbn", "isbn")
	c.write()
	c.Must(c.Jobs.Harvest.Run(t.Context(), harvesting.Options{}))
	waived := c.entry()
	c.waive(waived)
	c.SendMail(mailing.Options{})
	c.SendMail(mailing.Options{})
	c.expectMessages(1, 1)
	text := c.SMTP.MessagesFor(jobtest.AddressB)[0].Text
	if strings.Contains(text, waived.Finding.ID) || strings.Contains(text, "Book 5") || !strings.Contains(text, "Book 1") {
		t.Errorf("BBB was sent:\n%s", text)
	}
}

func TestAnyOtherChangeAsksTheTeamAgain(t *testing.T) {
	for name, change := range map[string]func(*plantedCatalogue){
		"a profile": func(c *plantedCatalogue) { c.Reconfigure("source = [", "profile = 'cz'\nsource = [") },
		"an audit of other records": func(c *plantedCatalogue) {
			c.faults[0] = ""
			c.write()
			c.Must(c.Jobs.Harvest.Run(c.T.Context(), harvesting.Options{}))
			c.Must(c.Jobs.Audit.Run(c.T.Context()))
		},
	} {
		t.Run(name, func(t *testing.T) {
			c := approvalSite(t)
			change(c)
			c.MailUnfinished("the QA team has not seen this audit")
			c.expectMessages(2, 0)
			c.SendMail(mailing.Options{})
			c.expectMessages(2, 1)
		})
	}
}

func TestTakingBackAWaiverThatTheTeamSawAsksItAgain(t *testing.T) {
	c := approvalSite(t)
	waived := c.entry()
	c.waive(waived)
	c.faults = append(c.faults, "")
	c.write()
	c.run()
	c.Must(c.Jobs.Waivers.Remove(t.Context(), []string{waived.Finding.ID}, ""))
	if c.entry().Finding.ID != waived.Finding.ID {
		t.Error("the finding is not back")
	}
	c.MailUnfinished("the QA team has not seen this audit")
	c.expectMessages(3, 0)
}

func TestRetryingTheTeamsMessageIsNoApproval(t *testing.T) {
	c := &plantedCatalogue{site: newSite(t, "approve = true\n"), faults: []string{"isbn", "isbn"}}
	c.write()
	mend := c.FailWrites("UPDATE ON deliveries")
	if err := c.Jobs.Routine.Run(t.Context(), harvesting.Options{}); err == nil {
		t.Fatal("the overview went out")
	}
	mend()
	c.MailUnfinished("the QA team has not seen this audit")
	c.expectMessages(1, 0)
	c.SendMail(mailing.Options{})
	c.expectMessages(1, 1)
}

func TestAQueuedReportDoesNotOutliveItsSettings(t *testing.T) {
	c := approvalSite(t)
	mend := c.FailWrites("UPDATE ON deliveries")
	c.MailUnfinished("the disk is full")
	mend()
	c.Reconfigure("source = [", "profile = 'cz'\nsource = [")
	c.run()
	c.expectMessages(2, 0)
	c.SendMail(mailing.Options{})
	c.expectMessages(2, 1)
}

func TestTheTeamIsAskedEachMonthThoughNoRecordChanges(t *testing.T) {
	c := approvalSite(t)
	c.SendMail(mailing.Options{})
	c.run()
	c.expectMessages(1, 1)
	c.Pass(31 * jobtest.Day)
	c.run()
	c.expectMessages(2, 1)
}

func TestNothingWaitsOnceAllHaveBeenMailed(t *testing.T) {
	expectWaiting := func(c *plantedCatalogue, want int) {
		c.T.Helper()
		status, err := c.Jobs.Status.Read(c.T.Context())
		c.Must(err)
		if status.Audit.AwaitingApproval != want {
			c.T.Errorf("%d libraries wait, want %d", status.Audit.AwaitingApproval, want)
		}
	}
	t.Run("one by one", func(t *testing.T) {
		c := approvalSite(t)
		c.SendMail(mailing.Options{Institution: "AAA"})
		expectWaiting(c, 1)
		c.SendMail(mailing.Options{Institution: "BBB"})
		expectWaiting(c, 0)
	})
	t.Run("with approval switched off", func(t *testing.T) {
		c := approvalSite(t)
		c.Reconfigure("approve = true", "")
		c.run()
		expectWaiting(c, 0)
	})
}

func TestAWaitingRoundIsRecalledOnce(t *testing.T) {
	c := approvalSite(t)
	for _, step := range []struct{ days, team int }{{6, 1}, {1, 2}, {8, 2}} {
		c.Pass(time.Duration(step.days) * jobtest.Day)
		c.run()
		c.expectMessages(step.team, 0)
	}
	c.Contains(c.teamSubjects(), "waited a week")
}

func TestTheServiceReadsItsConfigurationBeforeEachJob(t *testing.T) {
	c := &plantedCatalogue{site: newSite(t, "min_interval = '0s'\n"), faults: []string{"isbn", "isbn"}}
	c.write()
	c.Reconfigure("[schedule]", "[schedule]\nharvest = '@every 1s'\nreport = '@every 2s'")
	c.serve()
	received := func(address string) func() bool { return func() bool { return len(c.SMTP.MessagesFor(address)) > 0 } }
	c.runUntil("the first report", received(jobtest.AddressA))

	c.WriteConfiguration(c.TOML + "nonsense = 1\n")
	c.runUntil("the alert", func() bool { return strings.Contains(c.teamSubjects(), "configuration cannot be used") })
	before := len(c.SMTP.MessagesFor(jobtest.AddressA))
	c.runUntil("a report under the last good one", func() bool { return len(c.SMTP.MessagesFor(jobtest.AddressA)) > before })

	edited := strings.Replace(c.TOML, jobtest.AddressA, "new@library.example", 1)
	c.WriteConfiguration(strings.Replace(edited, `"catalogue.xml"}`, `"catalogue.xml"}, {name = "more", protocol = "file", url = "catalogue.xml"}`, 1))
	c.runUntil("a report to the new address", received("new@library.example"))
	if _, err := c.Jobs.Upkeep.StoredSource(t.Context(), "more"); err != nil || strings.Count(c.teamSubjects(), "cannot be used") != 1 {
		t.Errorf("the new source: %v; the team has had %s", err, c.teamSubjects())
	}
}
