package oai

import (
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/testenv"
)

// serverNow is far from any machine's clock.
var serverNow = time.Date(2015, 3, 31, 11, 39, 48, 0, time.UTC)

func metadata(number string) string {
	return `<record xmlns="http://www.loc.gov/MARC21/slim"><leader>00000nam a2200000 i 4500</leader>` +
		`<controlfield tag="001">` + number + `</controlfield></record>`
}

// fixture is a repository of 60 records, six days apart, behind a hook that can spoil its answers.
type fixture struct {
	*testenv.OAIRepository
	t   *testing.T
	url string
	// earlier is what an earlier run has listed, from where list goes on.
	earlier listing

	mutex sync.Mutex
	// spoil gets each ListRecords request with a way to have it answered properly, and returns the body to send.
	spoil    func(w http.ResponseWriter, arguments url.Values, proper func(url.Values) string) string
	requests []url.Values
}

func newFixture(t *testing.T) *fixture {
	f := &fixture{OAIRepository: testenv.NewOAIRepository(serverNow), t: t}
	for i := range 60 {
		// Identifiers are in another order than dates.
		id := fmt.Sprintf("oai:test:%02d", i*7%60)
		f.Put(id, testenv.OAIItem{Stamp: serverNow.AddDate(0, 0, -6*i), Set: []string{"A", "B"}[i%2], Metadata: metadata(id)})
	}
	server := httptest.NewServer(http.HandlerFunc(f.serve))
	t.Cleanup(server.Close)
	f.url = server.URL
	return f
}

func (f *fixture) serve(w http.ResponseWriter, r *http.Request) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	proper := func(arguments url.Values) string {
		recorder := httptest.NewRecorder()
		f.ServeHTTP(recorder, httptest.NewRequest(http.MethodGet, "/?"+arguments.Encode(), nil))
		return recorder.Body.String()
	}
	arguments := r.URL.Query()
	if arguments.Get("verb") == "ListRecords" {
		f.requests = append(f.requests, maps.Clone(arguments))
		if f.spoil != nil {
			fmt.Fprint(w, f.spoil(w, arguments, proper))
			return
		}
	}
	fmt.Fprint(w, proper(arguments))
}

// spoilOnce changes the answer to the first request that has a token.
func (f *fixture) spoilOnce(change func(w http.ResponseWriter, body string) string) {
	f.spoil = func(w http.ResponseWriter, arguments url.Values, proper func(url.Values) string) string {
		if !arguments.Has("resumptionToken") {
			return proper(arguments)
		}
		f.spoil = nil
		return change(w, proper(arguments))
	}
}

func respond(content string) string {
	return `<OAI-PMH><responseDate>2015-03-31T11:39:48Z</responseDate>` + content + `</OAI-PMH>`
}

// listing is what a whole list gave.
type listing struct {
	// live has each record's 001 by its identifier.
	live                map[string]string
	deleted, unreadable []string
	failures            []*harvest.Error
	last                harvest.ListPage
	err                 error
}

// list reads to the end, asking again after a temporary error as the engine does.
func (f *fixture) list(options Options, since time.Time) listing {
	client, err := New(f.url, options)
	if err != nil {
		f.t.Fatal(err)
	}
	defer client.Close()
	l := listing{live: map[string]string{}, last: f.earlier.last}
	maps.Copy(l.live, f.earlier.live)
	for requests, retries := 0, 0; !l.last.Done && l.err == nil; requests++ {
		if requests == 20_000 {
			f.t.Fatal("the list does not end")
		}
		page, err := client.List(f.t.Context(), harvest.ListRequest{Since: since, Checkpoint: l.last.Checkpoint})
		if failure, passing := errors.AsType[*harvest.Error](err); passing && retries < 3 {
			l.failures = append(l.failures, failure)
			retries++
			continue
		}
		retries = 0
		if err != nil && client.Recover() {
			continue
		}
		l.last, l.err = page, err
		l.add(page.Entries)
	}
	return l
}

func (l *listing) add(entries []harvest.Entry) {
	for _, entry := range entries {
		switch {
		case entry.Unreadable != nil:
			l.unreadable = append(l.unreadable, entry.Identifier)
		case entry.Deleted:
			l.deleted = append(l.deleted, entry.Identifier)
			delete(l.live, entry.Identifier)
		default:
			l.live[entry.Identifier] = entry.Record.ControlNumber()
		}
	}
}

// wantExactCopy lists everything and compares it with the repository.
func (f *fixture) wantExactCopy() listing {
	f.t.Helper()
	l := f.list(Options{}, time.Time{})
	same := maps.EqualFunc(l.live, f.Live(), func(number, xml string) bool { return metadata(number) == xml })
	if l.err != nil || l.last.Shortfall != "" || !same {
		f.t.Fatalf("got %d of %d records; shortfall %q, error %v", len(l.live), len(f.Live()), l.last.Shortfall, l.err)
	}
	return l
}

func (f *fixture) wantError(options Options, words string) {
	f.t.Helper()
	if l := f.list(options, time.Time{}); l.err == nil || !strings.Contains(l.err.Error(), words) {
		f.t.Errorf("got the error %v, want %q", l.err, words)
	}
}

// windows returns the from and until of each request that starts a list, up to the last window. The checks
// of the server that follow it are left out.
func (f *fixture) windows() (windows [][2]string) {
	for _, arguments := range f.requests {
		if !arguments.Has("resumptionToken") {
			windows = append(windows, [2]string{arguments.Get("from"), arguments.Get("until")})
		}
		if arguments.Has("from") && !arguments.Has("until") {
			break
		}
	}
	return windows
}
