package harvesting_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/testenv"
	"github.com/marcaudit/marcaudit/marc"
)

// forPerl dates the records an hour apart, a month ago by the real clock, which these servers go by.
func forPerl(records []marc.Record) (items []testenv.PerlRecord) {
	start := time.Now().UTC().Truncate(time.Second).Add(-30 * day)
	for i, record := range records {
		xml := strings.Replace(recordXML(record), "<record>", `<record xmlns="http://www.loc.gov/MARC21/slim">`, 1)
		items = append(items, testenv.PerlRecord{ID: i + 1, Stamp: start.Add(time.Duration(i) * time.Hour), XML: xml})
	}
	return items
}

func withDiacritics(count int) []marc.Record {
	records := books(count)
	records[9] = book(records[9].ControlNumber(), "245 00 $aŽluťoučký kůň і їжак")
	return records
}

func TestRealOAISoftware(t *testing.T) {
	for name, software := range map[string]testenv.PerlSoftware{"Catmandu": testenv.Catmandu, "HTTP::OAI": testenv.HTTPOAI} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			records := withDiacritics(70)
			items := forPerl(records)
			server := software.Start(t, items)
			site := newSite(t, "oai", "http://"+server.Address+"/oai")
			site.wantComplete(options{}, records)

			records[5] = edited(records[5], today)
			items[5].XML, items[6].Deleted = forPerl(records)[5].XML, true
			items[5].Stamp = time.Now().UTC().Truncate(time.Second).Add(-time.Minute)
			items[6].Stamp = items[5].Stamp
			server.Replace(items)
			records = slices.Delete(records, 6, 7)
			site.wantComplete(options{}, records)
			if received := site.source().Received; received != 2 {
				t.Errorf("the update brought %d records", received)
			}

			// This one goes without a notice, which GetRecord confirms.
			server.Replace(items[1:])
			site.wantComplete(options{Full: true}, records[1:])
		})
	}
}

func TestSimpleServer(t *testing.T) {
	t.Parallel()
	records := withDiacritics(60)
	server := testenv.SimpleServer.Start(t, forPerl(records))
	newSite(t, "sru", "http://"+server.Address+"/biblios").wantComplete(options{}, records)
	for _, syntax := range []string{"usmarc", "xml"} {
		newSite(t, "z3950", server.Address+"/biblios", fmt.Sprintf("syntax = %q", syntax)).wantComplete(options{}, records)
	}
}

func TestARecordThatSimpleServerLacksCostsNoOther(t *testing.T) {
	for _, mode := range []string{"whole page", "surrogate"} {
		t.Run(mode, func(t *testing.T) {
			t.Parallel()
			items := forPerl(books(30))
			items[11].Missing = true
			server := testenv.SimpleServer.Start(t, items, mode)
			for protocol, url := range map[string]string{"z3950": server.Address + "/biblios", "sru": "http://" + server.Address + "/biblios"} {
				site := newSite(t, protocol, url, "retries = 1")
				site.wantUnfinished(options{}, store.StateIncomplete, "29 of 30", "position 12", "missing record")
				site.wantRecords(slices.Delete(books(30), 11, 12))
			}
		})
	}
}
