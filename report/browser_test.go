package report_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/testenv/chromium"
	"github.com/marcaudit/marcaudit/report"
)

// withRulesInUse leaves one rule that finds nothing, so that there are few pages to load.
func withRulesInUse(r report.Report) report.Report {
	r.Rules = slices.DeleteFunc(r.Rules, func(rule audit.Rule) bool {
		return r.Whole.Tally.Rules[rule.ID].Failing == 0 && rule.ID != "link-indicator"
	})
	return r
}

func TestBrowserSortsAndFilters(t *testing.T) {
	r := withRulesInUse(fiveLibraries())
	r.Institutions[0].Tally.Families[audit.Link] = audit.Rates{Applicable: 2, WithErrors: 2}
	r.Institutions[1].Tally.Families[audit.Link] = audit.Rates{Applicable: 60, WithErrors: 6}
	b := openTab(t, folderOf(t, r))
	b.do(chromedp.EmulateViewport(1280, 900))
	b.visit("index.html")
	const table = "#library-table"
	b.wantRows(table, "Ashford Обласна Městská Tiny Records")
	for _, c := range []struct{ column, want string }{
		{"2", "Městská Обласна Ashford Tiny Records"},
		{"2", "Ashford Обласна Městská Tiny Records"},
		{"4", "Обласна Ashford Městská Tiny Records"},
		{"6", "Records Ashford Městská Обласна Tiny"},
		{"1", "Ashford Městská Records Tiny Обласна"},
	} {
		b.click(table + " thead th:nth-child(" + c.column + ") button")
		b.wantRows(table, c.want)
	}
	b.do(chromedp.SendKeys(chromedp.CSS(`[aria-controls="library-table"]`), "ZDAR czb"))
	b.wantRows(table, "Městská")
	b.click("#family-table thead th:nth-child(6) button")
	b.wantRows("#family-table", "Обласна Městská Ashford Tiny Records")
	b.click("#grid-table thead th:nth-child(3) button")
	b.wantRows("#grid-table", "Обласна Ashford Městská Tiny Records")
}

func TestBrowserFollowsEveryLink(t *testing.T) {
	r := fiveLibraries()
	r.Institutions = append(r.Institutions, hostileReport().Institutions[:2]...)
	r.Institutions = append(r.Institutions, library("a?b#c%41", "", 1))
	r.Logo = []byte(`<svg xmlns="http://www.w3.org/2000/svg"><script>console.error(5)</script></svg>`)
	dir := folderOf(t, withRulesInUse(r))
	b := openTab(t, dir)
	queue, anchors, wanted := []string{"index.html"}, map[string]bool{}, map[string]bool{}
	for i := 0; i < len(queue); i++ {
		if !strings.HasSuffix(queue[i], ".html") {
			b.download(queue[i])
			continue
		}
		b.visit(queue[i])
		for _, id := range evaluate[[]string](b, `[...document.querySelectorAll("[id]")].map(element => element.id)`) {
			anchors[queue[i]+"#"+id] = true
		}
		for _, link := range evaluate[[]string](b, `[...document.links].map(link => link.href)`) {
			local, inside := strings.CutPrefix(link, b.site)
			if !inside {
				if !strings.HasPrefix(link, "mailto:qa@") && !strings.HasPrefix(link, "https://catalogue.example/") {
					t.Errorf("%s links to %s", queue[i], link)
				}
				continue
			}
			// The server redirects index.html to the folder.
			page, anchor, hasAnchor := strings.Cut(local, "#")
			if page == "" {
				page = "index.html"
			}
			if hasAnchor {
				wanted[page+"#"+anchor] = true
			}
			if !slices.Contains(queue, page) {
				queue = append(queue, page)
			}
		}
	}
	for anchor := range wanted {
		if !anchors[anchor] {
			t.Errorf("%s does not exist", anchor)
		}
	}
	for name := range filesIn(t, dir) {
		unlinked := name == "summary.json" || name == ".marcaudit-files" || (strings.Contains(name, "a-b-c") && !strings.HasSuffix(name, ".html"))
		if !unlinked && !slices.Contains(queue, name) {
			t.Errorf("no link leads to %s", name)
		}
	}
}

func (b tab) download(name string) {
	answer, err := http.Head(b.site + name)
	if err != nil {
		b.t.Fatal(err)
	}
	defer answer.Body.Close()
	if answer.StatusCode != http.StatusOK || answer.ContentLength == 0 {
		b.t.Errorf("%s: %s, %d bytes", name, answer.Status, answer.ContentLength)
	}
}

func TestBrowserFindsPagesAccessibleAndNarrowEnough(t *testing.T) {
	axe, r := chromium.Axe(t), fiveLibraries()
	r.Sources = append(r.Sources, report.Source{Name: "dump", State: "failed", Failure: "no such file", Gaps: 1})
	r.Institutions[ashford] = library("AAA001", "Ashford", 100, faults("A", errorRule, 6), faults("A", noticeRule, 1), faults("A", acrossRule, 1))
	b := openTab(t, folderOf(t, withRulesInUse(r)))
	for _, c := range []struct {
		page  string
		width int64
	}{{"index.html", 1280}, {"index.html", 360}, {"institutions/AAA001.html", 1280}, {"institutions/UAC003.html", 360}, {"rules/" + acrossRule + ".html", 360}} {
		b.do(chromedp.EmulateViewport(c.width, 900))
		b.visit(c.page)
		violations := evaluate[[]string](b, axe+`;
			document.querySelectorAll("details").forEach(folded => folded.open = true);
			axe.run({resultTypes: ["violations"]}).then(result => result.violations.map(v => v.impact + " " + v.id + ": " + v.nodes[0].html))`)
		for _, violation := range violations {
			t.Errorf("%s at %d px: %s", c.page, c.width, violation)
		}
		if width := evaluate[int64](b, `document.documentElement.scrollWidth`); width > c.width {
			t.Errorf("%s is %d px wide in a window of %d", c.page, width, c.width)
		}
	}
}

func TestBrowserCopesWithAThousandLibraries(t *testing.T) {
	dir := t.TempDir()
	page := overviewOf(t, withRulesInUse(manyLibraries(1000, 10)))
	if len(page) > 3_000_000 {
		t.Errorf("the overview has %d bytes", len(page))
	}
	saveFile(t, dir, "index.html", page)
	b := openTab(t, dir)
	wantCount := func(when string, want int) {
		t.Helper()
		if got := len(b.visibleRows("#library-table")); got != want {
			t.Errorf("%s, %d rows are in sight, want %d", when, got, want)
		}
	}
	b.visit("index.html")
	wantCount("at first", 15)
	b.click("#library-table thead th:nth-child(2) button")
	if first := evaluate[string](b, `document.querySelector("#library-table tbody small").textContent`); first != "LIB0999" {
		t.Errorf("the lowest rate is that of %s", first)
	}
	b.do(chromedp.SendKeys(chromedp.CSS(`[aria-controls="library-table"]`), "b00"))
	wantCount("while searching", 15)
	b.click(`[data-for="library-table"] button`)
	wantCount("with all matches shown", 100)

	if _, err := chromedp.Call(b.ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true}); err != nil {
		t.Fatal(err)
	}
	b.visit("index.html")
	wantCount("without scripts", 1000)
}
