package harvesting_test

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/marcaudit/marcaudit/internal/input"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/testenv"
	"github.com/marcaudit/marcaudit/marc"
)

var wholeGPO = flag.Bool("whole-gpo", false, "harvest all GPO records through Alma's real limits, which takes minutes")

func readData(t testing.TB, name string, most int) (records []marc.Record) {
	file, err := input.Open(testenv.Data(t, name))
	must(t, err)
	defer file.Close()
	for reader := marc.NewReader(file, marc.ReadOptions{}); len(records) < most; {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		must(t, err)
		records = append(records, record)
	}
	return records
}

func serveFromZebra(t testing.TB, records []marc.Record) *testenv.Zebra {
	return testenv.StartZebra(t, collection(t, records))
}

func collection(t testing.TB, records []marc.Record) string {
	path := filepath.Join(t.TempDir(), "records.xml")
	must(t, os.WriteFile(path, encode(t, marc.MARCXML, records...), 0o600))
	return path
}

func TestZebraGivesTheSameRecordsInEveryWay(t *testing.T) {
	t.Parallel()
	records := readData(t, "cz.xml", 1000)
	zebra := testenv.StartZebra(t, testenv.Data(t, "cz.xml"))
	for name, keys := range map[string][]string{
		"1.1 by POST":           {`version = "1.1"`, `method = "post"`},
		"1.2 with no settings":  nil,
		"2.0 packed as strings": {`version = "2.0"`, `record_packing = "string"`},
		"x-pquery, split":       {`query = '@attr 1=_ALLRECORDS @attr 2=103 ""'`, "window = 400", `split_index = "1=12 @attr 4=3"`},
	} {
		t.Run(name, func(t *testing.T) { newSite(t, "sru", zebra.URL, keys...).wantComplete(options{}, records) })
	}
	newSite(t, "sru", zebra.URL, `query = "nonesuch=1"`).wantUnfinished(options{}, store.StateFailed, "diagnostic 16", "Unsupported index")
}

func TestZebraUpdates(t *testing.T) {
	t.Parallel()
	records := books(50)
	zebra := serveFromZebra(t, records)
	site := newSite(t, "sru", zebra.URL, `modified_index = "rec.lastModificationDate"`, `record_packing = "string"`)
	site.wantComplete(options{}, records)
	records[3] = edited(records[3], today.Add(-day))
	zebra.Update(collection(t, records[3:4]))
	zebra.Delete(collection(t, records[49:]))
	site.wantComplete(options{}, records)
	if site.source().Received != 1 {
		t.Errorf("the update brought %d records", site.source().Received)
	}
	site.wantComplete(options{Full: true}, records[:49])
}

// almaProxy cuts pages to 50 without a word, and refuses positions past the window.
func almaProxy(t *testing.T, zebra *testenv.Zebra, window int) string {
	proxy := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: zebra.Address})
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		query := r.URL.Query()
		start, _ := strconv.Atoi(query.Get("startRecord"))
		count, _ := strconv.Atoi(query.Get("maximumRecords"))
		if start > window {
			say(w, "<searchRetrieveResponse>"+diagnostic(61)+"</searchRetrieveResponse>")
			return
		}
		query.Set("maximumRecords", strconv.Itoa(min(count, 50, window-start+1)))
		r.URL.RawQuery = query.Encode()
		proxy.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	return server.URL + "/Default"
}

// blankControls returns how many records it changed.
func blankControls(t *testing.T, records []marc.Record) (changed int) {
	for i, record := range records {
		if marc.NewWriter(io.Discard, marc.MARCXML).Write(record) == nil {
			continue
		}
		blanked := bytes.Map(func(r rune) rune {
			if r < '\x1d' {
				return ' '
			}
			return r
		}, encode(t, marc.ISO2709, record))
		var err error
		records[i], err = marc.NewReader(bytes.NewReader(blanked), marc.ReadOptions{}).Read()
		must(t, err)
		changed++
	}
	return changed
}

func TestGPOThroughAlmasLimits(t *testing.T) {
	t.Parallel()
	size, window := 2000, 500
	if *wholeGPO {
		size, window = 1_000_000, 10_000
	}
	records := readData(t, "us-gpo.mrc.xz", size)
	t.Log(blankControls(t, records), "records had a control character that XML cannot hold")
	address := almaProxy(t, serveFromZebra(t, records), window)
	site := newSite(t, "sru", address)
	site.wantUnfinished(options{}, store.StateIncomplete, fmt.Sprintf("%d of %d", window, len(records)), "split_index")
	site.configure("sru", address, `split_index = "rec.id"`)
	site.wantComplete(options{}, records)
	t.Log(len(records), "records arrived intact")
}
