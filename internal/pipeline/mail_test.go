package pipeline

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/mail/mailtest"
)

func attachedNames(m mailtest.Message) string {
	return strings.Join(slices.Sorted(maps.Keys(m.Files)), " ")
}

func TestMailGivesEachLibraryItsOwnReport(t *testing.T) {
	r := newMailRig(t, `team = ["team@national.example"]`+"\n"+`bounce_to = "bounces@national.example"`)
	r.audited("xx..", "x...", "xxx.")
	r.mail(MailOptions{})

	a, b, team := r.received(addressA, "first")[0], r.received(addressB, "first")[0], r.received("team@national.example", "first")[0]
	r.contains(a.Subject+"\n"+b.Subject, "1 May 2026: Alder Library", "1. května 2026: Knihovna Březí")
	r.contains(a.Text, "Records with errors: 50.0% (2\u00a0of 4)", "Book 0 of AAA", "020 ## $a>>")
	r.contains(attachedNames(a)+"; "+attachedNames(team), "AAA-2026-05-01.html AAA-2026-05-01.xlsx; overview-2026-05-01.html")
	r.contains(a.Header.Get("Reply-To")+a.Header.Get("List-Unsubscribe"), "<team@national.example><mailto:team@national.example?subject=unsubscribe%20AAA>")
	r.contains(team.Text, "Libraries that get this report: 2", "no address: 1\n  Cedar Library (CCC)")
	for _, other := range []string{"BBB", "CCC", "Březí", "Cedar"} {
		if strings.Contains(a.Text+a.HTML+string(a.Files["AAA-2026-05-01.html"]), other) {
			t.Errorf("the message to AAA names %s", other)
		}
	}
	if got := r.smtp.Received(); len(got) != 3 || got[0].From != "bounces@national.example" {
		t.Errorf("%d messages, the first from %s", len(got), got[0].From)
	}
}

func TestMailCountsFromTheLastMessageAndKeepsItsInterval(t *testing.T) {
	r := newMailRig(t, "")
	r.audited("xx..", "x...")
	r.mail(MailOptions{})
	r.mail(MailOptions{})

	r.pass(19 * mailDay)
	r.audited(".xx.", "xx..")
	r.must(r.Report(t.Context()))
	r.mail(MailOptions{})
	r.received(addressA, "first")
	r.mail(MailOptions{Institution: "bbb", Force: true})

	r.pass(2 * mailDay)
	r.audited("..xx", "xx..")
	r.mail(MailOptions{})
	r.pass(30 * mailDay)
	r.mail(MailOptions{})
	r.received(addressA, "first", "fixed 2, new 2, open 2")
	r.received(addressB, "first", "fixed 0, new 1, open 2", "fixed 0, new 0, open 2")
	r.contains(r.received(teamAddress, "first", "fixed 2, new 3, open 4")[1].Text, "had one recently: 1")
}

func TestMailForcedAgainHasANewMessageID(t *testing.T) {
	r := newMailRig(t, `min_interval = "0s"`)
	r.audited("x")
	r.mail(MailOptions{})
	r.mail(MailOptions{})
	r.mail(MailOptions{Force: true})
	if got := r.received(addressA, "first", "fixed 0, new 0, open 1"); got[0].Header.Get("Message-ID") == got[1].Header.Get("Message-ID") {
		t.Error("a mailbox would drop the second as a duplicate")
	}
}

func TestMailTrialsMarkNothingAsSent(t *testing.T) {
	r := newMailRig(t, "")
	r.audited("x.", "x.", "x.")
	out := filepath.Join(r.dir, "previews")
	r.mail(MailOptions{DryRun: true, Out: out})
	if files, _ := filepath.Glob(filepath.Join(out, "*.eml")); len(files) != 3 || r.smtp.Heard("CONNECT") > 0 {
		t.Fatalf("a dry run wrote %v, or connected", files)
	}
	r.mail(MailOptions{To: "me@national.example"})
	r.mail(MailOptions{To: "me@national.example", Institution: "alder"})
	r.mail(MailOptions{To: "me@national.example", Institution: "CCC"})
	trials := r.received("me@national.example", "first", "first", "first", "first", "first")
	r.contains(trials[3].To+" "+trials[3].Subject, "me@national.example [test] ", "Alder")
	r.received(addressA)

	r.mail(MailOptions{})
	preview, err := os.ReadFile(filepath.Join(out, "AAA.eml"))
	r.must(err)
	id := r.received(addressA, "first")[0].Header.Get("Message-ID")
	if id != mailtest.Parse(t, preview).Header.Get("Message-ID") || id == trials[0].Header.Get("Message-ID") {
		t.Error("the Message-ID is not that of the preview, or is that of the diverted message")
	}
}

func TestMailRefusesWhatItCannotDo(t *testing.T) {
	r := newMailRig(t, "")
	refused := func(o MailOptions, want string) {
		t.Helper()
		if err := r.Mail(t.Context(), o); err == nil || IsUnfinished(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gives %v, want %q", o, err, want)
		}
	}
	refused(MailOptions{}, "no audit yet")
	r.audited("x", "x", "x")
	refused(MailOptions{DryRun: true}, "--out DIR")
	refused(MailOptions{Out: r.dir}, "nothing was sent")
	refused(MailOptions{To: "me"}, `--to cannot be "me"`)
	refused(MailOptions{Institution: "AAB"}, `did you mean "AAA"`)
	refused(MailOptions{Institution: "CCC"}, "no e-mail address")
	r.reconfigure("[mail]", "[mail]\nusername = 'qa'\npassword_env = 'MARCAUDIT_UNSET'")
	refused(MailOptions{}, "MARCAUDIT_UNSET is not set")
	r.toml, _, _ = strings.Cut(r.toml, "[mail]")
	r.reconfigure("", "")
	refused(MailOptions{}, "no [mail] table")
	r.mail(MailOptions{DryRun: true, Out: r.dir})
	if _, err := os.Stat(filepath.Join(r.dir, "AAA.eml")); err != nil || r.smtp.Heard("CONNECT") > 0 {
		t.Errorf("no preview (%v), or something was sent", err)
	}
}

func (r *mailRig) auditedCutShort() {
	r.t.Helper()
	r.must(os.Truncate(filepath.Join(r.dir, "catalogue.xml"), 700))
	if r.Harvest(r.t.Context(), HarvestOptions{Full: true}) == nil {
		r.t.Fatal("a file that is cut short is harvested without an error")
	}
	r.must(r.Audit(r.t.Context()))
}

func TestMailHoldsReportsOfAnIncompleteHarvest(t *testing.T) {
	r := newMailRig(t, "")
	r.audited("xx", "x.")
	r.auditedCutShort()
	r.mailUnfinished("the harvest of union was not complete")
	r.mailUnfinished("no library was mailed")
	r.received(addressA)
	told := r.received(teamAddress, "first")[0]
	r.contains(told.Subject+told.Text, "reports held", "No library has been mailed")

	r.audited("xx", "x.")
	r.mail(MailOptions{})
	r.received(addressA, "first")
	r.received(teamAddress, "first", "first")

	r.pass(30 * mailDay)
	r.auditedCutShort()
	r.mailUnfinished("no library was mailed")
	r.received(teamAddress, "first", "first", "fixed 0, new 0, open 3")
	r.reconfigure("[mail]", "[mail]\nsend_incomplete = true")
	r.mail(MailOptions{})
	r.contains(r.received(addressA, "first", "fixed 0, new 0, open 2")[1].Text, "could not be read in full")
}

func TestMailCanSkipLibrariesWithNothingToReport(t *testing.T) {
	r := newMailRig(t, "skip_clean = true")
	for _, pattern := range []string{"x.", "..", ".."} {
		r.audited(pattern, "..")
		r.mail(MailOptions{})
		r.pass(30 * mailDay)
	}
	r.contains(r.received(addressA, "first", "fixed 1, new 0, open 0")[1].Text, "Thank you", "nothing to fix")
	r.received(addressB)
	r.contains(r.smtp.MessagesFor(teamAddress)[2].Text, "nothing to report: 2")
}

func TestMailCountsFromAnAuditMarkedAsMailed(t *testing.T) {
	r := newMailRig(t, "")
	r.audited("xx")
	r.must(r.MarkMailed(t.Context()))
	r.audited("x.")
	r.mail(MailOptions{})
	r.received(addressA, "fixed 1, new 0, open 1")
	r.received(teamAddress, "fixed 1, new 0, open 1")
}
