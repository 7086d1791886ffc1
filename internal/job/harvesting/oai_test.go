package harvesting_test

import (
	"context"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/job/harvesting"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/testenv"
	"github.com/marcaudit/marcaudit/internal/wiring"
	"github.com/marcaudit/marcaudit/marc"
)

// harvestAnew harvests one source with the database opened anew, as a new process would, and returns what is then stored.
func harvestAnew(ctx context.Context, t *testing.T, dir, source string, now time.Time) (stored store.Source, records map[string]marc.Record) {
	t.Helper()
	c, err := config.Parse(filepath.Join(dir, "marcaudit.toml"), []byte("[[source]]\nname = 'union'\ndelay = '0s'\nretry_wait = '1ms'\n"+source))
	if err != nil {
		t.Fatal(err)
	}
	jobs, err := wiring.Open(t.Context(), c, wiring.Options{Now: func() time.Time { return now }})
	if err != nil {
		t.Fatal(err)
	}
	defer jobs.Close()
	failure := jobs.Harvest.Run(ctx, harvesting.Options{})
	stored, err = jobs.Harvest.Store.Source(t.Context(), "union")
	if err != nil {
		t.Fatal(err)
	}
	if failure != nil {
		stored.State, stored.Failure = store.StateFailed, failure.Error()
	}
	records = map[string]marc.Record{}
	err = jobs.Harvest.Store.View(t.Context(), func(v *store.Snapshot) error {
		for record, err := range v.Records(t.Context(), stored.ID) {
			if err != nil {
				return err
			}
			records[record.Identifier] = record.Record
		}
		return nil
	})
	if err != nil || len(records) != stored.Records {
		t.Fatalf("%d identifiers for %d records: %v", len(records), stored.Records, err)
	}
	return stored, records
}

// faultyRepository is edited while it is read, and fails in every way that a network or server does.
type faultyRepository struct {
	*testenv.OAIRepository
	mutex  sync.Mutex
	random *rand.Rand
	// stop interrupts the harvest. There are no faults while it is nil.
	stop  func()
	edits int
	// outage counts down the requests that are answered as empty, and goes on below zero.
	outage int
	// widest is the size of the largest list that is not refused, and sizeError is added to each size.
	widest, sizeError int
	// bad is a record whose every page fails.
	bad string
}

func (f *faultyRepository) edit(number int, stamp time.Time) {
	f.edits++
	f.Put(fmt.Sprint("oai:test:", number), testenv.OAIItem{Stamp: stamp, Metadata: versionedRecord(fmt.Sprint(f.edits))})
}

// versionedRecord has the same 001 as all others, which must not matter.
func versionedRecord(version string) string {
	return `<record><leader>00000nam a2200000 i 4500</leader><controlfield tag="001">1</controlfield><controlfield tag="009">` + version + `</controlfield></record>`
}

func (f *faultyRepository) interruptWith(stop func()) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.stop, f.outage, f.widest, f.sizeError, f.bad = stop, 0, 1000, 0, "none"
	if stop == nil {
		return
	}
	switch f.random.IntN(6) {
	case 0:
		f.widest = 10 + f.random.IntN(30)
	case 1:
		f.sizeError = f.random.IntN(9) - 4
	case 2:
		f.bad = fmt.Sprint("oai:test:", f.random.IntN(150), "<")
	case 3:
		f.outage = f.random.IntN(30)
	}
}

var listSize = regexp.MustCompile(`completeListSize="(\d+)"`)

// misbehave applies the faults that last for many requests.
func (f *faultyRepository) misbehave(w http.ResponseWriter, r *http.Request, body string) (_ string, refused bool) {
	f.outage--
	size := 0
	if found := listSize.FindStringSubmatch(body); found != nil {
		size, _ = strconv.Atoi(found[1])
	}
	switch verb := r.FormValue("verb"); {
	case f.outage > 0 && verb == "GetRecord":
		return oaiError("idDoesNotExist", ""), true
	case f.outage > 0 && verb == "ListRecords":
		return noRecords, true
	case size > f.widest:
		return refuse(w, http.StatusRequestEntityTooLarge, "Choose a shorter period"), true
	case strings.Contains(body, f.bad):
		return refuse(w, http.StatusInternalServerError, "Bad record"), true
	}
	return listSize.ReplaceAllString(body, fmt.Sprintf(`completeListSize="%d"`, max(size+f.sizeError, 1))), false
}

func (f *faultyRepository) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.Advance(time.Minute)
	recorder := httptest.NewRecorder()
	f.OAIRepository.ServeHTTP(recorder, r)
	body, refused := f.misbehave(w, r, recorder.Body.String())
	fault := -1
	if f.stop != nil && !refused {
		fault = f.random.IntN(60)
	}
	switch fault {
	case 0:
		panic(http.ErrAbortHandler)
	case 1:
		body = body[:f.random.IntN(len(body))]
	case 2:
		w.WriteHeader(http.StatusServiceUnavailable)
	case 3:
		body = "<html><title>Busy</title></html>"
	case 4:
		if strings.Contains(body, "completeListSize") && r.FormValue("resumptionToken") != "" {
			body = `<OAI-PMH><error code="noRecordsMatch"/></OAI-PMH>`
		}
	case 5:
		f.ExpireTokens()
	case 6, 7, 8:
		f.edit(f.random.IntN(180), time.Time{})
	case 9:
		f.Put(fmt.Sprint("oai:test:", f.random.IntN(180)), testenv.OAIItem{})
	case 10:
		f.stop()
	case 11:
		// Two outages with hardly a good answer between them cannot be told from an empty list.
		if f.outage < -10 {
			f.outage = f.random.IntN(20)
		}
	}
	_, _ = io.WriteString(w, body)
}

func TestAnOAIHarvestUnderFaultsEndsAsAnExactCopy(t *testing.T) {
	for seed := range uint64(*seeds * 3 / 2) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			// The server's clock is years behind ours.
			serverNow, now := time.Date(2015, 3, 1, 23, 0, 0, 0, time.UTC), time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
			f := &faultyRepository{OAIRepository: testenv.NewOAIRepository(serverNow), random: rand.New(rand.NewPCG(seed, 0))}
			f.Days, f.ForgetsDeletions, f.PageSize = seed%2 == 1, seed%3 == 2, 8
			for number := range 150 {
				f.edit(number, serverNow.Add(-time.Duration(f.random.IntN(400*24))*time.Hour))
			}
			server := httptest.NewServer(f)
			defer server.Close()
			dir, source := t.TempDir(), fmt.Sprintf("protocol = 'oai'\nurl = '%s'\noverlap = '0s'\nretries = 3\n", server.URL)
			for run := range 6 {
				ctx, stop := context.WithCancel(t.Context())
				f.interruptWith(stop)
				stored, records := harvestAnew(ctx, t, dir, source, now)
				stop()
				f.wantNoneLost(t, stored, records, run)
			}
			f.interruptWith(nil)
			// The first run may only finish an interrupted one. Deletions that are not announced take the periodic full harvest.
			harvestAnew(t.Context(), t, dir, source, now)
			if f.ForgetsDeletions {
				now = now.AddDate(0, 2, 0)
			}
			stored, records := harvestAnew(t.Context(), t, dir, source, now)
			exact := maps.EqualFunc(records, f.Live(), func(r marc.Record, xml string) bool { return versionedRecord(r.Field("009").Value()) == xml })
			if stored.State != store.StateComplete || stored.Duplicates > 0 || !exact {
				t.Errorf("%d records of %d, exact: %t, %+v", len(records), len(f.Live()), exact, stored)
			}
		})
	}
}

// wantNoneLost checks that a harvest which calls itself complete has every record that was never edited,
// unless it names a gap or says that it may have skipped one.
func (f *faultyRepository) wantNoneLost(t *testing.T, stored store.Source, records map[string]marc.Record, run int) {
	t.Helper()
	if len(stored.DateGaps) > 0 || !stored.SyncState.Unsure.IsZero() {
		return
	}
	live := f.Live()
	for number := range 150 {
		identifier := fmt.Sprint("oai:test:", number)
		_, held := records[identifier]
		if stored.State == store.StateComplete && live[identifier] == versionedRecord(fmt.Sprint(number+1)) && !held {
			t.Fatalf("run %d is complete without %s", run, identifier)
		}
	}
}

func TestARecordListedWithoutMetadataKeepsItsCopy(t *testing.T) {
	now := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	repository := testenv.NewOAIRepository(now)
	for number := range 20 {
		repository.Put(fmt.Sprint(number), testenv.OAIItem{Metadata: versionedRecord("first")})
	}
	server := httptest.NewServer(repository)
	defer server.Close()
	dir, source := t.TempDir(), fmt.Sprintf("protocol = 'oai'\nurl = '%s'\nfull_every = '1d'\n", server.URL)
	harvestAnew(t.Context(), t, dir, source, now)
	repository.Put("7", testenv.OAIItem{Metadata: " "})
	if stored, records := harvestAnew(t.Context(), t, dir, source, now.AddDate(0, 0, 2)); len(records) != 20 || stored.Unreadable != 1 {
		t.Errorf("%d records, %+v", len(records), stored)
	}
}

func TestARecordShiftedOutOfAListWithoutASizeIsNotDeleted(t *testing.T) {
	now := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	repository := testenv.NewOAIRepository(now)
	repository.HidesSize = true
	for number := range 20 {
		repository.Put(fmt.Sprintf("%02d", number), testenv.OAIItem{Stamp: now.AddDate(0, 0, -10), Metadata: versionedRecord("first")})
	}
	var editing atomic.Bool
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.FormValue("resumptionToken") != "" && editing.Swap(false) {
			repository.Advance(time.Minute)
			repository.Put("00", testenv.OAIItem{Metadata: versionedRecord("second")})
		}
		repository.ServeHTTP(w, r)
	}))
	defer server.Close()
	dir, source := t.TempDir(), fmt.Sprintf("protocol = 'oai'\nurl = '%s'\nfull_every = '1d'\n", server.URL)
	harvestAnew(t.Context(), t, dir, source, now)
	editing.Store(true)
	if stored, records := harvestAnew(t.Context(), t, dir, source, now.AddDate(0, 0, 2)); len(records) != 20 || editing.Load() {
		t.Errorf("%d records, %+v", len(records), stored)
	}
}
