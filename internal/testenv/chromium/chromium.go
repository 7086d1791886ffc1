// Package chromium gives tests a real browser.
package chromium

import (
	"context"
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

// Open returns the context of a tab. The test fails on any console message, and on any request outside the site.
func Open(t *testing.T, site string) context.Context {
	t.Helper()
	if testing.Short() {
		t.Skip("-short leaves out the browser")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(testenv.Program(t, "chromium")),
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.WSURLReadTimeout(2*time.Minute))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, stop := context.WithTimeout(context.Background(), 6*time.Minute)
	t.Cleanup(stop)
	ctx, quit := chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(quit)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(closeTab)
	watch(ctx, t, site)
	return ctx
}

func watch(ctx context.Context, t *testing.T, site string) {
	var mutex sync.Mutex
	var complaints []string
	err := chromedp.Listen(ctx, func(event any) {
		mutex.Lock()
		defer mutex.Unlock()
		switch e := event.(type) {
		case *network.EventRequestWillBeSent:
			if url := e.Request.URL; !strings.HasPrefix(url, site) && !strings.HasPrefix(url, "data:") {
				complaints = append(complaints, "outside request: "+url)
			}
		case *runtime.EventConsoleAPICalled:
			complaints = append(complaints, "a script wrote to the console")
		case *runtime.EventExceptionThrown:
			complaints = append(complaints, e.ExceptionDetails.Text)
		case *cdplog.EventEntryAdded:
			// A page that answers with a refusal is for the test to judge.
			if !strings.Contains(e.Entry.Text, "status of 403") {
				complaints = append(complaints, e.Entry.Text)
			}
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		mutex.Lock()
		defer mutex.Unlock()
		for _, complaint := range complaints {
			t.Error(complaint)
		}
	})
}

// Axe returns the script of axe-core.
func Axe(t *testing.T) string {
	source, err := os.ReadFile(filepath.Join(testenv.Root(), ".tools", "node_modules", "axe-core", "axe.min.js"))
	if err != nil {
		testenv.Lacks(t, "axe-core")
	}
	return string(source)
}
