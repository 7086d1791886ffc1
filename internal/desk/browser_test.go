package desk_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/xuri/excelize/v2"

	"github.com/marcaudit/marcaudit/internal/job/harvesting"
	"github.com/marcaudit/marcaudit/internal/job/jobtest"
	"github.com/marcaudit/marcaudit/internal/job/mailing"
	"github.com/marcaudit/marcaudit/internal/mail/mailtest"
	"github.com/marcaudit/marcaudit/internal/testenv"
	"github.com/marcaudit/marcaudit/internal/testenv/chromium"
)

// tab is Chromium on a desk.
type tab struct {
	*client
	ctx context.Context
}

func openTab(c *client) tab {
	b := tab{c, chromium.Open(c.T, c.origin)}
	b.do(chromedp.Navigate(c.link))
	return b
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.T.Helper()
	b.Must(chromedp.Do(b.ctx, steps...))
}

func evaluate[T any](b tab, script string) T {
	b.T.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
	b.Must(err)
	return value
}

// click waits for a page with the words.
func (b tab) click(selector, words string) {
	b.T.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
	b.waitFor(words)
}

func (b tab) waitFor(words string) {
	b.T.Helper()
	mailtest.Eventually(b.T, words, func() bool {
		// While the page changes, there is none to ask.
		text, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string](`document.readyState == "complete" ? document.body.innerText : ""`))
		return strings.Contains(text, words)
	})
}

func (b tab) write(selector, text string) { b.do(chromedp.SendKeys(chromedp.CSS(selector), text)) }

// inspect runs axe-core on the page at both widths.
func (b tab) inspect() {
	b.T.Helper()
	address := evaluate[string](b, chromium.Axe(b.T)+`; document.querySelectorAll("details").forEach(folded => folded.open = true); location.pathname`)
	for _, width := range []int64{360, 1280} {
		b.do(chromedp.EmulateViewport(width, 900))
		for _, violation := range evaluate[[]string](b, `axe.run({resultTypes: ["violations"], iframes: false})
			.then(result => result.violations.map(v => v.impact + " " + v.id + ": " + v.nodes[0].html))`) {
			b.T.Errorf("%s at %d px: %s", address, width, violation)
		}
		if got := evaluate[int64](b, `document.documentElement.scrollWidth`); got > width {
			b.T.Errorf("%s is %d px wide in a window of %d", address, got, width)
		}
	}
}

// fillIn types answers and comments into the first rows of a message's workbook, and has LibreOffice save it.
func fillIn(s *jobtest.MailSite, m mailtest.Message, rows ...[]string) (path string) {
	names := slices.Collect(maps.Keys(m.Files))
	name := names[slices.IndexFunc(names, func(name string) bool { return strings.HasSuffix(name, ".xlsx") })]
	workbook, err := excelize.OpenReader(bytes.NewReader(m.Files[name]))
	s.Must(err)
	cells, err := workbook.GetRows(workbook.GetSheetName(0))
	s.Must(err)
	for i, row := range rows {
		cell, err := excelize.CoordinatesToCellName(slices.Index(cells[0], "Answer")+1, i+2)
		s.Must(errors.Join(err, workbook.SetSheetRow(workbook.GetSheetName(0), cell, &row)))
	}
	dir := s.T.TempDir()
	s.Must(workbook.SaveAs(filepath.Join(dir, name)))
	output, err := exec.CommandContext(s.T.Context(), testenv.Program(s.T, "soffice"), "-env:UserInstallation=file://"+dir+"/profile",
		"--headless", "--convert-to", "xlsx", "--outdir", filepath.Join(dir, "saved"), filepath.Join(dir, name)).CombinedOutput()
	if err != nil {
		s.T.Fatalf("LibreOffice: %v\n%s", err, output)
	}
	return filepath.Join(dir, "saved", name)
}

func withMailpit(s *jobtest.MailSite) (lastTo func(address string) mailtest.Message) {
	mailpit := mailtest.StartMailpit(s.T, "starttls")
	s.Must(os.WriteFile(filepath.Join(s.Dir, "smtp-password"), []byte(mailtest.Password), 0o600))
	s.TOML += fmt.Sprintf("\nca_file = %q\nusername = %q\npassword_file = 'smtp-password'", mailpit.CAFile, mailtest.Username)
	s.Reconfigure(strings.TrimPrefix(s.SMTP.Address, "127.0.0.1:")+"\ntls = \"none\"", strings.TrimPrefix(mailpit.Address, "127.0.0.1:"))
	return func(address string) (last mailtest.Message) {
		for _, m := range mailpit.Messages() {
			if m.To == address {
				last = m
			}
		}
		return last
	}
}

func TestBrowserGoesFromTheMailToTheOutcome(t *testing.T) {
	s := jobtest.NewMailSite(t, "approve = true")
	b := openTab(newClient(s))
	lastTo := withMailpit(s)
	round := func(patterns ...string) {
		s.WriteCatalogue(patterns...)
		s.Must(s.Jobs.Routine.Run(t.Context(), harvesting.Options{Full: true}))
		b.click(`nav a[href="/"]`, "2 to approve")
		b.click(`main a[href="/mail"]`, jobtest.AddressA)
		b.click(`form[action="/mail"] button`, "The reports have been sent")
	}
	round("xxx.", "x.")
	sheet := fillIn(s, lastTo(jobtest.AddressA), []string{"Right", "Printed so in the book"}, []string{"Cannot mend", "It is lost"}, []string{"Mended"})

	b.click(`nav a[href="/answers"]`, "To decide: 0")
	b.do(chromedp.SetUploadFiles(chromedp.CSS(`input[type=file]`), []string{sheet}))
	b.click(`form[action="/answers/import"] button`, "3 new")
	b.click(`form[action="/answers/accept"] button`, "Answers accepted: 1")
	b.write(`form[action="/answers/reject"] [name=reason]`, "Move it to subfield z")
	b.click(`form[action="/answers/reject"] button`, "To decide: 0")

	s.Pass(31 * jobtest.Day)
	round("xx..", "x.")
	next := lastTo(jobtest.AddressA)
	s.Contains(strings.ToLower(next.Text), "accepted", "rejected", "move it to subfield z", "confirmed")
	if got := next.Counts(); got != "fixed 1, new 0, open 1" {
		t.Errorf("the next message says %s", got)
	}
}

func TestBrowserFindsEveryPageAccessible(t *testing.T) {
	s := jobtest.NewMailSite(t, "approve = true")
	c := openDesk(s)
	b := openTab(c)
	s.Audited("xxx.", "x.")
	s.SendMail(mailing.Options{Unattended: true})
	ids := c.get("/findings?library=AAA").findings()
	sheet := fmt.Appendf(nil, "Finding ID,Answer,Comment\n%s,Right,As printed\n%s,Mended,\n%s,Perhaps,\n", ids[0], ids[1], ids[2])
	imported := c.upload("/answers/import", nil, "back.csv", sheet).url
	for _, path := range []string{"/?lang=uk", "/findings", "/findings/" + ids[0], imported + "&lang=cs", "/libraries", "/mail",
		"/findings?q=" + ids[0][1:], "/preview?library=AAA&lang=en", "/check"} {
		b.do(chromedp.Navigate(c.origin + path))
		if strings.HasPrefix(path, "/preview") {
			// On a busy machine the waiting page comes first.
			b.waitFor("Download with its attachments")
		}
		b.inspect()
	}
	evaluate[string](b, `document.querySelector("textarea").value = `+strconv.Quote(book("b", "AAA", "Book", "020 ## $aISBN 9780306406157")))
	b.click(`form[action="/check"] button`, "Download the corrected records")
	b.inspect()
}

func TestBrowserFindsTheDoorAccessible(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	s.Must(os.WriteFile(filepath.Join(s.Dir, "password"), []byte(password), 0o600))
	s.Reconfigure("[mail]", "[desk]\npassword_file = 'password'\n[mail]")
	b := openTab(newClient(s))
	b.inspect()
	b.write("[name=password]", password)
	b.click(`form[action="/sign-in"] button`, "Sign out")
	b.click(`nav a[href="/findings"]`, "No audit yet")
	b.inspect()
}
