package marc_test

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/marc"
)

func note(text string) marc.Field {
	return marc.DataField("500", ' ', ' ', marc.Subfield{Code: 'a', Value: text})
}

func withID(leader string, fields ...marc.Field) marc.Record {
	return marc.NewRecord(leader, append([]marc.Field{marc.ControlField("001", "2")}, fields...)...)
}

func TestWhatAFormCannotHoldIsNamedAndNotWritten(t *testing.T) {
	for _, c := range []struct {
		format  marc.Format
		record  marc.Record
		message string
	}{
		{marc.ISO2709, withID(bookLeader, note(strings.Repeat("x", 9995))), "field 500 has 10000 bytes"},
		{marc.ISO2709, withID(bookLeader, slices.Repeat([]marc.Field{note(strings.Repeat("x", 9980))}, 10)...), "it has 100010 bytes"},
		{marc.ISO2709, withID(bookLeader, note("a\x1eb")), "ends a field"},
		{marc.ISO2709, withID(bookLeader, marc.ControlField("0001", "")), `the tag "0001"`},
		{marc.ISO2709, withID(bookLeader, marc.ControlField("245", "Title")), "field 245 is a control field"},
		{marc.ISO2709, withID(""), "no leader"},
		{marc.ISO2709, withID("nam 22 u 4500"), "its leader"},
		{marc.MARCXML, withID(bookLeader, note("a\x1bb")), "field 500 holds the control character U+001B"},
		{marc.MARCXML, withID(bookLeader, note("a\xffb")), "not valid UTF-8"},
		{marc.MARCXML, read(rawISO('a', "0012", "500  Text‡aMore")).records[0], "text outside its subfields"},
	} {
		var out strings.Builder
		w := marc.NewWriter(&out, c.format)
		first, err, third := w.Write(book("1")), w.Write(c.record), w.Write(book("3"))
		if err := errors.Join(first, third, w.Close()); err != nil {
			t.Fatal(err)
		}
		if _, ok := errors.AsType[*marc.RecordError](err); !ok || !strings.HasPrefix(err.Error(), "record 2 (001 2): ") || !strings.Contains(err.Error(), c.message) {
			t.Errorf("got %v, want %q", err, c.message)
		}
		read(out.String()).expect(t, "1 3", "")
	}
}

func TestAwkwardContentComesBack(t *testing.T) {
	awkward := []marc.Record{
		withID(bookLeader, note(" a\r\n\tb ]]> & &amp; <c> \"d\" \u0098The\u009c \U0001F4DA \ufffd "), note("")),
		withID(bookLeader, marc.DataField("LKR", '"', '<', marc.Subfield{Code: '&', Value: "x"}, marc.Subfield{Code: 'ж', Value: "y"}), marc.DataField("500", ' ', ' ')),
		withID(bookLeader, note(strings.Repeat("x", 9994))),
		withID("00000nam  2200000 i 4500", note("&#x41;")),
		withID("nam a22 7a 4500", marc.ControlField("FMT", "BK")),
	}
	if got := read(asXML(awkward...)); !slices.Equal(got.records, awkward) {
		t.Errorf("MARCXML gives %q", got.records)
	}
	read(asISO(awkward...)).expectRecords(t, awkward, content)
}

func TestAnOddEntryMapIsKept(t *testing.T) {
	if leader := asISO(withID("00000nam a2200000 i 45e0"))[:24]; leader != "00040nam a2200037 i 45e0" {
		t.Errorf("got %q", leader)
	}
}

func TestAFailedWriteIsReported(t *testing.T) {
	reader, pipe := io.Pipe()
	reader.Close()
	w := marc.NewWriter(pipe, marc.MARCXML)
	if err := errors.Join(w.Write(book("1")), w.Close()); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}

func TestBinaryForm(t *testing.T) {
	const stable = "\x03abc\x07001\x011\x06245\x051 \x1faT"
	r := record("abc", "001 1", "245 1# $aT")
	var back marc.Record
	if data, _ := r.AppendBinary(nil); string(data) != stable || back.UnmarshalBinary(data) != nil || back != r {
		t.Errorf("got %q, and back %q", data, back)
	}
	if back.UnmarshalBinary([]byte(stable[:len(stable)-1])) == nil {
		t.Error("a cut record was accepted")
	}
}
