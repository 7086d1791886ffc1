package harvesting_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/testenv"
)

func TestASizeThatIsTooHighTwiceIsAnEstimate(t *testing.T) {
	server := newRepository(t, 60, 3*day)
	server.ForgetsDeletions = true
	server.setHook(func(_ http.ResponseWriter, _ oaiRequest, proper string) string { return without(proper, 30) })
	site := newSite(t, "oai", server.url)
	want := server.catalogue(30)
	site.wantComplete(options{}, want)
	status, _ := site.shown()
	wantWords(t, status, "the server announced", "taken for estimates")
	server.remove(5)
	site.wantComplete(options{Full: true}, want)
	wantWords(t, site.log.String(), "only an estimate", "kept=1")
}

// estimating says of each count that it is an estimate: in SRU 2.0 as such, and in 1.x as a partial result.
func (s *server) estimating(w http.ResponseWriter, r request) bool {
	proper := httptest.NewRecorder()
	s.answer(proper, r)
	sign := diagnostic(59)
	if r.FormValue("version") == "2.0" {
		sign = "<resultCountPrecision>estimate</resultCountPrecision>"
	}
	return say(w, strings.Replace(proper.Body.String(), "</searchRetrieveResponse>", sign+"</searchRetrieveResponse>", 1))
}

func TestAnEstimatedCountIsReadToTheTrueEnd(t *testing.T) {
	for estimate, past := range map[int]string{7: "diagnostic", 240: "diagnostic", 3000: "empty"} {
		for _, keys := range [][]string{{"page_size = 10"}, byID} {
			server := newServer(t, books(237), quirks{pastWindow: past, miscount: func(int) int { return estimate }})
			server.setHook(server.estimating)
			site := newSite(t, "sru", server.URL, keys...)
			site.wantComplete(options{}, books(237))
			wantWords(t, site.log.String(), "estimates that it has", "delivered 237")
			server.change(func() { server.records = books(236) })
			site.wantComplete(options{}, books(237))
		}
	}
}

func TestAnEstimateHidesNoWindowAndNeedsTheVersionLeftOpen(t *testing.T) {
	server := newServer(t, books(237), quirks{window: 100})
	server.setHook(server.estimating)
	newSite(t, "sru", server.URL).wantUnfinished(options{}, store.StateIncomplete, "100 of 237", "split_index")
	newSite(t, "sru", server.URL, `version = "1.1"`).wantUnfinished(options{}, store.StateFailed, "leave out version")
}

func TestACountALittleTooHighIsAnEstimateUnlessItLooksLikeALimit(t *testing.T) {
	high := func(total int) int { return total + total/20 }
	for _, keys := range [][]string{nil, byID} {
		for _, past := range []string{"diagnostic", "empty"} {
			site := newSite(t, "sru", newServer(t, books(237), quirks{pastWindow: past, miscount: high}).URL, keys...)
			site.wantComplete(options{}, books(237))
			wantWords(t, site.source().Estimate, "248", "237")
		}
	}
	for _, window := range []int{249, 250, 251} {
		newSite(t, "sru", newServer(t, books(260), quirks{window: window}).URL).wantUnfinished(options{}, store.StateIncomplete, "of 260")
	}
	for name, refuses := range map[string]func(request) bool{
		"a limit on the start of a page": func(r request) bool { return r.start > 150 },
		"a bad stretch near the end":     func(r request) bool { return r.start <= 210 && r.start+r.count > 205 },
	} {
		t.Log(name)
		server := newServer(t, books(215), quirks{})
		server.setHook(func(w http.ResponseWriter, r request) bool {
			return refuses(r) && say(w, envelope(215, diagnostic(61)))
		})
		newSite(t, "sru", server.URL, "page_size = 70").wantUnfinished(options{}, store.StateIncomplete, "of 215")
	}
}

func TestPastAnEstimateNeitherAnOutageNorAWindowIsTheEnd(t *testing.T) {
	low := quirks{miscount: func(int) int { return 7 }}
	server := newServer(t, books(237), low)
	for length := range 20 {
		server.setHook(func(w http.ResponseWriter, r request) bool {
			if r.number > 5 && r.number <= 5+length {
				return say(w, envelope(7, "<resultCountPrecision>estimate</resultCountPrecision>"))
			}
			return server.estimating(w, r)
		})
		if site := newSite(t, "sru", server.URL, "page_size = 20"); site.harvest(options{}) == nil {
			site.wantRecords(books(237))
		}
	}
	server.setHook(server.estimating)
	newSite(t, "sru", server.URL, "window = 120").wantUnfinished(options{}, store.StateIncomplete, "there may be more", "split_index")
	low.window = 1000
	server = newServer(t, books(1017), low)
	server.setHook(server.estimating)
	newSite(t, "sru", server.URL).wantUnfinished(options{}, store.StateIncomplete, "position 1000")
}

// Zebra's estimate for a range can be far too low, and by SRU it delivers nothing past it.
func TestZebraWithEstimatedCounts(t *testing.T) {
	t.Parallel()
	const all = `query = '@attr 1=_ALLRECORDS @attr 2=103 ""'`
	// Zebra rounds an estimate down to three digits.
	records := books(1017)
	zebra := testenv.StartEstimatingZebra(t, 20, collection(t, records))
	sites := map[string]*site{
		"CQL":    newSite(t, "sru", zebra.URL, `modified_index = "rec.lastModificationDate"`),
		"PQF":    newSite(t, "sru", zebra.URL, all, `modified_index = "1=1012 @attr 4=3"`),
		"Z39.50": newSite(t, "z3950", zebra.Address+"/Default", all, `modified_index = "1=1012 4=3"`),
	}
	for _, site := range sites {
		site.wantComplete(options{}, records)
	}
	if sites["CQL"].source().Estimate != "" || sites["PQF"].source().Estimate != "" {
		t.Errorf("SRU should get exact counts: %q, %q", sites["CQL"].source().Estimate, sites["PQF"].source().Estimate)
	}
	newSite(t, "sru", zebra.URL, `query = "rec.id>0"`).wantUnfinished(options{}, store.StateIncomplete, "there may be more", "PQF")
	for i := 300; i < 600; i++ {
		records[i] = edited(records[i], today.AddDate(0, 0, i%5))
	}
	zebra.Update(collection(t, records[300:600]))
	for name, site := range sites {
		t.Log(name)
		site.wantComplete(options{}, records)
	}
}
