package report_test

import (
	"context"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/marcaudit/marcaudit/internal/testenv/chromium"
)

// tab is a Chromium tab on a folder. The test fails on any console message or outside request.
type tab struct {
	t    *testing.T
	ctx  context.Context
	site string
}

func openTab(t *testing.T, dir string) tab {
	t.Helper()
	server := httptest.NewServer(http.FileServer(http.Dir(dir)))
	t.Cleanup(server.Close)
	return tab{t, chromium.Open(t, server.URL+"/"), server.URL + "/"}
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

func (b tab) visit(page string) {
	b.t.Helper()
	b.do(chromedp.Navigate(b.site + page))
}

func (b tab) click(selector string) {
	b.t.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

func evaluate[T any](b tab, script string) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
	if err != nil {
		b.t.Fatal(err)
	}
	return value
}

// visibleRows returns the first word of each row that a reader can see.
func (b tab) visibleRows(table string) []string {
	b.t.Helper()
	return evaluate[[]string](b, `[...document.querySelectorAll("`+table+` tbody th")]
		.filter(cell => cell.checkVisibility()).map(cell => cell.textContent.split(" ")[0])`)
}

func (b tab) wantRows(table, want string) {
	b.t.Helper()
	if got := strings.Join(b.visibleRows(table), " "); got != want {
		b.t.Errorf("%s shows %q, want %q", table, got, want)
	}
}
