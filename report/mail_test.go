package report_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/report"
)

var attached = report.MailFiles{Page: "page.html", List: "list.xlsx"}

func mailTo(t *testing.T, r report.Report, in report.Institution, files report.MailFiles) report.Mail {
	t.Helper()
	mail, err := writerOf(t, r).InstitutionMail(in, files)
	if err != nil {
		t.Fatal(err)
	}
	return mail
}

func mailToTeam(t *testing.T, r report.Report, d report.Dispatch, files report.MailFiles) report.Mail {
	t.Helper()
	mail, err := writerOf(t, r).OverviewMail(d, files)
	if err != nil {
		t.Fatal(err)
	}
	return mail
}

// bothSay checks what a reader sees of the HTML, and the text part.
func bothSay(t *testing.T, mail report.Mail, phrases ...string) {
	t.Helper()
	for _, form := range []string{parseHTML(t, mail.HTML).texts("//body")[0], strings.Join(strings.Fields(mail.Text), " ")} {
		for _, phrase := range phrases {
			if !strings.Contains(form, phrase) {
				t.Errorf("%q is not in: %s", phrase, form)
			}
		}
	}
}

func TestMailShowsRatesActionsAndMarkedExamples(t *testing.T) {
	r := fiveLibraries()
	mail := mailTo(t, r, r.Institutions[2], attached)
	if mail.Subject != "Catalogue quality, 1 June 2026: Ashford Town Library" {
		t.Errorf("the subject is %q", mail.Subject)
	}
	bothSay(t, mail, "7.3%", "73 of 1,000", "Down 0.20 percentage points", "7.5%", "4.4%", "you have fixed 2 findings",
		"Clears 70 findings", "AAA001.series-indicator.0", "490 1# $aŽivá díla ;$vsv. 12", "list.xlsx", "172 findings", "qa@national.example")
	page := parseHTML(t, mail.HTML)
	page.want(t, "//h3", ruleNamed(errorRule).Title("en")+" | "+ruleNamed(warningRule).Title("en")+" | "+ruleNamed(rareRule).Title("en"))
	page.want(t, `//b[contains(@style,"underline")]`, "2 | 2 | 2 | 2 | 2 | 2")
	if !strings.Contains(mail.Text, "490 >>2<<# $a") || regexp.MustCompile(`Žďár|CZB002|Tiny|1\.5%`).MatchString(mail.HTML+mail.Text) {
		t.Errorf("the fault is not marked, or another library shows:\n%s", mail.Text)
	}
}

func TestMailAccountsForFindingsThatAreGoneAndNotFixed(t *testing.T) {
	r := fiveLibraries()
	in := r.Institutions[2]
	in.Closed = report.Closed{}
	if mail := mailTo(t, r, in, attached); strings.Contains(mail.HTML+mail.Text, "Closed in other ways") {
		t.Errorf("nothing was closed in other ways:\n%s", mail.Text)
	}
	in.Closed = report.Closed{RecordDeleted: 2, Waived: 1}
	r.Whole.Closed = in.Closed
	for _, mail := range []report.Mail{mailTo(t, r, in, attached), mailToTeam(t, r, report.Dispatch{}, attached)} {
		bothSay(t, mail, "Closed in other ways, and not counted as fixed: record deleted 2", "waived 1")
	}
}

func TestAFaultInMostRecordsIsATemplateToMend(t *testing.T) {
	const title = "Mend a template or an export"
	for _, c := range []struct {
		rule            string
		faulty, records int
		want            bool
	}{{errorRule, 51, 100, true}, {errorRule, 50, 100, false}, {errorRule, 19, 19, false}, {acrossRule, 90, 100, false}} {
		in := library("AAA001", "Ashford", c.records, faults("AAA001", c.rule, c.faulty))
		mail := mailTo(t, catalogueOf(in), in, attached)
		var page strings.Builder
		if err := writerOf(t, catalogueOf(in)).Page(&page, in); err != nil {
			t.Fatal(err)
		}
		if strings.Contains(mail.Text, title) != c.want || strings.Contains(page.String(), "batch change") != c.want {
			t.Errorf("%+v:\n%s", c, mail.Text)
		}
		if c.want {
			bothSay(t, mail, title+": "+ruleNamed(c.rule).Title("en"), "most of your records (51 of 100)")
		}
	}
}

func TestMailExplainsAnErrorThatIsInNoRate(t *testing.T) {
	in := library("AAA001", "Ashford", 100, faults("AAA001", acrossRule, 2))
	mail := mailTo(t, catalogueOf(in), in, attached)
	bothSay(t, mail, "0 of 100", "not in the rates above")
	if n := strings.Count(mail.HTML, "The first indicator must be"); n != 1 {
		t.Errorf("the same advice is given %d times", n)
	}
}

func TestMailToTheTeamNamesWhoNeedsHelpAndWhoHasNoAddress(t *testing.T) {
	r := fiveLibraries()
	mail := mailToTeam(t, r, report.Dispatch{Mailed: 3, NoAddress: r.Institutions[3:4]}, attached)
	bothSay(t, mail, "Ashford Town Library", "get this report: 3", "no address: 1 Tiny Museum (TINY04)", ruleNamed(errorRule).Title("en"))
	if strings.Count(mail.Text, "Tiny Museum") != 1 {
		t.Errorf("a small sample is ranked:\n%s", mail.Text)
	}
}

// everyMail returns messages that between them take each branch of the templates, by file name.
func everyMail(t *testing.T) map[string]report.Mail {
	all := map[string]report.Mail{}
	for _, language := range message.Languages {
		r := fiveLibraries()
		r.Language, r.Logo = language, []byte(`<svg xmlns="http://www.w3.org/2000/svg"/>`)
		usual, first, clean := r.Institutions[2], r.Institutions[3], library("CLEAN", "", 1_234_567)
		usual.RulesChanged, first.Since = true, time.Time{}
		all[language+"-usual"] = mailTo(t, r, usual, attached)
		all[language+"-first"] = mailTo(t, r, first, report.MailFiles{Link: "https://national.example/audit/x/A.html"})
		all[language+"-team"] = mailToTeam(t, r, report.Dispatch{Mailed: 1, TooSoon: 1, Clean: 1, NoAddress: r.Institutions}, attached)
		r.Sources = append(r.Sources, report.Source{Name: "dump", State: "failed", Failure: "no such file"})
		all[language+"-clean"] = mailTo(t, r, clean, report.MailFiles{})
		all[language+"-held"] = mailToTeam(t, r, report.Dispatch{Held: true}, report.MailFiles{})
	}
	return all
}

func TestMailUsesOnlyWhatMailProgramsKeep(t *testing.T) {
	unwanted := regexp.MustCompile(`<(svg|script|style|link|img)\b|data:|class=|ZgotmplZ|<no value>|` + regexp.QuoteMeta(message.Missing))
	for name, mail := range everyMail(t) {
		if found := unwanted.FindString(mail.Subject + mail.HTML + mail.Text); found != "" || !strings.HasPrefix(name, mail.Language) {
			t.Errorf("%s is in %s, and holds %q", name, mail.Language, found)
		}
		if strings.Contains(mail.Text, "</") || strings.Contains(mail.Text, "&#") {
			t.Errorf("%s has markup in its text part", name)
		}
	}
}

func TestMailKeepsHostileTextHarmlessAndStaysSmall(t *testing.T) {
	r, long := hostileReport(), strings.Repeat(`𝔸"`, 5000)
	r.Intro = strings.Repeat("Привіт! ", 300) + "\n\n" + long
	var groups [][]report.Finding
	for _, rule := range []string{errorRule, rareRule, warningRule} {
		group := faults("LONG", rule, 3)
		for i := range group {
			f := &group[i]
			f.Title, f.Field, f.Fix, f.Message = long, long, strings.Repeat(long+"\n", 4), literal(long)
			f.Span, f.Related = audit.Span{Start: 300, End: 600}, &audit.Related{Title: long}
		}
		groups = append(groups, group)
	}
	mails := []report.Mail{mailToTeam(t, r, report.Dispatch{NoAddress: append(r.Institutions, manyLibraries(1000, 0).Institutions...)}, attached)}
	for _, in := range append(r.Institutions, library("LONG", long, 100, groups...)) {
		mails = append(mails, mailTo(t, r, in, report.MailFiles{Link: "javascript:console.error(5)"}))
	}
	path := filepath.Join(t.TempDir(), "mail.html")
	for _, mail := range mails {
		if len(mail.HTML) >= 80_000 || strings.ContainsFunc(mail.Subject+mail.Text, isControl) || strings.Contains(mail.Subject, "\n") {
			t.Errorf("%.60q has %d bytes, or a control character", mail.Subject, len(mail.HTML))
		}
		if err := os.WriteFile(path, []byte(mail.HTML), 0o600); err != nil {
			t.Fatal(err)
		}
		checkHarmlessPage(t, path)
	}
}

func TestMailTemplatesCanBeReplaced(t *testing.T) {
	r := fiveLibraries()
	r.Templates = fstest.MapFS{"mail/institution.txt": {Data: []byte("\ufeffDear {{.Title}},\r\n")}}
	if mail := mailTo(t, r, r.Institutions[2], attached); mail.Text != "Dear Ashford Town Library,\n" || !strings.Contains(mail.HTML, "7.3%") {
		t.Errorf("the text part is %q", mail.Text)
	}
	r.Templates = fstest.MapFS{"mail/overview.html": {Data: []byte("{{if}}")}}
	if err := r.Check(); err == nil || !strings.Contains(err.Error(), "mail/overview.html") {
		t.Errorf("a broken template gives %v", err)
	}
}

func TestBrowserFitsMailOnAPhone(t *testing.T) {
	dir, mails := t.TempDir(), everyMail(t)
	b := openTab(t, dir)
	for name, mail := range mails {
		if !strings.HasSuffix(name, "-usual") && !strings.HasSuffix(name, "-team") {
			continue
		}
		// The icon keeps the browser from asking for one.
		saveFile(t, dir, name+".html", strings.Replace(mail.HTML, "<title>", `<link rel="icon" href="data:,"><title>`, 1))
		b.visit(name + ".html")
		for _, width := range []int64{600, 360} {
			b.do(chromedp.EmulateViewport(width, 900))
			overflowing := evaluate[[]string](b, fmt.Sprintf(`[...document.querySelectorAll("html, td, div, p")]
				.filter(e => e.scrollWidth > Math.min(e.clientWidth + 1, %d)).map(e => e.textContent.slice(0, 60))`, width))
			if len(overflowing) > 0 {
				t.Errorf("%s at %d px overflows in %q", name, width, overflowing)
			}
		}
	}
}
