package envelope_test

import (
	"errors"
	"html"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/marcaudit/marcaudit/internal/envelope"
	"github.com/marcaudit/marcaudit/marc"
)

const record = `<record><leader>00000nam a2200000 i 4500</leader><datafield tag="245" ind1="0" ind2="0"><subfield code="a">Žába &amp; spol.</subfield></datafield></record>`

func wrap(payload string) string {
	return `<e:answer xmlns:e="urn:e"><e:count> 1 </e:count><e:data>` + payload + `</e:data></e:answer>`
}

func variants() map[string]string {
	latin2, _ := charmap.ISO8859_2.NewEncoder().String(`<?xml version="1.0" encoding="ISO-8859-2"?>` + wrap(record))
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(`<?xml version="1.0" encoding="UTF-16"?>` + wrap(record))
	return map[string]string{
		"plain":                    wrap(record),
		"escaped":                  wrap(html.EscapeString(record)),
		"CDATA":                    wrap(" <![CDATA[" + record + "]]> "),
		"a declaration inside":     wrap(`<?xml version="1.0" encoding="KOI8-U"?>` + record),
		"ISO 8859-2":               latin2,
		"UTF-16":                   wide,
		"UTF-8 under a false name": `<?xml version="1.0" encoding="ISO-8859-1"?>` + wrap(record),
		"a warning before it":      "\ufeff<b>Notice</b>: undefined index\n" + wrap(record) + "trailing",
		"a broken declaration":     `<?xml version="1.0">` + wrap(record),
		"an unbound prefix":        strings.Replace(wrap(record), ` xmlns:e="urn:e"`, "", 1),
		"a > in attributes":        strings.Replace(wrap(record), "<e:data>", `<request q="a > b"/><x a='"' b="/>"></x><e:data c='>'>`, 1),
		"dirt in the envelope":     strings.Replace(wrap(record), "<e:count>", "<echo>a & b\xff\x01&#27;</echo><!-- <e:data> --><e:count>\x0b", 1),
	}
}

func TestEveryWrappingGivesTheSameRecord(t *testing.T) {
	for name, body := range variants() {
		document, err := envelope.Parse([]byte(body), "answer", "data")
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		entries := envelope.Entries(document.Payload(document.Root.SelectElement("data")), marc.ReadOptions{})
		if count := envelope.Text(document.Root, "count"); count != "1" || len(entries) != 1 || entries[0].Record.Field("245").Subfield('a') != "Žába & spol." {
			t.Errorf("%s: count %q, %+v", name, count, entries)
		}
	}
}

func TestTheCharsetOfTheHeaderIsTheLastResort(t *testing.T) {
	const latin2 = `<?xml version="1.0" encoding="ISO-8859-2"?>`
	for _, c := range []struct{ name, body, contentType, want string }{
		{"only in the header", "<a>\xae\xe1ba</a>", `text/xml; Charset="ISO-8859-2"`, "<a>Žába</a>"},
		{"Cyrillic", "<a>\xca\xe8\xbf\xe2</a>", "text/xml;charset=windows-1251", "<a>Київ</a>"},
		{"the body declares another", latin2 + "<a>\xae\xe1ba</a>", "text/xml; charset=ISO-8859-1", latin2 + "<a>Žába</a>"},
		{"UTF-8 under a false name", "<a>Žába</a>", "text/xml; charset=ISO-8859-1", "<a>Žába</a>"},
		{"and with a stray byte", "<a>Žába\xc5</a>", "text/xml; charset=ISO-8859-1", "<a>Žába\xc5</a>"},
		{"an unknown name", "<a>\xae</a>", "text/xml; charset=local", "<a>\xae</a>"},
	} {
		if got := envelope.ToUTF8([]byte(c.body), c.contentType); string(got) != c.want {
			t.Errorf("%s: got %q", c.name, got)
		}
	}
}

func TestNoPartOfAnAnswerPassesForTheWhole(t *testing.T) {
	whole := wrap(record)
	for size := range len(whole) {
		if _, err := envelope.Parse([]byte(whole[:size]), "answer", "data"); err == nil {
			t.Fatalf("%q was accepted", whole[:size])
		}
	}
}

func TestAMalformedTagIsNotPassedOver(t *testing.T) {
	_, err := envelope.Parse([]byte(`<answer><error code="a<b"/></answer>`), "answer", "data")
	if err == nil || !strings.Contains(err.Error(), "broken XML") {
		t.Error(err)
	}
}

func TestHugeTreesAreRefused(t *testing.T) {
	for _, inside := range []string{strings.Repeat("<a>", 1000), strings.Repeat("<a/>", 500_000), strings.Repeat("x", 17<<20)} {
		_, err := envelope.Parse([]byte("<answer>"+inside+"</answer>"), "answer", "data")
		if err == nil || errors.Is(err, envelope.ErrForeign) || !strings.Contains(err.Error(), "too large") {
			t.Errorf("%.12s: %v", inside, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, body := range variants() {
		f.Add([]byte(body))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		document, err := envelope.Parse(body, "answer", "data")
		if err != nil {
			return
		}
		for _, node := range document.Root.SelectElements("data") {
			if len(envelope.Entries(document.Payload(node), marc.ReadOptions{})) == 0 {
				t.Error("a payload vanished")
			}
		}
	})
}
