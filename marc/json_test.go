package marc_test

import (
	"encoding/json"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/marcaudit/marcaudit/marc"
)

type object = map[string]any

// listed returns a writer of the records as a list, which is inside an object if it has a key.
func listed(key string, item func(marc.Record) object) func(...marc.Record) string {
	return func(records ...marc.Record) string {
		items := []object{}
		for _, r := range records {
			items = append(items, item(r))
		}
		var whole any = items
		if key != "" {
			whole = object{key: items, "totalRecords": len(items), "usage": object{"ms": 1}}
		}
		text, err := json.MarshalIndent(whole, "", " ")
		if err != nil {
			panic(err)
		}
		return string(text)
	}
}

func subfieldObjects(f marc.Field, textKey string) (subfields []object) {
	for s := range f.Subfields() {
		subfields = append(subfields, object{"code": string(s.Code), textKey: s.Value})
	}
	return subfields
}

func melindaItem(r marc.Record) object {
	var fields []object
	for f := range r.Fields() {
		if ind1, ind2 := f.Indicators(); f.IsControl() {
			fields = append(fields, object{"tag": f.Tag(), "value": f.Value()})
		} else {
			fields = append(fields, object{"tag": f.Tag(), "ind1": string(ind1), "ind2": string(ind2), "subfields": subfieldObjects(f, "value")})
		}
	}
	return object{"_validationOptions": object{}, "leader": r.Leader(), "fields": fields}
}

func marc4jItem(r marc.Record) object {
	var control, data []object
	for f := range r.Fields() {
		if ind1, ind2 := f.Indicators(); f.IsControl() {
			control = append(control, object{"tag": f.Tag(), "data": f.Value()})
		} else {
			data = append(data, object{"tag": f.Tag(), "ind": string(ind1) + string(ind2), "subfield": subfieldObjects(f, "data")})
		}
	}
	return object{"leader": r.Leader(), "controlfield": control, "datafield": data}
}

func folioItem(r marc.Record) object {
	return object{"additionalInfo": object{"suppressDiscovery": false}, "deleted": false, "rawRecord": object{"content": asISO(r)},
		"parsedRecord": object{"id": "1", "content": json.RawMessage(asJSONLines(r))}, "state": "ACTUAL"}
}

func almaItem(r marc.Record) object {
	_, xml, _ := strings.Cut(strings.TrimSuffix(asXML(r), "</collection>\n"), "slim\">")
	return object{"mms_id": "99", "anies": []string{`<?xml version="1.0" encoding="UTF-16"?>` + xml}, "holdings": object{"link": "x"}}
}

var dialects = map[string]func(...marc.Record) string{
	"Melinda": listed("", melindaItem), "marc4j": listed("", marc4jItem),
	"FOLIO": listed("sourceRecords", folioItem), "FOLIO's array": listed("", folioItem), "Alma": listed("bib", almaItem),
	"FOLIO's string": listed("records", func(r marc.Record) object { return object{"parsedRecord": object{"content": asJSONLines(r)}} }),
}

func TestEveryDialectOfJSONGivesTheSameRecords(t *testing.T) {
	for name, write := range dialects {
		t.Run(name, func(t *testing.T) {
			text := write(czechBooks...)
			read(text).expectRecords(t, czechBooks, content)
			readFrom(iotest.OneByteReader(strings.NewReader(text)), marc.ReadOptions{}).expectRecords(t, czechBooks, content)
			read(write(czechBooks[0])+"\n"+write(czechBooks[1:]...)).expectRecords(t, czechBooks, content)
			read(write()).expect(t, "", "")
		})
	}
}

func TestADialectCutShortNeverEndsCleanly(t *testing.T) {
	for name, write := range dialects {
		text := write(book("1"), book("2"))
		for size := 1; size < len(text); size++ {
			got := read(text[:size])
			inTail := len(got.records) == 2 && text[size-1] == '}'
			if !inTail && (got.final == nil || len(got.records) > 0 && !errors.Is(got.final, io.ErrUnexpectedEOF)) {
				t.Fatalf("%s cut after %q ends with %v", name, text[max(0, size-30):size], got.final)
			}
		}
	}
}

func TestTextAfterPastedJSONIsNoCut(t *testing.T) {
	for _, write := range dialects {
		read(write(book("1"), book("2"))+"\n```\nuser@host:~$ ").expect(t, "1 2", "")
	}
}

func TestDamageInADialectCostsNoOtherRecord(t *testing.T) {
	for name, write := range dialects {
		for at, ids := range []string{"2 3", "1 3", "1 2"} {
			books := []marc.Record{book("1"), book("2"), book("3")}
			books[at] = book(books[at].ControlNumber(), "245 00 $aHERE")
			t.Run(name+" "+ids, func(t *testing.T) {
				got := read(strings.ReplaceAll(write(books...), "HERE", `"]`))
				if got.ids() != ids || got.said() == "" {
					t.Errorf("got %q and %q", got.ids(), got.said())
				}
			})
		}
	}
}

func TestWhatFOLIOSaysOfARecord(t *testing.T) {
	text := dialects["FOLIO"](book("1"), book("2"))
	if got := read(strings.Replace(text, `"deleted": false`, `"deleted": true`, 1)); !got.infos[0].Deleted || got.infos[1].Deleted {
		t.Errorf("got %+v", got.infos)
	}
	read(strings.Replace(text, "parsedRecord", "errorRecord", 1)).expect(t, "2", "record 1")
}

func TestTextUnderAnUnknownKeyIsNotDropped(t *testing.T) {
	for _, field := range []string{`{"020":{"subs":[{"a":"978"}]}}`, `{"tag":"020","content":"978"}`, `{"tag":"020","subfields":[{"code":"a","text":"978"}]}`} {
		read(`{"fields":[{"001":"1"},`+field+`]}`).expect(t, "", "field 020")
	}
}
