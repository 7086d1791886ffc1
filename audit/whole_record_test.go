package audit_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/marc"
)

func TestWholeRecordRulesAreOffUnlessAskedFor(t *testing.T) {
	r := recordOf(t, "cz", "010 ## $a123", "548 ## $aNote.", "776 08 $iPrint version:", "910 ## $aaaa01")
	if got := ruleIDs(mustAuditor(t, audit.Settings{Profile: "cz"}).Check(r)); got != nil {
		t.Errorf("by default: %v", got)
	}
	if got := ruleIDs(mustAuditor(t, audit.Settings{Profile: "cz", WholeRecord: true}).Check(r)); len(got) != 4 {
		t.Errorf("when asked for: %v", got)
	}
	one := audit.Settings{Rules: map[string]audit.RuleSettings{"field-undefined": {Enabled: new(true)}}}
	if got := ruleIDs(mustAuditor(t, one).Check(r)); !slices.Equal(got, []string{"field-undefined"}) {
		t.Errorf("with one rule on: %v", got)
	}
}

func TestTheSwitchLeavesTheOtherRulesFingerprints(t *testing.T) {
	for _, profile := range audit.Profiles() {
		on := mustAuditor(t, audit.Settings{Profile: profile, WholeRecord: true, LocalTags: []string{"548"}}).Rules()
		for _, r := range mustAuditor(t, audit.Settings{Profile: profile}).Rules() {
			if same, err := audit.FindRule(on, r.ID); err != nil || same.Fingerprint() != r.Fingerprint() {
				t.Errorf("%s in %s has another fingerprint", r.ID, profile)
			}
		}
	}
}

func TestAFaultInCodedDataNamesAndMarksItsPosition(t *testing.T) {
	for _, c := range []struct{ record, position, marked, allowed string }{
		{"ldr/08=s", "Leader/08 (type of control)", "s", "#, a"},
		{"ldr/07=#", "Leader/07", " ", "a, b, c, d, i, m, s"},
		{"ldr/19=r", "LDR/19", "r", "#, a, b, c"},
		{"desc=a rules=rda", "Leader/18", "a", "Use i"},
		{"008/00=010995", "008/00-05", "010995", "240131"},
		{"008/06=m19801970", "008/07-14", "m19801970", "earlier year first"},
		{"008/22=x", "008/22", "x", "#, a, b, c, d, e, f, g, j"},
		{"country=ont", "008/15-17", "ont", "gw"},
		{"lang=ENG", "008/35-37", "ENG", "eng"},
		{"006=m#####x##d", "006/06", "x", "o, q"},
		{"007=cy", "007/01", "y", "r, s, u, z"},
	} {
		findings := mustAuditor(t, audit.Settings{WholeRecord: true}).Check(recordOf(t, "marc21", "record r "+c.record))
		if len(findings) == 0 {
			t.Errorf("%s gives nothing", c.record)
			continue
		}
		f := findings[0]
		text, marked := f.Message.Text("en"), f.Field[f.Span.Start:f.Span.End]
		if marked != c.marked || !strings.Contains(text, c.position) || !strings.Contains(text, c.allowed) {
			t.Errorf("%s marks %q, and says: %s", c.record, marked, text)
		}
	}
}

// Each declaration ends a finding, in the settings and in a profile alike, and counts as a change of its rule.
func TestDeclarations(t *testing.T) {
	type lists = map[string][]string
	for _, c := range []struct {
		line, rule, inProfile string
		settings              audit.Settings
	}{
		{"548 ## $aNote.", "field-undefined", `local_tags = ["548"]`, audit.Settings{LocalTags: []string{"548"}}},
		{"650 #8 $aMills.", "field-indicator", `local_indicators.650 = ["ind2=8"]`, audit.Settings{LocalIndicators: lists{"650": {"ind2=8"}}}},
		{"490 ## $aMills", "series-indicator", `local_indicators.490 = ["ind1=#"]`, audit.Settings{LocalIndicators: lists{"490": {"ind1=#"}}}},
		{"300 ## $a9 p.$sx", "field-subfield-undefined", `local_subfields.300 = "s"`, audit.Settings{LocalSubfields: map[string]string{"300": "s"}}},
		{"041 0# $aeng$aqsl", "code-language", `local_codes.language = ["qsl"]`, audit.Settings{LocalCodes: lists{"language": {"qsl"}}}},
		{"043 ## $ae-cz---", "code-area", `local_codes.area = ["e-cz"]`, audit.Settings{LocalCodes: lists{"area": {"e-cz---"}}}},
		{"record r ldr/17=N", "fixed-code", `local_codes."LDR/17" = ["N"]`, audit.Settings{LocalCodes: lists{"LDR/17": {"N"}}}},
		{"336 ## $atext$btx", "type-code", `local_codes.336 = ["tx"]`, audit.Settings{LocalCodes: lists{"336": {"tx"}}}},
	} {
		r, plain := recordOf(t, "marc21", c.line), mustAuditor(t, audit.Settings{WholeRecord: true})
		if got := ruleIDs(plain.Check(r)); !slices.Equal(got, []string{c.rule}) {
			t.Errorf("%s gives %v", c.line, got)
		}
		before, _ := audit.FindRule(plain.Rules(), c.rule)
		for _, s := range []audit.Settings{c.settings, {Profile: "own.toml", ProfileFile: []byte("extends = 'marc21'\n" + c.inProfile)}} {
			s.WholeRecord = true
			declared := mustAuditor(t, s)
			after, _ := audit.FindRule(declared.Rules(), c.rule)
			if got := ruleIDs(declared.Check(r)); got != nil || after.Fingerprint() == before.Fingerprint() {
				t.Errorf("with %s, %s gives %v, or its fingerprint stays", c.inProfile, c.line, got)
			}
		}
	}
}

func TestAWrongDeclarationIsRefusedWithItsLine(t *testing.T) {
	for line, want := range map[string]string{
		`local_tags = ["24"]`:                 "give three digits",
		`local_tags = ["490"]`:                "has rules of its own",
		`local_indicators.650 = ["8"]`:        `write it as "ind2=8"`,
		`local_indicators.008 = ["ind1=1"]`:   "no data field",
		`local_codes.languages = ["qsl"]`:     "use language, country",
		`local_codes.language = ["qaa, qab"]`: "its own quotes",
		`local_indicators.880 = ["ind1=7"]`:   "the tag in its $6",
		`local_codes."008/22" = ["xy"]`:       "one character",
		`minimal_record.rda_book = ["245 a"]`: `such as "040$a"`,
	} {
		_, err := audit.New(audit.Settings{Profile: "own.toml", ProfileFile: []byte("extends = 'cz'\n" + line)})
		if text := fmt.Sprint(err); !strings.Contains(text, want) || !strings.Contains(text, "2") {
			t.Errorf("%s gives %v", line, err)
		}
	}
}

// Results wait until the practices are known, the first in memory and the rest packed.
func TestManyWaitingResultsKeepTheirOrder(t *testing.T) {
	const size = 5200
	records := slices.Repeat([]marc.Record{recordOf(t, "marc21", "010 ## $a123", "548 ## $aNote.")}, size)
	var last int64
	_, err := mustAuditor(t, audit.Settings{WholeRecord: true}).Run(t.Context(), audit.Catalogue{
		Records: audit.NumberedInputs(records),
		Found: func(r audit.Result) error {
			last++
			if r.Key != last || len(r.Findings) != 1 || r.Findings[0].Rule != "lccn-malformed" {
				return fmt.Errorf("result %d is %+v", last, r)
			}
			return nil
		},
	})
	if err != nil || last != size {
		t.Errorf("%d results: %v", last, err)
	}
}

func TestACopyIsFoundAmongManyFields(t *testing.T) {
	var lines []string
	for i := range 100 {
		lines = append(lines, fmt.Sprintf("650 #0 $aSubject %d.", i%99))
	}
	findings := mustAuditor(t, audit.Settings{WholeRecord: true}).Check(recordOf(t, "marc21", lines...))
	if len(findings) != 1 || findings[0].Rule != "field-duplicate" || findings[0].Occurrence != 100 {
		t.Errorf("got %+v", findings)
	}
}
