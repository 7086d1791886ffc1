package harvesting_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/testenv"
	"github.com/marcaudit/marcaudit/marc"
)

// outage words some requests' answers as no records, after so many good ones.
func outage(after, length int, words string) func(http.ResponseWriter, oaiRequest, string) string {
	return func(_ http.ResponseWriter, r oaiRequest, _ string) string {
		after--
		switch {
		case after >= 0 || after < -length:
			return ""
		case r.verb == "GetRecord":
			return oaiError("idDoesNotExist", "storage is unavailable")
		}
		return words
	}
}

var (
	noRecords = oaiError("noRecordsMatch", "storage is unavailable")
	emptyList = "<OAI-PMH><ListRecords/></OAI-PMH>"
)

func TestAnOutageWordedAsNoRecordsLosesNothingWhereverItFalls(t *testing.T) {
	t.Parallel()
	server := newRepository(t, 45, 2*day)
	server.Earliest, server.HidesSize = today.Add(-130*day), true
	site := newSite(t, "oai", server.url, "retries = 1")
	site.wantComplete(options{}, server.catalogue())
	for after := range server.setHook(nil) {
		words, length := []string{noRecords, emptyList}[after/3%2], []int{2, 9, 1000}[after%3]
		fresh := newSite(t, "oai", server.url, "retries = 1")
		server.setHook(outage(after, length, words))
		if fresh.harvest(options{}) == nil {
			fresh.wantRecords(server.catalogue())
		}
		server.setHook(outage(after, length, words))
		_ = site.harvest(options{AllowDeletions: true, Restart: true}) // It may end either way.
		site.wantRecords(server.catalogue())
		server.setHook(nil)
		fresh.wantComplete(options{}, server.catalogue())
	}
}

func TestAnOutageKeepsTheWatermarkAndDrawsFewRequests(t *testing.T) {
	server := newRepository(t, 30, day)
	site := newSite(t, "oai", server.url, `overlap = "0s"`)
	site.wantComplete(options{}, server.catalogue())
	server.put(3, edited(books(4)[3], today), today.Add(day))
	server.Advance(5 * day)
	for words, hook := range map[string]func(http.ResponseWriter, oaiRequest, string) string{
		"storage is unavailable": outage(0, 1000, noRecords),
		"“Out of memory”": func(w http.ResponseWriter, _ oaiRequest, _ string) string {
			return refuse(w, http.StatusInternalServerError, "Out of memory")
		},
		"HTTP 403": func(w http.ResponseWriter, _ oaiRequest, _ string) string {
			return refuse(w, http.StatusForbidden, "No")
		},
	} {
		server.setHook(hook)
		site.wantUnfinished(options{Restart: true}, store.StateIncomplete, words)
		if requests, watermark := server.setHook(nil), site.source().SyncState.Watermark; requests > 20 || !watermark.Equal(today) {
			t.Errorf("%s: %d requests, and the watermark is %v", words, requests, watermark)
		}
	}
	site.wantComplete(options{}, server.catalogue())
}

func TestAnAbsentRecordGoesOnlyWhenThatIsConfirmed(t *testing.T) {
	server := newRepository(t, 60, 5*day)
	server.ForgetsDeletions, server.HidesSize, server.PageSize = true, true, 100
	site := newSite(t, "oai", server.url)
	site.wantComplete(options{}, server.catalogue())

	// The lists leave out a record that the server has.
	server.remove(50)
	server.setHook(func(_ http.ResponseWriter, r oaiRequest, proper string) string {
		if r.verb == "ListRecords" {
			return without(proper, 5)
		}
		return ""
	})
	site.wantComplete(options{Full: true}, server.catalogue())
	wantWords(t, site.log.String(), "its lists left out")
	site.wantComplete(options{}, server.catalogue())
	wantWords(t, site.log.String(), "starting a full harvest")

	// Without GetRecord it takes a second harvest.
	before := server.catalogue()
	server.remove(51)
	server.setHook(func(_ http.ResponseWriter, r oaiRequest, _ string) string {
		return map[string]string{"GetRecord": oaiError("badVerb", "")}[r.verb]
	})
	site.wantComplete(options{Full: true}, before)
	site.wantComplete(options{Full: true}, server.catalogue())
}

func TestARecordThatLeavesItsSetGoes(t *testing.T) {
	server := newRepository(t, 0, day)
	records := books(3)
	put := func(i int, set string) {
		server.Put(oaiIdentifier(i), testenv.OAIItem{Stamp: today.Add(-9 * day), Set: set, Metadata: recordXML(records[i])})
	}
	for i := range records {
		put(i, "books")
	}
	site := newSite(t, "oai", server.url, `set = "books"`)
	site.wantComplete(options{}, records)
	put(0, "bookshops")
	site.wantComplete(options{Full: true}, records[1:])
}

func TestFullEveryHoldsForAServerThatAnnouncesDeletions(t *testing.T) {
	server := newRepository(t, 5, 9*day)
	usual, never := newSite(t, "oai", server.url), newSite(t, "oai", server.url, `full_every = "0s"`)
	before := server.catalogue()
	usual.wantComplete(options{}, before)
	never.wantComplete(options{}, before)
	server.put(5, book("backdated"), today.Add(-100*day))
	usual.now, never.now = today.Add(30*day), today.Add(300*day)
	usual.wantComplete(options{}, server.catalogue())
	never.wantComplete(options{}, before)
}

func TestTheNextHarvestMakesUpForPagingThatMaySkip(t *testing.T) {
	server := newRepository(t, 30, time.Minute)
	server.Earliest, server.HidesSize = today.Add(-day), true
	now := today
	// editOnce moves the first record of a list out of it, once that has been read.
	editOnce := func() {
		done := false
		server.setHook(func(_ http.ResponseWriter, r oaiRequest, proper string) string {
			if !done && !r.hasToken && len(r.matches) > server.PageSize {
				done, now = true, now.Add(time.Minute)
				server.Advance(time.Minute)
				first := slices.Min(r.matches)
				server.put(first, edited(server.records[first], now), now)
			}
			return proper
		})
	}
	site := newSite(t, "oai", server.url, `overlap = "0s"`)
	for _, harvest := range []string{"full", "update"} {
		editOnce()
		must(t, site.harvest(options{}))
		if site.difference(server.catalogue()) == "" {
			t.Fatalf("%s: the test's server skipped no record", harvest)
		}
		wantWords(t, site.log.String(), "may have skipped")
		now = now.Add(time.Hour)
		server.Advance(time.Hour)
		site.wantComplete(options{}, server.catalogue())
		if strings.Contains(site.log.String(), "starting a full") != (harvest == "full") {
			t.Errorf("%s: %s", harvest, &site.log)
		}
		for i := range 25 {
			server.put(100+i, book("new"+oaiIdentifier(i)), now.Add(time.Minute))
		}
		now = now.Add(time.Hour)
		server.Advance(time.Hour)
	}
}

func TestTheNextHarvestMakesUpForADeletionWithoutATrace(t *testing.T) {
	server := newRepository(t, 30, time.Minute)
	server.Earliest, server.HidesSize, server.ForgetsDeletions = today.Add(-day), true, true
	server.setHook(func(_ http.ResponseWriter, r oaiRequest, proper string) string {
		if !r.hasToken && len(r.matches) == 30 {
			server.remove(0)
		}
		return proper
	})
	site := newSite(t, "oai", server.url, `overlap = "0s"`)
	must(t, site.harvest(options{}))
	if site.source().Records != 29 || site.difference(server.catalogue()) == "" {
		t.Fatal("the test's server skipped no record")
	}
	site.wantComplete(options{}, server.catalogue())
	site.wantComplete(options{}, server.catalogue())
	wantWords(t, site.log.String(), "fetching the changes")
}

func TestManyEmptyPagesInARow(t *testing.T) {
	server := newRepository(t, 260, time.Second)
	server.PageSize, server.HidesSize = 1, true
	var hidden []int
	for number := 5; number < 255; number++ {
		hidden = append(hidden, number)
	}
	server.setHook(func(_ http.ResponseWriter, _ oaiRequest, proper string) string {
		if i := slices.IndexFunc(hidden, func(n int) bool { return strings.Contains(proper, oaiIdentifier(n)) }); i >= 0 {
			return without(proper, hidden[i])
		}
		return proper
	})
	newSite(t, "oai", server.url).wantComplete(options{}, server.catalogue(hidden...))
}

func TestASearchThatFindsNothingIsBelievedOnlyOfAServerThatWorks(t *testing.T) {
	server := newServer(t, books(5), quirks{})
	site := newSite(t, "sru", server.URL, `query = "nothing"`, byModified)
	server.setHook(func(w http.ResponseWriter, _ request) bool { return say(w, envelope(0, "")) })
	site.wantUnfinished(options{}, store.StateIncomplete, "may be out of order")
	server.setHook(func(w http.ResponseWriter, r request) bool {
		return strings.HasPrefix(r.query, "nothing") && say(w, envelope(0, ""))
	})
	site.wantComplete(options{}, nil)
	site.wantComplete(options{}, nil)
}

func TestAnUpdateOutlastsFalseZeroesOfAnyLength(t *testing.T) {
	server := newServer(t, books(1100), quirks{})
	site := newSite(t, "sru", server.URL, byModified, `overlap = "0s"`)
	site.wantComplete(options{}, books(1100))
	for length := range 12 {
		server.change(func() { server.records[length] = edited(server.records[length], site.now.Add(day)) })
		server.setHook(func(w http.ResponseWriter, r request) bool { return r.number <= length && say(w, envelope(0, "")) })
		site.now = site.now.Add(2 * day)
		if site.harvest(options{}) != nil {
			server.setHook(nil)
			must(t, site.harvest(options{}))
		}
		_, stored := site.stored("union")
		if !slices.ContainsFunc(stored, func(r store.StoredRecord) bool { return r.Record == server.catalogue()[length] }) {
			t.Fatalf("%d false zeroes lost the change:\n%s", length, &site.log)
		}
	}
}

func TestAPlaceholderOverwritesNothing(t *testing.T) {
	const blank = "         a              "
	for name, placeholder := range map[string]marc.Record{
		"no fields":    marc.NewRecord(blank),
		"numbers only": book("000000002", "040 ", "245 ", "999 ## $c2"),
	} {
		t.Run(name, func(t *testing.T) {
			spoilt := []marc.Record{books(3)[0], placeholder, books(3)[2]}
			repository, server := newRepository(t, 3, day), newServer(t, books(3), quirks{})
			sites := []*site{newSite(t, "oai", repository.url), newSite(t, "sru", server.URL), loaded(t, books(3))}
			for _, site := range sites {
				site.wantComplete(options{}, books(3))
			}
			repository.put(1, placeholder, today)
			server.change(func() { server.records = spoilt })
			sites[2].write("dump", []byte("<collection>"+recordXML(spoilt[0])+recordXML(spoilt[1])+recordXML(spoilt[2])+"</collection>"))
			for _, site := range sites {
				site.wantComplete(options{}, books(3))
				if source := site.source(); source.Unreadable != 1 {
					t.Errorf("%+v", source)
				}
			}
		})
	}
}
