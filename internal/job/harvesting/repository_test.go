package harvesting_test

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/testenv"
	"github.com/marcaudit/marcaudit/marc"
)

// repository is an OAI-PMH server of books. Its hook gets each request and the proper answer, and may
// return another.
type repository struct {
	*testenv.OAIRepository
	url string

	mutex    sync.Mutex
	records  map[int]marc.Record
	stamps   map[int]time.Time
	hook     func(w http.ResponseWriter, r oaiRequest, proper string) string
	requests int
}

type oaiRequest struct {
	verb     string
	hasToken bool
	// matches are the numbers of the records in the list, or of the one record asked for.
	matches []int
}

// newRepository dates the books a step apart, the last one a step before today.
func newRepository(t *testing.T, count int, step time.Duration) *repository {
	r := &repository{OAIRepository: testenv.NewOAIRepository(today), records: map[int]marc.Record{}, stamps: map[int]time.Time{}}
	r.PageSize = 10
	for i, record := range books(count) {
		r.put(i, record, today.Add(-time.Duration(count-i)*step))
	}
	server := httptest.NewServer(http.HandlerFunc(r.serve))
	t.Cleanup(server.Close)
	r.url = server.URL
	return r
}

func oaiIdentifier(number int) string { return fmt.Sprintf("oai:test:%04d", number) }

// put and remove are for a hook, or for between harvests.
func (r *repository) put(number int, record marc.Record, stamp time.Time) {
	r.records[number], r.stamps[number] = record, stamp
	r.Put(oaiIdentifier(number), testenv.OAIItem{Stamp: stamp, Metadata: recordXML(record)})
}

func (r *repository) remove(number int) {
	delete(r.records, number)
	delete(r.stamps, number)
	r.Put(oaiIdentifier(number), testenv.OAIItem{})
}

// catalogue returns the records, less some.
func (r *repository) catalogue(less ...int) []marc.Record {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	records := maps.Clone(r.records)
	maps.DeleteFunc(records, func(number int, _ marc.Record) bool { return slices.Contains(less, number) })
	return slices.Collect(maps.Values(records))
}

// setHook returns the number of requests since it was last called.
func (r *repository) setHook(hook func(http.ResponseWriter, oaiRequest, string) string) (requests int) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	requests, r.requests, r.hook = r.requests, 0, hook
	return requests
}

func (r *repository) serve(w http.ResponseWriter, raw *http.Request) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.requests++
	proper := httptest.NewRecorder()
	r.ServeHTTP(proper, raw)
	body := proper.Body.String()
	if request := r.describe(raw.Form); r.hook != nil && request.verb != "Identify" {
		body = cmp.Or(r.hook(w, request, body), body)
	}
	_, _ = io.WriteString(w, body)
}

func (r *repository) describe(arguments url.Values) oaiRequest {
	request := oaiRequest{verb: arguments.Get("verb"), hasToken: arguments.Has("resumptionToken")}
	if _, query, found := strings.Cut(arguments.Get("resumptionToken"), "?"); found {
		arguments, _ = url.ParseQuery(query)
	}
	from, until, identifier := arguments.Get("from"), cmp.Or(arguments.Get("until"), "9"), arguments.Get("identifier")
	for number, stamp := range r.stamps {
		text := stamp.Format(time.RFC3339)
		if text >= from && text[:len(until)] <= until && (identifier == "" || identifier == oaiIdentifier(number)) {
			request.matches = append(request.matches, number)
		}
	}
	return request
}

func oaiError(code, text string) string {
	return fmt.Sprintf(`<OAI-PMH><error code=%q>%s</error></OAI-PMH>`, code, text)
}

func refuse(w http.ResponseWriter, status int, text string) string {
	w.WriteHeader(status)
	return "<html><body>" + text + "</body></html>"
}

// without takes a record out of an answer, and leaves the size as it was.
func without(body string, number int) string {
	return regexp.MustCompile(`<record><header><identifier>`+oaiIdentifier(number)+`<.*?</metadata></record>`).ReplaceAllString(body, "")
}
