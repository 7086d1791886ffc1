package mailing_test

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/harvesting"
	"github.com/marcaudit/marcaudit/internal/job/jobtest"
	"github.com/marcaudit/marcaudit/internal/job/mailing"
	"github.com/marcaudit/marcaudit/internal/mail/mailtest"
)

func attachedNames(m mailtest.Message) string {
	return strings.Join(slices.Sorted(maps.Keys(m.Files)), " ")
}

func TestMailGivesEachLibraryItsOwnReport(t *testing.T) {
	s := jobtest.NewMailSite(t, `team = ["team@national.example"]`+"\n"+`bounce_to = "bounces@national.example"`)
	s.Audited("xx..", "x...", "xxx.")
	s.SendMail(mailing.Options{})

	a, b, team := s.Received(jobtest.AddressA, "first")[0], s.Received(jobtest.AddressB, "first")[0], s.Received("team@national.example", "first")[0]
	s.Contains(a.Subject+"\n"+b.Subject, "1 May 2026: Alder Library", "1. května 2026: Knihovna Březí")
	s.Contains(a.Text, "Records with errors: 50.0% (2\u00a0of 4)", "Book 0 of AAA", "020 ## $a>>")
	s.Contains(attachedNames(a)+"; "+attachedNames(team), "AAA-2026-05-01.html AAA-2026-05-01.xlsx; overview-2026-05-01.html")
	s.Contains(a.Header.Get("Reply-To")+a.Header.Get("List-Unsubscribe"), "<team@national.example><mailto:team@national.example?subject=unsubscribe%20AAA>")
	s.Contains(team.Text, "Libraries that get this report: 2", "no address: 1\n  Cedar Library (CCC)")
	for _, other := range []string{"BBB", "CCC", "Březí", "Cedar"} {
		if strings.Contains(a.Text+a.HTML+string(a.Files["AAA-2026-05-01.html"]), other) {
			t.Errorf("the message to AAA names %s", other)
		}
	}
	if got := s.SMTP.Received(); len(got) != 3 || got[0].From != "bounces@national.example" {
		t.Errorf("%d messages, the first from %s", len(got), got[0].From)
	}
}

func TestMailCountsFromTheLastMessageAndKeepsItsInterval(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	s.Audited("xx..", "x...")
	s.SendMail(mailing.Options{})
	s.SendMail(mailing.Options{})

	s.Pass(19 * jobtest.Day)
	s.Audited(".xx.", "xx..")
	s.Must(s.Jobs.Report.Run(t.Context()))
	s.SendMail(mailing.Options{})
	s.Received(jobtest.AddressA, "first")
	s.SendMail(mailing.Options{Institution: "bbb", Force: true})

	s.Pass(2 * jobtest.Day)
	s.Audited("..xx", "xx..")
	s.SendMail(mailing.Options{})
	s.Pass(30 * jobtest.Day)
	s.SendMail(mailing.Options{})
	s.Received(jobtest.AddressA, "first", "fixed 2, new 2, open 2")
	s.Received(jobtest.AddressB, "first", "fixed 0, new 1, open 2", "fixed 0, new 0, open 2")
	s.Contains(s.Received(jobtest.TeamAddress, "first", "fixed 2, new 3, open 4")[1].Text, "had one recently: 1")
}

func TestMailForcedAgainHasANewMessageID(t *testing.T) {
	s := jobtest.NewMailSite(t, `min_interval = "0s"`)
	s.Audited("x")
	s.SendMail(mailing.Options{})
	s.SendMail(mailing.Options{})
	s.SendMail(mailing.Options{Force: true})
	if got := s.Received(jobtest.AddressA, "first", "fixed 0, new 0, open 1"); got[0].Header.Get("Message-ID") == got[1].Header.Get("Message-ID") {
		t.Error("a mailbox would drop the second as a duplicate")
	}
}

func TestMailTrialsMarkNothingAsSent(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	s.Audited("x.", "x.", "x.")
	out := filepath.Join(s.Dir, "previews")
	s.SendMail(mailing.Options{DryRun: true, Out: out})
	if files, _ := filepath.Glob(filepath.Join(out, "*.eml")); len(files) != 3 || s.SMTP.Heard("CONNECT") > 0 {
		t.Fatalf("a dry run wrote %v, or connected", files)
	}
	s.SendMail(mailing.Options{To: "me@national.example"})
	s.SendMail(mailing.Options{To: "me@national.example", Institution: "alder"})
	s.SendMail(mailing.Options{To: "me@national.example", Institution: "CCC"})
	trials := s.Received("me@national.example", "first", "first", "first", "first", "first")
	s.Contains(trials[3].To+" "+trials[3].Subject, "me@national.example [test] ", "Alder")
	s.Received(jobtest.AddressA)

	s.SendMail(mailing.Options{})
	preview, err := os.ReadFile(filepath.Join(out, "AAA.eml"))
	s.Must(err)
	id := s.Received(jobtest.AddressA, "first")[0].Header.Get("Message-ID")
	if id != mailtest.Parse(t, preview).Header.Get("Message-ID") || id == trials[0].Header.Get("Message-ID") {
		t.Error("the Message-ID is not that of the preview, or is that of the diverted message")
	}
}

func TestMailRefusesWhatItCannotDo(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	refused := func(o mailing.Options, want string) {
		t.Helper()
		if err := s.Jobs.Mail.Run(t.Context(), o); err == nil || job.IsUnfinished(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gives %v, want %q", o, err, want)
		}
	}
	refused(mailing.Options{}, "no audit yet")
	s.Audited("x", "x", "x")
	refused(mailing.Options{DryRun: true}, "--out DIR")
	refused(mailing.Options{Out: s.Dir}, "nothing was sent")
	refused(mailing.Options{To: "me"}, `--to cannot be "me"`)
	refused(mailing.Options{Institution: "AAB"}, `did you mean "AAA"`)
	refused(mailing.Options{Institution: "CCC"}, "no e-mail address")
	s.Reconfigure("[mail]", "[mail]\nusername = 'qa'\npassword_env = 'MARCAUDIT_UNSET'")
	refused(mailing.Options{}, "MARCAUDIT_UNSET is not set")
	s.TOML, _, _ = strings.Cut(s.TOML, "[mail]")
	s.Reconfigure("", "")
	refused(mailing.Options{}, "no [mail] table")
	s.SendMail(mailing.Options{DryRun: true, Out: s.Dir})
	if _, err := os.Stat(filepath.Join(s.Dir, "AAA.eml")); err != nil || s.SMTP.Heard("CONNECT") > 0 {
		t.Errorf("no preview (%v), or something was sent", err)
	}
}

func auditedCutShort(s *jobtest.MailSite) {
	s.T.Helper()
	s.Must(os.Truncate(filepath.Join(s.Dir, "catalogue.xml"), 700))
	if s.Jobs.Harvest.Run(s.T.Context(), harvesting.Options{Full: true}) == nil {
		s.T.Fatal("a file that is cut short is harvested without an error")
	}
	s.Must(s.Jobs.Audit.Run(s.T.Context()))
}

func TestMailHoldsReportsOfAnIncompleteHarvest(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	s.Audited("xx", "x.")
	auditedCutShort(s)
	s.MailUnfinished("the harvest of union was not complete")
	s.MailUnfinished("no library was mailed")
	s.Received(jobtest.AddressA)
	told := s.Received(jobtest.TeamAddress, "first")[0]
	s.Contains(told.Subject+told.Text, "reports held", "No library has been mailed")

	s.Audited("xx", "x.")
	s.SendMail(mailing.Options{})
	s.Received(jobtest.AddressA, "first")
	s.Received(jobtest.TeamAddress, "first", "first")

	s.Pass(30 * jobtest.Day)
	auditedCutShort(s)
	s.MailUnfinished("no library was mailed")
	s.Received(jobtest.TeamAddress, "first", "first", "fixed 0, new 0, open 3")
	s.Reconfigure("[mail]", "[mail]\nsend_incomplete = true")
	s.SendMail(mailing.Options{})
	s.Contains(s.Received(jobtest.AddressA, "first", "fixed 0, new 0, open 2")[1].Text, "could not be read in full")
}

func TestMailCanSkipLibrariesWithNothingToReport(t *testing.T) {
	s := jobtest.NewMailSite(t, "skip_clean = true")
	for _, pattern := range []string{"x.", "..", ".."} {
		s.Audited(pattern, "..")
		s.SendMail(mailing.Options{})
		s.Pass(30 * jobtest.Day)
	}
	s.Contains(s.Received(jobtest.AddressA, "first", "fixed 1, new 0, open 0")[1].Text, "Thank you", "no errors or warnings")
	s.Received(jobtest.AddressB)
	s.Contains(s.SMTP.MessagesFor(jobtest.TeamAddress)[2].Text, "nothing to report: 2")
}

func TestMailCountsFromAnAuditMarkedAsMailed(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	s.Audited("xx")
	s.Must(s.Jobs.Mail.MarkMailed(t.Context()))
	s.Audited("x.")
	s.SendMail(mailing.Options{})
	s.Received(jobtest.AddressA, "fixed 1, new 0, open 1")
	s.Received(jobtest.TeamAddress, "fixed 1, new 0, open 1")
}
