package harvesting_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/wiring"
	"github.com/marcaudit/marcaudit/marc"
)

// loaded is a site that has harvested these records from the file named dump.
func loaded(t *testing.T, records []marc.Record) *site {
	t.Helper()
	site := newSite(t, "file", "dump*")
	site.write("dump", encode(t, marc.ISO2709, records...))
	site.wantComplete(options{}, records)
	return site
}

func TestTheSameRecordsInAnotherFormAreNotRewritten(t *testing.T) {
	site := loaded(t, books(2500))
	before := site.source().Revision
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, err := packer.Write(encode(t, marc.MARCXML, books(2500)[:100]...))
	must(t, err)
	must(t, packer.Close())
	site.write("dump2.xml.gz", packed.Bytes())
	site.write("dump", encode(t, marc.MARCXML, books(2500)[100:]...))
	site.wantComplete(options{}, books(2500))
	if after := site.source().Revision; after != before {
		t.Errorf("the revision went from %d to %d", before, after)
	}
}

func TestARecordThatReturnsKeepsItsRow(t *testing.T) {
	site := loaded(t, books(20))
	_, before := site.stored("union")
	for _, records := range [][]marc.Record{books(20)[1:], books(20)} {
		site.write("dump", encode(t, marc.ISO2709, records...))
		site.wantComplete(options{}, records)
	}
	if _, after := site.stored("union"); !slices.Equal(before, after) {
		t.Errorf("the first record was %+v and is %+v", before[0], after[0])
	}
}

func TestRecordsWithoutAnIdentifierAreKept(t *testing.T) {
	records := append(books(20), book("", "245 00 $aOne"), book("", "245 00 $aTwo"))
	site := loaded(t, records)
	records[21] = book("", "245 00 $aTwo, revised")
	site.write("dump", encode(t, marc.ISO2709, records...))
	site.wantComplete(options{}, records)
}

func TestManyRecordsUnderOneIdentifier(t *testing.T) {
	var records []marc.Record
	for i := range 200 {
		records = append(records, book("1", fmt.Sprint("245 00 $aTitle ", i)))
	}
	site := loaded(t, records)
	site.wantComplete(options{}, records)
	wantWords(t, site.log.String(), "added=0 changed=0 deleted=0 duplicates=200")
}

func TestDeletionNotices(t *testing.T) {
	site := loaded(t, books(4))
	stub := marc.NewRecord("00000dam a2200000 i 4500", marc.ControlField("001", "000000001"))
	anothers := deleted(book("000000003", "040 ## $aBBB001"))
	site.write("dump2", encode(t, marc.MARCXML, stub, book("000000002", "DEL ## $aY"), anothers, deleted(book("unknown"))))
	site.wantComplete(options{}, books(4)[2:])
}

func TestAnUnreadableRecordIsNamedAndNeverDeleted(t *testing.T) {
	for damaged, deletesAbsent := range map[string]bool{">Title 000000005<": true, ">000000005<": false} {
		site := loaded(t, books(30))
		text := string(encode(t, marc.MARCXML, books(29)...))
		site.write("dump", []byte(strings.Replace(text, damaged, "><a></b><", 1)))
		if deletesAbsent {
			site.wantComplete(options{}, books(29))
		} else {
			site.wantComplete(options{}, books(30))
		}
		source := site.source()
		wantWords(t, strings.Join(source.Problems, "\n"), "record 5 of dump", "unreadable")
		if source.Unreadable != 1 {
			t.Errorf("%d are unreadable", source.Unreadable)
		}
		site.write("dump", []byte(text))
		site.wantComplete(options{}, books(29))
		if site.source().Unreadable != 0 {
			t.Error("the problem outlives its mending")
		}
	}
}

func TestABadDumpDeletesNothing(t *testing.T) {
	iso, xml := encode(t, marc.ISO2709, books(100)...), encode(t, marc.MARCXML, books(100)...)
	for name, c := range map[string]struct {
		content []byte
		state   string
	}{
		"ISO 2709 cut short": {iso[:len(iso)-200], store.StateIncomplete},
		"XML cut short":      {xml[:len(xml)-700], store.StateIncomplete},
		"empty":              {nil, store.StateFailed},
		"not MARC":           {[]byte("Dear colleague,"), store.StateFailed},
	} {
		t.Run(name, func(t *testing.T) {
			site := loaded(t, books(100))
			site.wantUnfinished(options{AllowDeletions: true}, c.state, site.write("dump", c.content))
			site.wantRecords(books(100))
		})
	}
}

func TestAFailingSourceStopsNoOther(t *testing.T) {
	site := loaded(t, books(3))
	site.write("dump", encode(t, marc.ISO2709, books(5)...))
	site.write(config.DefaultFile, []byte(sourceTable("broken", "file", "absent.mrc")+sourceTable("union", "file", "dump")))
	err := site.harvest(options{})
	if broken, _ := site.stored("broken"); !job.IsUnfinished(err) || broken.State != store.StateFailed {
		t.Fatalf("%v; %+v", err, broken)
	}
	wantWords(t, err.Error(), "source broken", filepath.Join(site.dir, "absent.mrc"))
	site.wantRecords(books(5))
}

func TestRenamingKeepsTheRowsAndDroppingDeletesNothing(t *testing.T) {
	site := loaded(t, books(5))
	_, before := site.stored("union")
	site.write(config.DefaultFile, []byte(sourceTable("national", "file", "dump*")))
	must(t, site.with(func(jobs *wiring.Jobs) error { return jobs.Upkeep.RenameSource(t.Context(), "union", "national") }))
	must(t, site.harvest(options{}))
	site.configure("file", "dump*")
	site.wantComplete(options{}, books(5))
	must(t, site.with(func(jobs *wiring.Jobs) error { return jobs.Upkeep.RemoveSource(t.Context(), "union") }))
	if _, after := site.stored("national"); !slices.Equal(before, after) || site.source().State != store.StateNever {
		t.Errorf("national has %+v, and union is %+v", after, site.source())
	}
}

func TestADumpWithNoReadableRecordIsIncomplete(t *testing.T) {
	site := newSite(t, "file", "dump")
	site.write("dump", bytes.ReplaceAll(encode(t, marc.MARCXML, books(3)...), []byte("Title"), []byte("<a></b>")))
	site.wantUnfinished(options{}, store.StateIncomplete, "none of the records could be read")
}

func BenchmarkLoadingADump(b *testing.B) {
	records := readData(b, "us-gpo.mrc.xz", 20_000)
	dump := filepath.Join(b.TempDir(), "dump.mrc")
	must(b, os.WriteFile(dump, encode(b, marc.ISO2709, records...), 0o600))
	for b.Loop() {
		must(b, newSite(b, "file", dump).harvest(options{}))
	}
	b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*len(records)), "µs/record")
}
