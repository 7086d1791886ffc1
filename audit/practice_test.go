package audit_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/input"
	"github.com/marcaudit/marcaudit/internal/testenv"
	"github.com/marcaudit/marcaudit/marc"
)

// shelf returns records that all have a series, of which the first few end in the given text.
func shelf(t *testing.T, all, few int, ending string) []marc.Record {
	var records []marc.Record
	for i := range all {
		line := fmt.Sprintf("490 0# $aRiver studies ;$v%d", i)
		if i < few {
			line += ending
		}
		records = append(records, bookOf(t, "040 ## $a"+[]string{"AAA", "BBB", "AAA"}[i%3], line))
	}
	return records
}

func TestACommonPatternIsAPractice(t *testing.T) {
	on := map[string]audit.RuleSettings{"series-final-period": {Enabled: new(true)}}
	for name, c := range map[string]struct {
		all, few int
		ending   string
		settings audit.Settings
		practice bool
	}{
		"an extension in 10 records":     {1000, 10, "$i1", audit.Settings{}, true},
		"an extension in 9":              {100, 9, "$i1", audit.Settings{}, false},
		"an extension in under 1%":       {1001, 10, "$i1", audit.Settings{}, false},
		"a convention in 30%":            {100, 30, " ;", audit.Settings{}, true},
		"a convention in 29%":            {100, 29, " ;", audit.Settings{}, false},
		"a fact in all":                  {40, 40, ",$x1234-5678", audit.Settings{}, false},
		"a rule that is switched on":     {40, 40, " ;", audit.Settings{Rules: on}, false},
		"strict":                         {40, 40, "$i1", audit.Settings{Strict: true}, false},
		"a code from the wrong keyboard": {40, 40, "$а1", audit.Settings{}, false},
	} {
		results, summary := runOver(t, c.settings, shelf(t, c.all, c.few, c.ending)...)
		failing := summary.Total.Checked.WithErrors + summary.Total.Checked.WithWarnings
		switch {
		case c.practice && (len(results) > 0 || failing > 0 || len(summary.Practices) != 1):
			t.Errorf("%s: %d results, %d failing, practices %v", name, len(results), failing, summary.Practices)
		case c.practice && (summary.Practices[0].Records != c.few || summary.Practices[0].Of != c.all):
			t.Errorf("%s: %+v", name, summary.Practices[0])
		case !c.practice && (len(results) != c.few || len(summary.Practices) > 0):
			t.Errorf("%s: %d results, practices %v", name, len(results), summary.Practices)
		}
	}
}

func TestAPracticeIsNamedAndLeavesOtherFaultsCharged(t *testing.T) {
	records := slices.Concat(shelf(t, 30, 30, "$i1"), shelf(t, 2, 2, "$i1$pDeltas"), []marc.Record{bookOf(t)})
	results, summary := runOver(t, audit.Settings{}, records...)
	p := summary.Practices[0]
	wantInstitutions := []audit.InstitutionCount{{Code: "AAA", Records: 21}, {Code: "BBB", Records: 11}}
	if p.Pattern != (audit.Pattern{Rule: "series-subfield-undefined", Tag: "490", Detail: "i"}) || p.Records != 32 || p.Of != 32 ||
		!slices.Equal(p.Institutions, wantInstitutions) || !strings.Contains(p.Example.Field, "$i1") || p.ExampleRecord == "" {
		t.Errorf("got %+v", p)
	}
	if len(results) != 2 || len(results[0].Findings) != 1 || results[0].Findings[0].Subfield != "p" {
		t.Errorf("got %+v", results)
	}
}

// Past some thousands, the results that wait for the end are packed into blocks.
func TestManyResultsWaitWholeAndInOrder(t *testing.T) {
	records := shelf(t, 30_000, 8000, " ;")
	want, _ := runOver(t, audit.Settings{Strict: true}, records...)
	got, summary := runOver(t, audit.Settings{}, records...)
	if len(got) != 8000 || len(summary.Practices) > 0 || !reflect.DeepEqual(got, want) {
		t.Errorf("%d results with the practices %v differ from the %d that did not wait", len(got), summary.Practices, len(want))
	}
}

func TestRelatedTagsAreOnePattern(t *testing.T) {
	var records []marc.Record
	for range 5 {
		records = append(records, bookOf(t, "780 00 $tEarlier$q1"), bookOf(t, "785 00 $tLater$q1"))
	}
	if _, summary := runOver(t, audit.Settings{}, records...); len(summary.Practices) != 1 || summary.Practices[0].Tag != "780/785" {
		t.Errorf("got %+v", summary.Practices)
	}
}

func TestAPracticeIsNotCorrectedAndCanBeAccepted(t *testing.T) {
	records := shelf(t, 20, 20, " ;")
	_, summary := runOver(t, audit.Settings{}, records...)
	plain, err := audit.New(audit.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	accepting, err := plain.Accepting(summary.Practices)
	if err != nil {
		t.Fatal(err)
	}
	_, plainCorrects := plain.Correct(records[0], nil)
	if _, corrects := accepting.Correct(records[0], nil); corrects || !plainCorrects {
		t.Errorf("corrected: %v with the practice, %v without", corrects, plainCorrects)
	}
	accepted := audit.Settings{Accepted: []audit.Pattern{summary.Practices[0].Pattern}, Strict: true}
	if results, summary := runOver(t, accepted, records...); len(results)+len(summary.Practices) > 0 {
		t.Errorf("an accepted practice gives %v and %v", results, summary.Practices)
	}
	if _, err := audit.New(audit.Settings{Accepted: []audit.Pattern{{Rule: "isbn-check-digit", Tag: "020"}}}); err == nil {
		t.Error("a wrong check digit was accepted as a practice")
	}
}

func TestAWaivedPatternIsNoPractice(t *testing.T) {
	s := audit.Settings{Waivers: []audit.Waiver{{Rule: "series-subfield-undefined"}}}
	if _, summary := runOver(t, s, shelf(t, 20, 20, "$i1")...); len(summary.Practices) > 0 || summary.Waived[0] != 20 {
		t.Errorf("practices %v, waived %v", summary.Practices, summary.Waived)
	}
}

func TestTheLanguageOfCataloguingCallsForAProfile(t *testing.T) {
	for _, c := range []struct{ profile, languages, want string }{
		{"marc21", "cze cze eng", "cz"},
		{"marc21", "cze eng", ""},
		{"cz", "cze cze eng", ""},
		{"cz", "eng ger cze", "marc21"},
		{"cz", "ukr", "ua"},
	} {
		var records []marc.Record
		for language := range strings.FieldsSeq(c.languages) {
			records = append(records, bookOf(t, "040 ## $aAAA$b"+language))
		}
		if _, summary := runOver(t, audit.Settings{Profile: c.profile}, records...); summary.BetterProfile != c.want {
			t.Errorf("%+v: got %q", c, summary.BetterProfile)
		}
	}
}

func TestNoFixIsSafeUntriedOrInCompany(t *testing.T) {
	auditor, err := audit.New(audit.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	// Removing all the copies would leave a split with one link, which is an error.
	for _, copies := range []int{2, 3} {
		lines := slices.Concat(slices.Repeat([]string{"020 ## $z1$dx"}, 250), slices.Repeat([]string{"785 06 $tNorthern edition"}, copies))
		corrected, _ := auditor.Correct(bookOf(t, lines...), nil)
		if slices.ContainsFunc(auditor.Check(corrected), func(f audit.Finding) bool { return f.Rule == "link-split-incomplete" }) {
			t.Errorf("the fixes of %d copies brought an error", copies)
		}
	}
}

func TestUNIMARCRecordsAreNeverTakenForMARC21(t *testing.T) {
	paths, err := filepath.Glob(testenv.Data(t, "unimarc/*.xz"))
	if err != nil || len(paths) == 0 {
		t.Fatal(paths, err)
	}
	for _, path := range paths {
		content, err := input.Open(path)
		if err != nil {
			t.Fatal(err)
		}
		reader := marc.NewReader(content, marc.ReadOptions{})
		for {
			record, err := reader.Read()
			if _, unreadable := errors.AsType[*marc.RecordError](err); err != nil && !unreadable {
				break
			}
			if err == nil && record.Kind() == marc.Bibliographic && record.Field("245") == (marc.Field{}) {
				t.Errorf("%s: %s is taken for MARC 21", filepath.Base(path), record.ControlNumber())
			}
		}
		content.Close()
	}
}
