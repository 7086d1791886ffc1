package audit_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/marc"
)

func TestAFindingThatComparesTwoFieldsNamesTheOther(t *testing.T) {
	for id, fields := range map[string]struct{ faulty, other string }{
		"isbn-check-digit":          {"020 ## $a9780160833086", "020 ## $a0160833086"},
		"isbn-repeated":             {"020 ## $a0385133553 :$cUSD 5.00", "020 ## $a0385133553"},
		"issn-check-digit":          {"490 1# $aAnnals,$x1211-7636", "830 #0 $aAnnals,$x1211-7366"},
		"issn-contradiction":        {"022 ## $z0075-2363", "022 ## $a0075-2363"},
		"series-issn-mismatch":      {"830 #0 $aAnnals,$x0071-8246", "490 1# $aAnnals,$x1211-7366"},
		"series-marked-untraced":    {"490 0# $aAnnals", "830 #0 $aAnnals."},
		"series-numbering-dropped":  {"830 #0 $aAnnals.", "490 1# $aAnnals ;$v3"},
		"series-numbering-mismatch": {"830 #0 $aAnnals ;$v8.", "490 1# $aAnnals ;$v3"},
		"series-title-missing":      {"830 #0 $a88-238.", "490 1# $aAnnals ;$v88-238"},
	} {
		found := mustAuditor(t, audit.Settings{}).Check(recordOf(t, "marc21", fields.other, fields.faulty))
		if len(found) != 1 || found[0].Rule != id || found[0].Field != fields.faulty || found[0].Compared != fields.other {
			t.Errorf("%s: got %+v", id, found)
		}
	}
}

func TestASlipThatMayBeAMiscodingHasNoSafeFix(t *testing.T) {
	for lines, safe := range map[string]bool{
		"490 0# $aAnnals,$v12":                         true,
		"490 0# $aAnnals,$v1211-7366":                  false,
		"490 0# $aAnnals publ.;$v12":                   true,
		"490 0# $aAnnals of Puvill.$v2":                false,
		"490 0# $aAnnals$x1211-7366":                   true,
		"490 0# $aAnnals ;$x1211-7366":                 false,
		"490 0# $aAnnals ;$v3 =$v12":                   true,
		"490 0# $aAnnals ;$v3 =$vAnnales":              false,
		"490 1# $aWorks\n800 1# $aNovak, Ann,$tWorks.": true,
		"490 1# $aWorks\n800 1# $aNovak, Ann:$tWorks.": false,
	} {
		found := mustAuditor(t, audit.Settings{}).Check(recordOf(t, "marc21", lines))
		if len(found) != 1 || found[0].Fix == "" || found[0].Safe != safe {
			t.Errorf("%s: got %+v", lines, found)
		}
	}
}

func TestHyphensThatAreForbiddenOnPurposeAreAFaultInAnyLanguage(t *testing.T) {
	german := recordOf(t, "marc21", "record r lang=ger", "020 ## $a978-3-16-148410-0")
	for name, s := range map[string]audit.Settings{
		"configuration": {ISBNHyphens: "forbid"},
		"own profile":   {Profile: "ours.toml", ProfileFile: []byte("extends = 'marc21'\nisbn_hyphens = 'forbid'")},
	} {
		if got := ruleIDs(mustAuditor(t, s).Check(german)); !slices.Equal(got, []string{"isbn-hyphens"}) {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestHyphensThatMayBeMeantAreRemovedByNoSafeFix(t *testing.T) {
	const hyphenated, lowerCase = "020 ## $a978-80-260-9077-9", "020 ## $a83-87558-80-x"
	for _, c := range []struct {
		language, cataloguing, isbn, hyphens string
		safe                                 bool
	}{
		{"cze", "040 ## $aAAA001", hyphenated, "", false},
		{"cze", "040 ## $aAAA001", hyphenated, "forbid", true},
		{"cze", "040 ## $aAAA001$beng", hyphenated, "", true},
		{"eng", "040 ## $aAAA001", hyphenated, "", true},
		{"eng", "040 ## $aAAA001$beng", lowerCase, "", false},
		{"eng", "040 ## $aAAA001$beng", lowerCase, "forbid", true},
		{"pol", "040 ## $aAAA001$bpol", lowerCase, "", true},
	} {
		r := recordOf(t, "marc21", "record r lang="+c.language, c.isbn, c.cataloguing)
		found := mustAuditor(t, audit.Settings{ISBNHyphens: c.hyphens}).Check(r)
		if len(found) != 1 || found[0].Fix == "" || found[0].Safe != c.safe {
			t.Errorf("%+v: got %+v", c, found)
		}
	}
}

func TestAnInvisibleCharacterInANumberIsNamed(t *testing.T) {
	for line, name := range map[string]string{"020 ## $a0385\u00ad133553": "U+00AD", "022 ## $a1211\u00967366": "U+0096"} {
		found := mustAuditor(t, audit.Settings{}).Check(recordOf(t, "marc21", line))
		if len(found) != 1 || !strings.Contains(found[0].Message.Text("en"), name) {
			t.Errorf("%q: got %+v", line, found)
		}
	}
}

func TestAFieldWithoutSubfieldsIsOneFaultAndKeepsItsText(t *testing.T) {
	const document = `<record><leader>00000nam a2200000 i 4500</leader><controlfield tag="001">1</controlfield>
		<datafield tag="245" ind1="0" ind2="0"><subfield code="a">Title</subfield></datafield>
		<datafield tag="490" ind1=" " ind2=" ">River studies</datafield>
		<datafield tag="780" ind1="0" ind2="0">Harbour news</datafield>
		<datafield tag="780" ind1="0" ind2="0">Sea post</datafield></record>`
	r, err := marc.NewReader(strings.NewReader(document), marc.ReadOptions{}).Read()
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, f := range mustAuditor(t, audit.Settings{}).Check(r) {
		audit.CheckWording(t, f)
		got = append(got, f.Rule+": "+f.Field)
	}
	want := []string{
		"series-subfield-undefined: 490 ## River studies",
		"link-subfield-undefined: 780 00 Harbour news",
		"link-subfield-undefined: 780 00 Sea post",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
