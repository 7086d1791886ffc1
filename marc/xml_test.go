package marc_test

import (
	"html"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"

	"github.com/marcaudit/marcaudit/marc"
)

func xmlRecord(id, more string) string {
	return "<record><leader>" + bookLeader + `</leader><controlfield tag="001">` + id + "</controlfield>" + more + "</record>\n"
}

func title(text string) string {
	return `<datafield tag="245" ind1="1" ind2=" "><subfield code="a">` + text + `</subfield></datafield>`
}

func TestSpellingsOfOneRecord(t *testing.T) {
	usual := xmlRecord("1", title("A &amp; B"))
	prefixed := strings.NewReplacer("</", "</mx:", "<", "<mx:").Replace(usual)
	for name, text := range map[string]string{
		"fragment":         usual,
		"unbound prefix":   prefixed,
		"MarcXchange":      `<mx:collection xmlns:mx="info:lc/xmlns/marcxchange-v2">` + prefixed + `</mx:collection>`,
		"other name":       strings.ReplaceAll(usual, "record", "bibliographicRecord"),
		"sorted":           strings.Replace(usual, `tag="245" ind1="1" ind2=" "`, `ind1="1" ind2=" " tag="245"`, 1),
		"loose attributes": strings.Replace(usual, `tag="245" ind1="1" ind2=" "`, "id='a>b'\n ind1 = '&#49;' tag='245' ind2=''", 1),
		"references":       xmlRecord("1", title("&#65;&#x20;&#38; B")),
		"CDATA":            xmlRecord("1", title("A <![CDATA[& ]]><!-- </record> -->B<?x y?>")),
		"doctype":          `<?xml version="1.0"?><!DOCTYPE record SYSTEM "marc.dtd"><!-- <leader> -->` + usual,
		"false UTF-16":     `<?xml version="1.0" encoding="utf-16"?>` + usual,
		"after a warning":  "Warning: deprecated call\n<?xml version=\"1.0\"?>" + usual,
		"Aleph": `<present><record><doc_number>7</doc_number><metadata><oai_marc><fixfield id="LDR">00000nam-a2200000-i-4500</fixfield>` +
			`<fixfield id="001">1</fixfield><varfield id="245" i1="1" i2=" "><subfield label="a">A &amp; B</subfield></varfield></oai_marc></metadata></record></present>`,
	} {
		if got := read(text); len(got.records) != 1 || got.records[0] != record(bookLeader, "001 1", "245 1# $aA & B") || got.said() != "" {
			t.Errorf("%s: got %q, %s", name, got.records, got.said())
		}
	}
}

func TestDeclaredEncodings(t *testing.T) {
	declared := func(name, text string) string {
		return `<?xml version="1.0" encoding="` + name + `"?>` + xmlRecord("1", title(text))
	}
	for text, want := range map[string]string{
		encoded(t, charmap.Windows1250, declared("windows-1250", "Břrge &#x416;")): "Břrge Ж",
		encoded(t, charmap.ISO8859_1, declared("ISO-8859-1", "Børge")):             "Børge",
		encoded(t, charmap.ISO8859_7, declared("ISO-8859-7", "Αθήνα")):             "Αθήνα",
		encoded(t, japanese.ShiftJIS, declared("Shift_JIS", "図書館")):                "図書館",
		declared("windows-1250", "Žďár, saved again as UTF-8"):                     "Žďár, saved again as UTF-8",
	} {
		read(text).expectRecords(t, []marc.Record{record(bookLeader, "001 1", "245 1# $a"+want)}, content)
	}
}

func TestDamagedXMLCostsNoOtherRecord(t *testing.T) {
	for name, c := range map[string]struct{ middle, ids, message string }{
		"bare ampersand":   {xmlRecord("2", title("A & B")), "1 2 3", "an & was not written as &amp;"},
		"control":          {xmlRecord("2", title("A\x0b&#27;")), "1 2 3", ""},
		"delimiter":        {xmlRecord("2", title("A\x1fbB")), "1 2 3", "divided there"},
		"foreign element":  {xmlRecord("2", "<score><a>1</a></score>"), "1 2 3", "<score> is no part of MARC"},
		"empty subfield":   {xmlRecord("2", `<datafield tag="500"><subfield code=""/></datafield>`), "1 2 3", "was left out"},
		"bare less-than":   {xmlRecord("2", title("1 < 2")), "1 3", "record 2 (001 2, line 3): its XML is broken at \"< 2"},
		"open comment":     {xmlRecord("2", title("A <!-- B")), "1 3", "its XML is broken at \"<!-- B"},
		"open instruction": {xmlRecord("2", title("A <? B")) + "<?pause?>", "1 3", "its XML is broken at \"<? B"},
		"markup in text":   {xmlRecord("2", title("<i>A</i>")), "1 3", "<i> stands inside the text"},
		"entity":           {xmlRecord("2", title("&nbsp;")), "1 3", "&nbsp; is not one of XML's own"},
		"surrogate":        {xmlRecord("2", title("&#xD800;")), "1 3", "is not a character"},
		"field not closed": {xmlRecord("2", `<datafield tag="500"><subfield code="a">A</subfield>`), "1 3", "<datafield> is closed by </record>"},
		"no end tag":       {strings.TrimSuffix(xmlRecord("2", ""), "</record>\n"), "1 3", "end tag </record> is missing"},
		"cut in a tag":     {strings.TrimSuffix(xmlRecord("2", `<datafield tag="24`), "</record>\n"), "1 3", "its XML is broken"},
		"no start tag":     {strings.TrimPrefix(xmlRecord("2", title("A")), "<record>"), "1 3", "record 2 (line 3): its start tag <record> is missing"},
		"no tag":           {xmlRecord("2", "<controlfield>A</controlfield>"), "1 3", "has no tag"},
		"no code":          {xmlRecord("2", `<datafield tag="020"><subfield>A</subfield></datafield>`), "1 3", "field 020 has no code"},
		"long indicator":   {xmlRecord("2", `<datafield tag="020" ind1="10"/>`), "1 3", "not one character"},
		"text in a field":  {xmlRecord("2", `<datafield tag="020">978<subfield code="q">A</subfield></datafield>`), "1 3", `outside the subfields of a field: "978"`},
		"misspelt field":   {xmlRecord("2", `<datafeild tag="830"><subfield code="a">A</subfield></datafeild>`), "1 3", "where a field should be"},
		"empty":            {"<record/>", "1 3", "record 2 (line 3): it has no fields"},
		"too deep":         {xmlRecord("2", strings.Repeat("<a>", 100)+strings.Repeat("</a>", 100)), "1 3", "limit of 64 levels"},
		"broken UTF-8":     {xmlRecord("2", title("Žďár \xc5")), "1 3", "Žďár\" cannot be decoded"},
	} {
		t.Run(name, func(t *testing.T) {
			got := read("<collection>\n" + xmlRecord("1", "") + c.middle + xmlRecord("3", "") + "</collection>")
			got.expect(t, c.ids, c.message)
			if got.infos[len(got.infos)-1].Position != 3 {
				t.Errorf("the positions are off: %+v", got.infos)
			}
		})
	}
}

func TestLimitsOfADocument(t *testing.T) {
	nested := func(levels int) string {
		return strings.Repeat("<a>", levels-3) + xmlRecord("1", title("A")) + strings.Repeat("</a>", levels-3)
	}
	read(nested(64)).expect(t, "1", "")
	read(nested(1000)).expect(t, "", "final: line 1: it is nested deeper than the limit of 64 levels")
	read(`<!DOCTYPE r [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>`+xmlRecord("1", title("&b;"))).expect(t, "", "final: line 1: the XML declares entities")
}

func TestLineNumbersHoldInALongFile(t *testing.T) {
	got := read("<collection>\n" + strings.Repeat(xmlRecord("1", ""), 5000) + xmlRecord("2", "\n<leader/>") + "</collection>")
	if len(got.unreadable) != 1 || got.unreadable[0].Line != 5003 || got.unreadable[0].Position != 5001 {
		t.Errorf("got %v", got.unreadable)
	}
}

func sruResponse(data ...string) string {
	text := `<searchRetrieveResponse xmlns="http://www.loc.gov/zing/srw/"><numberOfRecords>9</numberOfRecords><records>`
	for _, d := range data {
		text += "<record><recordSchema>marcxml</recordSchema><recordData>" + d + "</recordData><recordPosition>1</recordPosition></record>"
	}
	return text + "</records></searchRetrieveResponse>"
}

func TestSRUResponses(t *testing.T) {
	const diagnostic = "<diagnostic><uri>info:srw/diagnostic/1/64</uri><message>Record unavailable</message></diagnostic>"
	second := xmlRecord("2", title("Ž &amp; B"))
	for name, c := range map[string]struct{ middle, ids, message string }{
		"XML":               {second, "1 2 3", ""},
		"collection":        {"<collection>" + second + second + "</collection>", "1 2 2 3", ""},
		"string":            {html.EscapeString(`<?xml version="1.0"?>` + second), "1 2 3", ""},
		"CDATA":             {"\n<![CDATA[" + second + "]]>\n", "1 2 3", ""},
		"diagnostic":        {diagnostic, "1 3", "record 2 (line 2): the server sent a diagnostic in its place: info:srw/diagnostic/1/64: Record unavailable"},
		"packed diagnostic": {html.EscapeString(diagnostic), "1 3", "Record unavailable"},
		"Dublin Core":       {"<dc><title>A</title></dc>", "1 3", "it holds <dc>, which is not MARC"},
		"nothing":           {"", "1 3", "record 2 (line 2): it has no fields"},
		"cut string":        {html.EscapeString(second[:90]), "1 3", "not a whole MARCXML record"},
		"damaged":           {strings.TrimSuffix(second, "</record>\n"), "1 3", "<record> is closed by </recordData>"},
	} {
		t.Run(name, func(t *testing.T) {
			got := read(sruResponse(xmlRecord("1", ""), c.middle, xmlRecord("3", "")))
			got.expect(t, c.ids, c.message)
			if len(got.unreadable) > 1 {
				t.Errorf("one fault gives %v", got.unreadable)
			}
			if c.message == "" && got.records[1].Field("245").Subfield('a') != "Ž & B" {
				t.Errorf("got %s", content(got.records[1]))
			}
		})
	}
	read(sruResponse()).expect(t, "", "")
	read("<searchRetrieveResponse><diagnostics>"+diagnostic+"</diagnostics></searchRetrieveResponse>").expect(t, "", "final: not MARC: it is a server's error message")
	read("<record><recordData>"+diagnostic+"</recordData></record>").expect(t, "", "record 1 (line 1): the server sent a diagnostic")
}

func TestOAIResponses(t *testing.T) {
	entry := func(status, id, metadata string) string {
		return "<record><header" + status + "><identifier> oai:x:" + id + " </identifier></header>" + metadata + "</record>"
	}
	got := read("<OAI-PMH><request>x</request><ListRecords>" +
		entry("", "1", "<metadata>"+xmlRecord("1", "")+"</metadata><about><identifier>other</identifier></about>") +
		entry(` status="deleted"`, "2", "") +
		entry("", "3", "<metadata>"+xmlRecord("3", title("<b/>"))+"</metadata>") +
		entry("", "4&amp;", "<metadata>"+xmlRecord("4", "")+"</metadata>") +
		"<resumptionToken/></ListRecords></OAI-PMH>")
	got.expect(t, "1  4", "record 3 (001 3")
	for i, want := range []marc.Info{{Position: 1, Identifier: "oai:x:1"}, {Position: 2, Identifier: "oai:x:2", Deleted: true}, {Position: 4, Identifier: "oai:x:4&"}} {
		if info := got.infos[i]; info.Position != want.Position || info.Identifier != want.Identifier || info.Deleted != want.Deleted {
			t.Errorf("got %+v, want %+v", info, want)
		}
	}
	read(`<OAI-PMH><error code="noRecordsMatch">None</error></OAI-PMH>`).expect(t, "", "")
	read(`<OAI-PMH><error code="badVerb">No</error></OAI-PMH>`).expect(t, "", "final: not MARC: it is a server's error message: badVerb: No")
}

func TestAWordAsSubfieldCodeIsWrittenBack(t *testing.T) {
	got := read(xmlRecord("1", `<datafield tag="092" ind1=" " ind2=" "><subfield code="LIBRARY">d</subfield></datafield>`))
	if text := asXML(got.records...); !strings.Contains(text, `<subfield code="LIBRARY">d</subfield>`) || got.records[0].Field("092").Subfield('L') != "" {
		t.Errorf("got %s", text)
	}
}
