package audit

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/audit/internal/casefile"
)

// charged counts the findings of a case that the waivers leave open.
func charged(t *testing.T, c casefile.Case, waivers []Waiver) (n int) {
	a, err := New(Settings{Profile: c.Profile, Waivers: waivers, Now: time.Date(2026, 6, 1, 0, 0, 0, 0, time.UTC)})
	if err == nil {
		_, err = a.Run(context.Background(), Catalogue{Records: numberedInputs(c.Records), Complete: true, Found: func(r Result) error {
			for _, charge := range r.Findings {
				n += min(len(charge.Institutions), 1)
			}
			return nil
		}})
	}
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func TestEveryRulesWaiverRestsOnItsFaultyText(t *testing.T) {
	tried := map[string]bool{}
	for _, c := range AllCases(t) {
		if len(c.Want) == 0 {
			continue
		}
		_, rule, _ := strings.Cut(c.Want[0], ":")
		if tried[rule] {
			continue
		}
		tried[rule] = true
		var holding, lapsed []Waiver
		for _, findings := range auditWhole(t, Settings{Profile: c.Profile}, true, c.Records).findings {
			for _, f := range findings {
				text, marked := f.FaultyText(), string([]rune(f.Field)[f.Span.Start:f.Span.End])
				if f.Field != "" && text == "" || !strings.Contains(text, linkage.ReplaceAllString(marked, "")) {
					t.Errorf("%s: the faulty text %q lacks %q of %q", c.Name, text, marked, f.Field)
				}
				holding, lapsed = append(holding, Waiver{Finding: f.ID, FaultyText: text}), append(lapsed, Waiver{Finding: f.ID, FaultyText: text + "."})
			}
		}
		if left, back := charged(t, c, holding), charged(t, c, lapsed); left != 0 || back != len(lapsed) {
			t.Errorf("%s: of %d findings, %d are not waived and %d come back", c.Name, len(lapsed), left, back)
		}
	}
	if len(tried) < 50 {
		t.Errorf("only %d rules were tried", len(tried))
	}
}
