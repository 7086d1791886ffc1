package marc_test

import (
	"errors"
	"html"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/marc"
)

func TestTextThatNoRuleCanSeeIsKeptAndNamed(t *testing.T) {
	const loose, asControl, shortTag = "field 020 has text in no subfield", "field 020 is written as a control field", `the tag "20" is not three`
	sound := book("1", "020 ## $a978", "245 00 $aA")
	for text, message := range map[string]string{
		strings.Replace(asMarcEdit(sound), "$a978", "978", 1):                                        loose,
		strings.Replace(asMarcEdit(sound), "$a978", "978$qpbk", 1):                                   loose,
		strings.Replace(asMarcEdit(sound), "$a978", "?a978", 1):                                      loose,
		strings.Replace(asAleph(sound), "$$a978", "978", 1):                                          loose,
		strings.Replace(asYAZ(sound), "$a 978", "978", 1):                                            loose,
		strings.Replace(asMarc4j(sound), "$a978", "978", 1):                                          loose,
		rawISO('a', "0011", "020  978"):                                                              loose,
		rawISO('a', "0011", "20   ‡a978"):                                                            shortTag,
		xmlRecord("1", `<datafield tag="020" ind1=" " ind2=" "> 978 </datafield>`):                   loose,
		xmlRecord("1", `<controlfield tag="020">978</controlfield>`):                                 asControl,
		sruResponse(html.EscapeString(xmlRecord("1", `<controlfield tag="020">978</controlfield>`))): asControl,
		strings.Replace(asXML(sound), `"020"`, `"20"`, 1):                                            shortTag,
		strings.Replace(asXML(sound), `"020"`, `"20 "`, 1):                                           shortTag,
		strings.Replace(asXML(sound), `"020"`, `"008"`, 1):                                           "field 008 is written as a data field",
		`{"fields":[{"001":"1"},{"020":"978"}]}`:                                                     asControl,
		strings.Replace(dialects["Melinda"](sound), `"020"`, `"20"`, 1):                              shortTag,
		strings.Replace(dialects["Alma"](sound), `\"020\"`, `\"20\"`, 1):                             shortTag,
	} {
		got := read(text)
		got.expect(t, "1", message)
		if len(got.records) != 1 || len(got.infos[0].Unseen) != 1 {
			t.Fatalf("%q gives %+v", text, got.infos)
		}
		if packed, _ := got.records[0].AppendBinary(nil); !strings.Contains(string(packed), "978") {
			t.Errorf("%q lost its text: %q", text, packed)
		}
		if text := got.records[0].Field("020").LooseText(); strings.HasSuffix(text, "978") != (message == loose) {
			t.Errorf("the loose text is %q", text)
		}
	}
}

func TestLocalAndEmptyFieldsHideNoText(t *testing.T) {
	read(xmlRecord("1", `<controlfield tag="SYS">1</controlfield><controlfield tag="009">1</controlfield><datafield tag="500" ind1=" " ind2=" "/>`+
		`<datafield tag="Z30" ind1="-" ind2="1"><subfield code="a">1</subfield></datafield>`)).expect(t, "1", "")
}

func TestFieldsDirectlyInRecordData(t *testing.T) {
	fields := strings.NewReplacer("<record>", "", "</record>", "").Replace(xmlRecord("1", title("A")))
	read(sruResponse(fields, html.EscapeString(fields), fields)).expect(t, "1 1 1", "")
}

func TestAFormThatIsNotReadIsNamed(t *testing.T) {
	for text, name := range map[string]string{
		"TY  - BOOK\nTI  - A\nER  - \n":                       "RIS",
		"@book{a,\n title = {A}\n}\n":                         "BibTeX",
		"001@ $026\n003@ $0123\n021A $aA\n":                   "PICA",
		"### 00123nM2.01200024      h\n001 1\n331 A\n":        "MAB2",
		"00123nM2.01200024      h001 1\x1e331 A\x1e\x1d":      "MAB2",
		"#920: PAZK\n#200: ^AA^FB\n*****\n":                   "IRBIS",
		"<http://a.example/1> <http://a.example/p> \"A\" .\n": "N-Triples",
		"001,245,020\n1,A,978\n":                              "CSV",
		"001\t245\t020\n100\tA\t978\n":                        "CSV",
		"100 books\n200 serials\n":                            "it is not ISO 2709",
		`{"@context": {}, "@graph": [{"@id": "1"}]}`:          "JSON-LD",
		`{"_id": "1", "record": [["LDR", "", "", "_", "x"]]}`: "it is JSON, but not",
		"<modsCollection><mods/></modsCollection>":            "MODS",
		"<rdf:RDF><bf:Work/></rdf:RDF>":                       "BIBFRAME",
		"7z\xbc\xaf\x27\x1c":                                  "7-Zip",
	} {
		if got := read(text); !errors.Is(got.final, marc.ErrNotMARC) || !strings.Contains(got.said(), name) {
			t.Errorf("%q gives %q, want %q", text, got.said(), name)
		}
	}
}
