package harvesting_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/testenv"
	"github.com/marcaudit/marcaudit/marc"
)

func TestPaging(t *testing.T) {
	for name, q := range map[string]quirks{
		"a good server":                 {},
		"ten a page, whatever is asked": {pageCap: 10, numbering: "none"},
		"one a page":                    {pageCap: 1},
		"each page numbered from 1":     {numbering: "page"},
		"numbered from 0":               {numbering: "zero"},
		"a count that is too low":       {pageCap: 50, miscount: func(n int) int { return n / 100 * 100 }},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, size := range []int{1, 100, 237} {
				server := newServer(t, books(size), q)
				newSite(t, "sru", server.URL).wantComplete(options{}, books(size))
			}
		})
	}
}

func TestEachRecordIsFetchedAboutOnce(t *testing.T) {
	server := newServer(t, books(1000), quirks{})
	newSite(t, "sru", server.URL).wantComplete(options{}, books(1000))
	if requests, delivered := server.counts(); len(requests) != 12 || delivered != 1010 {
		t.Errorf("%d requests brought %d records", len(requests), delivered)
	}
}

func TestACountThatIsTooHighIsNeverComplete(t *testing.T) {
	server := newServer(t, books(237), quirks{miscount: func(int) int { return 300 }})
	site := newSite(t, "sru", server.URL)
	site.wantUnfinished(options{}, store.StateIncomplete, "237 of 300")
	site.wantRecords(books(237))
}

func TestShiftingPositions(t *testing.T) {
	newcomers := func(count int) (records []marc.Record) {
		for i := range count {
			records = append(records, book(fmt.Sprint("new", i)))
		}
		return records
	}
	for name, shift := range map[string]func([]marc.Record) []marc.Record{
		"one deleted behind":        func(r []marc.Record) []marc.Record { return r[1:] },
		"many deleted behind":       func(r []marc.Record) []marc.Record { return r[25:] },
		"many added behind":         func(r []marc.Record) []marc.Record { return append(newcomers(70), r...) },
		"as many deleted as added":  func(r []marc.Record) []marc.Record { return append(r[3:], newcomers(3)...) },
		"the last one read deleted": func(r []marc.Record) []marc.Record { return slices.Delete(r, 55, 60) },
		"one edited, now last":      func(r []marc.Record) []marc.Record { return append(r[1:], edited(r[0], today)) },
		"one edited, now first": func(r []marc.Record) []marc.Record {
			return append([]marc.Record{edited(r[len(r)-1], today)}, r[:len(r)-1]...)
		},
		"the order reversed": func(r []marc.Record) []marc.Record { slices.Reverse(r); return r },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server := newServer(t, books(300), quirks{})
			site := newSite(t, "sru", server.URL, "page_size = 20")
			site.wantComplete(options{}, books(300))
			server.setHook(func(_ http.ResponseWriter, r request) bool {
				if r.number == 4 {
					server.records = shift(server.records)
				}
				return false
			})
			site.wantComplete(options{}, shift(books(300)))
			if duplicates := site.source().Duplicates; duplicates != 0 {
				t.Errorf("%d records count as duplicates", duplicates)
			}
		})
	}
}

func TestACatalogueThatNeverRestsLosesNothingAndDeletesOnSecondSight(t *testing.T) {
	server := newServer(t, books(300), quirks{})
	site := newSite(t, "sru", server.URL, "page_size = 20")
	site.wantComplete(options{}, books(300))
	added := 0
	server.setHook(func(_ http.ResponseWriter, r request) bool {
		if r.number == 1 && added == 0 {
			server.records = server.records[1:]
		}
		added++
		server.records = append(server.records, book(fmt.Sprint("new", added)))
		return false
	})
	holds := func(record marc.Record) bool {
		must(t, site.harvest(options{}))
		_, stored := site.stored("union")
		return slices.ContainsFunc(stored, func(r store.StoredRecord) bool { return r.Record == record })
	}
	if gone := books(1)[0]; !holds(gone) || holds(gone) {
		t.Error("the record must outlast one harvest of a changing catalogue, and not two")
	}
}

func TestFalseZeroes(t *testing.T) {
	for name, lies := range map[string]func(request) bool{
		"at the start":   func(r request) bool { return r.number <= 2 },
		"in mid-harvest": func(r request) bool { return r.number >= 3 && r.number <= 6 },
		"at the end":     func(r request) bool { return r.count == 0 },
	} {
		t.Run(name, func(t *testing.T) {
			server := newServer(t, books(350), quirks{})
			server.setHook(func(w http.ResponseWriter, r request) bool { return lies(r) && say(w, envelope(0, "")) })
			newSite(t, "sru", server.URL).wantComplete(options{}, books(350))
		})
	}
}

func say(w http.ResponseWriter, body string) bool {
	fmt.Fprint(w, body)
	return true
}

func TestAServerThatFindsNothingDeletesNothing(t *testing.T) {
	server := newServer(t, books(350), quirks{})
	site := newSite(t, "sru", server.URL, `modified_index = "modified"`)
	site.wantComplete(options{}, books(350))
	server.setHook(func(w http.ResponseWriter, r request) bool { return r.number > 2 && say(w, envelope(0, "")) })
	site.wantUnfinished(options{Full: true}, store.StateIncomplete, "suddenly finds no records")
	server.setHook(func(w http.ResponseWriter, _ request) bool { return say(w, envelope(0, "")) })
	site.wantUnfinished(options{Restart: true}, store.StateIncomplete, "check modified_index")
	site.wantUnfinished(options{AllowDeletions: true}, store.StateIncomplete, "may be out of order")
	site.wantRecords(books(350))
}

func withholding(numbers ...string) func(marc.Record) string {
	return func(r marc.Record) string {
		if slices.Contains(numbers, r.ControlNumber()) {
			return diagnostic(64)
		}
		return ""
	}
}

func TestAWithheldRecordIsAskedForAgain(t *testing.T) {
	tries := 0
	server := newServer(t, books(150), quirks{stand: func(r marc.Record) string {
		if r.ControlNumber() == "000000042" {
			tries++
			if tries <= 2 {
				return diagnostic(130)
			}
		}
		return ""
	}})
	newSite(t, "sru", server.URL).wantComplete(options{}, books(150))
}

func TestAFewGapsAreCompleteButDeleteNothing(t *testing.T) {
	server := newServer(t, books(1100), quirks{})
	site := newSite(t, "sru", server.URL)
	site.wantComplete(options{}, books(1100))
	server.change(func() { server.records, server.stand = server.records[:1099], withholding("000000100") })
	site.wantComplete(options{}, books(1100))
	if source := site.source(); source.Gaps != 1 || source.Received != 1098 {
		t.Errorf("%d gaps and %d records received", source.Gaps, source.Received)
	}
	wantWords(t, strings.Join(site.source().Problems, "\n"), "position 100", "diagnostic 64")

	server.change(func() { server.stand = withholding("000000001", "000001099") })
	site.wantUnfinished(options{}, store.StateIncomplete, "1097 of 1099", "withheld 2")
	server.change(func() { server.stand = nil })
	site.wantComplete(options{}, books(1099))
	if source := site.source(); source.Gaps != 0 || len(source.Problems) != 0 {
		t.Errorf("problems remain: %q", source.Problems)
	}
}

func TestARecordThatBreaksItsPageCostsNoOther(t *testing.T) {
	for _, position := range []int{1, 150, 1100} {
		server := newServer(t, books(1100), quirks{})
		server.setHook(func(w http.ResponseWriter, r request) bool {
			if r.start > position || r.start+r.count <= position {
				return false
			}
			w.WriteHeader(http.StatusInternalServerError)
			return true
		})
		site := newSite(t, "sru", server.URL)
		site.wantComplete(options{}, slices.Delete(books(1100), position-1, position))
		wantWords(t, site.log.String(), fmt.Sprint("position ", position), "gaps=1")
	}
}

func TestAServerThatWithholdsEverythingIsGivenUp(t *testing.T) {
	server := newServer(t, books(5000), quirks{stand: func(marc.Record) string { return diagnostic(64) }})
	newSite(t, "sru", server.URL).wantUnfinished(options{}, store.StateIncomplete, "in a row")
}

func TestLoopsEnd(t *testing.T) {
	for name, start := range map[string]func(request) int{
		"always the first page": func(request) int { return 1 },
		"round and round":       func(r request) int { return (r.start-1)%200 + 1 },
		"at random":             func(r request) int { return r.number*7919%900 + 1 },
	} {
		for _, numbering := range []string{"", "none"} {
			t.Run(name+numbering, func(t *testing.T) {
				server := newServer(t, books(1000), quirks{numbering: numbering})
				server.setHook(func(w http.ResponseWriter, r request) bool {
					r.start = start(r)
					server.answer(w, r)
					return true
				})
				site := newSite(t, "sru", server.URL)
				if err := site.harvest(options{}); err == nil {
					site.wantRecords(books(1000))
				} else {
					wantWords(t, err.Error(), "incomplete", "of 1000")
				}
				if requests, _ := server.counts(); len(requests) > 300 {
					t.Errorf("it took %d requests", len(requests))
				}
			})
		}
	}
}

func TestCollectionsNoticesAndDamageAddUp(t *testing.T) {
	holdings := marc.NewRecord("00000ny  a2200000   4500", marc.ControlField("001", "000000002"), marc.DataField("852", ' ', ' ', marc.Subfield{Code: 'a', Value: "AAA001"}))
	records := books(6)
	records[3], records[5] = deleted(records[3]), records[1]
	server := newServer(t, records, quirks{stand: func(r marc.Record) string {
		return map[string]string{
			"000000001": "<collection>" + recordXML(r) + recordXML(holdings) + "</collection>",
			"000000003": `<record><controlfield tag="001">000000003</controlfield><datafield tag="245"><subfield code="a">Cut`,
		}[r.ControlNumber()]
	}})
	site := newSite(t, "sru", server.URL)
	site.wantComplete(options{}, []marc.Record{records[0], records[1], records[4]})
	if source := site.source(); source.Unreadable != 1 || source.Gaps != 0 || source.Duplicates != 0 {
		t.Errorf("%+v", source)
	}
	wantWords(t, site.log.String(), "position 3", "unreadable")
}

func TestFailuresNameTheirCauseAndLeaveTheRecords(t *testing.T) {
	server := newServer(t, books(150), quirks{})
	site := newSite(t, "sru", server.URL)
	site.wantComplete(options{}, books(150))
	for cause, answer := range map[string]func(http.ResponseWriter){
		"HTML page titled “Sign in”":  func(w http.ResponseWriter) { say(w, "<html><title>Sign in</title></html>") },
		"<OAI-PMH>, which is not SRU": func(w http.ResponseWriter) { say(w, "<OAI-PMH/>") },
		"diagnostic 16":               func(w http.ResponseWriter) { say(w, envelope(0, diagnostic(16))) },
		"only a part":                 func(w http.ResponseWriter) { say(w, envelope(1, server.page(books(1), 1)+diagnostic(59))) },
		"diagnostic 60":               func(w http.ResponseWriter) { say(w, envelope(0, diagnostic(60))) },
		"will not count":              func(w http.ResponseWriter) { say(w, envelope(0, diagnostic(61))) },
		"cut short":                   func(w http.ResponseWriter) { say(w, "<searchRetrieveResponse><numberOfRecords>0</numberOfRecords>") },
		"HTTP 404":                    func(w http.ResponseWriter) { w.WriteHeader(http.StatusNotFound) },
		"HTTP 503":                    func(w http.ResponseWriter) { w.WriteHeader(http.StatusServiceUnavailable) },
		"delivers none":               func(w http.ResponseWriter) { say(w, envelope(150, "")) },
	} {
		server.setHook(func(w http.ResponseWriter, _ request) bool { answer(w); return true })
		site.wantUnfinished(options{}, store.StateFailed, cause)
		site.wantRecords(books(150))
	}
	site.configure("sru", "http://"+testenv.FreeAddress(t))
	site.wantUnfinished(options{}, store.StateFailed, "cannot connect")
	site.wantRecords(books(150))
}
