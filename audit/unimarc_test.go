package audit

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/marcaudit/marcaudit/internal/testenv"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/marc"
)

func unimarcRecord(t *testing.T, lines ...string) marc.Record {
	t.Helper()
	return writtenRecords(t, "", "record r unimarc serial\n"+strings.Join(lines, "\n"))[0]
}

func summarise(t *testing.T, s Settings, records ...marc.Record) Summary {
	t.Helper()
	a, err := New(s)
	if err != nil {
		t.Fatal(err)
	}
	summary, err := a.Run(t.Context(), Catalogue{Records: numberedInputs(records), Complete: true})
	if err != nil {
		t.Fatal(err)
	}
	return summary
}

func TestExamplesInUNIMARC(t *testing.T) {
	audited := func(example string) wholeAudit {
		if !strings.HasPrefix(example, "record ") {
			example = "record r unimarc\n" + example
		}
		return auditWhole(t, Settings{}, true, writtenRecords(t, "", example))
	}
	for _, r := range Rules() {
		variant, has := r.InUNIMARC()
		if !has {
			continue
		}
		wrong := audited(variant.Wrong)
		if right := audited(variant.Right); len(right.findings) > 0 || len(wrong.findings) == 0 {
			t.Errorf("%s: the right example gets %v, and the wrong one %v", r.ID, right.findings, wrong.findings)
		}
		for _, f := range slices.Concat(slices.Collect(maps.Values(wrong.findings))...) {
			if f.Rule != r.ID || f.Severity != variant.Severity || !f.UNIMARC {
				t.Errorf("%s: the wrong example gets %+v", r.ID, f)
			}
			CheckWording(t, f)
		}
	}
}

func TestUNIMARCIsToldOfItsOwnFields(t *testing.T) {
	ofMARC21 := regexp.MustCompile(`MARC 21|\b(008|02[024]|245|490|580|78[05]|8[013][01])\b|\$[qw]`)
	check := func(id string, texts ...string) {
		if text := strings.Join(texts, " "); ofMARC21.MatchString(text) {
			t.Errorf("%s: %s", id, text)
		}
	}
	for _, r := range Rules() {
		if variant, has := r.InUNIMARC(); has {
			for _, language := range message.Languages {
				check(r.ID, variant.Title(language), variant.Reason(language), variant.Citation)
			}
		}
	}
	for _, c := range AllCases(t) {
		if !strings.HasPrefix(c.Name, "unimarc-") {
			continue
		}
		for _, f := range slices.Concat(slices.Collect(maps.Values(auditWhole(t, Settings{Profile: c.Profile}, true, c.Records).findings))...) {
			check(c.Name, f.Message.Text("en"), f.Message.Text("cs"), f.Message.Text("uk"))
		}
	}
}

func TestARuleCountsOnlyTheFormatsThatItIsFor(t *testing.T) {
	s := Settings{WholeRecord: true, LocalRules: []LocalRule{{ID: "local-all", XPath: "leader", Message: "Any record."}}}
	total := summarise(t, s, unimarcRecord(t, "010 ## $a978-2-0709-9001-6", "225 1# $aCahiers", "410 #0 $tCahiers", "430 #1 $0x$tBulletin")).Total
	for id := range total.Rules {
		r, _ := FindRule(Rules(), id)
		if _, has := r.InUNIMARC(); !has {
			t.Errorf("%s counts a UNIMARC record", id)
		}
	}
	if total.UNIMARC != 1 || total.Rules["isbn-hyphens"].Failing != 1 || total.Checked != (Rates{Applicable: 1}) {
		t.Errorf("a notice is not counted as one: %+v", total)
	}
	total = summarise(t, Settings{}, writtenRecords(t, "", "780 00 $aHarbour news")...).Total
	if _, counted := total.Rules["link-title-missing"]; counted || total.UNIMARC != 0 {
		t.Errorf("a MARC 21 record is counted as UNIMARC: %+v", total)
	}
}

func TestConfiguredHyphensHoldInUNIMARC(t *testing.T) {
	found := auditWhole(t, Settings{ISBNHyphens: "require"}, true, []marc.Record{unimarcRecord(t, "010 ## $a9782070990016")}).findings["r"]
	if len(found) != 1 || found[0].Fix != "010 ## $a978-2-07-099001-6" {
		t.Errorf("got %+v", found)
	}
}

func TestAttributionBy801(t *testing.T) {
	r := unimarcRecord(t, "801 #3 $bAbes", "801 #1 $bCOPIER", "801 #0 $aFR", "801 #| $bMAKER", "801 #0 $bSECOND",
		"801 #2 $bLATEST$c20240101", "801 #2 $bEARLIER$c20200101", "930 ## $bHOLDER")
	undated := unimarcRecord(t, "801 #2 $bFIRST", "801 #2 $bLAST", "801 #3 $bAbes")
	for _, c := range []struct {
		way, want string
		record    marc.Record
	}{{"creator", "MAKER", r}, {"last-editor", "LATEST", r}, {"930$b", "HOLDER", r}, {"last-editor", "LAST", undated}, {"creator", Unattributed, undated}} {
		if got := summarise(t, Settings{AttributeTo: []string{c.way}}, c.record).Institutions; got[c.want].Records != 1 {
			t.Errorf("%s gives %v, not %s", c.way, slices.Collect(maps.Keys(got)), c.want)
		}
	}
	recent := summarise(t, Settings{Now: time.Date(2020, 6, 1, 0, 0, 0, 0, time.UTC)}, r).Total.Recent
	if recent.Applicable != 1 {
		t.Error("a record of January is not recent in June")
	}
}

func TestTheLinksOfUNIMARCAreOnePractice(t *testing.T) {
	records := slices.Concat(slices.Repeat([]marc.Record{unimarcRecord(t, "440 #1 $aRevue"), unimarcRecord(t, "434 #1 $aRevue")}, 6),
		slices.Repeat(writtenRecords(t, "", "440 #0 $aRiver studies"), 50))
	practices := summarise(t, Settings{}, records...).Practices
	i := slices.IndexFunc(practices, func(p Practice) bool { return p.Rule == "link-title-missing" })
	if i < 0 || practices[i].Tag != "430/434/440" || practices[i].Of != 12 {
		t.Fatalf("got %+v", practices)
	}
	accepted := Settings{Strict: true, Accepted: []Pattern{{Rule: "link-title-missing", Tag: "440"}}}
	if found := auditWhole(t, accepted, true, records[:2]).findings; len(found) > 0 {
		t.Errorf("an accepted practice gets %+v", found)
	}
}

func TestACorrectedUNIMARCRecordDeclaresUTF8(t *testing.T) {
	a, err := New(Settings{})
	if err != nil {
		t.Fatal(err)
	}
	const title = "430 #| $t\u0098L'\u009cÉcho$x"
	r := unimarcRecord(t, "100 ## $a20200101a19509999u  y0frey0103    ba", title+"ISSN 2999-0017")
	want := unimarcRecord(t, "100 ## $a20200101a19509999u  y0frey50      ba", title+"2999-0017")
	if got, _ := a.Correct(r, nil); got != want {
		t.Errorf("got %q %v", got.Leader(), slices.Collect(got.Fields()))
	}
}

// The counts are records with a finding. Where a change moves one, read the findings, and see to docs/accuracy.md.
func TestRealUNIMARCRecords(t *testing.T) {
	for _, set := range []struct {
		prefix  string
		records int
		links   Coverage
		counts  string
	}{
		{"fr-sciencespo-serials", 3064, Coverage{258, 61, 5, 998}, `
			issn-check-digit:10 issn-extra-text:13 issn-form:9 issn-label:109 issn-malformed:5 link-issn-in-title:87
			link-merger-incomplete:11 link-not-reciprocal:9 link-split-incomplete:1 link-status-current:25 link-title-mismatch:2
			link-title-missing:553 link-type-mismatch:6 number-subfield-empty:7 series-subfield-empty:2`},
		{"fr-bnf", 475, Coverage{ByNumber: 6, NotHeld: 6}, "isbn-hyphens:4 isbn-malformed:1"},
		{"fr-sudoc", 117, Coverage{ByNumber: 46, NotHeld: 38}, "isbn-hyphens:3"},
		{"pt-", 100, Coverage{}, "isbn-malformed:1 isbn-qualifier:1 issn-malformed:1 series-title-missing:4"},
		{"ru-", 81, Coverage{}, "isbn-characters:1 isbn-check-digit:1 isbn-hyphens:1 series-numbering-in-title:1"},
		{"sk-", 1256, Coverage{}, ""},
		{"fr-sciencespo-books", 205, Coverage{}, ""},
		{"it-", 5, Coverage{}, ""},
	} {
		t.Run(set.prefix, func(t *testing.T) {
			summary := summarise(t, Settings{Strict: true}, readUNIMARC(t, set.prefix)...)
			var got []string
			for _, id := range slices.Sorted(maps.Keys(summary.Total.Rules)) {
				if failing := summary.Total.Rules[id].Failing; failing > 0 {
					got = append(got, fmt.Sprintf("%s:%d", id, failing))
				}
			}
			if summary.Total.UNIMARC != set.records || summary.Links != set.links || !slices.Equal(got, strings.Fields(set.counts)) {
				t.Errorf("%d records, links %+v, counts %s", summary.Total.UNIMARC, summary.Links, got)
			}
		})
	}
}

// readUNIMARC passes over a server's diagnostic, which one file has in place of a record.
func readUNIMARC(t *testing.T, prefix string) (records []marc.Record) {
	paths, err := filepath.Glob(filepath.Join(testenv.Data(t, "unimarc"), prefix+"*.xz"))
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range paths {
		data, err := exec.Command(testenv.Program(t, "xz"), "--decompress", "--stdout", path).Output()
		if err != nil {
			t.Fatal(err)
		}
		for reader := marc.NewReader(bytes.NewReader(data), marc.ReadOptions{}); ; {
			r, err := reader.Read()
			if _, unreadable := errors.AsType[*marc.RecordError](err); unreadable {
				continue
			}
			if err != nil {
				break
			}
			records = append(records, r)
		}
	}
	return records
}

func TestAnyMixOfUNIMARCSubfieldsIsJudgedAndWorded(t *testing.T) {
	tags := strings.Fields("010 011 200 225 410 430 434 436 440 441 446 447 448 452 530 710")
	subfields := []string{
		"$a", "$t", "$0a", "$0b", "$1001a", "$1001", "$1011##", "$12001#", "$1", "$aPort", "$tPort", "$tL'", "$t<<", "$a<Os >", "$hI", "$v5",
		"$a2999-0017", "$x2999-0025", "$xISSN 2999-0010", "$x(XX)1", "$x9782070990016", "$t(2999-0017)", "$tRade, ISSN 2999-0025 < 8 >",
		"$a9782070990016 (br.) : 5 EUR", "$aPort ; 5",
	}
	rapid.Check(t, func(t *rapid.T) {
		text := ""
		for _, head := range []string{"a unimarc serial 1950-1960", "b unimarc serial 1961-"} {
			text += "record " + head + "\n"
			for _, tag := range rapid.SliceOfN(rapid.SampledFrom(tags), 1, 5).Draw(t, "tags") {
				text += tag + " #1 " + strings.Join(rapid.SliceOfN(rapid.SampledFrom(subfields), 1, 4).Draw(t, "subfields"), "") + "\n"
			}
		}
		for _, findings := range auditWhole(t, Settings{}, true, writtenRecords(t, "", text)).findings {
			for _, f := range findings {
				CheckWording(t, f)
			}
		}
	})
}

func TestAPracticeStaysInItsFormat(t *testing.T) {
	misplaced := slices.Repeat([]marc.Record{unimarcRecord(t, "010 ## $a978-2-0709-9001-6")}, 12)
	withLCCN := slices.Repeat(writtenRecords(t, "", "010 ## $a2020123456"), 50)
	s := Settings{WholeRecord: true, LocalRules: []LocalRule{{ID: "local-lccn", XPath: `datafield[@tag='010'][not(subfield)]`, Message: "No number."}}}
	if practices := summarise(t, s, slices.Concat(misplaced, withLCCN)...).Practices; len(practices) != 1 || practices[0].Of != 12 {
		t.Errorf("the 010 of MARC 21 is counted: %+v", practices)
	}

	a, err := New(Settings{})
	if err == nil {
		a, err = a.Accepting([]Practice{{Pattern: Pattern{Rule: "issn-extra-text", Tag: "440"}}})
	}
	if err != nil {
		t.Fatal(err)
	}
	if len(a.Check(unimarcRecord(t, "430 #1 $tRevue$x2999-0017 (en ligne)"))) == 0 {
		t.Error("a practice in the 440 of MARC 21 hides the fault of a link")
	}
}
