package report_test

import (
	"context"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	cdplog "github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/marcaudit/marcaudit/internal/testenv"
)

// tab is a Chromium tab on a folder. The test fails on any console message or outside request.
type tab struct {
	t    *testing.T
	ctx  context.Context
	site string
}

func openTab(t *testing.T, dir string) tab {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(testenv.Program(t, "chromium")),
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.WSURLReadTimeout(2*time.Minute))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	server := httptest.NewServer(http.FileServer(http.Dir(dir)))
	t.Cleanup(server.Close)
	ctx, stop := context.WithTimeout(context.Background(), 6*time.Minute)
	t.Cleanup(stop)
	ctx, quit := chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(quit)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(closeTab)
	b := tab{t, ctx, server.URL + "/"}
	b.watch()
	return b
}

func (b tab) watch() {
	var mutex sync.Mutex
	var complaints []string
	err := chromedp.Listen(b.ctx, func(event any) {
		mutex.Lock()
		defer mutex.Unlock()
		switch e := event.(type) {
		case *network.EventRequestWillBeSent:
			if url := e.Request.URL; !strings.HasPrefix(url, b.site) && !strings.HasPrefix(url, "data:") {
				complaints = append(complaints, "outside request: "+url)
			}
		case *runtime.EventConsoleAPICalled:
			complaints = append(complaints, "a script wrote to the console")
		case *runtime.EventExceptionThrown:
			complaints = append(complaints, e.ExceptionDetails.Text)
		case *cdplog.EventEntryAdded:
			complaints = append(complaints, e.Entry.Text)
		}
	})
	if err != nil {
		b.t.Fatal(err)
	}
	b.t.Cleanup(func() {
		mutex.Lock()
		defer mutex.Unlock()
		for _, complaint := range complaints {
			b.t.Error(complaint)
		}
	})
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

func axeSource(t *testing.T) string {
	source, err := os.ReadFile(filepath.Join(testenv.Root(), ".tools", "node_modules", "axe-core", "axe.min.js"))
	if err != nil {
		testenv.Lacks(t, "axe-core")
	}
	return string(source)
}
