package probe

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/config"
	invented "github.com/marcaudit/marcaudit/internal/demo/sample"
	"github.com/marcaudit/marcaudit/internal/job/harvesting"
	"github.com/marcaudit/marcaudit/internal/testenv"
	"github.com/marcaudit/marcaudit/internal/testenv/marcfile"
	"github.com/marcaudit/marcaudit/internal/wiring"
)

const catalogueSize = 120

func serve(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

// inFrontOf lets change rewrite each request to Zebra, or answer it by returning a body.
func inFrontOf(t *testing.T, zebra *testenv.Zebra, change func(url.Values) string) string {
	proxy := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: zebra.Address})
	return serve(t, func(w http.ResponseWriter, r *http.Request) {
		parameters := r.URL.Query()
		if body := change(parameters); body != "" {
			_, _ = io.WriteString(w, body)
			return
		}
		r.URL.RawQuery = parameters.Encode()
		proxy.ServeHTTP(w, r)
	}) + "/Default"
}

func diagnostic(code int) string {
	return fmt.Sprintf("<searchRetrieveResponse><diagnostics><diagnostic><uri>info:srw/diagnostic/1/%d</uri></diagnostic></diagnostics></searchRetrieveResponse>", code)
}

// initialise does what the init command does, and checks the report for the given words.
func initialise(t *testing.T, address string, options Options, words ...string) (c *config.Config, text string) {
	t.Helper()
	report, err := Run(t.Context(), address, options)
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "marcaudit.toml")
	if err := WriteConfig(path, Starter{Report: report}); err != nil {
		t.Fatal(err)
	}
	c, err = config.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	text = strings.Join(strings.Fields(report.String()), " ")
	for _, want := range words {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in:\n%s", want, report)
		}
	}
	return c, text
}

// wantHarvests runs a full harvest and then an update.
func wantHarvests(t *testing.T, c *config.Config, records int) {
	t.Helper()
	c.Sources[0].Delay.Duration, c.Sources[0].RetryWait.Duration = 0, time.Millisecond
	jobs, err := wiring.Open(t.Context(), c, wiring.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer jobs.Close()
	for range 2 {
		if err := jobs.Harvest.Run(t.Context(), harvesting.Options{}); err != nil {
			t.Fatal(err)
		}
		if status, err := jobs.Status.Read(t.Context()); err != nil || status.Sources[0].Records != records {
			t.Fatalf("want %d records, got %+v (%v)", records, status.Sources, err)
		}
	}
}

func wantRefusal(t *testing.T, address string, options Options, words string) {
	t.Helper()
	if _, err := Run(t.Context(), address, options); err == nil || !strings.Contains(err.Error(), words) || strings.Contains(err.Error(), "s3cret") {
		t.Errorf("%s: got %v, want %q", address, err, words)
	}
}

func TestWhatInitWritesHarvestsZebra(t *testing.T) {
	zebra := testenv.StartZebra(t, marcfile.XML(t, invented.National(catalogueSize, time.Date(2026, 5, 1, 0, 0, 0, 0, time.UTC))))
	t.Run("SRU", func(t *testing.T) {
		c, _ := initialise(t, zebra.URL+"?operation=searchRetrieve&query=dc.title%3Dx&maximumRecords=1", Options{}, "Protocol: SRU 1.2", "Records: 120,",
			`record_schema = "marcxml"`, `split_index = "rec.id"`, `modified_index = "rec.lastModificationDate"`, `date_format = "YYYYMMDD"`, "Window: none")
		wantHarvests(t, c, catalogueSize)
	})
	t.Run("Z39.50", func(t *testing.T) {
		c, _ := initialise(t, "tcp:"+zebra.Address+"/Default", Options{}, "Z39.50 version 3", "Server: Zebra", "Records: 120,",
			`split_index = "@attr 1=12 @attr 4=3"`, `modified_index = "@attr 1=1012 @attr 4=3"`)
		wantHarvests(t, c, catalogueSize)
	})
	t.Run("a capped server without explain or a query for all", func(t *testing.T) {
		address := inFrontOf(t, zebra, func(p url.Values) string {
			start, _ := strconv.Atoi(p.Get("startRecord"))
			count, _ := strconv.Atoi(p.Get("maximumRecords"))
			switch {
			case p.Get("operation") == "explain":
				return "<html>Not here</html>"
			case p.Get("version") != "1.1":
				return diagnostic(5)
			case strings.Contains(p.Get("query"), "allRecords") || p.Has("x-pquery"):
				return diagnostic(16)
			case start > 50:
				return diagnostic(61)
			}
			p.Set("maximumRecords", strconv.Itoa(min(count, 20, 51-start)))
			return ""
		})
		c, _ := initialise(t, address, Options{}, "SRU 1.1", "Page cap: 20 records", "does not deliver as far as position 120", "Check that 120 is the size")
		wantHarvests(t, c, catalogueSize)
	})
	t.Run("a server that takes only PQF", func(t *testing.T) {
		address := inFrontOf(t, zebra, func(p url.Values) string {
			return map[bool]string{true: diagnostic(11)}[p.Has("query")]
		})
		c, _ := initialise(t, address, Options{}, "_ALLRECORDS", `split_index = "@attr 1=12 @attr 4=3"`)
		wantHarvests(t, c, catalogueSize)
	})
	t.Run("a search that is cut short is no query for all", func(t *testing.T) {
		address := inFrontOf(t, zebra, func(p url.Values) string {
			cut := strings.Replace(diagnostic(59), "<diagnostics>", "<numberOfRecords>99</numberOfRecords><diagnostics>", 1)
			return map[bool]string{true: cut}[p.Get("maximumRecords") == "0"]
		})
		if c, text := initialise(t, address, Options{}, "No query for all records was found"); c.Sources[0].Query != "" {
			t.Errorf("got %s", text)
		}
	})
	t.Run("indexes that do not compare are not proposed", func(t *testing.T) {
		for _, spoil := range []func(query string) string{
			strings.NewReplacer(">=", "=", ">", "=").Replace,
			func(string) string { return "" },
		} {
			address := inFrontOf(t, zebra, func(p url.Values) string {
				if base, conditions, narrowed := strings.Cut(p.Get("query"), " and "); narrowed {
					p.Set("query", base+spoil(" and "+conditions))
				}
				return ""
			})
			if c, text := initialise(t, address, Options{}); c.Sources[0].SplitIndex+c.Sources[0].ModifiedIndex != "" {
				t.Errorf("got %s", text)
			}
		}
	})
	t.Run("refusals", func(t *testing.T) {
		wantRefusal(t, zebra.Address+"/Nowhere", Options{}, "the database is not available")
		wantRefusal(t, zebra.Address+"/Default", Options{Query: "title = x"}, "not PQF")
		initialise(t, zebra.URL, Options{Query: "dc.title=absent"}, "No search found a record", `query = "dc.title=absent"`)
	})
}

func TestKohasNumberAndFOLIOsElementSetAreFound(t *testing.T) {
	var records []testenv.PerlRecord
	for number := range 8 {
		records = append(records, testenv.PerlRecord{XML: fmt.Sprintf(`<record xmlns="http://www.loc.gov/MARC21/slim"><leader>00000nam a2200000 i 4500</leader>`+
			`<datafield tag="245" ind1="0" ind2="0"><subfield code="a">Title</subfield></datafield>`+
			`<datafield tag="999" ind1=" " ind2=" "><subfield code="c">%d</subfield></datafield></record>`, number+1)})
	}
	koha := testenv.SimpleServer.Start(t, records)
	for _, address := range []string{koha.Address + "/biblios", "http://" + koha.Address + "/biblios"} {
		c, _ := initialise(t, address, Options{}, `id_field = "999$c"`)
		wantHarvests(t, c, len(records))
	}
	folio := testenv.SimpleServer.Start(t, records, "folio")
	c, _ := initialise(t, folio.Address+"/tenant", Options{}, `syntax = "xml"`, `element_set = "usmarc"`)
	wantHarvests(t, c, len(records))
}

func TestAServerThatEstimatesIsAskedInAWayThatCountsExactly(t *testing.T) {
	zebra := testenv.StartEstimatingZebra(t, 10, marcfile.XML(t, invented.National(catalogueSize, time.Date(2026, 5, 1, 0, 0, 0, 0, time.UTC))))
	c, _ := initialise(t, zebra.URL, Options{}, "_ALLRECORDS")
	wantHarvests(t, c, catalogueSize)
	c, _ = initialise(t, zebra.URL, Options{Query: "cql.allRecords=1"})
	wantHarvests(t, c, catalogueSize)
	initialise(t, zebra.URL, Options{Query: "rec.id>0"}, "no harvest will be complete")
}

func TestAKeyInThePathAndParametersAreKeptAsWritten(t *testing.T) {
	t.Setenv("UNION_KEY", "s3cret")
	repository := testenv.NewOAIRepository(time.Date(2026, 5, 1, 0, 0, 0, 0, time.UTC))
	repository.Put("1", testenv.OAIItem{Metadata: `<record><leader>00000nam a2200000 i 4500</leader><controlfield tag="001">1</controlfield></record>`})
	address := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if strings.HasPrefix(r.RequestURI, "/oai/s3cret?db=a;b&") {
			repository.ServeHTTP(w, r)
		}
	})
	c, text := initialise(t, address+"/oai/{UNION_KEY}?db=a;b&verb=Identify", Options{}, `/oai/{UNION_KEY}?db=a;b"`)
	if strings.Contains(text, "s3cret") {
		t.Errorf("the key is shown: %s", text)
	}
	wantHarvests(t, c, 1)
}
