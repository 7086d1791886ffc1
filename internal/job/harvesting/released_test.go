package harvesting_test

import (
	"bytes"
	"compress/gzip"
	"database/sql"
	"errors"
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/marcaudit/marcaudit/internal/input"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/wiring"
)

var release = flag.String("release", "", "a released program, to write the databases in testdata anew")

// Each database in testdata has format 1. The release wrote it, in a harvest that the server broke off.
// The test's server is named as a proxy, since a checkpoint holds only while the url stays the same.
func TestAHarvestThatTheReleaseLeftUnfinishedIsResumed(t *testing.T) {
	repository, server := newRepository(t, 100, 3*day), newServer(t, books(100), quirks{pageCap: 10})
	for protocol, handler := range map[string]http.HandlerFunc{"oai": repository.serve, "sru": server.ServeHTTP} {
		t.Run(protocol, func(t *testing.T) {
			fixture := filepath.Join("testdata", "unfinished-"+protocol+".db.gz")
			newSiteAt := func(proxy string) *site {
				return newSite(t, protocol, "http://catalogue.example/"+protocol, fmt.Sprintf("proxy = %q", proxy))
			}
			if *release != "" {
				writeUnfinished(t, newSiteAt(breakingOff(t, handler, 8)), fixture)
			}
			packed, err := input.Open(fixture)
			must(t, err)
			defer packed.Close()
			database, err := io.ReadAll(packed)
			must(t, err)
			// A harvest from the start would need more requests than these.
			site := newSiteAt(breakingOff(t, handler, 11))
			site.write("marcaudit.db", database)
			if source := site.source(); source.State != store.StateIncomplete || source.Records == 0 {
				t.Fatalf("%+v", source)
			}
			site.wantComplete(options{}, books(100))
			wantWords(t, site.log.String(), "resuming the harvest")
		})
	}
}

// breakingOff serves so many requests, and refuses the rest.
func breakingOff(t *testing.T, handler http.HandlerFunc, requests int32) string {
	var served atomic.Int32
	return serve(t, func(w http.ResponseWriter, r *http.Request) {
		if served.Add(1) > requests {
			w.WriteHeader(http.StatusForbidden)
			return
		}
		handler(w, r)
	})
}

func writeUnfinished(t *testing.T, site *site, fixture string) {
	command := exec.Command(*release, "harvest")
	command.Dir = site.dir
	if output, err := command.CombinedOutput(); err == nil {
		t.Fatalf("the harvest finished: %s", output)
	}
	database, err := os.ReadFile(filepath.Join(site.dir, "marcaudit.db"))
	must(t, err)
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, err = packer.Write(database)
	must(t, errors.Join(err, packer.Close(), os.WriteFile(fixture, packed.Bytes(), 0o600)))
}

// The first release misread ISO 5426, whichever protocol brought it, and an update would leave such records as they are.
func TestUNIMARCThatTheReleaseStoredIsFetchedAgainOnce(t *testing.T) {
	for _, hasUNIMARC := range []bool{false, true} {
		repository := newRepository(t, 3, day)
		if hasUNIMARC {
			repository.put(3, book("u", "040 ", "245 ", "100 ## $a20200101a19509999u  y0frey0103    ba", "200 1# $aRevue"), today.Add(-day))
		}
		site := newSite(t, "oai", repository.url)
		site.wantComplete(options{}, repository.catalogue())
		must(t, site.with(func(jobs *wiring.Jobs) error { return jobs.Audit.Run(t.Context()) }))
		db, err := sql.Open("sqlite3", filepath.Join(site.dir, "marcaudit.db"))
		must(t, err)
		_, err = db.ExecContext(t.Context(), `UPDATE sources SET footing = json_remove(footing, '$.reads_iso5426')`)
		must(t, errors.Join(err, db.Close()))

		if hasUNIMARC {
			site.wantComplete(options{}, repository.catalogue())
			wantWords(t, site.log.String(), "full harvest", "may have misread UNIMARC")
		}
		site.wantComplete(options{}, repository.catalogue())
		wantWords(t, site.log.String(), "fetching the changes")
	}
}
