package report_test

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/marcaudit/marcaudit/audit"
)

// Positions of some columns in the spreadsheets.
const (
	recordColumn  = 0
	titleColumn   = 2
	newColumn     = 9
	ruleColumn    = 15
	findingColumn = 16
	linkColumn    = 17
)

type summaryFile struct {
	Records      int
	Institutions []summaryEntry
}

type summaryEntry struct {
	Code, Page                         string
	Records, Checked, Open, New, Fixed int
	WithErrors                         int `json:"with_errors"`
	WithWarnings                       int `json:"with_warnings"`
	Rules                              map[string]audit.RuleCount
}

func summaryIn(t *testing.T, dir string) (s summaryFile) {
	t.Helper()
	if err := json.Unmarshal([]byte(contentOf(t, dir, "summary.json")), &s); err != nil {
		t.Fatal(err)
	}
	return s
}

func csvRows(t *testing.T, path string) [][]string {
	t.Helper()
	text, marked := strings.CutPrefix(contentOf(t, path), "\ufeff")
	header, _, crlf := strings.Cut(text, "\r\n")
	if !marked || !crlf {
		t.Errorf("%s lacks the byte-order mark or the line ends that Excel needs", path)
	}
	reader := csv.NewReader(strings.NewReader(text))
	if strings.Contains(header, ";") {
		reader.Comma = ';'
	}
	rows, err := reader.ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func openWorkbook(t *testing.T, path string) (*excelize.File, [][]string) {
	t.Helper()
	book, err := excelize.OpenFile(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { book.Close() })
	rows, err := book.GetRows(book.GetSheetName(0))
	if err != nil {
		t.Fatal(err)
	}
	return book, rows
}

// numbersIn reads "73 of 1,000" and "30 z 2 000" alike.
func numbersIn(text string) string {
	digits := strings.Map(func(r rune) rune {
		if r == ',' || r == ' ' {
			return -1
		}
		return r
	}, text)
	return strings.Join(strings.FieldsFunc(digits, func(r rune) bool { return r < '0' || r > '9' }), "/")
}

func wantNumbers(t *testing.T, page document, xpath string, want ...int) {
	t.Helper()
	var wanted []string
	for _, n := range want {
		wanted = append(wanted, strconv.Itoa(n))
	}
	if got := numbersIn(strings.Join(page.texts(xpath), "|")); got != strings.Join(wanted, "/") {
		t.Errorf("%s shows %s, want %v", xpath, got, want)
	}
}

func TestEveryFormShowsTheSameFigures(t *testing.T) {
	dir := folderOf(t, fiveLibraries())
	summary, overview := summaryIn(t, dir), parseHTML(t, contentOf(t, dir, "index.html"))
	if summary.Records != 3354 || len(summary.Institutions) != 5 || summary.Institutions[0].WithErrors != 73 {
		t.Fatalf("summary.json: %+v", summary)
	}
	for _, in := range summary.Institutions {
		t.Run(in.Code, func(t *testing.T) {
			page := parseHTML(t, contentOf(t, dir, in.Page))
			wantNumbers(t, page, `//p[@class="figure"]/span`, in.WithErrors, in.Checked, in.WithWarnings, in.Checked)
			wantNumbers(t, page, `//div[@class="counts"]//dd`, in.Open, in.New, in.Fixed)
			wantNumbers(t, overview, fmt.Sprintf(`//table[@id="library-table"]//tr[th/a/@href=%q]/td[starts-with(@class,"count")]`, in.Page),
				in.Open, in.New, in.Fixed)
			wantNumbers(t, overview, fmt.Sprintf(`//table[@id="library-table"]//tr[th/a/@href=%q]/td/small`, in.Page),
				in.WithErrors, in.Checked, in.WithWarnings, in.Checked)
			compareLists(t, dir, in, page)
		})
	}
}

func compareLists(t *testing.T, dir string, in summaryEntry, page document) {
	stem := filepath.Join(dir, strings.TrimSuffix(in.Page, ".html"))
	rows := csvRows(t, stem+".csv")
	// A workbook's row ends at its last filled cell.
	sameCells := func(a, b []string) bool { return slices.Equal(a, append(b, make([]string, max(0, len(a)-len(b)))...)) }
	if _, sheet := openWorkbook(t, stem+".xlsx"); !slices.EqualFunc(rows, sheet, sameCells) {
		t.Errorf("CSV and XLSX differ:\n%q\n%q", rows[:2], sheet[:2])
	}
	listed, ids, open := map[string]int{}, map[string]bool{}, 0
	for _, row := range rows[1:] {
		listed[row[ruleColumn]]++
		ids[row[findingColumn]] = true
		if row[ruleColumn] != noticeRule {
			open++
		}
	}
	if open != in.Open || len(listed) != len(in.Rules) {
		t.Errorf("the lists have %d open findings of %d rules, summary.json %d of %d", open, len(listed), in.Open, len(in.Rules))
	}
	for rule, c := range in.Rules {
		wantNumbers(t, page, fmt.Sprintf(`//tr[@data-rule=%q]/td/small`, rule), c.Failing, c.Applicable)
		wantNumbers(t, page, fmt.Sprintf(`//tr[@data-rule=%q]/td[2]`, rule), listed[rule])
		wantNumbers(t, parseHTML(t, contentOf(t, dir, "rules", rule+".html")),
			fmt.Sprintf(`//tr[contains(th/a/@href,%q)]/td[2]/small`, in.Page), listed[rule], c.Applicable)
	}
	for _, id := range page.texts(`//li/@data-finding`) {
		if !ids[id] {
			t.Errorf("finding %s is on the page and not in the lists", id)
		}
	}
}

func TestSpreadsheetsSuitExcel(t *testing.T) {
	dir := filepath.Join(folderOf(t, fiveLibraries()), "institutions")
	for file, start := range map[string]string{"AAA001.csv": "Record,Your number,", "CZB002.csv": "Záznam;Vaše číslo;", "UAC003.csv": "Запис;Ваш номер;"} {
		if text := contentOf(t, dir, file); !strings.HasPrefix(text, "\ufeff"+start) {
			t.Errorf("%s starts with %.30q", file, text)
		}
	}
	book, rows := openWorkbook(t, filepath.Join(dir, "AAA001.xlsx"))
	if rows[1][recordColumn] != "000000001" || rows[1][newColumn] != "yes" || rows[2][newColumn] != "no" {
		t.Errorf("first rows: %q", rows[1:3])
	}
	styleID, _ := book.GetCellStyle("Findings", "A2")
	if style, err := book.GetStyle(styleID); err != nil || style.NumFmt != 49 {
		t.Errorf("an identifier is not formatted as text: %+v, %v", style, err)
	}
	if panes, err := book.GetPanes("Findings"); err != nil || !panes.Freeze || panes.YSplit != 1 {
		t.Errorf("the header is not frozen: %+v, %v", panes, err)
	}
	sheet, _ := book.Pkg.Load("xl/worksheets/sheet1.xml")
	if !strings.Contains(string(sheet.([]byte)), `<autoFilter ref="$A$1:$W$173"`) {
		t.Error("the filter does not cover the list")
	}
	if size, err := book.GetSheetDimension("Findings"); err != nil || size != "" {
		t.Errorf("the sheet claims the size %q, %v", size, err)
	}
	if _, link, _ := book.GetCellHyperLink("Findings", "R2"); link != "https://catalogue.example/record/000000001" {
		t.Errorf("the link is %q", link)
	}
}
