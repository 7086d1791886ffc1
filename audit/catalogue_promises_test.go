package audit

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/marc"
)

const (
	forestReview = "record A serial 1950-1960\n245 00 $aForest review\n"
	mountainNews = "record B serial 1961-\n245 00 $aMountain news\n"
)

// Whatever record an incomplete catalogue lacks, it gets no finding that the whole does not.
func TestNoFindingRestsOnAnAbsence(t *testing.T) {
	// Here what the other records say is wrong as it stands. A further one casts doubt on that, or puts it under another rule.
	changedByAFurtherRecord := []string{
		"numbers-of-two-records", "two-numbers-name-two-records", "right-number-is-there-too", "target-has-no-such-number",
		"two-numbers-and-no-title", "two-records-have-the-number", "set-isbn-qualified-once",
		"loop-of-three", "loop-with-two-links-against-the-years", "disputed-merger-asks-for-no-partner",
	}
	for _, c := range AllCases(t) {
		if slices.Contains(changedByAFurtherRecord, c.Name) || len(c.Records) == 1 {
			continue
		}
		whole := auditWhole(t, Settings{Profile: c.Profile}, true, c.Records).said(comparesRecords)
		for absent := range c.Records {
			part := auditWhole(t, Settings{Profile: c.Profile}, false, slices.Delete(slices.Clone(c.Records), absent, absent+1))
			for _, said := range part.said(comparesRecords) {
				if !slices.Contains(whole, said) {
					t.Errorf("%s without record %d: %s", c.Name, absent+1, said)
				}
			}
		}
	}
}

func TestRulesOfAnIncompleteCatalogue(t *testing.T) {
	// The example of a merger is linked by title.
	withheld := []string{"link-merger-disagrees", "link-return-title", "series-heading-variant", "series-issn-variant"}
	for _, r := range slices.DeleteFunc(Rules(), func(r Rule) bool { return !r.Across }) {
		got := auditWhole(t, Settings{WholeRecord: r.WholeRecord}, false, writtenRecords(t, "", r.Wrong)).said(comparesRecords)
		if (got == nil) != slices.Contains(withheld, r.ID) {
			t.Errorf("the wrong example of %s gets %v", r.ID, got)
		}
	}
}

func TestCatalogueResultsIgnoreOrderAndCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	var records []marc.Record
	for _, shape := range crowds {
		records = append(records, writtenRecords(t, "", shape.write(shape.name, 150))...)
	}
	want := auditWhole(t, Settings{}, true, records)
	random := rand.New(rand.NewPCG(1, 2))
	for _, cores := range []int{1, 3, 8} {
		runtime.GOMAXPROCS(cores)
		random.Shuffle(len(records), func(i, j int) { records[i], records[j] = records[j], records[i] })
		got := auditWhole(t, Settings{}, true, records)
		if !reflect.DeepEqual(got.findings, want.findings) || got.links != want.links {
			t.Errorf("the results differ on %d cores", cores)
		}
	}
}

func TestFindingIDsSurviveOtherRecords(t *testing.T) {
	const (
		target = "record T serial 1961-\n245 00 $aMountain news\n"
		source = "record %s serial 1950-1960\n110 2# $aForest Service.\n245 10 $aAnnual report\n785 04 $tMountain news$w(XX)T\n"
	)
	idFor := func(sources ...string) string {
		text := target
		for _, id := range sources {
			text += fmt.Sprintf(source, id)
		}
		findings := auditWhole(t, Settings{}, true, writtenRecords(t, "", text)).findings["T"]
		if len(findings) != len(sources) {
			t.Fatalf("got %+v", findings)
		}
		return findings[slices.IndexFunc(findings, func(f Finding) bool { return f.Related.Record == "M" })].ID
	}
	if alone, among := idFor("M"), idFor("A", "M", "Z"); alone != among {
		t.Errorf("the ID was %s and became %s", alone, among)
	}
}

func TestGraphAndCoverage(t *testing.T) {
	w := auditWhole(t, Settings{}, true, writtenRecords(t, "", `record A serial 1950-1960
245 04 $aThe forest review /
780 00 $tLost title
785 00 $tMountain news$w(XX)B
record B serial 1961-
245 00 $aMountain news
780 05 $tTwin
780 05 $tRiver notes
record T1 serial
245 00 $aTwin
record T2 serial
022 ## $a0075-2363
245 00 $aTwin
record R serial 1965-1970
245 00 $aRiver notes
785 05 $tMountain news`))
	if want := (Coverage{ByNumber: 1, ByTitle: 2, Ambiguous: 1, NotHeld: 1}); w.links != want {
		t.Errorf("got %+v, want %+v", w.links, want)
	}
	var got []string
	for _, s := range w.serials {
		got = append(got, fmt.Sprintf("%s %s %s %d-%d %t", s.ID, s.Title, s.ISSN, s.Began, s.Ended, s.Current))
		for _, l := range s.Links {
			got = append(got, fmt.Sprintf(" %s/%d %s: %s >%d %s", l.Tag, l.Occurrence, l.Note("en"), l.Title, l.Target, l.Broken))
		}
	}
	want := []string{
		"A The forest review  1950-1960 false", " 780/1 Continues: Lost title >0 ", " 785/1 Continued by: Mountain news >2 ",
		"B Mountain news  1961-0 true", " 780/1 Absorbed: Twin >0 ", " 780/2 Absorbed: River notes >5 link-type-mismatch",
		" 780/0 Continues: The forest review >1 link-not-reciprocal",
		"T2 Twin 0075-2363 0-0 false",
		"R River notes  1965-1970 false", " 785/1 Absorbed in part by: Mountain news >2 link-type-mismatch",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
}

func TestSettingsReachCatalogueRules(t *testing.T) {
	records := writtenRecords(t, "", forestReview+"785 00 $tMountain news$w(XX)B\n"+mountainNews)
	for name, test := range map[string]struct {
		rule RuleSettings
		want Severity
	}{
		"off":          {RuleSettings{Enabled: new(false)}, ""},
		"notice":       {RuleSettings{Severity: Notice}, Notice},
		"newer ones":   {RuleSettings{CreatedSince: time.Date(2021, 1, 1, 0, 0, 0, 0, time.UTC)}, ""},
		"from its day": {RuleSettings{CreatedSince: time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)}, Error},
	} {
		w := auditWhole(t, Settings{Rules: map[string]RuleSettings{"link-not-reciprocal": test.rule}}, true, records)
		var got Severity
		for _, f := range w.findings["B"] {
			got = cmp.Or(got, f.Severity)
		}
		if drawn := len(w.serials[1].Links) > 0; got != test.want || drawn != (got != "") {
			t.Errorf("%s: got %q, and the links %+v", name, got, w.serials[1].Links)
		}
	}
}

func TestANoteStandsForManyLinks(t *testing.T) {
	for editions, want := range map[int]int{3: 2, 30: 0} {
		text := "record T serial 1961-\n245 00 $aState news\n580 ## $aSupersedes all editions.\n780 02 $w(XX)1\n"
		for i := range editions {
			text += fmt.Sprintf("record %d serial 1950-1960\n245 00 $a%s\n785 02 $tState news$w(XX)T\n", i+1, coinedTitle(i))
		}
		if got := auditWhole(t, Settings{}, true, writtenRecords(t, "", text)).findings["T"]; len(got) != want {
			t.Errorf("%d editions give %d findings, want %d", editions, len(got), want)
		}
	}
}

func TestMissingLinkOfACurrentSerialAsksForItsDates(t *testing.T) {
	for run, asked := range map[string]bool{"1950-": true, "1950-1960": false} {
		text := "record A serial " + run + "\n245 00 $aForest review\n" + mountainNews + "780 00 $tForest review$w(XX)A"
		said := auditWhole(t, Settings{}, true, writtenRecords(t, "", text)).findings["A"][0].Message.Text("en")
		if strings.Contains(said, "008/06-14") != asked {
			t.Errorf("%s: %s", run, said)
		}
	}
}

func TestFinishStopsOnAnError(t *testing.T) {
	a, err := New(Settings{})
	if err != nil {
		t.Fatal(err)
	}
	full := errors.New("the disk is full")
	records := numberedInputs(writtenRecords(t, "", forestReview+"785 00 $tMountain news$w(XX)B\n"+mountainNews))
	for _, c := range []Catalogue{{Found: func(Result) error { return full }}, {Linked: func(Serial) error { return full }}} {
		c.Records = records
		if _, err := a.Run(t.Context(), c); !errors.Is(err, full) {
			t.Errorf("got %v", err)
		}
	}
}

func TestEveryLinkHasANote(t *testing.T) {
	links := []SerialLink{{Tag: "785", Type: "7", Result: true}}
	for _, linkType := range " 012345678" {
		links = append(links, SerialLink{Tag: "780", Type: string(linkType)}, SerialLink{Tag: "785", Type: string(linkType)})
	}
	for _, l := range links {
		for _, language := range message.Languages {
			if note := l.Note(language); strings.Contains(note, message.Missing) {
				t.Errorf("%+v in %s: %s", l, language, note)
			}
		}
	}
	if got := (SerialLink{Tag: "780", Type: "0"}).Note("cs"); got != "Dříve jako" {
		t.Errorf("got %q", got)
	}
}
