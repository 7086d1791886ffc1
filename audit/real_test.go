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

// These are the records with a finding of a rule on the whole record, less house practice.
var wholeRecordCounts = map[string]string{
	"us-gpo.mrc.xz": `
		code-area:21 code-country:3 code-obsolete:5 field-duplicate:25 field-indicator:152 field-obsolete:183 field-repeated:1
		field-script-link:1 field-source-conflict:3 field-source-missing:1 field-subfield-empty:4 field-subfield-repeated:40
		field-subfield-undefined:42 field-subfield-unknown:10 field-undefined:2 fixed-code:4 fixed-date-mismatch:279
		fixed-dates:29 fixed-detail:37 fixed-language-mismatch:11 fixed-length:1 fixed-rules-mismatch:993 lccn-malformed:8
		oclc-malformed:21 related-control-number:5 related-direction:2 related-self:25 related-target-missing:1
		related-title-mismatch:8 title-added-entry:9 title-article:22 title-missing:1 title-nonfiling:35 type-carrier:1
		type-code:2 type-form:180 type-list:26 type-term:34`,
	"cz.xml": `
		cnb-malformed:1 code-obsolete:9 field-duplicate:4 field-indicator:1 field-obsolete:1 field-source-missing:7 fixed-code:1
		fixed-dates:1 fixed-detail:1 konspekt-category:1 minimal-missing:9`,
	"de.xml.xz": `
		barcode-invalid:1 code-country:1 code-language:4 dnb-malformed:3 doi-malformed:4 field-duplicate:36 field-indicator:15
		field-obsolete:2 field-repeated:1 field-script-link:1 field-subfield-repeated:4 field-undefined:1 fixed-code:3
		fixed-date-mismatch:2 fixed-dates:3 fixed-detail:3 fixed-length:1 fixed-rules-mismatch:1 title-added-entry:1
		title-article:3 type-form:1`,
}

func TestWholeRecordRulesOnRealRecords(t *testing.T) {
	for _, set := range realSets {
		t.Run(set.name, func(t *testing.T) {
			a, records := mustAuditor(t, audit.Settings{Profile: set.profile, WholeRecord: true}), audit.ReadRealSet(t, set.name)
			summary, err := a.Run(t.Context(), audit.Catalogue{Records: audit.NumberedInputs(records), Complete: true, Found: func(r audit.Result) error {
				if len(r.Findings) > 0 {
					checkCorrection(t, a, records[r.Key-1])
				}
				return nil
			}})
			if err != nil {
				t.Fatal(err)
			}
			var got []string
			for _, r := range a.Rules() {
				if failing := summary.Total.Rules[r.ID].Failing; r.WholeRecord && failing > 0 {
					got = append(got, fmt.Sprintf("%s:%d", r.ID, failing))
				}
			}
			slices.Sort(got)
			if !slices.Equal(got, strings.Fields(wholeRecordCounts[set.name])) {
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
