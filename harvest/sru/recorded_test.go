package sru_test

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/harvest/sru"
	"github.com/marcaudit/marcaudit/internal/testenv"
	"github.com/marcaudit/marcaudit/marc"
)

// reading is what a recorded answer must come to.
type reading struct {
	total, start, hits int
	// withheld is the position of a surrogate diagnostic.
	withheld int
	kind     marc.Kind
	status   int
	// failure is a part of the error, whose kind is errorKind.
	failure   string
	errorKind harvest.ErrorKind
}

var recorded = map[string]reading{
	"sru11-b3kat-book":                   {total: 1, start: 1, hits: 1},
	"sru11-dnb-marc21plus-deep":          {total: 1910, start: 1890, hits: 2},
	"sru11-dnb-walk-p1":                  {total: 23, start: 1, hits: 10},
	"sru11-dnb-walk-p2":                  {total: 23, start: 11, hits: 10},
	"sru11-dnb-walk-p3":                  {total: 23, start: 21, hits: 3},
	"sru11-gvk-bad-query":                {},
	"sru11-gvk-pica":                     {failure: "not MARC"},
	"sru11-loc-1":                        {total: 1, start: 1, hits: 1},
	"sru11-marc-namespace-variants":      {total: 4, start: 1, hits: 4},
	"sru11-melinda-diagnostic-2":         {failure: "2: System temporarily unavailable (haproxy:1337)", errorKind: harvest.Temporary},
	"sru11-no-next-4744":                 {total: 4744, start: 1, hits: 10},
	"sru11-records-plus-diagnostics":     {total: 23, start: 1, hits: 10},
	"sru11-rism-prefix-on-root":          {total: 79446, start: 1, hits: 5},
	"sru11-zdb-collection-with-holdings": {total: 3052, start: 3029, hits: 1},
	"sru11-zdb-next-past-end":            {total: 8, start: 1, hits: 8},
	"sru12-alma-3":                       {total: 3, start: 1, hits: 3},
	"sru12-alma-berkeley-1":              {total: 1, start: 1, hits: 1},
	"sru12-alma-berkeley-p1":             {total: 15, start: 1, hits: 10},
	"sru12-alma-berkeley-p2":             {total: 15, start: 11, hits: 5},
	"sru12-alma-diagnostic-200812":       {failure: "200812: Invalid query"},
	"sru12-alma-isohold":                 {failure: "not MARC"},
	"sru12-alma-more-records-than-count": {total: 2, start: 1, hits: 3},
	"sru12-alma-zero-hits":               {},
	"sru12-bibsys-marcxchange":           {total: 1, start: 1, hits: 1},
	"sru12-bnf-1":                        {total: 1, start: 1, hits: 1, kind: marc.UNIMARC},
	"sru12-bnf-surrogate-diagnostic":     {total: 118425, start: 1, hits: 50, withheld: 46, kind: marc.UNIMARC},
	"sru12-gbv-leader-xxxxx":             {total: 1, start: 1, hits: 1},
	"sru12-libris-diagnostic-10":         {status: http.StatusBadRequest, failure: "10: Query syntax error"},
	"sru12-libris-no-next":               {total: 1053, hits: 10},
	"sru12-loc-page1":                    {total: 2525, start: 1, hits: 10},
	"sru20-melinda-aleph-error-count-0":  {failure: "Search is not supported", errorKind: harvest.Temporary},
	"sru20-melinda-count-only":           {total: 3},
	"sru20-melinda-diagnostic-66":        {failure: "66: Unknown schema for retrieval; set record_schema"},
	"sru20-melinda-p1":                   {total: 3, start: 1, hits: 2},
	"sru20-melinda-p2":                   {total: 3, start: 3, hits: 1},
	"sru20-melinda-zero-hits":            {},
}

func TestRecordedAnswers(t *testing.T) {
	files, err := filepath.Glob(testenv.Data(t, "responses/sru*.xml"))
	if err != nil || len(files) != len(recorded) {
		t.Fatalf("there are %d answers and %d readings (%v)", len(files), len(recorded), err)
	}
	for name, want := range recorded {
		t.Run(name, func(t *testing.T) {
			body := recordedBody(t, name)
			client := clientOf(t, sru.Options{}, func(w http.ResponseWriter, _ *http.Request) {
				w.WriteHeader(max(want.status, http.StatusOK))
				_, _ = w.Write(body)
			})
			page, err := client.Search(t.Context(), harvest.SearchRequest{Start: 1, Count: 50})
			if (err != nil) != (want.failure != "") || err != nil && !strings.Contains(err.Error(), want.failure) || kindOf(err) != want.errorKind {
				t.Fatalf("the error is %v, of kind %d", err, kindOf(err))
			}
			if page.Total != want.total || page.Start != want.start || len(page.Hits) != want.hits {
				t.Fatalf("%d hits from %d of %d", len(page.Hits), page.Start, page.Total)
			}
			for i, hit := range page.Hits {
				want.check(t, i+1, hit)
			}
		})
	}
}

func (want reading) check(t *testing.T, position int, hit harvest.Hit) {
	t.Helper()
	if position == want.withheld {
		if hit.Withheld == nil || !strings.Contains(hit.Withheld.Error(), "130: problème de connexion") {
			t.Errorf("position %d is withheld for %v", position, hit.Withheld)
		}
		return
	}
	if len(hit.Entries) != 1 || hit.Entries[0].Unreadable != nil {
		t.Fatalf("position %d has %+v", position, hit)
	}
	if record := hit.Entries[0].Record; record.Kind() != want.kind || record.ControlNumber() == "" {
		t.Errorf("position %d is %s, numbered %q", position, record.Kind(), record.ControlNumber())
	}
}

func recordedBody(t *testing.T, name string) []byte {
	body, err := os.ReadFile(testenv.Data(t, "responses/"+name+".xml"))
	if err != nil {
		t.Fatal(err)
	}
	return body
}

func clientOf(t *testing.T, options sru.Options, handler http.HandlerFunc) *sru.Client {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	client, err := sru.New(server.URL, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { client.Close() })
	return client
}

func kindOf(err error) harvest.ErrorKind {
	if failure, ok := errors.AsType[*harvest.Error](err); ok {
		return failure.Kind
	}
	return 0
}
