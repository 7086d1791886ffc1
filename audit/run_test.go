package audit_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/marc"
)

var auditDay = time.Date(2026, 6, 15, 12, 0, 0, 0, time.UTC)

// bookOf returns a book with 001 "7" and these fields.
func bookOf(t *testing.T, lines ...string) marc.Record {
	t.Helper()
	var fields []marc.Field
	for _, line := range append([]string{"001 7", "245 00 $aTitle"}, lines...) {
		f, err := marc.ParseField(line)
		if err != nil {
			t.Fatal(err)
		}
		fields = append(fields, f)
	}
	return marc.NewRecord("00000nam a2200000 i 4500", fields...)
}

// runOver audits records whose IDs are their positions from 1.
func runOver(t *testing.T, s audit.Settings, records ...marc.Record) (results []audit.Result, summary audit.Summary) {
	t.Helper()
	s.Now = auditDay
	auditor, err := audit.New(s)
	if err != nil {
		t.Fatal(err)
	}
	summary, err = auditor.Run(t.Context(), audit.Catalogue{
		Complete: true,
		Records: func(yield func(audit.Input, error) bool) {
			for i, r := range records {
				if !yield(audit.Input{Key: int64(i + 1), ID: fmt.Sprint(i + 1), Record: r}, nil) {
					return
				}
			}
		},
		Found: func(r audit.Result) error {
			results = append(results, r)
			return nil
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	return results, summary
}

func TestAttribution(t *testing.T) {
	listed := []audit.Institution{{Code: "AbA001", Aliases: []string{"NKP"}}, {Code: "BOA001"}}
	for _, c := range []struct {
		ways, fields, want, unlisted string
		listed                       []audit.Institution
	}{
		{"", "040 ## $a aba001 $dBOA001", "ABA001", "", nil},
		{"", "040 ## $bcze", "unattributed", "", nil},
		{"", "040 ## $a ", "unattributed", "", listed},
		{"", "040 ## $ankp", "AbA001", "", listed},
		{"", "040 ## $aDLC", "other-agencies", "DLC", listed},
		{"creator last-editor", "040 ## $aDLC$dNKP$dboa001$d", "BOA001", "DLC", listed},
		{"creator last-editor", "040 ## $aDLC$dNKP$ddlc", "other-agencies", "DLC", listed},
		{"last-editor creator", "040 ## $aAAA", "AAA", "", nil},
		{"supplier", "910 ## $aAAA$x8|910 ## $aBBB$x7", "BBB", "", nil},
		{"supplier", "910 ## $aAAA$x7|910 ## $aBBB$x7", "unattributed", "", nil},
		{"holders", "910 ## $aBOA001|910 ## $aNKP|910 ## $aZZZ|910 ## $aaba001", "AbA001 BOA001", "ZZZ", listed},
		{"850$a", "850 ## $aBBB$aAAA", "AAA BBB", "", nil},
		{"003", "003 XX", "XX", "", nil},
	} {
		record := bookOf(t, strings.Split(c.fields, "|")...)
		// Twice, since the second record meets the cache of codes.
		_, summary := runOver(t, audit.Settings{AttributeTo: strings.Fields(c.ways), Institutions: c.listed}, record, record)
		got := strings.Join(slices.Sorted(maps.Keys(summary.Institutions)), " ")
		if got != c.want || summary.Total.Records != 2 || summary.Institutions[strings.Fields(c.want)[0]].Records != 2 {
			t.Errorf("%s by %q: got %q, want %q", c.fields, c.ways, got, c.want)
		}
		if len(summary.UnlistedCodes) != len(strings.Fields(c.unlisted)) || c.unlisted != "" && summary.UnlistedCodes[c.unlisted] != 2 {
			t.Errorf("%s by %q: unlisted %v", c.fields, c.ways, summary.UnlistedCodes)
		}
	}
}

func TestRatesCountRecordsOutOfThoseThatARuleAppliedTo(t *testing.T) {
	recent := "008 260101s2026    xxu" + strings.Repeat(" ", 17) + "eng d"
	authority := marc.NewRecord("00000nz  a2200000n  4500", marc.ControlField("001", "9"))
	_, summary := runOver(t, audit.Settings{},
		bookOf(t, recent, "020 ## $a9780160833084", "020 ## $a0385133554", "490 0# $aPelican books ;"),
		bookOf(t, "020 ## $a9780160833083"),
		bookOf(t, "490 1# $aPelican books"),
		bookOf(t), authority)
	total := summary.Total
	want := audit.Tally{Records: 5, Rules: total.Rules,
		Checked: audit.Rates{Applicable: 4, WithErrors: 2, WithWarnings: 1},
		Recent:  audit.Rates{Applicable: 1, WithErrors: 1, WithWarnings: 1},
		Across:  total.Across,
		Families: map[audit.Family]audit.Rates{
			audit.Number: {Applicable: 2, WithErrors: 1},
			audit.Series: {Applicable: 2, WithErrors: 1, WithWarnings: 1},
		}}
	if !reflect.DeepEqual(total, want) || summary.NotChecked[audit.AuthorityRecord] != 1 {
		t.Errorf(" got %+v\nwant %+v", total, want)
	}
	if got := total.Rules["isbn-check-digit"]; got != (audit.RuleCount{Applicable: 2, Failing: 1, RecentApplicable: 1, RecentFailing: 1}) {
		t.Errorf("isbn-check-digit: %+v", got)
	}
}

func TestComparisonsStayOutOfTheErrorRate(t *testing.T) {
	titled := func(title string) marc.Record {
		return marc.NewRecord("00000nam a2200000 i 4500",
			marc.DataField("020", ' ', ' ', marc.Subfield{Code: 'a', Value: "9780160833083"}),
			marc.DataField("245", '0', '0', marc.Subfield{Code: 'a', Value: title}))
	}
	_, summary := runOver(t, audit.Settings{}, titled("History of Moravia"), titled("Cooking for beginners"))
	if total := summary.Total; total.Across != (audit.Rates{Applicable: 2, WithWarnings: 2}) || total.Checked != (audit.Rates{Applicable: 2}) {
		t.Errorf("got %+v", total)
	}
}

func TestWaiverMustMatchAllThatItNames(t *testing.T) {
	record := bookOf(t, "040 ## $aNKP", "490 0# $aPelican books ;")
	results, _ := runOver(t, audit.Settings{}, record)
	found := results[0].Findings[0]
	for waiver, want := range map[audit.Waiver]bool{
		{Rule: found.Rule}:                                    true,
		{Rule: "series-untraced"}:                             false,
		{Institution: "nkp"}:                                  true,
		{Institution: "BOA001"}:                               false,
		{Record: "1", Rule: found.Rule}:                       true,
		{Record: "2", Rule: found.Rule}:                       false,
		{Finding: strings.ToUpper(found.ID)}:                  true,
		{Finding: found.ID, Record: "2"}:                      false,
		{Rule: found.Rule, Until: auditDay}:                   true,
		{Rule: found.Rule, Until: auditDay.AddDate(0, 0, -1)}: false,
	} {
		s := audit.Settings{Now: auditDay, Waivers: []audit.Waiver{waiver}, Institutions: []audit.Institution{{Code: "ABA001", Aliases: []string{"NKP"}}}}
		results, summary := runOver(t, s, record)
		charge := results[0].Findings[0]
		if (len(charge.Institutions) == 0) != want || (summary.Waived[0] == 1) != want || (summary.Total.Checked.WithWarnings == 0) != want {
			t.Errorf("%+v: charged to %v, silenced %d", waiver, charge.Institutions, summary.Waived[0])
		}
		auditor, err := audit.New(s)
		if err != nil {
			t.Fatal(err)
		}
		if _, mended := auditor.Mend(audit.Input{ID: "1", Record: record}); mended == want {
			t.Errorf("%+v: mended is %v", waiver, mended)
		}
	}
}

func TestResultsComeInOrderOnAnyNumberOfCores(t *testing.T) {
	var records []marc.Record
	for i := range 1000 {
		records = append(records, bookOf(t, fmt.Sprintf("040 ## $aL%d", i%7), fmt.Sprintf("490 0# $aSeries %d ;", i), "020 ## $a123"))
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	alone, aloneSummary := runOver(t, audit.Settings{}, records...)
	runtime.GOMAXPROCS(8)
	many, manySummary := runOver(t, audit.Settings{}, records...)
	if len(alone) != len(records) || !reflect.DeepEqual(alone, many) || !reflect.DeepEqual(aloneSummary, manySummary) {
		t.Errorf("%d results on one core and %d on eight, or they differ", len(alone), len(many))
	}
}

func TestAnErrorEndsAnEndlessAudit(t *testing.T) {
	auditor, err := audit.New(audit.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	record, failure := bookOf(t, "020 ## $a123"), errors.New("disk on fire")
	endless := func(after func() error) func(func(audit.Input, error) bool) {
		return func(yield func(audit.Input, error) bool) {
			for key := int64(1); ; key++ {
				var err error
				if key > 500 {
					err = after()
				}
				if !yield(audit.Input{Key: key, Record: record}, err) {
					return
				}
			}
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for _, c := range []struct {
		catalogue audit.Catalogue
		want      error
	}{
		{audit.Catalogue{Records: endless(func() error { return failure })}, failure},
		{audit.Catalogue{Records: endless(func() error { return nil }), Found: func(audit.Result) error { return failure }}, failure},
		{audit.Catalogue{Records: endless(func() error { cancel(); return nil })}, context.Canceled},
	} {
		if _, err := auditor.Run(ctx, c.catalogue); !errors.Is(err, c.want) {
			t.Errorf("got %v, want %v", err, c.want)
		}
	}
}
