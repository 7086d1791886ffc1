package audit

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func auditCase(t *testing.T, name string) wholeAudit {
	t.Helper()
	for _, c := range AllCases(t) {
		if c.Name == name {
			return auditWhole(t, Settings{Profile: c.Profile}, true, c.Records)
		}
	}
	t.Fatalf("there is no case %s", name)
	return wholeAudit{}
}

func TestAFindingIsSharedWhenTheOtherRecordHasItToo(t *testing.T) {
	mayBeShared := []string{"link-type-mismatch", "link-cycle", "link-merger-disagrees", "isbn-shared", "issn-shared"}
	for _, c := range AllCases(t) {
		if len(c.Records) == 1 {
			continue
		}
		w := auditWhole(t, Settings{Profile: c.Profile}, true, c.Records)
		for id, findings := range w.findings {
			for _, f := range findings {
				// Here the middle record is wrong in one loop and right in the other.
				inTwoLoops := c.Name == "two-loops-in-one-history"
				want := slices.Contains(mayBeShared, f.Rule) && slices.Contains(c.Want, f.Related.Record+":"+f.Rule) && !inTwoLoops
				saysSo := strings.Contains(f.Message.Text("en"), "One of the")
				if f.Shared != want || saysSo != want || f.Shared && f.Fix != "" {
					t.Errorf("%s: %s gets %+v", c.Name, id, f)
				}
			}
		}
	}
}

func TestFindingsShowWhatTheyWereComparedWith(t *testing.T) {
	for name, want := range map[string]string{
		"both-say-780":                  "780 00 $tOrchard notes$w(XX)A",
		"each-continues-the-other":      "785 00 $tMountain news$w(XX)B",
		"loop-of-three":                 "785 00 $tCider quarterly$w(XX)B",
		"no-link-back-by-title":         "785 00 $tHorský zpravodaj",
		"number-of-another-serial":      "245 00 $aCoastal shipping statistics",
		"wrong-issn-in-link":            "022 ## $a0075-2363",
		"successor-starts-first":        "008 200101d19501969",
		"two-numbers-name-two-records":  "035 ## $a(OCoLC)4171",
		"target-has-no-such-number":     "245 00 $aCider quarterly",
		"article-that-the-target-skips": "245 04 $aLes nouvelles forestières",
		"points-at-itself":              "001 r",
		"continued-but-current":         "008 200101c19509999",
		"same-link-twice":               "780 00 $tNázev A",
	} {
		var shown []string
		for _, findings := range auditCase(t, name).findings {
			for _, f := range findings {
				if f.Related != nil {
					f.Compared = f.Related.Field
				}
				shown = append(shown, f.Compared)
			}
		}
		if len(shown) != 1 || !strings.HasPrefix(shown[0], want) {
			t.Errorf("%s shows %q, want %q", name, shown, want)
		}
	}
}

func TestAHistoryMarksOnlyTheWrongLink(t *testing.T) {
	for name, want := range map[string]string{
		"both-say-780":                    "A 780/1",
		"return-linked-to-the-old-record": "B 785/1",
		"loop-of-three":                   "C 785/1",
		"result-typed-before-the-partner": "A 785/1",
		"no-years":                        "A 780/1, B 780/1",
	} {
		var marked []string
		for _, s := range auditCase(t, name).serials {
			for _, l := range s.Links {
				if l.Broken != "" {
					marked = append(marked, fmt.Sprintf("%s %s/%d", s.ID, l.Tag, l.Occurrence))
				}
			}
		}
		if got := strings.Join(marked, ", "); got != want {
			t.Errorf("%s: marked %s, want %s", name, got, want)
		}
	}
}

func TestANameThatEndsLikeATitleGetsOnlyAProposal(t *testing.T) {
	for name, safe := range map[string]bool{"name-without-period": true, "name-ends-in-a-colon": false, "name-ends-in-an-equals-sign": false} {
		if f := auditCase(t, name).findings["r"][0]; f.Safe != safe {
			t.Errorf("%s: %+v", name, f)
		}
	}
}
