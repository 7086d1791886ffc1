package audit_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/marc"
)

const oneGroup = `<ISBNRangeMessage><RegistrationGroups><Group><Prefix>978-80</Prefix>
	<Rules><Rule><Range>7000000-7999999</Range><Length>3</Length></Rule></Rules></Group></RegistrationGroups></ISBNRangeMessage>`

func TestSettingsChangeWhatIsFound(t *testing.T) {
	type rules = map[string]audit.RuleSettings
	for name, c := range map[string]struct {
		settings audit.Settings
		field    string
		want     string
	}{
		"a rule off":                 {audit.Settings{Rules: rules{"series-untraced": {Enabled: new(false)}}}, "490 1# $aRivers", ""},
		"another profile's rule on":  {audit.Settings{Rules: rules{"series-caption-case": {Enabled: new(true)}}}, "490 0# $aRivers ;$vVol. 3", "series-caption-case notice"},
		"another severity":           {audit.Settings{Rules: rules{"series-untraced": {Severity: audit.Notice}}}, "490 1# $aRivers", "series-untraced notice"},
		"created on the day":         {audit.Settings{Rules: rules{"series-untraced": {CreatedSince: time.Date(2020, 1, 1, 0, 0, 0, 0, time.FixedZone("", -3600))}}}, "490 1# $aRivers", "series-untraced error"},
		"created the day before":     {audit.Settings{Rules: rules{"series-untraced": {CreatedSince: time.Date(2020, 1, 2, 0, 0, 0, 0, time.UTC)}}}, "490 1# $aRivers", ""},
		"hyphens required":           {audit.Settings{ISBNHyphens: "require"}, "020 ## $a9788072292806", "isbn-hyphens warning"},
		"hyphens allowed":            {audit.Settings{ISBNHyphens: "allow"}, "020 ## $a978-80-7229-280-6", ""},
		"other ranges":               {audit.Settings{ISBNHyphens: "require", ISBNRanges: []byte(oneGroup)}, "020 ## $a978-80-722-9280-6", ""},
		"a local subfield":           {audit.Settings{LocalSubfields: map[string]string{"490": "0"}}, "490 0# $aRivers$0a$0b", ""},
		"a local subfield elsewhere": {audit.Settings{LocalSubfields: map[string]string{"020": "0"}}, "490 0# $aRivers$0a", "series-subfield-undefined error"},
	} {
		var got []string
		for _, f := range mustAuditor(t, c.settings).Check(recordOf(t, "marc21", c.field)) {
			got = append(got, f.Rule, string(f.Severity))
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s: got %v, want %q", name, got, c.want)
		}
	}
}

func TestTheYearOfCreationIsTheLatestThatIsNotInTheFuture(t *testing.T) {
	a := mustAuditor(t, audit.Settings{Rules: map[string]audit.RuleSettings{"series-untraced": {CreatedSince: time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)}}})
	for entered, want := range map[string]int{"260615": 1, "000101": 1, "260701": 0, "991231": 0, "200230": 0, "201301": 0, "      ": 0, "": 0} {
		if got := len(a.Check(bookOf(t, "008 "+entered, "490 1# $aRivers"))); got != want {
			t.Errorf("entered %q: %d findings", entered, got)
		}
	}
}

func TestWrongSettingsAreNamed(t *testing.T) {
	local := func(r audit.LocalRule) audit.Settings { return audit.Settings{LocalRules: []audit.LocalRule{r}} }
	for want, settings := range map[string]audit.Settings{
		`no profile "sk"; use one of marc21, cz, ua`: {Profile: "sk"},
		"use forbid, require or allow":               {ISBNHyphens: "yes"},
		"it has no RegistrationGroups":               {ISBNRanges: []byte("<html/>")},
		`the nearest is "isbn-hyphens"`:              {Rules: map[string]audit.RuleSettings{"isbn-hyphen": {}}},
		`severity "fatal"`:                           {Rules: map[string]audit.RuleSettings{"isbn-label": {Severity: "fatal"}}},
		`declared for "008"`:                         {LocalSubfields: map[string]string{"008": "x"}},
		"in a waiver":                                {Waivers: []audit.Waiver{{Rule: "isbn"}}},
		"cannot have the ID":                         local(audit.LocalRule{ID: "my rule", XPath: "leader", Message: "M"}),
		"two rules with the ID":                      local(audit.LocalRule{ID: "isbn-label", XPath: "leader", Message: "M"}),
		"mine: it has no message":                    local(audit.LocalRule{ID: "mine", XPath: "leader"}),
		"mine: it has no XPath":                      local(audit.LocalRule{ID: "mine", Message: "M"}),
		`no family "title"`:                          local(audit.LocalRule{ID: "mine", XPath: "leader", Message: "M", Family: "title"}),
		`"datafield[@tag=" is not XPath`:             local(audit.LocalRule{ID: "mine", XPath: "datafield[@tag=", Message: "M"}),
		`"nosuch(1)" is not XPath`:                   local(audit.LocalRule{ID: "mine", XPath: "leader", Applies: "nosuch(1)", Message: "M"}),
	} {
		if _, err := audit.New(settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAFingerprintChangesWithWhatTheRuleRestsOn(t *testing.T) {
	type rules = map[string]audit.RuleSettings
	plain := mustAuditor(t, audit.Settings{}).Rules()
	for want, settings := range map[string]audit.Settings{
		"":             {Rules: rules{"isbn-label": {Severity: audit.Error}, "issn-form": {Enabled: new(false)}}},
		"isbn-label":   {Rules: rules{"isbn-label": {CreatedSince: auditDay}}},
		"isbn-hyphens": {ISBNHyphens: "allow"},
		"isbn-range":   {ISBNRanges: []byte(oneGroup)},
		"link-subfield-empty link-subfield-repeated link-subfield-undefined link-target-missing": {LocalSubfields: map[string]string{"780": "e"}},
	} {
		var changed []string
		for _, rule := range mustAuditor(t, settings).Rules() {
			if before, _ := audit.FindRule(plain, rule.ID); before.Fingerprint() != rule.Fingerprint() {
				changed = append(changed, rule.ID)
			}
		}
		if got := strings.Join(changed, " "); got != want {
			t.Errorf("changed %q, want %q", got, want)
		}
	}
}

func TestAFindingKeepsItsIDThroughEditsElsewhere(t *testing.T) {
	a := mustAuditor(t, audit.Settings{})
	id := func(lines ...string) string {
		findings := a.Check(recordOf(t, "marc21", lines...))
		return findings[len(findings)-1].ID
	}
	first := id("020 ## $a0385133554")
	if id("020 ## $a0160833087", "020 ## $a0385133554$qpbk.", "245 00 $aAnother title") != first {
		t.Error("the ID changed with other fields and subfields")
	}
	if id("020 ## $a0385133555") == first || id("record other", "020 ## $a0385133554") == first {
		t.Error("another number or record has the same ID")
	}
}

func TestOtherKindsOfRecordAreNotChecked(t *testing.T) {
	faulty, _ := marc.ParseField("020 ## $aCZ$b123")
	fixed := marc.ControlField("008", "200101")
	for want, r := range map[audit.Reason]marc.Record{
		audit.AuthorityRecord: marc.NewRecord("00000nz  a2200000n  4500", fixed, faulty),
		audit.HoldingsRecord:  marc.NewRecord("00000ny  a2200000   4500", fixed, faulty),
		audit.UNIMARCRecord:   marc.NewRecord("00000nam0 2200000   450 ", faulty, marc.DataField("100", ' ', ' ', marc.Subfield{Code: 'a', Value: "20200101d2020    m  y0frey50      ba"})),
		audit.OversizedRecord: marc.NewRecord("00000nam a2200000 i 4500", append(slices.Repeat([]marc.Field{faulty}, 1001), fixed)...),
	} {
		results, _ := runOver(t, audit.Settings{}, r)
		if len(results) != 1 || results[0].NotChecked != want || results[0].Findings != nil || strings.HasPrefix(want.Text("uk"), "[") {
			t.Errorf("%s: %+v", want, results)
		}
	}
}

func TestACleanRecordCostsNoAllocation(t *testing.T) {
	for profile, isbn := range map[string]string{"marc21": "9788072292806", "cz": "978-80-7229-280-6"} {
		check := mustAuditor(t, audit.Settings{Profile: profile}).Checker()
		r := recordOf(t, profile, "record A serial 1950-1960", "020 ## $a"+isbn+"$q(pbk.) :$c5", "022 ## $a0075-2363", "490 1# $aRivers,$x1211-7366 ;$vno. 3",
			"780 00 $aAcme.$tNews$x0071-8246$w(XX)1", "785 00 $tReview", "830 #0 $aRivers (Leeds),$x1211-7366 ;$v3.")
		if allocations := testing.AllocsPerRun(10, func() { check(r) }); allocations != 0 || check(r) != nil {
			t.Errorf("%s: %v allocations, findings %v", profile, allocations, ruleIDs(check(r)))
		}
	}
}
