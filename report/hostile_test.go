package report_test

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"unicode"

	"github.com/xuri/excelize/v2"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/report"
)

var hostileTexts = []string{
	`</title></style><script>console.error(1)</script><img src=x onerror=console.error(2)>`, `"><x-y a='`,
	`=HYPERLINK("x")`, `+1`, `-1`, `@SUM(A1)`, "\t=1", "\r\n=2", "abc\u202egpj.exe\u2066", "nul\x00\x1b[2J\xff",
	`../../outside`, `..\..\outside`, `/absolute`, `C:file`, `.`, `..`, `CON`, `lpt1`, `aux.txt`, `index`, `end. `, `a?b#c%41`,
	`same`, `SAME`, `Київ`, `Львів`, strings.Repeat("𝔸", 20_000),
}

func hostileReport() report.Report {
	var all []report.Institution
	for _, text := range hostileTexts {
		f := faults("A", acrossRule, 1)[0]
		f.Record, f.Title, f.LocalNumber, f.Field, f.Fix, f.Message = text, text, text, text, text, literal(text)
		f.Span, f.Related = audit.Span{Start: 1, End: 99}, &audit.Related{Record: text, Title: text, Field: text}
		f.URL, f.RelatedURL = "javascript://catalogue.example/%0Aconsole.error(3)", " data:text/html,x"
		in := library(text, "", 100, []report.Finding{f})
		in.FixedExamples = []report.Finding{f}
		all = append(all, in)
	}
	r := catalogueOf(all...)
	r.UnlistedCodes, r.Sources[0].Problems, r.Contact = map[string]int{}, hostileTexts, "javascript:console.error(4)"
	for _, text := range hostileTexts {
		r.UnlistedCodes[text] = 1
		r.UnusedCodes = append(r.UnusedCodes, report.UnusedCode{Code: text, Name: text, Near: []string{text}})
	}
	r.History = func(f report.Finding) ([]audit.Serial, error) {
		serials, err := renamedSerial(f)
		serials[1].Title, serials[1].ID = f.Title, f.Title
		return serials, err
	}
	return r
}

func TestHostileTextStaysText(t *testing.T) {
	dir := folderOf(t, hostileReport())
	safeName := regexp.MustCompile(`^institutions/[A-Za-z0-9][A-Za-z0-9_-]{0,63}\.html$`)
	reserved := regexp.MustCompile(`(?i)/(con|lpt1|aux|index)\.`)
	names := map[string]bool{}
	for _, in := range summaryIn(t, dir).Institutions {
		if !safeName.MatchString(in.Page) || reserved.MatchString(in.Page) {
			t.Errorf("%.20q has the file %q", in.Code, in.Page)
		}
		names[strings.ToLower(in.Page)] = true
		stem := filepath.Join(dir, strings.TrimSuffix(in.Page, ".html"))
		checkHarmlessPage(t, stem+".html")
		checkHarmlessLists(t, stem)
	}
	if len(names) != len(hostileTexts) {
		t.Errorf("%d codes have %d file names", len(hostileTexts), len(names))
	}
	checkHarmlessPage(t, filepath.Join(dir, "index.html"))
	checkHarmlessPage(t, filepath.Join(dir, "rules", acrossRule+".html"))
}

func isControl(r rune) bool {
	return r != '\n' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r))
}

func checkHarmlessPage(t *testing.T, path string) {
	t.Helper()
	text := contentOf(t, path)
	page := parseHTML(t, text)
	page.want(t, `//*[name()="img" or name()="x-y" or (name()="script" and contains(.,"console"))]`, "")
	page.want(t, `//a[contains(@href,":") or contains(@href,"ZgotmplZ")]/@href`, "")
	if strings.ContainsFunc(text, isControl) {
		t.Errorf("%s holds a control character", path)
	}
}

func checkHarmlessLists(t *testing.T, stem string) {
	t.Helper()
	for _, cell := range csvRows(t, stem+".csv")[1] {
		if strings.IndexAny(strings.TrimSpace(cell), "=+-@") == 0 || strings.ContainsFunc(cell, isControl) {
			t.Errorf("%s.csv has the cell %.30q", stem, cell)
		}
	}
	book, rows := openWorkbook(t, stem+".xlsx")
	if len(rows) != 2 || rows[1][linkColumn] != "" || rows[1][titleColumn] == "" {
		t.Fatalf("%s.xlsx must have one finding, with a title and no link: %.30q", stem, rows)
	}
	for i, cell := range rows[1] {
		name, _ := excelize.CoordinatesToCellName(i+1, 2)
		formula, err := book.GetCellFormula("Findings", name)
		if err != nil || formula != "" || strings.ContainsFunc(cell, isControl) || len([]rune(cell)) > excelize.TotalCellChars/2 {
			t.Errorf("%s.xlsx has in %s %.30q, the formula %q, %v", stem, name, cell, formula, err)
		}
	}
}
