package audit_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/audit"
)

// The counts are records with a finding. Where a change moves one, read the findings, and see to docs/accuracy.md.
var realSets = []struct {
	name, profile string
	counts        string
}{
	{"us-gpo.mrc.xz", "marc21", `
		isbn-price-colon:81 issn-check-digit:4 issn-form:3 link-control-number:1 link-final-punctuation:9 link-indicator:1
		link-merger-incomplete:6 link-name-period:4 link-note-missing:13 link-status-current:23 number-subfield-repeated:5
		series-brackets:6 series-call-number:1 series-entry-unjustified:2 series-final-period:597 series-indicator:6
		series-marked-untraced:27 series-numbering-dropped:7 series-numbering-in-title:59 series-numbering-mismatch:57
		series-partly-traced:2 series-punctuation:229 series-subfield-empty:2 series-subfield-repeated:1
		series-title-missing:2 series-title-repeated:14 series-untraced:6`},
	{"cz.xml", "cz", `
		isbn-binding-in-a:18 isbn-malformed:1 issn-extra-text:1 link-initial-article:2 number-subfield-repeated:1
		series-caption-case:29 series-punctuation:1 series-roman-number:2 series-untraced:4`},
	{"de.xml.xz", "marc21", `
		isbn-hyphens:12 isbn-range:3 issn-form:1 number-subfield-repeated:1 series-marked-untraced:2
		series-numbering-in-title:3 series-punctuation:1 series-subfield-repeated:1 series-title-missing:1 series-untraced:1`},
}

func TestRecordRulesOnRealRecords(t *testing.T) {
	for _, set := range realSets {
		t.Run(set.name, func(t *testing.T) {
			a, counts := mustAuditor(t, audit.Settings{Profile: set.profile}), map[string]int{}
			for _, r := range audit.ReadRealSet(t, set.name) {
				ids := ruleIDs(a.Check(r))
				slices.Sort(ids)
				for _, id := range slices.Compact(ids) {
					counts[id]++
				}
				if len(ids) > 0 {
					checkCorrection(t, a, r)
				} else if _, changed := a.Correct(r, nil); changed {
					t.Errorf("the clean record %s was changed", r.ControlNumber())
				}
			}
			var got []string
			for _, id := range slices.Sorted(maps.Keys(counts)) {
				got = append(got, fmt.Sprintf("%s:%d", id, counts[id]))
			}
			if !slices.Equal(got, strings.Fields(set.counts)) {
				t.Errorf("the counts are now %s", got)
			}
		})
	}
}

func BenchmarkRecordRules(b *testing.B) {
	for _, set := range realSets {
		b.Run(set.name, func(b *testing.B) {
			records, check := audit.ReadRealSet(b, set.name), mustAuditor(b, audit.Settings{Profile: set.profile}).Checker()
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				check(records[i%len(records)])
			}
		})
	}
}
