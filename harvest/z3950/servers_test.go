package z3950

import (
	"io"
	"os/exec"
	"slices"
	"testing"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/harvest/sru"
	"github.com/marcaudit/marcaudit/harvest/z3950/internal/ber"
	"github.com/marcaudit/marcaudit/harvest/z3950/internal/session"
	"github.com/marcaudit/marcaudit/internal/demo/sample"
	"github.com/marcaudit/marcaudit/internal/input"
	"github.com/marcaudit/marcaudit/internal/testenv"
	"github.com/marcaudit/marcaudit/internal/testenv/marcfile"
	"github.com/marcaudit/marcaudit/marc"
)

func sampleRecords(count int) []marc.Record {
	return slices.Collect(sample.National(count, time.Date(2026, 5, 1, 0, 0, 0, 0, time.UTC)))
}

func startZebra(t *testing.T, records []marc.Record) *testenv.Zebra {
	return testenv.StartZebra(t, marcfile.XML(t, slices.Values(records)))
}

func all(t *testing.T, searcher harvest.Searcher, conditions ...harvest.Condition) (records []marc.Record) {
	t.Helper()
	for {
		page, err := searcher.Search(t.Context(), harvest.SearchRequest{Conditions: conditions, Start: len(records) + 1, Count: 70})
		if err != nil {
			t.Fatal(err)
		}
		for _, hit := range page.Hits {
			if hit.Withheld != nil || hit.Entries[0].Unreadable != nil {
				t.Fatalf("position %d: %+v", len(records)+1, hit)
			}
			records = append(records, hit.Entries[0].Record)
		}
		if len(records) >= page.Total || len(page.Hits) == 0 {
			return records
		}
	}
}

// wantSame leaves out the lengths and the character set in the leader, which belong to ISO 2709.
func wantSame(t *testing.T, way string, got, want []marc.Record) {
	t.Helper()
	text := func(r marc.Record) string {
		lines := r.Leader()[5:9] + r.Leader()[17:20]
		for field := range r.Fields() {
			lines += "\n" + field.String()
		}
		return lines
	}
	if len(got) != len(want) {
		t.Fatalf("%s: got %d records, want %d", way, len(got), len(want))
	}
	for i := range want {
		if text(got[i]) != text(want[i]) {
			t.Fatalf("%s: got %.2000q, want %.2000q", way, text(got[i]), text(want[i]))
		}
	}
}

func TestTheSameRecordsArriveByEveryProtocol(t *testing.T) {
	t.Run("generated", func(t *testing.T) { wantSameByEveryProtocol(t, sampleRecords(150)) })
	t.Run("German", func(t *testing.T) {
		file, err := input.Open(testenv.Data(t, "de.xml.xz"))
		if err != nil {
			t.Fatal(err)
		}
		defer file.Close()
		var records []marc.Record
		for reader := marc.NewReader(file, marc.ReadOptions{}); len(records) < 40; {
			record, err := reader.Read()
			if err != nil {
				t.Fatal(err)
			}
			// YAZ cuts a record that ISO 2709 cannot hold.
			if marc.NewWriter(io.Discard, marc.ISO2709).Write(record) == nil {
				records = append(records, record)
			}
		}
		wantSameByEveryProtocol(t, records)
	})
}

func wantSameByEveryProtocol(t *testing.T, records []marc.Record) {
	zebra := startZebra(t, records)
	asXML := all(t, connect(t, zebra.Address+"/Default", Options{Syntax: "xml"}))
	wantSame(t, "Z39.50 in XML", asXML, records)
	wantSame(t, "Z39.50 in UTF-8", all(t, connect(t, zebra.Address+"/Default", Options{})), records)
	for _, version := range []string{"1.1", "1.2", "2.0"} {
		client, err := sru.New(zebra.URL, sru.Options{Version: version})
		if err != nil {
			t.Fatal(err)
		}
		defer client.Close()
		if !slices.Equal(all(t, client), asXML) {
			t.Errorf("SRU %s and Z39.50 differ", version)
		}
	}
}

// YAZ drops precomposed letters when it writes MARC-8, so Zebra is given decomposed ones.
func TestMARC8FromZebra(t *testing.T) {
	var records []marc.Record
	for _, title := range []string{"Příliš žluťoučký kůň", "Größe der Bäche", "Історія України", "Łódź, Ærø ©"} {
		records = append(records, marc.NewRecord("00000nam a2200000 i 4500",
			marc.ControlField("001", string(rune('1'+len(records)))), marc.DataField("245", '0', '0', marc.Subfield{Code: 'a', Value: norm.NFD.String(title)})))
	}
	zebra := startZebra(t, records)
	wantSame(t, "MARC-8", all(t, connect(t, zebra.Address+"/Default", Options{ElementSet: "marc8"})), records)
}

func TestTheBytesDecideTheCharacterSet(t *testing.T) {
	for _, c := range []struct {
		claimed         byte
		title, encoding string
	}{{' ', "Živá voda", ""}, {'a', "\xe9Ziv\xe2a voda", ""}, {'a', "\x8eiv\xe1 voda", "cp1250"}} {
		f := newFake(t, 1)
		f.presents(func(int, int) []byte {
			return presentAnswer(records(retrieved(session.USMARC, ber.String(ber.Context+1, iso2709(c.claimed, "1", c.title)))))
		})
		if got := all(t, connect(t, f.target, Options{Encoding: c.encoding}))[0].Field("245").Subfield('a'); norm.NFC.String(got) != "Živá voda" {
			t.Errorf("%q became %q", c.title, got)
		}
	}
}

func TestRangesOnZebra(t *testing.T) {
	records := sampleRecords(30)
	client := connect(t, startZebra(t, records).Address+"/Default", Options{})
	bound := func(relation harvest.Relation, i int, not bool) harvest.Condition {
		return harvest.Condition{Index: "1=12 4=3", Relation: relation, Value: records[i].ControlNumber(), Not: not}
	}
	wantSame(t, "and", all(t, client, bound(harvest.AtLeast, 10, false), bound(harvest.Below, 20, false)), records[10:20])
	wantSame(t, "and not", all(t, client, bound(harvest.Above, 4, true)), records[:5])
	_, err := client.Search(t.Context(), harvest.SearchRequest{Conditions: []harvest.Condition{{Index: "1=7", Relation: harvest.Below, Value: "1"}}})
	wantFailure(t, err, 0, "no such index")
}

func TestEverySyntaxOfYAZsTestServer(t *testing.T) {
	program := testenv.Program(t, "yaz-ztest")
	address := testenv.Serve(t, func(port string) *exec.Cmd { return exec.Command(program, "tcp:127.0.0.1:"+port) })
	// It takes a number as the count of records to find.
	usmarc := all(t, connect(t, address, Options{Query: "20"}))
	if len(usmarc) != 20 || usmarc[0].Field("245").Subfield('a') != "How to program a computer" {
		t.Fatalf("got %d records: %v", len(usmarc), usmarc)
	}
	for _, options := range []Options{{Query: "20", Syntax: "opac"}, {Query: "20", Syntax: "xml"}, {Query: "20", Syntax: "xml", ElementSet: "OP"}} {
		wantSame(t, options.Syntax+options.ElementSet, all(t, connect(t, address, options)), usmarc)
	}
}
