package audit_test

import (
	"flag"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/unicode/norm"
	"pgregory.net/rapid"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/marc"
)

// checkCorrection holds a record to the promises of safe fixes, and returns how many it has.
func checkCorrection(t interface{ Errorf(string, ...any) }, a *audit.Auditor, r marc.Record) (safe int) {
	before := a.Check(r)
	for _, found := range before {
		if !found.Safe {
			continue
		}
		safe++
		fixed, changed := a.Correct(r, func(f audit.Finding) bool { return !reflect.DeepEqual(f, found) })
		after := a.Check(fixed)
		if !changed || countOf(after, found.Rule) >= countOf(before, found.Rule) {
			t.Errorf("%s stays after %q became %q", found.Rule, found.Field, found.Fix)
		}
		for _, f := range after {
			if countOf(after, f.Rule) > countOf(before, f.Rule) {
				t.Errorf("%s of %q adds %s", found.Rule, found.Field, f.Rule)
			}
		}
	}
	corrected, changed := a.Correct(r, nil)
	if changed != (safe > 0) || changed == (corrected == r) {
		t.Errorf("%d safe fixes in %s, and changed is %v", safe, r.ControlNumber(), changed)
	}
	if again, changed := a.Correct(corrected, nil); changed || again != corrected {
		t.Errorf("a second pass changes %s", r.ControlNumber())
	}
	if changed {
		checkRestIsUntouched(t, before, r, corrected)
	}
	return safe
}

func countOf(findings []audit.Finding, rule string) (n int) {
	for _, f := range findings {
		if f.Rule == rule {
			n++
		}
	}
	return n
}

func checkRestIsUntouched(t interface{ Errorf(string, ...any) }, findings []audit.Finding, r, corrected marc.Record) {
	rest := func(r marc.Record) []marc.Field {
		return slices.DeleteFunc(slices.Collect(r.Fields()), func(field marc.Field) bool {
			return slices.ContainsFunc(findings, func(f audit.Finding) bool { return f.Tag == field.Tag() })
		})
	}
	if r.Leader() != corrected.Leader() || !slices.Equal(rest(r), rest(corrected)) {
		t.Errorf("correcting %s changed a field that had no finding", r.ControlNumber())
	}
}

// fragments are what the rules look for, and what lies next to it.
var fragments = strings.Split(`0385133553|978-80-7229-280-6|9788072292806|80-7203-717-x|978–66–1383–899–5|385133553|M-706574-00-4|1211-7366|0749470x|0075-2364|`+
	`ISBN |ISSN |e-ISSN |(Brož.)|(váz.)|Řeky|River studies|The |L'|U. S. A.|Řada A|Series |New series|Svazek |sv. |třetí|XIV|12|1936-|xx0000001|(XX)1|`+
	` ;|;|,|.|. |.  | :| =| /|(|)|<|>|[|]| |...|?|&amp;|`+"\u200e|\u0098|\u00a0|é", "|")

var subfieldCodes = map[string]string{
	"020": "aaaqqcz", "902": "aaq", "022": "aaylz", "440": "anpvx", "490": "aaavvxl3", "800": "adettv74", "811": "ajtn",
	"830": "aaanpvvx0", "780": "aattxwz", "785": "aattxwg", "880": "aavxt", "500": "a", "580": "a",
}

func drawRecord(t *rapid.T) marc.Record {
	fields := []marc.Field{
		marc.ControlField("001", "1"), marc.ControlField("005", "20200101120000.0"),
		marc.ControlField("008", "200101c19699999xr                  "+rapid.SampledFrom([]string{"eng", "cze", "fre"}).Draw(t, "language")+" d"),
		marc.DataField("245", '0', '0', marc.Subfield{Code: 'a', Value: "R\u030Ceky  ."}),
	}
	tags := []string{"020", "020", "902", "022", "440", "490", "490", "490", "800", "811", "830", "830", "780", "785", "785", "880", "500", "580"}
	for _, tag := range rapid.SliceOfN(rapid.SampledFrom(tags), 1, 4).Draw(t, "tags") {
		var subfields []marc.Subfield
		if tag == "880" {
			subfields = []marc.Subfield{{Code: '6', Value: rapid.SampledFrom(tags).Draw(t, "linked") + "-01"}}
		}
		for _, code := range rapid.SliceOfN(rapid.SampledFrom([]rune(subfieldCodes[tag])), 0, 4).Draw(t, "codes") {
			parts := rapid.SliceOfN(rapid.SampledFrom(fragments), 0, 4).Draw(t, "text")
			subfields = append(subfields, marc.Subfield{Code: code, Value: strings.Join(parts, "")})
		}
		indicator := rapid.SampledFrom([]rune("  00117468"))
		fields = append(fields, marc.DataField(tag, indicator.Draw(t, "ind1"), indicator.Draw(t, "ind2"), subfields...))
		if rapid.IntRange(0, 9).Draw(t, "twice") == 9 {
			fields = append(fields, fields[len(fields)-1])
		}
	}
	return marc.NewRecord(rapid.SampledFrom([]string{"00000nam a2200000 i 4500", "00000nas a2200000 a 4500", "00000nas a2200000 c 4500"}).Draw(t, "leader"), fields...)
}

// wholeFields are right and wrong fields for the rules on the whole record, which drawWholeRecord spoils further.
var wholeFields = strings.Split(`005 20200101120000.0|006 m     o  d        |006 a     ss   f000 02|007 ta|007 ta|007 cr cn|007 he em024|`+
	`008 200101s2020    xxu           000 0 eng d|008 200101s2020----xr-----e------000-0-cze--|008 820503d198104  cs            000 b ger|`+
	`010 ## $a2107000001|024 3# $a123456789012|035 ## $a(OCoLC)NEW|040 ## $aAAA001$beng$erda|041 0# $aengfre$hčes|043 ## $an-us$ae-xr----|`+
	`100 1# $aŘíha, Jan$4aut|110 2# $aMillers|245 10 $aThe mills|245 13 $aŘeky a mlýny|264 #1 $c2002|300 ## $a96 pages$s24 cm|`+
	`336 ## $atext$btext|337 ## $acomputer$bc$2rdacontent|338 ## $alist$bnc|490 0# $aŘeky|500 ## $aPoznámka|650 #0 $aŘeky$2czenas|`+
	`776 08 $iPrint:$w(OCoLC)1|880 ## $6500-01$aПримітка|910 ## $aaaa01`, "|")

func drawWholeRecord(t *rapid.T) marc.Record {
	fields := []marc.Field{marc.ControlField("001", "1")}
	for _, line := range rapid.SliceOfN(rapid.SampledFrom(wholeFields), 1, 8).Draw(t, "fields") {
		if !strings.HasPrefix(line, "00") {
			indicators := rapid.SampledFrom([]string{line[4:6], line[4:6], line[4:6], "1#", "#7", "00", "x#"}).Draw(t, "indicators")
			line = line[:4] + indicators + line[6:] + rapid.SampledFrom([]string{"", "", "", "$a", "$x ", "$aěž", "$9x", "$ý1"}).Draw(t, "more")
		}
		f, err := marc.ParseField(line)
		if err != nil {
			t.Fatal(err)
		}
		fields = append(fields, slices.Repeat([]marc.Field{f}, rapid.SampledFrom([]int{1, 1, 1, 2}).Draw(t, "copies"))...)
	}
	leaders := []string{"00000nam a2200000 i 4500", "00000nam a22000007a 4500", "00000sas a2200000 cr4500", "00000nam-a2200000-a-4500", "nam a22"}
	return marc.NewRecord(rapid.SampledFrom(leaders).Draw(t, "leader"), fields...)
}

// forAllRecords checks a property under each profile. The -rapid flags override its seed and length.
func forAllRecords(t *testing.T, property func(*rapid.T, *audit.Auditor, marc.Record)) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "2000", "rapid.nofailfile": "true"} {
		if setting := flag.Lookup(name); setting.Value.String() == setting.DefValue {
			if err := setting.Value.Set(value); err != nil {
				t.Fatal(err)
			}
			t.Cleanup(func() { _ = setting.Value.Set(setting.DefValue) })
		}
	}
	auditors, wholeAuditors := map[string]*audit.Auditor{}, map[string]*audit.Auditor{}
	for _, profile := range audit.Profiles() {
		auditors[profile] = mustAuditor(t, audit.Settings{Profile: profile})
		wholeAuditors[profile] = mustAuditor(t, audit.Settings{Profile: profile, WholeRecord: true})
	}
	rapid.Check(t, func(t *rapid.T) {
		profile := rapid.SampledFrom(audit.Profiles()).Draw(t, "profile")
		r := drawRecord(t)
		property(t, auditors[profile], r)
		property(t, wholeAuditors[profile], r)
		property(t, wholeAuditors[profile], drawWholeRecord(t))
	})
}

func TestSafeFixesKeepTheirPromises(t *testing.T) {
	safe := 0
	forAllRecords(t, func(t *rapid.T, a *audit.Auditor, r marc.Record) { safe += checkCorrection(t, a, r) })
	for _, c := range recordCases(t) {
		checkCorrection(t, mustAuditor(t, audit.Settings{Profile: c.Profile, WholeRecord: c.WholeRecord}), c.Records[0])
	}
	least := 100
	if testing.Short() {
		// rapid then draws a fifth as many records.
		least /= 5
	}
	if safe < least {
		t.Errorf("only %d safe fixes were drawn", safe)
	}
}

// An edit of the leader or a control field ends its finding, and changes nothing else.
func TestEditsOfControlFieldsKeepTheirPromises(t *testing.T) {
	edited := map[string]bool{}
	forAllRecords(t, func(t *rapid.T, a *audit.Auditor, r marc.Record) {
		before := a.Check(r)
		for _, found := range before {
			isControl := found.Tag == "LDR" || strings.HasPrefix(found.Tag, "00")
			if !isControl || len(found.Edits) == 0 {
				continue
			}
			edited[found.Tag] = true
			mended := audit.ApplyEdits(r, found.Edits)
			if countOf(a.Check(mended), found.Rule) >= countOf(before, found.Rule) {
				t.Errorf("%s stays after %q became %q", found.Rule, found.Field, found.Fix)
			}
			if found.Tag == "LDR" {
				if len(mended.Leader()) != len(r.Leader()) {
					t.Errorf("the leader %q became %q", r.Leader(), mended.Leader())
				}
				mended = marc.NewRecord(r.Leader(), slices.Collect(mended.Fields())...)
			}
			checkRestIsUntouched(t, []audit.Finding{found}, r, mended)
		}
	})
	if !edited["LDR"] || !edited["007"] {
		t.Errorf("only %v were edited", edited)
	}
}

func TestFindingsAreWellFormedAndTheSameInEitherNormalForm(t *testing.T) {
	forAllRecords(t, func(t *rapid.T, a *audit.Auditor, r marc.Record) {
		composed, ids := a.Check(normalised(r, norm.NFC)), map[string]bool{}
		if decomposed := a.Check(normalised(r, norm.NFD)); !reflect.DeepEqual(composed, decomposed) {
			t.Errorf("NFC gives %v\nNFD gives %v", composed, decomposed)
		}
		for _, f := range composed {
			audit.CheckWording(t, f)
			if ids[f.ID] || len(f.ID) != 10 {
				t.Errorf("the ID %q is not new, or not of 10 characters", f.ID)
			}
			ids[f.ID] = true
		}
	})
}

func normalised(r marc.Record, form norm.Form) marc.Record {
	fields := slices.Collect(r.Fields())
	for i, f := range fields {
		if f.IsControl() {
			continue
		}
		subfields := slices.Collect(f.Subfields())
		for j := range subfields {
			subfields[j].Value = form.String(subfields[j].Value)
		}
		ind1, ind2 := f.Indicators()
		fields[i] = marc.DataField(f.Tag(), ind1, ind2, subfields...)
	}
	return marc.NewRecord(r.Leader(), fields...)
}

func TestCorrectKeepsTheNormalFormAndTheOtherFields(t *testing.T) {
	a := mustAuditor(t, audit.Settings{Profile: "cz"})
	faulty := recordOf(t, "cz", "020 ^^ $aISBN 9788072292806$q(vázáno).", "020 ## $a80-7203-717-1", "490 0# $aŽlutá řada$vSvazek 3 ;", "490 0# $aŘeky")
	right := recordOf(t, "cz", "020 ^^ $a978-80-7229-280-6$q(vázáno)", "020 ## $a80-7203-717-1", "490 0# $aŽlutá řada ;$vsvazek 3", "490 0# $aŘeky")
	for _, form := range []norm.Form{norm.NFC, norm.NFD} {
		if got, _ := a.Correct(normalised(faulty, form), nil); got != normalised(right, form) {
			t.Errorf("got %+q", slices.Collect(got.Fields()))
		}
	}
}

func TestCorrectHoldsBackWhatIsSkipped(t *testing.T) {
	r := recordOf(t, "marc21", "020 ## $a0-385-13355-3", "490 0# $aRivers$v3")
	got, _ := mustAuditor(t, audit.Settings{}).Correct(r, func(f audit.Finding) bool { return f.Rule == "isbn-hyphens" })
	if got != recordOf(t, "marc21", "020 ## $a0-385-13355-3", "490 0# $aRivers ;$v3") {
		t.Errorf("got %q", slices.Collect(got.Fields()))
	}
}

func TestAFixThatNeedsJudgementIsNotSafe(t *testing.T) {
	for _, lines := range []string{
		"020 ## $ae-ISBN 0385133553",
		"020 ## $aISBN (invalid) 0385133553",
		"490 0# $aRiver studies.",
		"490 0# $aRivers ;$v3$aMaps",
		"490 0# $aRivers, ISSN 1211-7367",
		// Deleting the twin would leave a split into one.
		"785 06 $tNews\n785 06 $tNews",
	} {
		a, r := mustAuditor(t, audit.Settings{}), recordOf(t, "marc21", lines)
		if findings := a.Check(r); len(findings) != 1 || len(findings[0].Edits) == 0 || findings[0].Safe {
			t.Errorf("%s gives %+v", lines, findings)
		}
	}
}
