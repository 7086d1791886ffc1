package marc_test

import (
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/marc"
)

func TestMnemonics(t *testing.T) {
	for text, want := range map[string]string{
		"{dollar}5 {lcub}acute{rcub} {bsol}":    `$5 {acute} \`,
		"Dvo{caron}r{acute}ak {Ccaron}{eacute}": "Dvořák Čé",
		"{Lstrok}{acute}od{E2}z, Žďár":          "Łódź, Žďár",
		"Dvo\xe9r\xe2ak {aelig}":                "Dvořák æ",
		"{esc}(NkIEW{esc}(B {esc}$1!0!{esc}(B":  "Киев 一",
		"{U+0490} &#x0491; {mdash}":             "Ґ ґ —",
		`{unknown} {x} {10} { C:\dir {`:         `{unknown} {x} {10} { C:\dir {`,
	} {
		field := marc.DataField("245", '1', ' ', marc.Subfield{Code: 'a', Value: want})
		read("=LDR  00000nam\\\\2200000\\i\\4500\n=245  1\\$a"+text+"\n").expectRecords(t, []marc.Record{marc.NewRecord(bookLeader, field)}, composed)
	}
}

func TestDamagedTextCostsNoOtherRecord(t *testing.T) {
	for name, c := range map[string]struct{ form, old, with, ids, message string }{
		"wrapped line":     {"MarcEdit", "A title", "A\ntitle", "1 2 3", "were joined"},
		"no blank lines":   {"MarcEdit", "\n\n", "\n", "1 2 3", ""},
		"lost equals sign": {"MarcEdit", "=245", "245", "1 3", "record 2 (001 2, line 5): the line \"245  00$aA title\""},
		"short tag":        {"MarcEdit", "=245", "=24", "1 3", "does not start with = and a tag"},
		"note between":     {"MarcEdit", "title\n\n", "title\n\nChecked up to here\n", "1 2 3", `record 3 (line 10): this text is not a record: "Checked up to here"`},
		"heading":          {"MarcEdit", "=LDR  " + bookLeader + "\n=001  1", "Export\n=LDR  " + bookLeader + "\n=001  1", "1 2 3", "record 1 (line 1): this text"},
		"one number":       {"Aleph", "000000002", "000000001", "1 2 3", ""},
		"broken line":      {"Aleph", "A title", "A\ntitle", "1 3", "record 2 (001 2, line 4): the line \"title\" is not a field"},
		"lost start":       {"JSON lines", `{"fields":[{"001":"2"}`, `{"001":"2"}`, "1 3", "record 2 (line 2): it has no fields"},
		"heading line":     {"JSON lines", `{"fields":[{"001":"1"}`, "# export\n" + `{"fields":[{"001":"1"}`, "1 2 3", ""},
		"lost quote":       {"JSON", `title"`, "title", "1 3", "record 2 (line 3): its JSON is broken"},
		"lost brace":       {"JSON lines", `title"}`, `title"`, "1 3", "record 2 (line 2): its JSON is broken"},
		"extra brace":      {"JSON", `title"}`, `title"}}}`, "1 3", "its JSON is broken"},
		"number":           {"JSON", `"A title"`, "7", "1 3", "record 2 (001 2, line 3): it has a JSON number"},
		"long code":        {"JSON", `"a":`, `"ab":`, "1 3", "one code of one character"},
		"too deep":         {"JSON", `"A title"`, strings.Repeat("[", 100), "1 3", "limit of 64 levels"},
	} {
		t.Run(c.form+" "+name, func(t *testing.T) {
			text := forms[c.form](book("1"), book("2", "245 00 $aA title"), book("3"))
			got := read(strings.ReplaceAll(text, c.old, c.with))
			got.expect(t, c.ids, c.message)
			if len(got.unreadable) > 1 {
				t.Errorf("one fault gives %v", got.unreadable)
			}
		})
	}
}

func TestAlephConventions(t *testing.T) {
	got := read("000000007 FMT   L BK\n000000007 LDR   L -----nam-a22------i-4500\n" +
		"000000007 008   L 200102s2019----xr------------000-0-cze--\n000000007 020   L $$c5 US$$$qpbk-1\n000000007 DEL   L $$aY\n")
	r := got.records[0]
	if r.Leader() != "     nam a22      i 4500" || r.Field("008") != book("").Field("008") || r.Field("FMT").Value() != "BK" ||
		r.Field("020").Subfield('c') != "5 US$" || r.Field("020").Subfield('q') != "pbk-1" || !r.Deleted() || got.infos[0].Identifier != "000000007" {
		t.Errorf("got %s with %+v", content(r), got.infos)
	}
}

func TestJSONInsideAnotherObject(t *testing.T) {
	text := `{"total": 3, "records": ` + asJSON(czechBooks...) + `, "next": null}`
	read(text).expectRecords(t, czechBooks, content)
	read(text[:strings.LastIndex(text, ",\n")]).expect(t, "cz1 cz2", "final: the input is cut short")
}
