package audit_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/audit/internal/casefile"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/marc"
)

func mustAuditor(t testing.TB, s audit.Settings) *audit.Auditor {
	t.Helper()
	s.Now = auditDay
	a, err := audit.New(s)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// recordOf builds one record from lines in the notation of the cases.
func recordOf(t testing.TB, profile string, lines ...string) marc.Record {
	t.Helper()
	records, err := casefile.Records(strings.Join(lines, "\n"), profile)
	if err != nil || len(records) != 1 {
		t.Fatalf("%d records, %v", len(records), err)
	}
	return records[0]
}

func ruleIDs(findings []audit.Finding) []string {
	var ids []string
	for _, f := range findings {
		ids = append(ids, f.Rule)
	}
	return ids
}

// recordCases returns the cases of one record.
func recordCases(t testing.TB) []casefile.Case {
	return slices.DeleteFunc(audit.AllCases(t), func(c casefile.Case) bool { return len(c.Records) > 1 })
}

func TestEveryRuleIsDocumented(t *testing.T) {
	seen := map[string]bool{}
	for _, rule := range audit.Rules() {
		if seen[rule.ID] || rule.Citation == "" {
			t.Errorf("%s is listed twice, or cites nothing", rule.ID)
		}
		seen[rule.ID] = true
		for _, language := range message.Languages {
			if text := rule.Title(language) + rule.Reason(language); strings.Contains(text, message.Missing) {
				t.Errorf("%s in %s: %s", rule.ID, language, text)
			}
		}
	}
}

func TestExamplesOfRecordRules(t *testing.T) {
	for _, rule := range audit.Rules() {
		if rule.Across {
			continue
		}
		t.Run(rule.ID, func(t *testing.T) {
			profile := append(slices.Clone(rule.Profiles), "marc21")[0]
			a := mustAuditor(t, audit.Settings{Profile: profile, WholeRecord: rule.WholeRecord})
			if got := ruleIDs(a.Check(recordOf(t, profile, rule.Wrong))); !slices.Equal(got, []string{rule.ID}) {
				t.Errorf("the wrong example gives %v", got)
			}
			if got := ruleIDs(a.Check(recordOf(t, profile, rule.Right))); got != nil {
				t.Errorf("the right example gives %v", got)
			}
		})
	}
}

func TestExamplesOfISBNRulesFollowTheProfile(t *testing.T) {
	for _, profile := range audit.Profiles() {
		a := mustAuditor(t, audit.Settings{Profile: profile})
		for _, rule := range a.Rules() {
			// An SBN needs an English book, which is not what these profiles assume.
			if rule.Family != audit.Number || rule.Across || rule.ID == "isbn-sbn" {
				continue
			}
			wrong, right := ruleIDs(a.Check(recordOf(t, profile, rule.Wrong))), a.Check(recordOf(t, profile, rule.Right))
			if !slices.Contains(wrong, rule.ID) || slices.ContainsFunc(right, func(f audit.Finding) bool { return f.Severity != audit.Notice }) {
				t.Errorf("%s in %s: the wrong example gives %v, and the right one %v", rule.ID, profile, wrong, ruleIDs(right))
			}
		}
	}
}

func TestRulesOfferTheKindOfFixThatTheyDeclare(t *testing.T) {
	safe, proposed := map[string]bool{}, map[string]bool{}
	note := func(profile string, wholeRecord bool, r marc.Record) {
		for _, f := range mustAuditor(t, audit.Settings{Profile: profile, WholeRecord: wholeRecord}).Check(r) {
			audit.CheckWording(t, f)
			safe[f.Rule] = safe[f.Rule] || f.Safe
			proposed[f.Rule] = proposed[f.Rule] || !f.Safe && len(f.Edits) > 0
		}
	}
	for _, c := range recordCases(t) {
		note(c.Profile, c.WholeRecord, c.Records[0])
	}
	for _, rule := range audit.Rules() {
		// The heading that series-untraced proposes comes from the rest of the catalogue.
		if rule.Across || rule.ID == "series-untraced" {
			continue
		}
		profile := append(slices.Clone(rule.Profiles), "marc21")[0]
		note(profile, rule.WholeRecord, recordOf(t, profile, rule.Wrong))
		if want := rule.Fix == audit.SafeFix || rule.Fix == audit.SafeOrProposed; safe[rule.ID] != want {
			t.Errorf("%s declares %q, and has a safe fix: %v", rule.ID, rule.Fix, safe[rule.ID])
		}
		if want := rule.Fix == audit.ProposedFix || rule.Fix == audit.SafeOrProposed; proposed[rule.ID] != want {
			t.Errorf("%s declares %q, and has a proposal: %v", rule.ID, rule.Fix, proposed[rule.ID])
		}
	}
}

func TestSpansMarkTheFaultyCharacters(t *testing.T) {
	for line, want := range map[string]string{
		"020 ## $aISBN 0385133553 (pbk.)":           "ISBN",
		"020 ## $a0385133554 (pbk.)":                "0385133554",
		"020 ## $a03851335S3 :$c5":                  "03851335S3",
		"020 #1 $a0385133553":                       "1",
		"020 ## $a0385133553$dcloth$qred":           "$dcloth",
		"022 ## $a1211-7366 (online)":               "(online)",
		"490 0# $aŽlutá řada$v12":                   "a$v",
		"490 0# $aZ\u030Cluta\u0301 (edice ;$v12":   "(",
		"490 0# $aБібліотека ; № 12":                "№ 12",
		"490 0# $aŽlutá edice ;":                    ";",
		"490 0# $aŘeky U. S. A. dnes":               "U. S. A.",
		"780 00 $tŽlutá řeka.  Příloha$w(XX)123456": "  ",
	} {
		findings := mustAuditor(t, audit.Settings{}).Check(recordOf(t, "marc21", line))
		if len(findings) != 1 {
			t.Errorf("%s gives %v", line, ruleIDs(findings))
			continue
		}
		if f := findings[0]; string([]rune(f.Field)[f.Span.Start:f.Span.End]) != want {
			t.Errorf("%s: marked %q, want %q", line, string([]rune(f.Field)[f.Span.Start:f.Span.End]), want)
		}
	}
}
