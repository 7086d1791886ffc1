package report_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/report"
)

const ashford = 2

func TestSmallSamplesDoNotHeadTheRankingOrMoveTheMedian(t *testing.T) {
	page := parseHTML(t, overviewOf(t, fiveLibraries()))
	page.want(t, `//table[@id="library-table"]/tbody/tr/th`, "Ashford Town Library AAA001 | Обласна бібліотека UAC003 | "+
		"Městská knihovna Žďár CZB002 | Tiny Museum TINY04 small sample | Records with no library’s code")
	page.want(t, `//table[@id="family-table"]/tbody/tr[1]/td[position()<4]`, "7.3% 73 of 1,000 | 0.80% 8 of 1,000 | – 0 of 0")
	page.want(t, `//figure[@class="dots error"]//span[@class="median-key"]`, "median 4.4%")
	page.want(t, `//figure[@class="dots error"]//circle/@cx`, "91.2% | 55.0% | 18.8%")
	page.want(t, `//figure[@class="dots error"]//text[@dy="-11"]`, "AAA001")
	page.want(t, `//a[not(starts-with(@href,"#")) and not(starts-with(@href,"mailto:"))]`, "")
}

func TestOverviewSaysWhatCannotBeTrusted(t *testing.T) {
	r := fiveLibraries()
	parseHTML(t, overviewOf(t, r)).want(t, `//*[@class="alert" or @class="caveat"]`, "")
	r.Sources[0] = report.Source{Name: "union", State: "incomplete", Failure: "the server stopped answering", Records: 10, Gaps: 2,
		Unreadable: 3, Problems: []string{"record 17 is cut short"}, NotChecked: map[audit.Reason]int{audit.AuthorityRecord: 1200}}
	r.UnlistedCodes = map[string]int{"DLC": 5, "OCoLC": 70}
	r.StaleWaivers = []audit.Waiver{{Rule: errorRule, Reason: "migration", Until: lastMonth}}
	page := parseHTML(t, overviewOf(t, r))
	page.want(t, `//*[@class="caveat"]`, "The harvest broke off. Run it again, and if it fails again, pass the technical details to whoever looks after marcaudit. | Records that the server would not deliver: 2 | "+
		"Records that could not be read: 3 | Not checked (authority record): 1,200")
	page.want(t, `//section[@id="sources"]//details//li`,
		"the server stopped answering | record 17 is cut short | OCoLC 70 | DLC 5 | series-indicator – migration (until 1 May 2026)")
	own := pageOf(t, r, r.Institutions[ashford])
	if !strings.Contains(own, "could not be read in full") || strings.Contains(own, "stopped answering") {
		t.Error("a library must hear of an unfinished harvest, without the server's details")
	}
}

func TestPageShowsNoOtherLibrary(t *testing.T) {
	r := fiveLibraries()
	page := pageOf(t, r, r.Institutions[ashford])
	for _, foreign := range []string{"CZB002", "Žďár", "UAC003", "TINY04", "1.5%", "index.html", "<script"} {
		if strings.Contains(page, foreign) {
			t.Errorf("the page holds %q", foreign)
		}
	}
	parseHTML(t, page).want(t, `//div[@class="headline error"]/p[@class="context"]`, "Down 0.20 percentage points Median of the libraries: 4.4%")

	pair := catalogueOf(r.Institutions[0], r.Institutions[ashford])
	if strings.Contains(pageOf(t, pair, pair.Institutions[1]), "Median of the") {
		t.Error("the median of two libraries gives the other's rate away")
	}
}

func TestPageLeadsFromActionsToMarkedRecords(t *testing.T) {
	r := fiveLibraries()
	page := parseHTML(t, pageOf(t, r, r.Institutions[ashford]))
	page.want(t, `//ol[@class="actions"]//a/@href`, "#rule-"+errorRule+" | #rule-"+warningRule+" | #rule-"+rareRule)
	page.want(t, `//ol[@class="actions"]/li[1]/div[1]/p`, "Clears 70 findings, 85.4% of all that are open. Without the item in hand you can fix 35.")
	page.want(t, `//ul[@class="mended"]/li/b`, "2")

	section := `//section[@id="rule-` + errorRule + `"]`
	first := section + `/ol/li[1]`
	page.want(t, first+`/p[@class="record"]`, "New Příběhy з Карпат 000000001")
	page.want(t, first+`/p[@class="numbers"]/span`, "Record 000000001 | Your number 007000000001")
	page.want(t, first+`//mark`, "2 | 1")
	page.want(t, first+`//a/@href`, "https://catalogue.example/record/000000001 | "+
		"mailto:qa@national.example?subject=AAA001.series-indicator.0%20%28series-indicator%2C%20000000001%29")
	page.want(t, section+`/p[@class="note"]`, "The spreadsheet has 20 more findings of this rule.")

	page.want(t, `//figure[@class="timeline"]//li/small`, "1950–1970 · 000000002 | 1971– · this record")
	page.want(t, `//figure[@class="timeline"]/figcaption`, "B lacks the field 780 “Continues” that leads to A.")
	page.want(t, `//figure[@class="timeline"]//line[@class="link broken"]/@y2`, "66")
}

func TestTimelineKeepsTheBrokenLinkOfAHugeFamily(t *testing.T) {
	r := catalogueOf(library("A", "", 100, faults("A", acrossRule, 1)))
	r.History = func(f report.Finding) ([]audit.Serial, error) {
		var family []audit.Serial
		for key := int64(10); key < 5000; key++ {
			family = append(family, audit.Serial{Key: key, ID: "part", Title: "Part", Links: []audit.SerialLink{{Tag: "780", Occurrence: 1, Target: 1, Broken: acrossRule}}})
		}
		pair, err := renamedSerial(f)
		return append(family, pair...), err
	}
	page := parseHTML(t, pageOf(t, r, r.Institutions[0]))
	page.want(t, `//figure[@class="timeline"]/figcaption`, "B lacks the field 780 “Continues” that leads to A.")
	page.want(t, `//figure[@class="timeline"]//li/bdi`, "Old Gazette | New Gazette | Part | Part | Part | Part")
}

func TestFirstReportShowsNothingAsNew(t *testing.T) {
	in := library("A", "", 100, faults("A", errorRule, 3))
	in.Since, in.Trend, in.FixedByRule = time.Time{}, in.Trend[1:], nil
	dir := folderOf(t, catalogueOf(in))
	parseHTML(t, contentOf(t, dir, "institutions/A.html")).want(t, `//*[@id="new" or @id="fixed" or @class="tag new" or @class="trend"]`, "")
	if got := summaryIn(t, dir).Institutions[0].New; got != 0 || csvRows(t, dir+"/institutions/A.csv")[1][newColumn] != "no" {
		t.Errorf("a first report has new findings; summary.json counts %d", got)
	}
}

func TestChangeOfRulesIsNotTheLibrarysDoing(t *testing.T) {
	in := library("A", "", 100, faults("A", errorRule, 3))
	parseHTML(t, pageOf(t, catalogueOf(in), in)).want(t, `//span[@class="change down better"]`, "Down 2.0 percentage points")
	in.RulesChanged, in.Trend[1].RulesChanged, in.Closed = true, true, report.Closed{RulesChanged: 5, RecordDeleted: 1}
	page := parseHTML(t, pageOf(t, catalogueOf(in), in))
	page.want(t, `//span[contains(@class,"better")]`, "")
	page.want(t, `//line[@class="rules-changed"]/@x1`, "100.0% | 100.0%")
	page.want(t, `//dd[@id="fixed"]`, "2")
	page.want(t, `//p[starts-with(.,"Closed")]`, "Closed in other ways, and not counted as fixed: record deleted 1; rules changed 5.")
}

func TestLanguagesHaveTheirPluralsNumbersAndDates(t *testing.T) {
	for _, c := range []struct {
		language string
		records  int
		want     string
	}{
		{"en", 1, "Audit of 1 June 2026 | 1 record checked | 100%"},
		{"en", 2_000_000, "Audit of 1 June 2026 | 2,000,000 records checked | < 0.01%"},
		{"cs", 3, "Kontrola ze dne 1. června 2026 | 3 zkontrolované záznamy | 33,3 %"},
		{"cs", 1022, "Kontrola ze dne 1. června 2026 | 1 022 zkontrolovaných záznamů | 0,10 %"},
		{"uk", 21, "Перевірка від 1 червня 2026 р. | Перевірено 21 запис | 4,8%"},
		{"uk", 22, "Перевірка від 1 червня 2026 р. | Перевірено 22 записи | 4,5%"},
		{"uk", 11, "Перевірка від 1 червня 2026 р. | Перевірено 11 записів | 9,1%"},
	} {
		in := library("A", "", c.records, faults("A", errorRule, 1))
		in.Language = c.language
		page := parseHTML(t, pageOf(t, catalogueOf(in), in))
		page.want(t, `/html/@lang`, c.language)
		page.want(t, `//*[@class="dateline" or @class="lead" or (name()="b" and ../../@class="headline error")]`, c.want)
	}
}

func TestNoPageLacksAMessage(t *testing.T) {
	for _, language := range message.Languages {
		r := fiveLibraries()
		r.Language, r.Institutions = language, r.Institutions[ashford:]
		for _, state := range []string{"never", "incomplete", "failed"} {
			r.Sources = append(r.Sources, report.Source{Name: state, State: state})
		}
		for name, text := range filesIn(t, folderOf(t, r)) {
			if _, rest, found := strings.Cut(text, message.Missing); found || strings.Contains(text, "no value&gt;") {
				t.Errorf("%s in %s lacks a message or an argument: %.40s", name, language, rest)
			}
		}
	}
}

func TestPageStaysUnderAMegabyte(t *testing.T) {
	long := strings.Repeat("<Щ&>", 500)
	says := literal(long)
	var groups [][]report.Finding
	for _, rule := range audit.Rules() {
		group := faults("A", rule.ID, 2)
		for i := range group {
			group[i].Title, group[i].Field, group[i].Fix, group[i].Message = long, long, long+"x", says
		}
		groups = append(groups, group)
	}
	r := catalogueOf(library("A", "", 1000, groups...))
	r.Logo = append([]byte("GIF89a"), make([]byte, report.MaxLogoSize-6)...)
	page := pageOf(t, r, r.Institutions[0])
	if shown := strings.Count(page, "data-finding="); len(page) >= 1_000_000 || shown < 10 {
		t.Errorf("the page has %d bytes, and %d examples for %d rules", len(page), shown, len(groups))
	}
}

func TestBrandingAndTemplatesReplaceOurs(t *testing.T) {
	r := fiveLibraries()
	r.Intro, r.Logo = "First.\n\nSecond <b>.", []byte(`<?xml version="1.0"?><svg xmlns="http://www.w3.org/2000/svg"/>`)
	r.Translations = map[string]report.Wording{"cs": {Name: "Souborný katalog"}}
	r.Templates = fstest.MapFS{
		"custom.css": {Data: []byte("\ufeff:root { --accent: teal }\r\n")},
		"ours.html":  {Data: []byte(`{{define "footer"}}<footer>{{.Name}}: {{t "report.yes"}}</footer>{{end}}`)},
	}
	text := pageOf(t, r, r.Institutions[0])
	page := parseHTML(t, text)
	page.want(t, `//div[@class="intro"]/p`, "First. | Second <b>.")
	page.want(t, `//footer`, "Souborný katalog: ano")
	page.want(t, `//img[starts-with(@src,"data:image/svg+xml;base64,")]/@class`, "logo")
	if !strings.Contains(text, "\n:root { --accent: teal }\n</style>") {
		t.Error("custom.css does not follow the built-in styles")
	}
	r.Templates = fstest.MapFS{"overview.html": {Data: []byte(`<p>{{len .Institutions}}`)}}
	if got := overviewOf(t, r); got != "<p>5" {
		t.Errorf("the replaced overview is %q", got)
	}
}

func TestUnusableOptionsAreNamed(t *testing.T) {
	file := func(name, text string) report.Options {
		return report.Options{Templates: fstest.MapFS{name: {Data: []byte(text)}}}
	}
	for want, options := range map[string]report.Options{
		"not an image":      {Logo: []byte("%PDF-1.7")},
		"smaller than 200":  {Logo: slices.Repeat([]byte("GIF89a"), 40_000)},
		"ours.html:2":       file("ours.html", "\n{{if}}"),
		"field Nonesuch":    file("rule.html", "{{.Nonesuch}}"),
		"named style.css,":  file("styles.css", ""),
		"defines no block,": file("index.html", "<p>Hello"),
	} {
		if err := options.Check(); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if err := (report.Options{}).Check(); err != nil {
		t.Error(err)
	}
}

func TestRulePageTeachesAndShowsWhere(t *testing.T) {
	r := withRulesInUse(fiveLibraries())
	r.Whole.Tally.Rules[acrossRule] = audit.RuleCount{Applicable: 1000, Failing: 5, RecentApplicable: 100, RecentFailing: 4}
	for i := range r.Rules {
		r.Rules[i].Wrong = "record A serial 1950-1960\n785 00 $tNew\nrecord B serial 1961-"
		r.Rules[i].Right = r.Rules[i].Wrong + "\n780 00 $tOld"
	}
	page := parseHTML(t, contentOf(t, folderOf(t, r), "rules", acrossRule+".html"))
	page.want(t, `//p[@class="reason"]`, ruleNamed(acrossRule).Reason("en"))
	page.want(t, `//div[@class="wrong-and-right"]//code[@class="right"]/*`, "Record A, 1950–1960 | 785 00 $tNew | Record B, 1961– | 780 00 $tOld")
	page.want(t, `//div[@class="wrong-and-right"]//mark`, "780 00 $tOld")
	page.want(t, `//section[not(@id)]/div[@class="counts"]//dd`, "0.50% 5 of 1,000 | 4.0% 4 of 100 | 0.11% 1 of 900")
	page.want(t, `//section[@id="disputes"]//dd`, "0 | 0 | 0")
	page.want(t, `//tbody//a/@href`, "../institutions/AAA001.html#rule-"+acrossRule)
	page.want(t, `//li/@data-finding`, "AAA001."+acrossRule+".0")
}
