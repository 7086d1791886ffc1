package harvesting_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/wiring"
)

// failing answers every list that holds one of the records with HTTP 500.
func failing(bad ...int) func(http.ResponseWriter, oaiRequest, string) string {
	return func(w http.ResponseWriter, r oaiRequest, _ string) string {
		if slices.ContainsFunc(r.matches, func(number int) bool { return slices.Contains(bad, number) }) {
			return refuse(w, http.StatusInternalServerError, "Bad <b>record</b>")
		}
		return ""
	}
}

// shown returns the status and the report's overview, as a user gets them.
func (s *site) shown() (status, overview string) {
	var text strings.Builder
	must(s.t, s.with(func(jobs *wiring.Jobs) error {
		must(s.t, jobs.Audit.Run(s.t.Context()))
		must(s.t, jobs.Report.Run(s.t.Context()))
		read, err := jobs.Status.Read(s.t.Context())
		must(s.t, err)
		return read.WriteText(&text, "en")
	}))
	page, err := os.ReadFile(filepath.Join(s.dir, "reports", "index.html"))
	must(s.t, err)
	return text.String(), string(page)
}

func TestOneBadRecordCostsOnlyItself(t *testing.T) {
	for _, days := range []bool{false, true} {
		t.Run(fmt.Sprint("days ", days), func(t *testing.T) {
			t.Parallel()
			server := newRepository(t, 40, 3*day)
			server.Days, server.ForgetsDeletions = days, true
			dates := map[bool]string{false: "from 2026-03-17T01:59:59Z until 2026-03-17T02:00:01Z", true: "from 2026-03-16T00:00:00Z until 2026-03-18T00:00:00Z"}[days]
			server.setHook(failing(10))
			site := newSite(t, "oai", server.url, "retries = 1")
			site.wantUnfinished(options{}, store.StateIncomplete, dates, "HTTP 500", "“Bad record”")
			want := server.catalogue(10)
			site.wantRecords(want)

			// The second time it is borne, but nothing goes for being absent.
			server.remove(20)
			site.wantComplete(options{}, want)
			log := site.log.String()
			status, overview := site.shown()
			for _, text := range []string{log, status, overview} {
				wantWords(t, text, dates)
			}

			// Updates try it again, also when nothing has changed for long and every wide list holds that record.
			server.Advance(40 * day)
			site.wantComplete(options{}, want)
			site.wantComplete(options{}, want)
			wantWords(t, site.log.String(), "fetching the changes", dates)
			server.setHook(nil)
			site.wantComplete(options{}, append(want, books(11)[10]))
			if gaps := site.source().DateGaps; len(gaps) > 0 {
				t.Errorf("the gaps remain: %v", gaps)
			}
		})
	}
}

// FOLIO words a page that it cannot build as no records. A window that starts with such a page looks empty.
func TestABadRecordWordedAsNoRecordsIsAGap(t *testing.T) {
	t.Parallel()
	var bad int
	failing := func(_ http.ResponseWriter, _ oaiRequest, proper string) string {
		if strings.Contains(proper, oaiIdentifier(bad)) {
			return noRecords
		}
		return ""
	}
	for harvest, number := range map[string]int{"full": 33, "update": 33, "full, from the oldest": 0} {
		bad = number
		server := newRepository(t, 30, 2*day)
		server.Earliest = today.Add(-70 * day)
		site := newSite(t, "oai", server.url, "retries = 1")
		if harvest == "update" {
			site.wantComplete(options{}, server.catalogue())
		}
		for i := 30; i < 36; i++ {
			server.put(i, book(oaiIdentifier(i)), today.Add(time.Duration(i)*time.Hour+time.Minute))
		}
		server.Advance(3 * day)
		server.setHook(failing)
		site.wantUnfinished(options{}, store.StateIncomplete, "a gap", "storage is unavailable")
		site.wantRecords(server.catalogue(bad))
		for range 2 {
			server.Advance(3 * day)
			site.wantComplete(options{}, server.catalogue(bad))
		}
		server.setHook(nil)
		site.wantComplete(options{}, server.catalogue())
	}
}

func TestAWindowIsNotEmptyIfALongerListHasItsRecords(t *testing.T) {
	server := newRepository(t, 30, 2*day)
	site := newSite(t, "oai", server.url, `overlap = "0s"`)
	site.wantComplete(options{}, server.catalogue())
	server.put(30, book("new"), today.Add(day))
	server.Advance(3 * day)
	lies := 2
	server.setHook(func(_ http.ResponseWriter, r oaiRequest, _ string) string {
		if lies > 0 && slices.Equal(r.matches, []int{30}) {
			lies--
			return noRecords
		}
		return ""
	})
	site.wantComplete(options{}, server.catalogue())
}

func TestALongBadStretchCostsOnlyItselfAndIsNeverBorne(t *testing.T) {
	t.Parallel()
	server := newRepository(t, 200, 12*time.Hour)
	server.Days = true
	var bad []int
	for number := 60; number < 120; number++ {
		bad = append(bad, number)
	}
	site := newSite(t, "oai", server.url, "retries = 0")
	for range 2 {
		server.setHook(failing(bad...))
		site.wantUnfinished(options{}, store.StateIncomplete, "from 2026-04-05T00:00:00Z until 2026-05-06T00:00:00Z")
		site.wantRecords(server.catalogue(bad...))
		if requests := server.setHook(nil); requests > 200 {
			t.Errorf("it took %d requests", requests)
		}
	}
	site.wantComplete(options{}, server.catalogue())
}

func TestAWindowThatIsTooWideIsNarrowed(t *testing.T) {
	for name, refusal := range map[string]func(w http.ResponseWriter, r oaiRequest) string{
		"HTTP 413": func(w http.ResponseWriter, _ oaiRequest) string {
			return refuse(w, http.StatusRequestEntityTooLarge, "Choose a shorter period")
		},
		"HTTP 400":    func(w http.ResponseWriter, _ oaiRequest) string { return refuse(w, http.StatusBadRequest, "Too many") },
		"badArgument": func(http.ResponseWriter, oaiRequest) string { return oaiError("badArgument", "too many") },
		"no records after the first page": func(_ http.ResponseWriter, r oaiRequest) string {
			return map[bool]string{true: noRecords}[r.hasToken]
		},
		"never ends": func(http.ResponseWriter, oaiRequest) string {
			return "<OAI-PMH><ListRecords><resumptionToken>again?from=0</resumptionToken></ListRecords></OAI-PMH>"
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server := newRepository(t, 60, 2*day)
			server.setHook(func(w http.ResponseWriter, r oaiRequest, _ string) string {
				if len(r.matches) > 25 {
					return refusal(w, r)
				}
				return ""
			})
			site := newSite(t, "oai", server.url, "retries = 1")
			site.wantComplete(options{}, server.catalogue())
			// An update that finds nothing must find a list to check the server by.
			server.Advance(9 * day)
			site.wantComplete(options{}, server.catalogue())
		})
	}
}

// stalling is in front of a server. It never answers the requests that are too hard.
func stalling(t *testing.T, next http.HandlerFunc, tooHard func(*http.Request) bool) string {
	return serve(t, func(w http.ResponseWriter, r *http.Request) {
		if tooHard(r) {
			<-r.Context().Done()
			return
		}
		next(w, r)
	})
}

func TestAWindowThatTimesOutIsNarrowed(t *testing.T) {
	t.Parallel()
	server := newRepository(t, 30, time.Hour*12)
	server.Earliest = today.Add(-20 * day)
	address := stalling(t, server.serve, func(r *http.Request) bool {
		return r.FormValue("until") != "" && len(server.describe(r.Form).matches) > 25
	})
	newSite(t, "oai", address, `timeout = "1s"`, "retries = 0").wantComplete(options{}, server.catalogue())
}

func TestAPageThatTimesOutOrIsTooLargeIsHalved(t *testing.T) {
	t.Parallel()
	server := newServer(t, books(40), quirks{})
	address := stalling(t, server.ServeHTTP, func(r *http.Request) bool { return r.FormValue("maximumRecords") == "100" })
	newSite(t, "sru", address, `timeout = "1s"`, "retries = 0").wantComplete(options{}, books(40))

	server.setHook(func(w http.ResponseWriter, r request) bool {
		return r.count > 15 && say(w, refuse(w, http.StatusRequestEntityTooLarge, "Ask for fewer"))
	})
	newSite(t, "sru", server.URL).wantComplete(options{}, books(40))
}

func TestALongRunOfWithheldRecordsCostsOnlyItself(t *testing.T) {
	for _, from := range []int{0, 150} {
		var numbers []string
		for _, record := range books(600)[from : from+200] {
			numbers = append(numbers, record.ControlNumber())
		}
		server := newServer(t, books(600), quirks{stand: withholding(numbers...)})
		site := newSite(t, "sru", server.URL, "retries = 0")
		site.wantUnfinished(options{}, store.StateIncomplete, "400 of 600", "withheld 200", "diagnostic 64")
		site.wantRecords(slices.Delete(books(600), from, from+200))
		if requests, _ := server.counts(); len(requests) > 100 {
			t.Errorf("it took %d requests", len(requests))
		}
	}
}
