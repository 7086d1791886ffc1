package listing_test

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/terminal/listing"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/marc"
)

// entries returns the findings of a book with these fields.
func entries(t *testing.T, title string, lines ...string) []listing.Entry {
	t.Helper()
	fields := []marc.Field{marc.ControlField("001", "17"), marc.DataField("245", '0', '0', marc.Subfield{Code: 'a', Value: title})}
	for _, line := range lines {
		f, err := marc.ParseField(line)
		if err != nil {
			t.Fatal(err)
		}
		fields = append(fields, f)
	}
	auditor, err := audit.New(audit.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	var all []listing.Entry
	for _, f := range auditor.Check(marc.NewRecord("00000nam a2200000 i 4500", fields...)) {
		f.ID = "abcdefghjk"
		all = append(all, listing.Entry{Source: "union", Record: "17", Title: title, Institutions: []string{"AAA001"}, Finding: f})
	}
	return all
}

func list(t *testing.T, format, language string, colour bool, all []listing.Entry) string {
	t.Helper()
	var out strings.Builder
	w, err := listing.New(&out, format, language, colour)
	if err != nil {
		t.Fatal(err)
	}
	for _, e := range all {
		if err := w.Write(e); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestTheSummaryNamesALocalRuleByItsMessage(t *testing.T) {
	finding := audit.Finding{Rule: "no-frequency", Severity: audit.Notice}
	if err := json.Unmarshal([]byte(`{"literal":"Give the frequency."}`), &finding.Message); err != nil {
		t.Fatal(err)
	}
	if got := list(t, "text", "en", false, []listing.Entry{{Finding: finding}}); !strings.Contains(got, "1  notice  no-frequency  Give the frequency.\n") {
		t.Errorf("got\n%s", got)
	}
}

func TestTextMarksTheSpanAndSumsUp(t *testing.T) {
	got := list(t, "text", "en", false, entries(t, "Řeky", "020 ## $a0075-2363", "490 0# $a文学 řada$v3"))
	want := `union: 17 (AAA001)  Řeky
  error isbn-other-number  abcdefghjk
    020 ## $a0075-2363
             ^^^^^^^^^
    This is an ISSN. Move it to 022, or to 490 $x if it is that of the series.
    Proposal: 022 ## $a0075-2363

  warning series-punctuation  abcdefghjk
    490 0# $a文学 řada$v3
                     ^^^
    Put " ;" before the numbering in $v.
    Safe fix: 490 0# $a文学 řada ;$v3

Findings by rule
  1  error    isbn-other-number   Another kind of number in the place of an ISBN
  1  warning  series-punctuation  ISBD punctuation missing in a series
Errors: 1. Warnings: 1. Notices: 0. With a safe fix: 1.
`
	if got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}

func TestTextKeepsCatalogueTextFromTheTerminal(t *testing.T) {
	all := entries(t, "A\x1b[2J\ntitle", "490 0# $aRiver\x1b]0;x\a studies$v3")
	all[0].Finding.Related = &audit.Related{Record: "18\x1b[1m", Field: "785 00 $t\x1b[1m"}
	for _, language := range message.Languages {
		if got := list(t, "text", language, false, all); strings.ContainsAny(got, "\x1b\a") || strings.Contains(got, message.Missing) {
			t.Errorf("%s: %q", language, got)
		}
	}
	if got := list(t, "text", "en", true, all); !strings.Contains(got, "\x1b[1;33ms$v\x1b[0m") {
		t.Errorf("the span is not coloured: %q", got)
	}
}

func TestJSONLinesHaveThePromisedKeys(t *testing.T) {
	all := entries(t, "Rivers", "020 ## $a978-0-16-083308-3", "490 1# $aRiver <studies>")
	all[1].Institutions = nil
	lines := strings.Split(list(t, "jsonl", "en", true, all), "\n")
	want := `{"id":"abcdefghjk","source":"union","record":"17","institutions":["AAA001"],"rule":"isbn-hyphens","severity":"warning",` +
		`"tag":"020","occurrence":1,"subfield":"a","field":"020 ## $a978-0-16-083308-3",` +
		`"message":"This catalogue records an ISBN without hyphens or spaces. Remove them.","fix":"020 ## $a9780160833083","safe":true,` +
		`"span":{"start":9,"end":26},"edits":[{"action":"replace","tag":"020","occurrence":1,"indicators":"  ",` +
		`"subfields":[{"code":"a","value":"9780160833083"}]}],"title":"Rivers"}`
	if len(lines) != 3 || lines[0] != want {
		t.Fatalf("got %s", lines)
	}
	var second map[string]json.RawMessage
	if err := json.Unmarshal([]byte(lines[1]), &second); err != nil {
		t.Fatal(err)
	}
	if string(second["safe"]) != "false" || string(second["institutions"]) != "[]" || second["fix"] != nil {
		t.Errorf("a finding with no fix and no institution: %s", lines[1])
	}
}

func TestCSVKeepsFormulasAsText(t *testing.T) {
	rows, err := csv.NewReader(strings.NewReader(list(t, "csv", "cs", false, entries(t, `=SUM(1,"2")`, "490 1# $aRiver studies")))).ReadAll()
	if err != nil || len(rows) != 2 {
		t.Fatal(rows, err)
	}
	row := map[string]string{}
	for i, name := range rows[0] {
		row[name] = rows[1][i]
	}
	if row["title"] != `'=SUM(1,"2")` || row["rule"] != "series-untraced" || !strings.HasPrefix(row["message"], "První indikátor") {
		t.Errorf("got %v", row)
	}
}

func TestNoFindings(t *testing.T) {
	for format, lines := range map[string]int{"text": 1, "jsonl": 0, "csv": 1} {
		if got := list(t, format, "", false, nil); strings.Count(got, "\n") != lines {
			t.Errorf("%s: %q", format, got)
		}
	}
}

func TestAFailedWriteIsReported(t *testing.T) {
	for _, format := range listing.Formats {
		reader, closed := io.Pipe()
		reader.Close()
		w, err := listing.New(closed, format, "en", false)
		if err != nil {
			t.Fatal(err)
		}
		if err := errors.Join(w.Write(entries(t, "Rivers", "490 1# $aRiver studies")[0]), w.Close()); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("%s: %v", format, err)
		}
	}
}

func TestUnknownFormatOrLanguage(t *testing.T) {
	for _, choice := range [][2]string{{"xml", "en"}, {"text", "de"}} {
		if _, err := listing.New(io.Discard, choice[0], choice[1], false); err == nil || !strings.Contains(err.Error(), "use one of") {
			t.Errorf("%v: %v", choice, err)
		}
	}
}
