package audit_test

import (
	"slices"
	"strconv"
	"sync"
	"testing"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/marc"
)

func localAuditor(t *testing.T, path, applies string) *audit.Auditor {
	return mustAuditor(t, audit.Settings{LocalRules: []audit.LocalRule{{ID: "mine", XPath: path, Applies: applies, Message: "Mend {{it}}."}}})
}

func TestLocalRulesSelectWhatAUserExpects(t *testing.T) {
	r := recordOf(t, "marc21", "245 10 $aR\u030Ceky :$bmarc:record", "650 #0 $aRivers", "650 #7 $aLakes$2local", "910 ## $aAAA001$r12")
	const title, record = "245/1 245 10 $aŘeky :$bmarc:record", "/0 "
	for path, want := range map[string][]string{
		"datafield[@tag='245']":                                         {title},
		"//datafield[@tag='245']":                                       {title},
		"./datafield[@tag=245]":                                         {title},
		"marc:datafield[@tag='245']":                                    {title},
		"//marc:datafield[marc:subfield='marc:record']":                 {title},
		"/marc:record/marc:datafield[@tag='245']":                       {title},
		"record/datafield[@tag='245']":                                  {title},
		"/collection/record/datafield[@tag='245']":                      {title},
		"child::marc:datafield[@tag='245']":                             {title},
		"//*[local-name()='datafield'][@tag='245']":                     {title},
		"datafield[@tag='245'][not(../datafield[@tag='100'])]/@ind1":    {"245/1 1"},
		"datafield[@tag='650']":                                         {"650/1 650 #0 $aRivers", "650/2 650 #7 $aLakes$2local"},
		"datafield[@tag='650'][2]/subfield[@code='2']/text()":           {"650/2 $2local"},
		"datafield[@ind1=' ' and @ind2='0']/subfield":                   {"650/1 $aRivers"},
		"//subfield[starts-with(., 'Řeky')]":                            {"245/1 $aŘeky :"},
		"//subfield[matches(., '^[A-Z]{3}\\d+$')] | //subfield[. > 11]": {"040/1 $aAAA001", "910/1 $aAAA001", "910/1 $r12"},
		"controlfield[@tag='003'][. != 'CZ']":                           {"003/1 XX"},
		"leader[substring(., 19, 1) = 'i']":                             {"LDR/1 00000nam a2200000 i 4500"},
		"not(datafield[@tag='100'])":                                    {record},
		"not(//marc:datafield[@tag='245'])":                             nil,
		"count(datafield[@tag='650']) > 1":                              {record},
		"count(datafield[@tag='700'])":                                  nil,
		"datafield[@tag='910'] and not(datafield[@tag='911'])":          {record},
		"string(datafield[@tag='700'])":                                 nil,
		"//record[not(datafield[@tag='100'])]":                          {record},
		"self::record[datafield[@tag='910']]":                           {record},
		"datafield[@tag='440']":                                         nil,
	} {
		a := localAuditor(t, path, "")
		// The second round shows that an evaluation leaves nothing behind.
		for range 2 {
			var got []string
			for _, f := range a.Check(r) {
				got = append(got, f.Tag+"/"+strconv.Itoa(f.Occurrence)+" "+string([]rune(f.Field)[f.Span.Start:f.Span.End]))
				if f.Rule != "mine" || f.Severity != audit.Warning || f.Message.Text("cs") != "Mend {{it}}." {
					t.Errorf("%s: %+v", path, f)
				}
			}
			if !slices.Equal(got, want) {
				t.Errorf("%s: got %q, want %q", path, got, want)
			}
		}
	}
}

func TestALocalRuleCountsTheRecordsThatItAppliesTo(t *testing.T) {
	settings := audit.Settings{LocalRules: []audit.LocalRule{
		{ID: "mine", XPath: "not(datafield[@tag='310'])", Applies: "substring(leader, 8, 1) = 's'", Message: "Give the frequency."},
	}}
	_, summary := runOver(t, settings, recordOf(t, "", "record A"), recordOf(t, "", "record B serial"), recordOf(t, "", "record C serial", "310 ## $aAnnual"))
	if got := summary.Total.Rules["mine"]; got.Applicable != 2 || got.Failing != 1 {
		t.Errorf("got %+v", got)
	}
}

func TestLocalRulesRunOnManyGoroutines(t *testing.T) {
	a := localAuditor(t, "count(datafield[@tag='650'][1]/subfield) = 1 and not(datafield[@tag='100'])", "")
	records := []marc.Record{recordOf(t, "", "100 1# $aNovak", "650 #0 $aRivers"), recordOf(t, "", "650 #0 $aRivers")}
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			for i := range 100 {
				if got := len(a.Check(records[i%2])); got != i%2 {
					t.Errorf("%d findings in round %d", got, i)
					return
				}
			}
		})
	}
	group.Wait()
}
