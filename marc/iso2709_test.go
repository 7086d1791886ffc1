package marc_test

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"github.com/marcaudit/marcaudit/marc"
)

// rawISO builds a record from "TAGcontent" as a careless program would: nothing is checked or converted.
func rawISO(scheme byte, fields ...string) string {
	var directory, data string
	for _, f := range fields {
		body := strings.ReplaceAll(f[3:], "‡", "\x1f") + "\x1e"
		directory += fmt.Sprintf("%s%04d%05d", f[:3], len(body), len(data))
		data += body
	}
	base := 25 + len(directory)
	return fmt.Sprintf("%05dnam %c22%05d i 4500%s\x1e%s\x1d", min(base+len(data)+1, 99999), scheme, base, directory, data)
}

func TestDamagedISO2709CostsNoOtherRecord(t *testing.T) {
	good := asISO(book("2", "245 00 $aTitle"))
	replace := func(old, with string) string { return strings.Replace(good, old, with, 1) }
	for name, c := range map[string]struct{ middle, ids, message string }{
		"line ends":            {"\r\n" + good + "\n\x00\x00", "1 2 3", ""},
		"length too small":     {"00050" + good[5:], "1 2 3", "length in the leader was wrong"},
		"length of two":        {fmt.Sprintf("%05d", len(good)+len(asISO(book("3")))) + good[5:], "1 2 3", "length in the leader was wrong"},
		"blank length":         {"     " + good[5:], "1 2 3", "length in the leader was wrong"},
		"wrong base":           {good[:12] + "00000" + good[17:], "1 2 3", "found by their terminators"},
		"text edited":          {replace("Title", "A longer title"), "1 2 3", "found by their terminators"},
		"no terminator":        {good[:len(good)-1], "1 2 3", "terminator was missing"},
		"short leader":         {good[:23] + good[24:], "1 2 3", "leader had 23 bytes"},
		"no indicators":        {rawISO('a', "0012", "245‡aTitle"), "1 2 3", "no indicators"},
		"odd subfield code":    {rawISO('a', "0012", "24500‡áTitle"), "1 2 3", ""},
		"field of over 9,999":  {rawISO('a', "0012", "500  ‡a"+strings.Repeat("x", 12000), "650  ‡aEnd"), "1 2 3", "found by their terminators"},
		"terminator in a text": {replace("Title", "Ti\x1dle"), "1 2 3", ""},
		"cut in a field":       {good[:len(good)-4], "1 3", "record 2 (001 2, byte 93): its last field is incomplete"},
		"cut in the directory": {good[:40], "1 3", "record 2 (byte 93): "},
		"field lost":           {replace("00\x1faTitle\x1e", ""), "1 3", "record 2 (001 2, byte 93): its directory lists 3 fields, but only 2"},
		"field added":          {replace("Title", "Ti\x1etle"), "1 3", "more fields than the 3"},
		"letters in directory": {replace("2450010", "245x010"), "1 3", "entry 3 of its directory"},
		"junk":                 {"Connection closed\n", "1 3", `are not a record: "Connection closed"`},
		"no fields":            {"00026nam a2200025   4500\x1e\x1d", "1 3", "it has no fields"},
		"broken UTF-8":         {rawISO('a', "0012", "24500‡aŽďár \xc5"), "1 3", "field 245 cannot be decoded: the byte C5 is not valid in UTF-8"},
	} {
		t.Run(name, func(t *testing.T) {
			got := read(asISO(book("1")) + c.middle + asISO(book("3")))
			got.expect(t, c.ids, c.message)
			if last := got.infos[len(got.infos)-1]; last.Position != 3 || last.Repairs != nil {
				t.Errorf("the last record has %+v", last)
			}
		})
	}
}

func TestADamagedFirstRecordCostsNoOther(t *testing.T) {
	read(asISO(book("1"), book("2"))[30:]).expect(t, "2", "record 1: ")
}

func TestFieldsKeepTheOrderOfTheDirectory(t *testing.T) {
	stored := rawISO('a', "0011", "500  ‡aŽ note", "24500‡aTitle")
	swapped := stored[:36] + stored[48:60] + stored[36:48] + stored[60:]
	want := []marc.Record{record(bookLeader, "001 1", "245 00 $aTitle", "500 ## $aŽ note")}
	read(swapped).expectRecords(t, want, content)
	transcoded := readFrom(strings.NewReader(encoded(t, charmap.Windows1250, swapped)), marc.ReadOptions{Encoding: "cp1250"})
	transcoded.expectRecords(t, want, content)
}

func TestLocalTagsAreToldByContent(t *testing.T) {
	got := read(rawISO('a', "0011", "FMTBK", "CAT  ‡aEditor")).records[0]
	if got.Field("FMT").Value() != "BK" || got.Field("CAT").Subfield('a') != "Editor" {
		t.Errorf("got %s", content(got))
	}
}

func TestTheBytesOutweighTheLeader(t *testing.T) {
	for name, c := range map[string]struct {
		scheme              byte
		text, want, message string
	}{
		"MARC-8":                {' ', "M\xe8unchen", "Mu\u0308nchen", ""},
		"MARC-8 called Unicode": {'a', "Dvo\xe9r\xe2ak", "Dvor\u030ca\u0301k", "the leader said Unicode, but the text was MARC-8"},
		"UTF-8 called MARC-8":   {' ', "Dvořák", "Dvořák", "the leader said MARC-8, but the text was UTF-8"},
		"escapes alone":         {'a', "\x1b(NkIEW\x1b(B", "Киев", "the text was MARC-8"},
		"references alone":      {' ', "&#x0490;anok", "Ґanok", ""},
		"reference in Unicode":  {'a', "&#x0490;", "&#x0490;", ""},
		"escape left in UTF-8":  {'a', "H\x1bb2\x1bsO", "H\x1bb2\x1bsO", ""},
		"CP1250 called MARC-8":  {' ', "P\xf8\xedb\xechy na\x9a\xed \xf8eky", "Příběhy naší řeky", "recognised as CP1250"},
	} {
		t.Run(name, func(t *testing.T) {
			got := read(rawISO(c.scheme, "0011", "24500‡a"+c.text))
			got.expect(t, "1", c.message)
			if t.Failed() {
				return
			}
			if title := got.records[0].Field("245").Subfield('a'); title != c.want || got.records[0].Leader()[9] != 'a' {
				t.Errorf("got %+q under %q", title, got.records[0].Leader())
			}
		})
	}
}

func TestAnUnclearCharacterSetIsAskedFor(t *testing.T) {
	// F8 is ř in CP1250 and ø in CP1252.
	unclear := rawISO(' ', "0011", "24500‡aB\xf8rge")
	read(unclear+asISO(book("2"))).expect(t, "2", "record 1 (001 1): its text is not UTF-8, and its bytes do not show clearly what it is; name the character set with --encoding, or with encoding for a source")
	named := readFrom(strings.NewReader(unclear+asISO(czechBooks[0])), marc.ReadOptions{Encoding: "latin1"})
	named.expectRecords(t, []marc.Record{record(bookLeader, "001 1", "245 00 $aBørge"), czechBooks[0]}, content)
	readFrom(strings.NewReader(unclear), marc.ReadOptions{Encoding: "utf-8"}).expect(t, "", "the byte F8 is not valid in UTF-8")
}

func TestAnUnknownEncodingIsRefused(t *testing.T) {
	options := marc.ReadOptions{Encoding: "cp9999"}
	readFrom(strings.NewReader(asISO(book("1"))), options).expect(t, "", `final: the encoding "cp9999" is not known; use utf-8`)
	if options.Validate() == nil || (marc.ReadOptions{}).Validate() != nil {
		t.Error("Validate disagrees with Read")
	}
}
