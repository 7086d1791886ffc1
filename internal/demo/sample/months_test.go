package sample

import (
	"iter"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/marc"
)

var today = time.Date(2027, time.March, 31, 10, 0, 0, 0, time.UTC)

// audited returns the figures of an audit, and each of its findings with the faulty field.
func audited(t *testing.T, records iter.Seq[marc.Record], profile string, now time.Time) (audit.Summary, map[Fault][]string) {
	t.Helper()
	auditor, err := audit.New(audit.Settings{Profile: profile, Now: now, WholeRecord: true})
	if err != nil {
		t.Fatal(err)
	}
	found := map[Fault][]string{}
	summary, err := auditor.Run(t.Context(), audit.Catalogue{
		Complete: true,
		Records: func(yield func(audit.Input, error) bool) {
			var key int64
			for record := range records {
				key++
				if !yield(audit.Input{Key: key, ID: record.ControlNumber(), Record: record}, nil) {
					return
				}
			}
		},
		Found: func(result audit.Result) error {
			for _, f := range result.Findings {
				fault := Fault{result.ID, f.Rule}
				found[fault] = append(found[fault], f.Field)
			}
			return nil
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	return summary, found
}

func TestFindingsEqualThePlantedFaultsInEveryMonth(t *testing.T) {
	for _, month := range New(today).Months {
		main, found := audited(t, slices.Values(month.Of(MainSource)), "marc21", month.Date)
		czech, foundInCzech := audited(t, slices.Values(month.Of(CzechSource)), "cz", month.Date)
		maps.Copy(found, foundInCzech)
		if len(main.Practices) != 0 || len(czech.Practices) != 1 || main.BetterProfile+czech.BetterProfile != "" {
			t.Errorf("%s: the practices are %v and %v", month.Date.Month(), main.Practices, czech.Practices)
		}
		for _, fault := range month.Faults {
			if len(found[fault]) != 1 {
				t.Errorf("%s: %v is found %d times: %q", month.Date.Month(), fault, len(found[fault]), found[fault])
			}
			delete(found, fault)
		}
		for fault, fields := range found {
			t.Errorf("%s: %v was not planted: %q", month.Date.Month(), fault, fields)
		}
	}
}

func TestEveryMistakeIsMade(t *testing.T) {
	made := map[string]bool{}
	for _, month := range New(today).Months {
		for _, fault := range month.Faults {
			made[fault.Rule] = true
		}
	}
	var rules []string
	for _, m := range bookMistakes {
		rules = append(rules, m.rule)
	}
	for _, m := range recordMistakes {
		rules = append(rules, m.rule)
	}
	for _, m := range historyMistakes {
		rules = append(rules, m.rule)
	}
	for _, rule := range rules {
		if !made[rule] {
			t.Errorf("no record breaks %s", rule)
		}
	}
	for _, library := range members() {
		for _, habit := range library.habits {
			if !slices.Contains(rules, habit) {
				t.Errorf("%s has the habit %s, which is no known mistake", library.Code, habit)
			}
		}
	}
}

func TestMostLibrariesImproveAndOneGetsWorse(t *testing.T) {
	c := New(today)
	errorRates := func(month Month) map[string]float64 {
		summary, _ := audited(t, slices.Values(month.Of(MainSource)), "marc21", month.Date)
		czech, _ := audited(t, slices.Values(month.Of(CzechSource)), "cz", month.Date)
		maps.Copy(summary.Institutions, czech.Institutions)
		rates := map[string]float64{}
		for code, tally := range summary.Institutions {
			rates[code] = float64(tally.Checked.WithErrors) / float64(tally.Checked.Applicable)
		}
		return rates
	}
	before, after := errorRates(c.Months[0]), errorRates(c.Months[months-1])
	var better, muchWorse []string
	for _, code := range slices.Sorted(maps.Keys(after)) {
		if after[code] < before[code] {
			better = append(better, code)
		} else if after[code] > before[code]+0.04 {
			muchWorse = append(muchWorse, code)
		}
	}
	if len(after) != 12 || len(better) < 8 || !slices.Equal(muchWorse, []string{"FEN002"}) {
		t.Errorf("of %d libraries, %v got better and %v much worse\nbefore %v\nafter %v", len(after), better, muchWorse, before, after)
	}
}

func TestMonthsFollowEachOtherUpToToday(t *testing.T) {
	var dates []string
	for _, month := range New(today).Months {
		dates = append(dates, month.Date.Format(time.DateOnly))
	}
	if got, want := strings.Join(dates, " "), "2026-10-28 2026-11-28 2026-12-28 2027-01-28 2027-02-28 2027-03-31"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestTheSameDayGivesTheSameRecords(t *testing.T) {
	if !slices.Equal(New(today).Months[months-1].Records, New(today).Months[months-1].Records) {
		t.Error("two runs differ")
	}
}

// The stories that the tests above check must hold on whatever day the demo runs.
func TestEveryDayHasTheSameFaults(t *testing.T) {
	want := New(today).Months[months-1].Faults
	for _, day := range []time.Time{today.AddDate(0, 0, 47), today.AddDate(9, 9, 1).In(time.FixedZone("", -11*3600))} {
		if !slices.Equal(New(day).Months[months-1].Faults, want) {
			t.Errorf("%s has other faults", day)
		}
	}
}
