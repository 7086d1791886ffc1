package harvesting_test

import (
	"archive/tar"
	"bytes"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/marc"
)

const changedToday = "005 20260615120000.0"

func TestAnUpdateUnderAKnownNumberReplacesOnlyAVersion(t *testing.T) {
	t.Parallel()
	stored := book("000000003", "003 A", "008 200101s2020")
	records := append(books(2), stored)
	zebra := serveFromZebra(t, records)
	sites := []*site{
		newSite(t, "sru", zebra.URL, `modified_index = "rec.lastModificationDate"`),
		newSite(t, "sru", zebra.URL, `query = '@attr 1=_ALLRECORDS @attr 2=103 ""'`, `modified_index = "1=1012 @attr 4=3"`),
		newSite(t, "z3950", zebra.Address+"/Default", `modified_index = "1=1012 4=3"`),
	}
	for _, site := range sites {
		site.wantComplete(options{}, records)
	}
	// Zebra knows a record by 003 and 001, so these are corrections. They keep the row, and so the findings.
	for _, corrected := range []string{"040 ## $aBBB001", "008 210101s2020"} {
		records[2] = book("000000003", "003 A", "008 200101s2020", changedToday, corrected)
		zebra.Update(collection(t, records[2:]))
		for _, site := range sites {
			_, before := site.stored("union")
			site.wantComplete(options{}, records)
			wantWords(t, site.log.String(), "fetching the changes", "added=0 changed=1 deleted=0")
			if _, after := site.stored("union"); after[2].ID != before[2].ID {
				t.Errorf("the record moved from row %d to %d", before[2].ID, after[2].ID)
			}
		}
	}
	records = append(records, book("000000001", "003 B", "040 ## $aBBB001", changedToday))
	zebra.Update(collection(t, records[3:]))
	for _, site := range sites {
		site.wantComplete(options{}, records)
		wantWords(t, site.log.String(), "duplicates=2")
	}
}

func TestWhereTheServerCannotBeAskedAFullHarvestDecides(t *testing.T) {
	server := newServer(t, books(5), quirks{})
	server.setHook(func(w http.ResponseWriter, r request) bool {
		return strings.Contains(r.query, "rec.id") && say(w, envelope(0, diagnostic(16)))
	})
	site := newSite(t, "sru", server.URL, byModified)
	site.wantComplete(options{}, books(5))
	server.change(func() { server.records[0] = book("000000001", "040 ## $aBBB001", changedToday) })
	site.wantComplete(options{}, append(server.catalogue(), books(1)...))
	site.wantComplete(options{}, server.catalogue())
}

func TestANoticeInAnUpdateSparesAnotherLibrarysRecord(t *testing.T) {
	server := newServer(t, books(5), quirks{})
	site := newSite(t, "sru", server.URL, byModified)
	site.wantComplete(options{}, books(5))
	server.change(func() {
		server.records = append(server.records, deleted(book("000000001", "040 ## $aBBB001", changedToday)))
	})
	site.wantComplete(options{}, books(5))
}

func TestAChangeOfOriginInEveryRecordIsNoMassDeletion(t *testing.T) {
	site := loaded(t, books(30))
	var records []marc.Record
	for _, record := range books(30) {
		records = append(records, book(record.ControlNumber(), "040 ## $aBBB001"))
	}
	site.write("dump", encode(t, marc.ISO2709, records...))
	site.wantComplete(options{}, records)
	wantWords(t, site.log.String(), "added=0 changed=30 deleted=0")
}

func TestVersionsAmongFiles(t *testing.T) {
	old, later := book("1", "500 ## $aOld"), book("1", "500 ## $aNew", changedToday)
	undated, alsoUndated := book("1", "005 ", "500 ## $aA"), book("1", "005 ", "500 ## $aB")
	anothers, otherTitle := book("1", "040 ## $aBBB001", changedToday), book("1", "245 00 $aAnother", changedToday)
	punctuated, stub := book("1", "245 00 $aTitle 1 /", changedToday), book("1", "040 ", "245 ", changedToday)
	type records = []marc.Record
	for name, c := range map[string]struct{ first, second, want records }{
		"the later by 005":             {records{old}, records{later}, records{later}},
		"the later in the first file":  {records{later}, records{old}, records{later}},
		"else by file name":            {records{undated}, records{alsoUndated}, records{alsoUndated}},
		"other punctuation":            {records{old}, records{punctuated}, records{punctuated}},
		"another library's":            {records{old}, records{anothers}, records{old, anothers}},
		"another title":                {records{old}, records{otherTitle}, records{old, otherTitle}},
		"two in one file":              {records{old, later}, nil, records{old, later}},
		"one of two namesakes":         {records{anothers, old}, records{later}, records{anothers, later}},
		"a placeholder after":          {records{old}, records{stub}, records{old}},
		"a placeholder before":         {records{stub}, records{old}, records{old}},
		"a later notice, listed first": {records{deleted(later)}, records{old}, nil},
		"an older notice, listed last": {records{later}, records{deleted(old)}, records{later}},
	} {
		t.Run(name, func(t *testing.T) {
			site := newSite(t, "file", "dump*")
			site.write("dump1", encode(t, marc.MARCXML, append(c.first, book("2"))...))
			site.write("dump2", encode(t, marc.MARCXML, append(c.second, book("3"))...))
			want := slices.Concat(c.want, records{book("2"), book("3")})
			site.wantComplete(options{}, want)
			revision := site.source().Revision
			site.wantComplete(options{}, want)
			if again := site.source().Revision; again != revision && c.want != nil {
				t.Errorf("the same files changed the records again:\n%s", &site.log)
			}
		})
	}
}

func TestTheFilesOfATarArchiveGoByNameWhateverTheirOrder(t *testing.T) {
	version := func(name string) marc.Record { return book("1", "500 ## $a"+name) }
	site := newSite(t, "file", "dump.tar")
	for _, order := range []string{"c a b", "b c a", "a b c"} {
		var packed bytes.Buffer
		archive := tar.NewWriter(&packed)
		for name := range strings.FieldsSeq(order) {
			data := encode(t, marc.MARCXML, version(name))
			must(t, archive.WriteHeader(&tar.Header{Name: name, Size: int64(len(data))}))
			_, err := archive.Write(data)
			must(t, err)
		}
		must(t, archive.Close())
		site.write("dump.tar", packed.Bytes())
		site.wantComplete(options{}, []marc.Record{version("c")})
	}
}

func TestAFileOfUpdatesThatIsDamagedOrTakenAway(t *testing.T) {
	site := loaded(t, books(3))
	updated := []marc.Record{book("000000001", "500 ## $aNew", changedToday), books(3)[1], books(3)[2]}
	site.write("dump2", encode(t, marc.ISO2709, updated[0]))
	site.wantComplete(options{}, updated)
	site.write("dump2", encode(t, marc.ISO2709, updated[0])[:60])
	if site.harvest(options{}) == nil {
		t.Error("a file that is cut short gave a complete harvest")
	}
	site.wantRecords(updated)
	must(t, os.Remove(filepath.Join(site.dir, "dump2")))
	site.wantComplete(options{}, books(3))
}

func TestTwinsInOneFileSurviveAnEditAndAChangeOfOrder(t *testing.T) {
	first, second, revised := book("1", "500 ## $aA"), book("1", "500 ## $aB"), book("1", "500 ## $aC", changedToday)
	site := loaded(t, []marc.Record{first, second})
	site.write("dump", encode(t, marc.ISO2709, revised, revised, first))
	site.wantComplete(options{}, []marc.Record{revised, first})
}
