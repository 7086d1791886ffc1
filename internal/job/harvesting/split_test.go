package harvesting_test

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/marc"
)

// shuffled makes 400 records, in an order that has nothing to do with their values.
func shuffled(record func(i int) marc.Record) []marc.Record {
	var records []marc.Record
	for _, i := range rand.New(rand.NewPCG(1, 2)).Perm(400) {
		records = append(records, record(i))
	}
	return records
}

func numbered(format string, step int) []marc.Record {
	return shuffled(func(i int) marc.Record { return book(fmt.Sprintf(format, i*step)) })
}

func published(years func(i int) string) []marc.Record {
	return shuffled(func(i int) marc.Record {
		if years(i) == "" {
			return book(fmt.Sprint(i))
		}
		return book(fmt.Sprint(i), "264 #1 "+years(i))
	})
}

var (
	byID   = []string{`split_index = "id"`}
	byYear = []string{`split_index = "year"`, `split_kind = "year"`}
	byDay  = []string{`split_index = "modified"`, `split_kind = "date"`}
)

func someUndated(i int) string {
	if i%20 == 0 {
		return ""
	}
	return fmt.Sprint("$c", 1900+i%100)
}

func TestSplitting(t *testing.T) {
	for name, c := range map[string]struct {
		records []marc.Record
		quirks  quirks
		keys    []string
	}{
		"padded numbers as text":     {numbered("%09d", 7), quirks{}, byID},
		"unpadded numbers as text":   {numbered("%d", 31), quirks{}, byID},
		"unpadded numbers":           {numbered("%d", 31), quirks{numeric: true}, byID},
		"Alma's numbers, and no NOT": {numbered("99%08d0001451", 1013), quirks{numeric: true, lacksNot: true}, byID},
		"letters before the numbers": {shuffled(func(i int) marc.Record {
			return book([]string{"nkc2019", "cpk", "000"}[i%3] + fmt.Sprintf("%06d", i))
		}), quirks{}, byID},
		"capitals":                      {numbered("HT%09d", 3), quirks{}, byID},
		"ranges cut below the window":   {numbered("%09d", 7), quirks{rangeCap: 59}, byID},
		"ranges cut above the window":   {numbered("%09d", 7), quirks{rangeCap: 150}, byID},
		"a window that is set":          {numbered("%09d", 7), quirks{}, []string{byID[0], "window = 50"}},
		"a window that is set too high": {numbered("%09d", 7), quirks{}, []string{byID[0], "window = 200"}},
		"empty pages past the window":   {numbered("%09d", 7), quirks{pastWindow: "empty"}, byID},
		"zero hits past the window":     {numbered("%09d", 7), quirks{pastWindow: "zero"}, byID},
		"HTTP 400 past the window":      {numbered("%09d", 7), quirks{pastWindow: "status"}, byID},
		"the last page past the window": {numbered("%09d", 7), quirks{pastWindow: "clamp"}, byID},
		"years, which some lack":        {published(someUndated), quirks{}, byYear},
		"years such as 19uu":            {published(func(i int) string { return []string{"$c19uu", "$cuuuu", someUndated(i)}[min(i%10, 2)] }), quirks{}, byYear},
		"two years to a record":         {published(func(i int) string { return fmt.Sprintf("$c%d$c%d", 1900+i%100, 1905+i%100) }), quirks{}, byYear},
		"days": {shuffled(func(i int) marc.Record {
			return book(fmt.Sprint(i), "005 "+today.AddDate(0, 0, -i/3*11).Format("20060102150405.0"))
		}), quirks{}, byDay},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c.quirks.window, c.quirks.pageCap = 60, 25
			server := newServer(t, c.records, c.quirks)
			newSite(t, "sru", server.URL, c.keys...).wantComplete(options{}, c.records)
			requests, delivered := server.counts()
			t.Log(len(requests), "requests,", delivered, "records")
			if len(requests) > 400 || delivered > 1100 {
				t.Error("that is too many")
			}
		})
	}
}

func TestDatesAreComparedAsAlmaAllows(t *testing.T) {
	records := shuffled(func(i int) marc.Record {
		return book(fmt.Sprint(i), "005 "+today.AddDate(0, 0, -i).Format("20060102150405.0"))
	})
	server := newServer(t, records, quirks{window: 100})
	site := newSite(t, "sru", server.URL, append(byDay, `modified_index = "modified"`)...)
	site.wantComplete(options{}, records)
	site.wantComplete(options{}, records)
	requests, _ := server.counts()
	if slices.ContainsFunc(requests, func(r request) bool { return strings.Contains(r.query, ">=") || strings.Contains(r.query, " not ") }) {
		t.Error("a query has >= or not")
	}
}

func TestAWindowWithoutSplittingIsIncomplete(t *testing.T) {
	for _, past := range []string{"diagnostic", "empty", "zero", "status", "clamp"} {
		t.Run(past, func(t *testing.T) {
			server := newServer(t, books(400), quirks{pageCap: 25})
			site := newSite(t, "sru", server.URL)
			site.wantComplete(options{}, books(400))
			server.change(func() { server.window, server.pastWindow = 110, past })
			site.wantUnfinished(options{AllowDeletions: true}, store.StateIncomplete, "110 of 400", "split_index")
			site.wantRecords(books(400))
		})
	}
}

func TestSlicesThatCannotAddUpAreIncomplete(t *testing.T) {
	for name, c := range map[string]struct {
		records []marc.Record
		quirks  quirks
		words   []string
	}{
		"some lack the index, and no NOT": {published(someUndated), quirks{window: 60, lacksNot: true}, []string{"of 400", "lack that index"}},
		"all lack the index":              {published(func(int) string { return "" }), quirks{window: 60}, []string{"finds no record", "split_index"}},
		"one year is too large": {published(func(i int) string { return fmt.Sprint("$c", max(1700+i, 1799)) }), quirks{window: 60},
			[]string{"360 of 400", "cannot be split"}},
	} {
		t.Run(name, func(t *testing.T) {
			newSite(t, "sru", newServer(t, c.records, c.quirks).URL, append(byYear, "page_size = 25")...).wantUnfinished(options{}, store.StateIncomplete, c.words...)
		})
	}
}

func TestNewRecordsDoNotMakeUpForThoseThatLackTheIndex(t *testing.T) {
	server := newServer(t, published(someUndated), quirks{window: 150, lacksNot: true})
	server.setHook(func(_ http.ResponseWriter, r request) bool {
		// Once in each pass, when it has counted the whole and begins the first slice.
		if strings.Contains(r.query, `>="0000" and`) && r.count > 0 && r.start == 1 {
			for i := range 25 {
				server.records = append(server.records, book(fmt.Sprint("new", r.number, "-", i), fmt.Sprint("264 #1 $c", 2000+i)))
			}
		}
		return false
	})
	newSite(t, "sru", server.URL, byYear...).wantUnfinished(options{}, store.StateIncomplete, "lack that index")
}
