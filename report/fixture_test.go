package report_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/antchfx/xmlquery"
	"golang.org/x/net/html"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/report"
)

var (
	auditDay  = time.Date(2026, time.June, 1, 6, 0, 0, 0, time.UTC)
	lastMonth = auditDay.AddDate(0, -1, 0)
)

// The rules of the fixtures: two errors, a warning, a notice, and one that compares records.
const (
	errorRule   = "series-indicator"
	rareRule    = "number-indicator"
	warningRule = "series-subfield-empty"
	noticeRule  = "series-obsolete-440"
	acrossRule  = "link-not-reciprocal"
)

func ruleNamed(id string) audit.Rule {
	for _, rule := range audit.Rules() {
		if rule.ID == id {
			return rule
		}
	}
	panic("no rule " + id)
}

func literal(text string) (m audit.Message) {
	quoted, _ := json.Marshal(text)
	if err := json.Unmarshal([]byte(`{"literal":`+string(quoted)+`}`), &m); err != nil {
		panic(err)
	}
	return m
}

// faults makes n findings of a rule, each in a record of its own. The first is new.
func faults(code, rule string, n int) []report.Finding {
	severity, says := ruleNamed(rule).Severity, literal("The first indicator must be 0 or 1.")
	all := make([]report.Finding, n)
	for i := range all {
		record := fmt.Sprintf("%09d", i+1)
		all[i] = report.Finding{
			Finding: audit.Finding{ID: fmt.Sprintf("%s.%s.%d", code, rule, i), Rule: rule, Severity: severity, Tag: "490", Occurrence: 1,
				Field: "490 2# $aŽivá díla ;$vsv. 12", Span: audit.Span{Start: 4, End: 5}, Message: says,
				Fix: "490 1# $aŽivá díla ;$vsv. 12", Safe: i%2 == 0},
			Source: "union", Key: 1, Record: record, Title: "Příběhy з Карпат " + record, LocalNumber: "007" + record,
			URL: "https://catalogue.example/record/" + record, New: i == 0, FirstSeen: lastMonth,
		}
		if rule == acrossRule {
			all[i].Tag, all[i].Occurrence = "780", 0
		}
	}
	return all
}

func stream(findings []report.Finding) iter.Seq2[report.Finding, error] {
	return func(yield func(report.Finding, error) bool) {
		for _, f := range findings {
			if !yield(f, nil) {
				return
			}
		}
	}
}

// library tallies findings as an audit would. Last month it had two more records with errors.
func library(code, name string, records int, groups ...[]report.Finding) report.Institution {
	in := report.Institution{Code: code, Name: name}
	in.Tally = audit.Tally{Records: records, Checked: audit.Rates{Applicable: records}, Rules: map[string]audit.RuleCount{}}
	var all []report.Finding
	for _, group := range groups {
		all = append(all, group...)
	}
	for _, f := range all {
		in.Tally.Rules[f.Rule] = audit.RuleCount{Applicable: records, Failing: in.Tally.Rules[f.Rule].Failing + 1}
		switch {
		case f.Severity == audit.Notice:
			continue
		case f.Rule == acrossRule:
		case f.Severity == audit.Error:
			in.Tally.Checked.WithErrors++
		default:
			in.Tally.Checked.WithWarnings++
		}
		in.Open++
		if f.New {
			in.New++
		}
	}
	in.Tally.Families = map[audit.Family]audit.Rates{audit.Series: in.Tally.Checked}
	in.Findings, in.Since, in.Before = stream(all), lastMonth, in.Tally
	in.Before.Checked.WithErrors += 2
	in.Fixed, in.FixedByRule, in.FixedExamples = 2, map[string]int{errorRule: 2}, faults("fixed", errorRule, 1)
	in.Trend = []report.Point{{Time: lastMonth, Tally: in.Before}, {Time: auditDay, Tally: in.Tally}}
	return in
}

func catalogueOf(institutions ...report.Institution) report.Report {
	r := report.Report{Time: auditDay, Institutions: institutions, Rules: audit.Rules(), History: renamedSerial,
		Options: report.Options{Wording: report.Wording{Name: "Union Catalogue"}, Contact: "qa@national.example"}}
	r.Whole.Since = lastMonth
	for _, in := range institutions {
		r.Whole.Tally.Add(in.Tally)
		r.Whole.Before.Add(in.Before)
		r.Whole.Open, r.Whole.New, r.Whole.Fixed = r.Whole.Open+in.Open, r.Whole.New+in.New, r.Whole.Fixed+in.Fixed
	}
	r.Whole.Trend = []report.Point{{Time: lastMonth, Tally: r.Whole.Before}, {Time: auditDay, Tally: r.Whole.Tally}}
	r.Sources = []report.Source{{Name: "union", State: "complete", Harvested: auditDay, Records: r.Whole.Tally.Records}}
	return r
}

func renamedSerial(report.Finding) ([]audit.Serial, error) {
	return []audit.Serial{
		{Key: 1, ID: "000000001", Title: "New Gazette", Began: 1971, Current: true,
			Links: []audit.SerialLink{{Tag: "780", Type: "0", Target: 2, Broken: acrossRule}}},
		{Key: 2, ID: "000000002", Title: "Old Gazette", Began: 1950, Ended: 1970,
			Links: []audit.SerialLink{{Tag: "785", Occurrence: 1, Type: "0", Target: 1}}},
	}, nil
}

// fiveLibraries has error rates of 7.3%, 1.5% and 4.4%, a tiny library at 50%, and unattributed records at 90%.
func fiveLibraries() report.Report {
	czech := library("CZB002", "Městská knihovna Žďár", 2000, faults("CZB002", errorRule, 30), faults("CZB002", warningRule, 3))
	ukrainian := library("UAC003", "Обласна бібліотека", 250, faults("UAC003", errorRule, 11), faults("UAC003", warningRule, 21))
	czech.Language, ukrainian.Language = "cs", "uk"
	return catalogueOf(czech, ukrainian,
		library("AAA001", "Ashford Town Library", 1000, faults("AAA001", errorRule, 70), faults("AAA001", rareRule, 3),
			faults("AAA001", warningRule, 8), faults("AAA001", noticeRule, 90), faults("AAA001", acrossRule, 1)),
		library("TINY04", "Tiny Museum", 4, faults("TINY04", errorRule, 2)),
		library(audit.Unattributed, "", 100, faults("none", errorRule, 90)))
}

func manyLibraries(n, findingsEach int) report.Report {
	var all []report.Institution
	for i := range n {
		code := fmt.Sprintf("LIB%04d", i)
		all = append(all, library(code, "Library "+code, 10*findingsEach+i,
			faults(code, errorRule, findingsEach/2), faults(code, warningRule, findingsEach/2)))
	}
	return catalogueOf(all...)
}

func writerOf(t testing.TB, r report.Report) *report.Writer {
	t.Helper()
	w, err := report.New(r)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

func folderOf(t testing.TB, r report.Report) string {
	t.Helper()
	dir := t.TempDir()
	if err := writerOf(t, r).Folder(t.Context(), dir); err != nil {
		t.Fatal(err)
	}
	return dir
}

func pageOf(t testing.TB, r report.Report, in report.Institution) string {
	t.Helper()
	var page strings.Builder
	if err := writerOf(t, r).Page(&page, in); err != nil {
		t.Fatal(err)
	}
	return page.String()
}

func overviewOf(t testing.TB, r report.Report) string {
	t.Helper()
	var page strings.Builder
	if err := writerOf(t, r).Overview(&page); err != nil {
		t.Fatal(err)
	}
	return page.String()
}

func contentOf(t testing.TB, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// document is a page as a browser parses it, to be searched by XPath.
type document struct{ root *xmlquery.Node }

func parseHTML(t testing.TB, page string) document {
	t.Helper()
	tree, err := html.Parse(bytes.NewBufferString(page))
	if err != nil {
		t.Fatal(err)
	}
	var copyChildren func(from *html.Node, to *xmlquery.Node)
	copyChildren = func(from *html.Node, to *xmlquery.Node) {
		for child := range from.ChildNodes() {
			node := &xmlquery.Node{Type: xmlquery.TextNode, Data: child.Data}
			if child.Type == html.ElementNode {
				node.Type = xmlquery.ElementNode
				for _, attribute := range child.Attr {
					xmlquery.AddAttr(node, attribute.Key, attribute.Val)
				}
			}
			xmlquery.AddChild(to, node)
			copyChildren(child, node)
		}
	}
	root := &xmlquery.Node{Type: xmlquery.DocumentNode}
	copyChildren(tree, root)
	return document{root}
}

// texts returns the text of each match, with white space of any kind collapsed.
func (d document) texts(xpath string) []string {
	var all []string
	for _, node := range xmlquery.Find(d.root, xpath) {
		all = append(all, strings.Join(strings.Fields(node.InnerText()), " "))
	}
	return all
}

// want compares the matches, joined by " | ".
func (d document) want(t testing.TB, xpath, want string) {
	t.Helper()
	if got := strings.Join(d.texts(xpath), " | "); got != want {
		t.Errorf("%s:\n got %q\nwant %q", xpath, got, want)
	}
}
