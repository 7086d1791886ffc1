package harvesting_test

import (
	"context"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/marc"
)

const (
	byModified = `modified_index = "modified"`
	day        = 24 * time.Hour
)

func (s *server) wantDelivered(t *testing.T, least, most int) {
	t.Helper()
	if _, delivered := s.counts(); delivered < least || delivered > most {
		t.Errorf("%d records were fetched, not %d to %d", delivered, least, most)
	}
	s.change(func() {})
}

func TestUpdatesFetchOnlyChanges(t *testing.T) {
	server := newServer(t, books(300), quirks{})
	site := newSite(t, "sru", server.URL, byModified)
	site.wantComplete(options{}, books(300))

	// The edit was stamped before the last harvest began, but indexed after it.
	server.change(func() {
		server.records[0] = edited(server.records[0], today.Add(-20*time.Hour))
		server.records[1] = deleted(edited(server.records[1], today))
		server.records = append(server.records, edited(book("new"), today.Add(day)))
	})
	site.now = today.Add(2 * day)
	want := slices.Delete(server.catalogue(), 1, 2)
	site.wantComplete(options{}, want)
	server.wantDelivered(t, 3, 3)

	// A record that goes without a notice is found by the next full harvest.
	server.change(func() { server.records = server.records[:300] })
	site.now = today.Add(29 * day)
	site.wantComplete(options{}, want)
	server.wantDelivered(t, 0, 1)
	site.now = today.Add(30 * day)
	site.wantComplete(options{}, want[:299])
	server.wantDelivered(t, 300, 310)
}

func TestTheWatermarkMovesOnlyWhenAHarvestCompletes(t *testing.T) {
	server := newServer(t, books(300), quirks{})
	site := newSite(t, "sru", server.URL, byModified)
	site.wantComplete(options{}, books(300))
	server.change(func() {
		for i := range 150 {
			server.records[i] = edited(server.records[i], today.Add(day))
		}
		server.window = 100
	})
	site.now = today.Add(10 * day)
	site.wantUnfinished(options{}, store.StateIncomplete, "100 of 150")
	if asOf := site.source().CurrentAsOf; !asOf.Equal(today) {
		t.Errorf("current as of %v", asOf)
	}
	server.change(func() { server.window = 0 })
	site.now = today.Add(20 * day)
	site.wantComplete(options{}, server.catalogue())
	server.wantDelivered(t, 150, 155)
}

func TestOnlySettingsThatSelectRecordsStartAFullHarvest(t *testing.T) {
	server, other := newServer(t, books(50), quirks{}), newServer(t, books(49), quirks{})
	site := newSite(t, "sru", server.URL, byModified)
	site.wantComplete(options{}, books(50))
	server.wantDelivered(t, 50, 50)
	site.configure("sru", server.URL, byModified, "page_size = 7", `method = "post"`)
	site.wantComplete(options{}, books(50))
	server.wantDelivered(t, 0, 0)
	site.configure("sru", server.URL, byModified, `query = "other"`)
	site.wantComplete(options{}, books(50))
	server.wantDelivered(t, 50, 50)
	site.configure("sru", other.URL, byModified, `query = "other"`)
	site.wantComplete(options{}, books(49))
}

func TestTheGuardAgainstMassDeletion(t *testing.T) {
	server := newServer(t, books(300), quirks{})
	site := newSite(t, "sru", server.URL, byModified)
	site.wantComplete(options{}, books(300))
	server.change(func() { server.records = books(270) })
	site.wantComplete(options{Full: true}, books(270))
	server.change(func() { server.records = books(100) })
	site.wantUnfinished(options{Full: true}, store.StateIncomplete, "170 of the 270", "--allow-deletions")
	// An update must not turn the state to complete.
	site.wantUnfinished(options{}, store.StateIncomplete, "--allow-deletions")
	site.wantRecords(books(270))
	site.wantComplete(options{AllowDeletions: true}, books(100))
}

func TestTheGuardNeedsOverTwentyRecordsGoneOrAll(t *testing.T) {
	site := loaded(t, books(46))
	dump := func(records ...marc.Record) { site.write("dump", encode(t, marc.ISO2709, records...)) }
	dump(books(25)...)
	site.wantUnfinished(options{}, store.StateIncomplete, "21 of the 46")
	dump(books(26)...)
	site.wantComplete(options{}, books(26))
	dump(books(6)...)
	site.wantComplete(options{}, books(6))
	dump(book("another"))
	site.wantUnfinished(options{}, store.StateIncomplete, "6 of the 6")
	site.wantUnfinished(options{}, store.StateIncomplete, "6 of the 6")
}

func TestADumpIsKeptCurrentFromItsServer(t *testing.T) {
	dump := books(200)
	dump[7] = edited(dump[7], today.Add(-10*day))
	dump[8] = book("000000009", "005 29990101000000.0")
	for _, how := range []string{"by the key dump", "by changing the protocol"} {
		t.Run(how, func(t *testing.T) {
			server := newServer(t, dump, quirks{})
			server.change(func() { server.records[0] = edited(dump[0], today.Add(-9*day)) })
			site := newSite(t, "sru", server.URL, byModified, `dump = "dump.mrc"`)
			site.write("dump.mrc", encode(t, marc.ISO2709, dump...))
			if how == "by changing the protocol" {
				site.configure("file", "dump.mrc")
				site.wantComplete(options{}, dump)
				site.configure("sru", server.URL, byModified)
			}
			site.wantComplete(options{}, server.catalogue())
			server.wantDelivered(t, 3, 3)
			wantWords(t, site.log.String(), "added=0 changed=1")
			site.wantComplete(options{}, server.catalogue())
			server.wantDelivered(t, 1, 1)
		})
	}
}

func TestResuming(t *testing.T) {
	for _, keys := range [][]string{{"page_size = 20"}, {"page_size = 20", "window = 100", byID[0]}} {
		for _, cause := range []string{"Ctrl-C", "a lost network"} {
			t.Run(cause, func(t *testing.T) {
				ctx, interrupt := context.WithCancel(t.Context())
				defer interrupt()
				server := newServer(t, books(400), quirks{})
				server.setHook(func(http.ResponseWriter, request) bool {
					if server.delivered < 300 {
						return false
					}
					if cause == "Ctrl-C" {
						interrupt()
					}
					panic(http.ErrAbortHandler)
				})
				site := newSite(t, "sru", server.URL, keys...)
				err := site.harvestUntil(ctx, options{})
				source := site.source()
				if err == nil || source.State != store.StateIncomplete || source.Records < 250 {
					t.Fatalf("%v; %+v", err, source)
				}
				server.setHook(nil)
				site.now = today.Add(day)
				site.wantComplete(options{}, books(400))
				server.wantDelivered(t, 400-source.Records, 400-source.Records+12)
				if asOf := site.source().CurrentAsOf; !asOf.Equal(today) {
					t.Errorf("a resumed harvest is current as of its start, not %v", asOf)
				}
			})
		}
	}
}

func TestNamesakesAreBothKept(t *testing.T) {
	records := books(250)
	records[0] = book("000000001", "998 ## $aA")
	records[1] = book("000000001", "245 00 $aAnother", "998 ## $aB")
	records[200] = book("000000001", "005 20250101000000.0", "040 ## $aBBB001", "998 ## $aC")
	server := newServer(t, records, quirks{})
	site := newSite(t, "sru", server.URL, byModified)
	site.wantComplete(options{}, records)
	wantWords(t, site.log.String(), "000000001: 3 different records", "duplicates=3")
	_, before := site.stored("union")

	// They keep their rows when they are edited or come in another order, and get no mere update.
	server.change(func() {
		server.records[200] = book("000000001", "040 ## $aBBB001", "500 ## $aNote", "998 ## $aC")
		slices.Reverse(server.records)
	})
	site.wantComplete(options{}, server.catalogue())
	server.wantDelivered(t, 250, 255)

	site.configure("sru", server.URL, byModified, `id_field = "998$a"`)
	site.wantComplete(options{}, server.catalogue())
	source, after := site.stored("union")
	for i, identifier := range map[int]string{0: "A", 1: "B", 2: "000000003", 200: "C"} {
		if after[i].ID != before[i].ID || after[i].Identifier != identifier || after[i].Record.Field("998") != before[i].Record.Field("998") {
			t.Errorf("row %d became %+v", i, after[i])
		}
	}
	server.change(func() {})
	site.wantComplete(options{}, server.catalogue())
	server.wantDelivered(t, 0, 0)
	if source.Duplicates != 0 {
		t.Errorf("%d duplicates remain", source.Duplicates)
	}
}
