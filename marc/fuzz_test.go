package marc_test

import (
	"bytes"
	"html"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/marcaudit/marcaudit/marc"
)

// fuzzForm puts a sound record first, so that the fuzzer stays in one parser, and checks what must hold for any input.
func fuzzForm(f *testing.F, start string, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		text := start + string(data)
		got := read(text)
		if said := got.said(); !utf8.ValidString(said) || strings.ContainsAny(said, "\x1b\x07\r") {
			t.Errorf("a message is not plain text: %q", said)
		}
		if len(got.records)+len(got.unreadable) > len(text) {
			t.Errorf("%d bytes gave more results than that", len(text))
		}
		if len(text) < 1<<10 {
			if slow := readFrom(iotest.HalfReader(strings.NewReader(text)), marc.ReadOptions{}); !slices.Equal(slow.records, got.records) {
				t.Errorf("the size of the reads changes the records:\n%q\n%q", got.records, slow.records)
			}
		}
		for _, r := range got.records {
			checkRecord(t, r)
		}
	})
}

func checkRecord(t *testing.T, r marc.Record) {
	t.Helper()
	if !utf8.ValidString(r.Leader()) {
		t.Errorf("the leader is not UTF-8: %q", r)
	}
	for f := range r.Fields() {
		if !utf8.ValidString(f.String()) {
			t.Errorf("a field is not UTF-8: %q", r)
		}
	}
	_, _, _ = r.Kind(), r.Trimmed(), r.Deleted()
	_, _ = r.FixedAt(15, 17)
	for _, format := range []marc.Format{marc.MARCXML, marc.ISO2709} {
		var out bytes.Buffer
		w := marc.NewWriter(&out, format)
		if w.Write(r) != nil || w.Close() != nil {
			continue
		}
		if back := read(out.String()); len(back.records) != 1 || content(back.records[0]) != content(r) {
			t.Errorf("%q came back from format %d as %q: %s", r, format, back.records, back.said())
		}
	}
}

func FuzzISO2709(f *testing.F) {
	fuzzForm(f, asISO(book("1")), asISO(czechBooks[2]), encoded(f, charmap.Windows1251, asISO(ukrainianBooks...)),
		rawISO(' ', "0011", "FMTBK", "24500‡a\xe2e\x1b$1!0!\x1b(N a‡b&#x41;"))
}

func FuzzXML(f *testing.F) {
	one := xmlRecord("2", title("A &amp; &#x42;<![CDATA[<]]>"))
	fuzzForm(f, "<collection>"+xmlRecord("1", ""), one+"</collection>", sruResponse(one, html.EscapeString(one), "<diagnostic><uri>1</uri></diagnostic>"),
		`<record><header status="deleted"><identifier>1</identifier></header></record><?xml encoding="koi8-u"?><!DOCTYPE a []>`,
		`<oai_marc><fixfield id="LDR">--</fixfield><varfield id="245" i1="1"><subfield label="ab">`+"\xc0\xe1"+`</subfield></varfield></oai_marc>`)
}

func FuzzMarcEdit(f *testing.F) {
	fuzzForm(f, asMarcEdit(book("1")), asMarcEdit(czechBooks[2]), "=LDR  x\r\n=245  \\\\$a{acute}e{esc}$1!0!{U+416}{E2}\xe2e\nmore\n",
		"=001  2 \n=LDR  x\n=245  1‡a A ‡\u200eb B\n=020  \\\\978|q\n")
}

func FuzzAlephSequential(f *testing.F) {
	fuzzForm(f, asAleph(book("1")), asAleph(czechBooks[2]), "000000002 FMT   L BK\n000000002 24510 L $$a\xe2e$$$b\n")
}

func FuzzJSON(f *testing.F) {
	fuzzForm(f, "["+asJSONLines(book("1")), ","+asJSONLines(czechBooks[2])+"]", `{"leader":"\u0041","fields":[{"245":{"subfields":[{"a":"\""}]}}]}`)
}

func FuzzTaggedLines(f *testing.F) {
	var seeds []string
	for _, write := range displays {
		seeds = append(seeds, write(czechBooks[1]))
	}
	fuzzForm(f, asYAZ(book("1")), append(seeds, "LDR\tx\n245 10 A\n       b|\n       cC\n020 \u00a0 $\u200ea1$c$1.00\nCAT   $$a\xe2e\n")...)
}

func FuzzJSONDialects(f *testing.F) {
	var seeds []string
	for _, write := range dialects {
		seeds = append(seeds, write(czechBooks[2], book("2")))
	}
	fuzzForm(f, "", append(seeds, `{"parsedRecord":{"content":"{\"fields\":[{\"001\":\"1\"}]}"},"deleted":true}`)...)
}

func FuzzAnyInput(f *testing.F) {
	var seeds []string
	for _, write := range forms {
		seeds = append(seeds, write(czechBooks[2]))
	}
	fuzzForm(f, "", append(seeds, "\xff\xfe<\x00a\x00>\x00", `{"records":[{"fields":[]}]}`)...)
}

func FuzzBinaryForm(f *testing.F) {
	seed, _ := czechBooks[0].AppendBinary(nil)
	f.Add(seed)
	f.Fuzz(func(t *testing.T, data []byte) {
		var r marc.Record
		if r.UnmarshalBinary(data) != nil {
			return
		}
		if again := marc.NewRecord(r.Leader(), slices.Collect(r.Fields())...); content(again) != content(r) {
			t.Errorf("%q was rebuilt as %q", r, again)
		}
		_ = marc.NewWriter(io.Discard, marc.ISO2709).Write(r)
	})
}
