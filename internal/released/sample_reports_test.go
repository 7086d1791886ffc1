package released

import (
	"fmt"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/report"
)

var (
	auditDay  = time.Date(2026, time.June, 1, 6, 0, 0, 0, time.UTC)
	lastMonth = auditDay.AddDate(0, -1, 0)
)

const (
	errorRule   = "series-indicator"
	warningRule = "series-subfield-empty"
	noticeRule  = "series-obsolete-440"
	acrossRule  = "link-not-reciprocal"
	quietRule   = "number-indicator"
)

// sampleReports have between them all that a page or an e-mail can show.
func sampleReports() []report.Report {
	return []report.Report{laterReport(), firstReport(), cleanReport(), crowdedReport()}
}

// laterReport has an earlier one to compare with, and every option and caveat.
func laterReport() report.Report {
	better := library("AAA001", 1000, 20, faults(errorRule, 7), faults(warningRule, 1), brokenLinks())
	worse := library("CZB002", 200, -3, faults(errorRule, 4), faults(noticeRule, 1))
	small := library("UAC003", 4, 0, oddFaults())
	worse.Language, small.Language = "cs", "uk"
	better.Tally.Records++
	r := reportOf(better, worse, small, library("DDD004", 100, 0), library(audit.Unattributed, 60, 0))
	r.Options = report.Options{Wording: report.Wording{Name: "Union Catalogue", Intro: "One.\n\nTwo."},
		Contact: "qa@national.example", Logo: []byte(`<svg xmlns="http://www.w3.org/2000/svg"/>`)}
	r.Sources = append(r.Sources, report.Source{Name: "other", State: "failed", Failure: "The server is down.", Records: 9,
		Gaps: 1, Unreadable: 1, Duplicates: 1, Trimmed: 1, Problems: []string{"Record 5 is cut short."},
		NotChecked: map[audit.Reason]int{audit.AuthorityRecord: 1}, Links: audit.Coverage{ByNumber: 1, NotHeld: 1}})
	r.UnlistedCodes = map[string]int{}
	for i := range 300 {
		r.UnlistedCodes[fmt.Sprint("X", i)] = 1
	}
	r.StaleWaivers = []audit.Waiver{{Rule: errorRule, Institution: "AAA001", Record: "1", Finding: "f", Reason: "Agreed", Until: lastMonth}}
	return r
}

func firstReport() report.Report {
	in := library("AAA001", 1000, 0, faults(errorRule, 120))
	in.Figures = report.Figures{Tally: in.Tally, Open: in.Open}
	r := reportOf(in)
	r.Whole = in.Figures
	r.Contact = "the cataloguing office"
	return r
}

func cleanReport() report.Report { return reportOf(library("AAA001", 100, 0)) }

// crowdedReport has more failing rules than the overview's grid has room for.
func crowdedReport() report.Report {
	var groups [][]report.Finding
	for _, rule := range audit.Rules() {
		if rule.Severity != audit.Notice && len(groups) < 30 {
			groups = append(groups, faults(rule.ID, 1))
		}
	}
	r := reportOf(library("AAA001", 100, 0, groups...))
	r.Rules = audit.Rules()
	return r
}

func reportOf(institutions ...report.Institution) report.Report {
	r := report.Report{Time: auditDay, Institutions: institutions, History: titleHistory}
	for _, id := range []string{errorRule, warningRule, noticeRule, acrossRule, quietRule} {
		r.Rules = append(r.Rules, ruleNamed(id))
	}
	r.Whole = institutions[0].Figures
	r.Whole.Tally = audit.Tally{}
	for _, in := range institutions {
		r.Whole.Tally.Add(in.Tally)
	}
	r.Sources = []report.Source{{Name: "union", State: "complete", Harvested: auditDay, Records: r.Whole.Tally.Records}}
	return r
}

// library has a record for each finding. Since last month it has mended some more, or spoilt some if mended is negative.
func library(code string, records, mended int, groups ...[]report.Finding) report.Institution {
	in := report.Institution{Code: code, Name: "Library " + code}
	in.Tally = audit.Tally{Records: records, Checked: audit.Rates{Applicable: records}, Rules: map[string]audit.RuleCount{}}
	var all []report.Finding
	for _, group := range groups {
		all = append(all, group...)
		in.Tally.Rules[group[0].Rule] = audit.RuleCount{Applicable: records, Failing: len(group), RecentApplicable: 1, RecentFailing: 1}
		switch group[0].Severity {
		case audit.Error:
			in.Tally.Checked.WithErrors += len(group)
		case audit.Warning:
			in.Tally.Checked.WithWarnings += len(group)
		}
	}
	in.Findings = func(yield func(report.Finding, error) bool) {
		for _, f := range all {
			if !yield(f, nil) {
				return
			}
		}
	}
	in.Tally.Families = map[audit.Family]audit.Rates{audit.Series: in.Tally.Checked}
	in.Tally.Across = audit.Rates{Applicable: records}
	in.Open, in.New = len(all), len(groups)
	in.Since, in.Before, in.RulesChanged = lastMonth, in.Tally, mended == 0
	in.Before.Checked.WithErrors += mended
	in.Trend = []report.Point{
		{Time: lastMonth.AddDate(0, -1, 0), Tally: in.Before},
		{Time: lastMonth, Tally: in.Before, RulesChanged: true},
		{Time: auditDay, Tally: in.Tally},
	}
	if mended > 0 {
		in.Fixed, in.FixedByRule, in.FixedExamples = mended, map[string]int{errorRule: mended}, faults(errorRule, 1)
		in.Closed = report.Closed{RecordDeleted: 1, Waived: 1}
	}
	return in
}

func ruleNamed(id string) audit.Rule {
	rule, err := audit.FindRule(audit.Rules(), id)
	if err != nil {
		panic(err)
	}
	return rule
}

// faults makes n findings of a rule. The first is new, and every other one has a safe fix.
func faults(rule string, n int) []report.Finding {
	var message audit.Message
	if err := message.UnmarshalJSON([]byte(`{"literal":"Mend the field."}`)); err != nil {
		panic(err)
	}
	edit := audit.Edit{Action: audit.Replace, Tag: "490", Occurrence: 1, Indicators: "1 ", Subfields: []audit.EditSubfield{{Code: "a", Value: "Rivers"}}}
	severity := ruleNamed(rule).Severity
	all := make([]report.Finding, n)
	for i := range all {
		record := fmt.Sprint(i + 1)
		all[i] = report.Finding{
			Finding: audit.Finding{ID: rule + record, Rule: rule, Severity: severity, Tag: "490", Occurrence: 1, Message: message,
				Field: "490 2# $aRivers", Span: audit.Span{Start: 4, End: 5}, Fix: "490 1# $aRivers", Edits: []audit.Edit{edit}, Safe: i%2 == 0},
			Source: "union", Key: 1, Record: record, Title: "Title " + record, LocalNumber: "L" + record,
			URL: "https://catalogue.example/record/" + record, New: i == 0, Recent: true, FirstSeen: lastMonth,
		}
	}
	return all
}

// oddFaults are a field to remove, in a record with no address, and a mark between two characters.
func oddFaults() []report.Finding {
	all := faults(warningRule, 2)
	all[0].URL, all[0].Fix = "", ""
	all[0].Edits = []audit.Edit{{Action: audit.Remove, Tag: "490", Occurrence: 1}}
	all[1].Span = audit.Span{Start: 9, End: 9}
	return all
}

func brokenLinks() []report.Finding {
	all := faults(acrossRule, 2)
	for i := range all {
		all[i].Tag, all[i].Occurrence = "780", 0
		all[i].Related = &audit.Related{Record: "2", Title: "Old Gazette", Field: "785 00 $tNew Gazette"}
		all[i].RelatedURL = "https://catalogue.example/record/2"
	}
	return all
}

func titleHistory(report.Finding) ([]audit.Serial, error) {
	return []audit.Serial{
		{Key: 1, ID: "1", Title: "New Gazette", Began: 1971, Current: true, Links: []audit.SerialLink{
			{Tag: "780", Type: "0", Target: 2, Broken: acrossRule},
			{Tag: "780", Occurrence: 1, Type: "5", Target: 3},
			{Tag: "785", Occurrence: 1, Type: "0", Title: "Newest Gazette"},
		}},
		{Key: 2, ID: "2", Title: "Old Gazette", Began: 1950, Ended: 1970,
			Links: []audit.SerialLink{{Tag: "785", Occurrence: 1, Type: "0", Target: 1}}},
		{Key: 3, ID: "3", Title: "Undated Gazette"},
	}, nil
}
