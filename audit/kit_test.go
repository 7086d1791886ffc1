package audit

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/rules"
	"github.com/marcaudit/marcaudit/audit/internal/spool"
	"github.com/marcaudit/marcaudit/internal/dialect"
)

// These rules belong to no release. They show that a family can be added without a change to the engine.

var trialFamily = rule.Family{Name: "trial", Rules: []rule.Rule{
	{ID: "level", Severity: rule.Error, Tags: []string{rule.LeaderTag}, Check: func(c *rule.Checker, f *rule.Field) {
		if f.Value[17] == 'x' {
			c.Report(rule.Fault{At: f.AtPositions(17, 17), Fix: f.WithPositions(17, "7"), Safe: true})
		}
	}},
	{ID: "language", Severity: rule.Error, Kinds: dialect.FixedData, Check: func(c *rule.Checker, f *rule.Field) {
		if c.Language() == "ENG" {
			c.Report(rule.Fault{At: f.AtPositions(35, 37), Fix: f.WithPositions(35, "eng"), Safe: true})
		}
	}},
	{ID: "source", Severity: rule.Warning, Tags: []string{"650", "CAT"}, OtherScripts: true, Check: func(c *rule.Checker, f *rule.Field) {
		if f.Has('2') && f.Ind2 != '7' {
			c.Report(rule.Fault{At: f.AtIndicators(2, 2), Fix: f.WithIndicators(f.Ind1, '7'), Safe: true})
		}
	}},
	{ID: "moved", Severity: rule.Warning, Tags: []string{"260"}, Check: func(c *rule.Checker, f *rule.Field) {
		if c.Field("264") == nil {
			c.Report(rule.Fault{At: f.AtTag(), Remove: true, Add: []*rule.Field{f.WithTag("264")}, Safe: true})
		}
	}},
	{ID: "shelved-twice", Severity: rule.Warning, Tags: []string{"852"}, Compare: &rule.Comparer{New: func(c *rule.Catalogue) rule.Comparison {
		return &shelves{c, c.Spool.NewIndex()}
	}}},
}}

// shelves finds the records that share a shelf mark.
type shelves struct {
	*rule.Catalogue
	marks *spool.Index
}

func (s *shelves) Keeps(r *rule.Record) dialect.Kind {
	if r.Field("852") == nil {
		return 0
	}
	return dialect.TitleProper
}

func (s *shelves) NewCollector() rule.Collector {
	filer := s.marks.NewFiler()
	return func(r *rule.Record, at rule.Ref) error {
		filer.File([]byte(r.Field("852").Text('h')), at.AppendTo(nil))
		return filer.Err()
	}
}

func (s *shelves) Compare(ctx context.Context) error {
	return s.marks.Groups(ctx, func(_ []byte, values [][]byte) error {
		var refs []rule.Ref
		for _, value := range values {
			d := spool.Decoder(value)
			refs = append(refs, rule.ReadRef(&d))
		}
		slices.SortFunc(refs, func(a, b rule.Ref) int { return cmp.Compare(a.Rank, b.Rank) })
		for i, own := range refs {
			s.Report(rule.Suspicion{Rule: "shelved-twice", Own: own, Other: refs[(i+1)%len(refs)]})
		}
		return nil
	})
}

func (s *shelves) Describe(suspect rule.Suspect) (rule.Fault, bool) {
	f := suspect.Record.Record().Field("852")
	return rule.Fault{At: f.AtSubfield(f.Index('h')), Evidence: suspect.OtherRecord.Record().Field("852")}, true
}

func trialAuditor(t *testing.T) *Auditor {
	t.Helper()
	a, err := newAuditor(Settings{}, append(slices.Clone(rules.Families), trialFamily))
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func TestAnyPartOfARecordCanBePointedAtAndFixed(t *testing.T) {
	records := writtenRecords(t, "", `record r ldr/17=x 008/35=ENG
260 ## $aLeeds
300 ## $a1 map
650 #0 $aRivers
650 #4 $aLakes$2local
880 #4 $6650-01$aОзера$2local
CAT ## $2local
record r ldr/17=7
264 ## $aLeeds
300 ## $a1 map
650 #0 $aRivers
650 #7 $aLakes$2local
880 #7 $6650-01$aОзера$2local
CAT #7 $2local`)
	a := trialAuditor(t)
	var got []string
	for _, f := range a.Check(records[0]) {
		got = append(got, fmt.Sprintf("%s %s/%d %q", f.Rule, f.Tag, f.Occurrence, string([]rune(f.Field)[f.Span.Start:f.Span.End])))
	}
	want := []string{`level LDR/1 "x"`, `language 008/1 "ENG"`, `moved 260/1 "260"`, `source 650/2 "4"`, `source 880/1 "4"`, `source CAT/1 "#"`}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	if corrected, _ := a.Correct(records[0], nil); corrected != records[1] {
		t.Errorf("got %s %q", corrected.Leader(), slices.Collect(corrected.Fields()))
	}
}

func TestANewComparisonIsRunAndCounted(t *testing.T) {
	records := writtenRecords(t, "", "record A\n852 ## $bmain$hQ 1\nrecord B\n852 ## $bannex$hQ 1\nrecord C\n852 ## $hQ 2\nrecord D")
	var got []string
	summary, err := trialAuditor(t).Run(t.Context(), Catalogue{Records: numberedInputs(records), Found: func(r Result) error {
		f := r.Findings[0]
		got = append(got, fmt.Sprint(r.ID, " ", f.Rule, " ", f.Field, " ", f.Related.Record, " ", f.Related.Field))
		return nil
	}})
	want := []string{"A shelved-twice 852 ## $bmain$hQ 1 B 852 ## $bannex$hQ 1", "B shelved-twice 852 ## $bannex$hQ 1 A 852 ## $bmain$hQ 1"}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
	count := summary.Total.Rules["shelved-twice"]
	if count.Applicable != 3 || count.Failing != 2 || summary.Total.Families["trial"].Applicable != 4 {
		t.Errorf("got %+v", summary.Total)
	}
}

func TestRulesOnAnyTagCostACleanRecordNoAllocation(t *testing.T) {
	record := writtenRecords(t, "", "record r\n260 ## $aLeeds\n264 ## $aLeeds\n650 #0 $aRivers\n650 #7 $aLakes$2local\nCAT ## $ax")[0]
	check := trialAuditor(t).Checker()
	if allocations := testing.AllocsPerRun(10, func() { check(record) }); allocations != 0 || check(record) != nil {
		t.Errorf("%v allocations, findings %v", allocations, check(record))
	}
}
