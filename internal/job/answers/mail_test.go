package answers_test

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/marcaudit/marcaudit/internal/job/answers"
	"github.com/marcaudit/marcaudit/internal/job/jobtest"
	"github.com/marcaudit/marcaudit/internal/job/mailing"
	"github.com/marcaudit/marcaudit/internal/testenv"
)

// fillIn picks an answer from the drop-down of the last workbook that an address was sent, for its first finding.
func fillIn(s *jobtest.MailSite, address string, choice int, comment string) []byte {
	s.T.Helper()
	messages := s.SMTP.MessagesFor(address)
	for name, content := range messages[len(messages)-1].Files {
		if filepath.Ext(name) != ".xlsx" {
			continue
		}
		book, err := excelize.OpenReader(bytes.NewReader(content))
		s.Must(err)
		lists, err := book.GetDataValidations(book.GetSheetName(0))
		s.Must(err)
		first, _, _ := strings.Cut(lists[0].Sqref, ":")
		choices := strings.Split(strings.Trim(lists[0].Formula1, `"`), ",")
		s.Must(book.SetSheetRow(book.GetSheetName(0), first, &[]string{choices[choice], comment}))
		filled, err := book.WriteToBuffer()
		s.Must(err)
		return filled.Bytes()
	}
	s.T.Fatal("no workbook is attached")
	return nil
}

func answer(s *jobtest.MailSite, address, library string) answers.Decision {
	s.T.Helper()
	_, err := s.Jobs.Answers.Import(s.T.Context(), "back.xlsx", bytes.NewReader(fillIn(s, address, 0, "")), answers.Origin{})
	s.Must(err)
	entries, err := s.Jobs.Answers.List(s.T.Context(), answers.Filter{Institution: library, Undecided: true})
	s.Must(err)
	return answers.Decision{IDs: []string{entries[0].Finding}, Who: "eva"}
}

func TestTheNextMailTellsTheOutcomeOnce(t *testing.T) {
	s := jobtest.NewMailSite(t, "skip_clean = true\nteam = ['team@national.example']\n")
	s.Audited("x..", "x..")
	s.SendMail(mailing.Options{})
	first := s.Received(jobtest.AddressA, "first")[0]
	s.Contains(first.Text, "HOW TO ANSWER")
	s.Contains(first.Header.Get("Reply-To"), "team@national.example")

	// A rejection makes no new audit, and is still news.
	rejection := answer(s, jobtest.AddressB, "BBB")
	rejection.Reason = "Patří do $z <b>"
	s.Must(s.Jobs.Answers.Reject(t.Context(), rejection))
	s.Pass(30 * jobtest.Day)
	s.SendMail(mailing.Options{DryRun: true, Out: t.TempDir()})
	s.SendMail(mailing.Options{})
	s.Pass(30 * jobtest.Day)
	s.SendMail(mailing.Options{})
	told := s.Received(jobtest.AddressB, "first", "fixed 0, new 0, open 1")[1]
	s.Contains(told.Text, "„Správně“: zamítnuto (1)", "Patří do $z <b>", rejection.IDs[0])
	s.Contains(told.HTML, "Patří do $z &lt;b&gt;")

	s.Must(s.Jobs.Answers.Accept(t.Context(), answer(s, jobtest.AddressA, "ALDER")))
	for range 2 {
		s.Pass(30 * jobtest.Day)
		s.Audited("x..", "x..")
		s.SendMail(mailing.Options{})
	}
	s.Contains(s.Received(jobtest.AddressA, "first", "fixed 0, new 0, open 0")[1].Text, "“Right”: accepted (1)")
	if later := s.SMTP.MessagesFor(jobtest.AddressB)[2]; strings.Contains(later.Text, "zamítnuto") {
		t.Error("the outcome is told twice")
	}
}

func TestAcceptingNeedsNoSecondApproval(t *testing.T) {
	s := jobtest.NewMailSite(t, "approve = true\n")
	s.Audited("xx.")
	s.SendMail(mailing.Options{Unattended: true})
	s.SendMail(mailing.Options{})
	decision := answer(s, jobtest.AddressA, "AAA")

	s.Pass(30 * jobtest.Day)
	s.Audited("xxx")
	s.SendMail(mailing.Options{Unattended: true})
	s.Contains(s.SMTP.MessagesFor(jobtest.TeamAddress)[1].Text, "wait for your decision: 1")
	s.Must(s.Jobs.Answers.Accept(t.Context(), decision))
	s.SendMail(mailing.Options{})
	s.Contains(s.Received(jobtest.AddressA, "first", "fixed 0, new 1, open 2")[1].Text, "“Right”: accepted (1)")
}

func TestSheetsSavedByLibreOffice(t *testing.T) {
	if testing.Short() {
		t.Skip("LibreOffice takes seconds to start")
	}
	office := testenv.Program(t, "soffice")
	s := jobtest.NewMailSite(t, "")
	s.Audited("...", "xx.")
	s.SendMail(mailing.Options{})
	const comment = "=1+1; kniha je \"ztracená\",\nžádný výtisk"
	filled := filepath.Join(s.Dir, "filled.xlsx")
	s.Must(os.WriteFile(filled, fillIn(s, jobtest.AddressB, 2, comment), 0o600))

	// The CSV has semicolons, and is in CP1250.
	for _, form := range []struct{ filter, want string }{
		{"xlsx", "+1 ~0 =0"}, {"csv:Text - txt - csv (StarCalc):59,34,33", "+0 ~0 =1 code-page"},
	} {
		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
		out := t.TempDir()
		said, err := exec.CommandContext(ctx, office, "-env:UserInstallation=file://"+filepath.Join(s.Dir, "office"),
			"--headless", "--convert-to", form.filter, "--outdir", out, filled).CombinedOutput()
		cancel()
		saved, _ := filepath.Glob(filepath.Join(out, "*"))
		if err != nil || len(saved) != 1 {
			t.Fatalf("LibreOffice saved %q: %v: %s", saved, err, said)
		}
		content, err := os.ReadFile(saved[0])
		s.Must(err)
		imported, err := s.Jobs.Answers.Import(t.Context(), saved[0], bytes.NewReader(content), answers.Origin{})
		s.Must(err)
		if got := outline(imported); got != form.want {
			t.Errorf("%s gives %q, want %q", form.filter, got, form.want)
		}
	}
	entries, err := s.Jobs.Answers.List(t.Context(), answers.Filter{})
	s.Must(err)
	if !slices.ContainsFunc(entries, func(e answers.Entry) bool { return e.Answer == "cannot-mend" && e.Comment == comment }) {
		t.Errorf("got %+v", entries)
	}
}
