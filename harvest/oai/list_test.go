package oai

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/testenv"
)

func TestWindowsAreClosedButForTheFirstAndLast(t *testing.T) {
	for granularity, days := range map[string]bool{"2015-03-31T11:39:48Z": false, "2015-03-31": true} {
		f := newFixture(t)
		f.Days = days
		f.Put("before-earliest", testenv.OAIItem{Stamp: serverNow.AddDate(-30, 0, 0), Metadata: metadata("old")})
		f.Put("in-the-future", testenv.OAIItem{Stamp: serverNow.AddDate(1, 0, 0), Metadata: metadata("new")})
		l := f.wantExactCopy()
		windows := f.windows()
		if len(windows) < 4 || windows[0][0] != "" || windows[len(windows)-1] != [2]string{granularity, ""} {
			t.Fatalf("windows: %v", windows)
		}
		for i, window := range windows[1:] {
			if window[0] == "" || window[0] != windows[i][1] {
				t.Errorf("%v does not join %v", window, windows[i])
			}
		}
		if !l.last.Watermark.Equal(serverNow) || !l.last.KeepsDeletions {
			t.Errorf("last page: %+v", l.last)
		}
	}
}

func TestAnUpdateListsOnlyChangesAndDeletions(t *testing.T) {
	for _, days := range []bool{false, true} {
		f := newFixture(t)
		f.Days = days
		f.Advance(5 * day)
		f.Put("oai:test:07", testenv.OAIItem{Metadata: metadata("changed")})
		f.Put("oai:test:08", testenv.OAIItem{})
		f.Put("never-seen", testenv.OAIItem{})
		l := f.list(Options{}, serverNow.Add(2*day))
		if l.err != nil || len(l.live) != 1 || l.live["oai:test:07"] != "changed" || !l.last.Watermark.Equal(serverNow.Add(5*day)) ||
			!slices.Contains(l.deleted, "oai:test:08") || !slices.Contains(l.deleted, "never-seen") {
			t.Errorf("got %+v", l)
		}
	}
}

func TestASetAndForgottenDeletionsNeedFullHarvests(t *testing.T) {
	if l := newFixture(t).list(Options{Set: "B"}, time.Time{}); l.err != nil || len(l.live) != 30 || l.last.KeepsDeletions {
		t.Errorf("a set: %+v", l)
	}
	f := newFixture(t)
	f.ForgetsDeletions = true
	if f.wantExactCopy().last.KeepsDeletions {
		t.Error("deletedRecord is no, yet updates alone are trusted")
	}
}

func TestNoRecordsMatchIsAnEmptyResult(t *testing.T) {
	if l := newFixture(t).list(Options{Set: "empty"}, time.Time{}); l.err != nil || len(l.live) != 0 || l.last.Shortfall != "" {
		t.Errorf("got %+v", l)
	}
}

func TestALostTokenCostsOnlyItsWindow(t *testing.T) {
	clean, f := newFixture(t), newFixture(t)
	clean.wantExactCopy()
	f.spoil = func(_ http.ResponseWriter, arguments url.Values, proper func(url.Values) string) string {
		if len(f.windows()) == 3 && arguments.Has("resumptionToken") {
			f.ExpireTokens()
		}
		return proper(arguments)
	}
	f.wantExactCopy()
	if want := slices.Insert(clean.windows(), 2, clean.windows()[2]); !slices.Equal(f.windows(), want) {
		t.Errorf("got the windows %v, want %v", f.windows(), want)
	}
}

func TestWindowsNarrowUntilTheyOutliveNoToken(t *testing.T) {
	f := newFixture(t)
	f.spoil = func(_ http.ResponseWriter, arguments url.Values, proper func(url.Values) string) string {
		f.ExpireTokens()
		return proper(arguments)
	}
	f.wantExactCopy()
	for i := range 10 {
		f.Put(fmt.Sprint("same-second-", i), testenv.OAIItem{Stamp: serverNow.Add(-100 * day), Metadata: metadata("x")})
	}
	if l := f.list(Options{}, time.Time{}); len(l.last.DateGaps) != 1 || !strings.Contains(l.last.Shortfall, "badResumptionToken; the server keeps losing its place") {
		t.Errorf("gaps %v, shortfall %q, error %v", l.last.DateGaps, l.last.Shortfall, l.err)
	}
}

func TestAHugeWindowIsNarrowedBeforeItIsRead(t *testing.T) {
	f := newFixture(t)
	f.spoil = func(_ http.ResponseWriter, arguments url.Values, proper func(url.Values) string) string {
		f.spoil = nil
		return strings.Replace(proper(arguments), `completeListSize="`, `completeListSize="10000`, 1)
	}
	f.wantExactCopy()
	if windows := f.windows(); windows[1][0] != "" || windows[1][1] >= windows[0][1] {
		t.Errorf("windows: %v", windows)
	}
}

func TestEveryCheckpointServesANewProcess(t *testing.T) {
	f := newFixture(t)
	l := listing{live: map[string]string{}}
	for !l.last.Done {
		client, _ := New(f.url, Options{})
		l.last, l.err = client.List(t.Context(), harvest.ListRequest{Checkpoint: l.last.Checkpoint})
		if l.err != nil {
			t.Fatal(l.err)
		}
		l.add(l.last.Entries)
		_ = client.Close()
	}
	if len(l.live) != 60 || len(f.requests) > 20 {
		t.Errorf("got %d records in %d requests", len(l.live), len(f.requests))
	}
	client, _ := New(f.url, Options{})
	if page, err := client.List(t.Context(), harvest.ListRequest{Checkpoint: "from another protocol"}); err != nil || !page.Restarted {
		t.Errorf("a foreign checkpoint: %+v, %v", page, err)
	}
}

func TestRecordsThatChangeInMidListShiftNoOtherOut(t *testing.T) {
	f := newFixture(t)
	changes := 0
	f.spoil = func(_ http.ResponseWriter, arguments url.Values, proper func(url.Values) string) string {
		body := proper(arguments)
		if _, rest, found := strings.Cut(body, "<identifier>"); found && changes < 8 {
			changes++
			f.Advance(time.Minute)
			f.Put(rest[:len("oai:test:00")], testenv.OAIItem{Metadata: metadata(fmt.Sprint("edit", changes))})
		}
		return body
	}
	f.wantExactCopy()
}

func TestServersThatMishandleDates(t *testing.T) {
	for name, change := range map[string]func(url.Values){
		"takes only days": func(a url.Values) {
			if strings.Contains(a.Get("from")+a.Get("until"), "T") {
				a.Set("from", "bad")
			} else if a.Has("metadataPrefix") {
				for _, name := range []string{"from", "until"} {
					if a.Has(name) {
						a.Set(name, a.Get(name)+"T00:00:00Z")
					}
				}
			}
		},
		"refuses until": func(a url.Values) {
			if a.Has("until") {
				a.Set("until", "bad")
			}
		},
		"ignores dates": func(a url.Values) { a.Del("from"); a.Del("until") },
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			f.spoil = func(_ http.ResponseWriter, arguments url.Values, proper func(url.Values) string) string {
				change(arguments)
				return proper(arguments)
			}
			if l := f.wantExactCopy(); len(f.requests) > 20 || l.last.KeepsDeletions != (name == "takes only days") {
				t.Errorf("%d requests for 12 pages; updates alone are trusted: %t", len(f.requests), l.last.KeepsDeletions)
			}
		})
	}
}

func TestATokenThatExpiredWithAnHTTPErrorStopsNoLaterRun(t *testing.T) {
	for _, status := range []int{http.StatusNotFound, http.StatusInternalServerError} {
		f := newFixture(t)
		client, _ := New(f.url, Options{})
		l := &f.earlier
		for l.live = map[string]string{}; !strings.Contains(l.last.Checkpoint, `"Token"`); l.add(l.last.Entries) {
			l.last, l.err = client.List(t.Context(), harvest.ListRequest{Checkpoint: l.last.Checkpoint})
			if l.err != nil {
				t.Fatal(l.err)
			}
		}
		_ = client.Close()
		f.ExpireTokens()
		f.spoil = func(w http.ResponseWriter, arguments url.Values, proper func(url.Values) string) string {
			body := proper(arguments)
			if strings.Contains(body, badResumptionToken) {
				w.WriteHeader(status)
				return "no such session"
			}
			return body
		}
		f.wantExactCopy()
	}
}
