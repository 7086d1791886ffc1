package marc_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/unicode/norm"

	"github.com/marcaudit/marcaudit/internal/input"
	"github.com/marcaudit/marcaudit/internal/testenv"
	"github.com/marcaudit/marcaudit/marc"
)

const bookLeader = "00000nam a2200000 i 4500"

func record(leader string, lines ...string) marc.Record {
	var fields []marc.Field
	for _, line := range lines {
		field, err := marc.ParseField(line)
		if err != nil {
			panic(err)
		}
		fields = append(fields, field)
	}
	return marc.NewRecord(leader, fields...)
}

func book(id string, lines ...string) marc.Record {
	return record(bookLeader, append([]string{"001 " + id, "008 200102s2019    xr            000 0 cze  "}, lines...)...)
}

var (
	czechBooks = []marc.Record{
		book("cz1", "245 10 $aPříliš žluťoučký kůň /$cJiří Šťastný", "490 1# $aČeská knižnice ;$vsv. 2"),
		book("cz2", "020 ## $a978-80-7229-280-6$q(váz.)", "245 00 $aDějiny města & okolí <výbor> \"Žďár\""),
		book("cz3", "245 00 $aVÝŠKA"),
	}
	ukrainianBooks = []marc.Record{
		book("ua1", "245 10 $aІсторія української літератури /$cЄвген Ґудзь", "490 1# $aШкільна бібліотека ;$vвип. 3"),
		book("ua2", "245 00 $aКиїв"),
	}
)

// outcome is all that a Reader gave.
type outcome struct {
	records    []marc.Record
	infos      []marc.Info
	unreadable []*marc.RecordError
	// final is nil after io.EOF.
	final error
}

func readFrom(r io.Reader, options marc.ReadOptions) (o outcome) {
	reader := marc.NewReader(r, options)
	for {
		record, err := reader.Read()
		unreadable, isUnreadable := errors.AsType[*marc.RecordError](err)
		switch {
		case isUnreadable:
			o.unreadable = append(o.unreadable, unreadable)
		case errors.Is(err, io.EOF):
			return o
		case err != nil:
			o.final = err
			return o
		default:
			o.records, o.infos = append(o.records, record), append(o.infos, reader.Info())
		}
	}
}

func read(text string) outcome { return readFrom(strings.NewReader(text), marc.ReadOptions{}) }

func (o outcome) ids() string {
	var ids []string
	for _, r := range o.records {
		ids = append(ids, r.ControlNumber())
	}
	return strings.Join(ids, " ")
}

// said joins all errors and repairs.
func (o outcome) said() string {
	var lines []string
	for _, info := range o.infos {
		lines = slices.Concat(lines, info.Repairs, info.Unseen)
	}
	for _, err := range o.unreadable {
		lines = append(lines, err.Error())
	}
	if o.final != nil {
		lines = append(lines, "final: "+o.final.Error())
	}
	return strings.Join(lines, "\n")
}

// expect checks which records came, and that the messages hold a text, or that there are none.
func (o outcome) expect(t *testing.T, ids, message string) {
	t.Helper()
	said := o.said()
	if o.ids() != ids || !strings.Contains(said, message) || message == "" && said != "" {
		t.Errorf("got records %q and messages %q; want %q and %q", o.ids(), said, ids, message)
	}
	if o.final != nil && !strings.Contains(message, "final: ") {
		t.Errorf("reading stopped: %v", o.final)
	}
}

// content is a record without the leader positions that depend on the form.
func content(r marc.Record) string {
	var text strings.Builder
	for _, position := range []int{5, 6, 7, 8, 17, 18, 19} {
		b, _ := r.LeaderAt(position)
		text.WriteByte(b)
	}
	for f := range r.Fields() {
		text.WriteString("\n" + f.String())
	}
	return text.String()
}

func composed(r marc.Record) string { return norm.NFC.String(content(r)) }

func (o outcome) expectRecords(t *testing.T, want []marc.Record, view func(marc.Record) string) {
	t.Helper()
	if o.final != nil || len(o.unreadable) > 0 || len(o.records) != len(want) {
		t.Fatalf("got %d of %d records; unreadable: %v; final: %v", len(o.records), len(want), o.unreadable[:min(3, len(o.unreadable))], o.final)
	}
	for i := range want {
		got, wanted := strings.Split(view(o.records[i]), "\n"), strings.Split(view(want[i]), "\n")
		for j := range max(len(got), len(wanted)) {
			if j >= len(got) || j >= len(wanted) || got[j] != wanted[j] {
				t.Fatalf("record %d differs at line %d:\n got %+q\nwant %+q", i+1, j, got[j:min(j+1, len(got))], wanted[j:min(j+1, len(wanted))])
			}
		}
	}
}

func written(format marc.Format, records ...marc.Record) string {
	var out strings.Builder
	w := marc.NewWriter(&out, format)
	for _, r := range records {
		if err := w.Write(r); err != nil {
			panic(err)
		}
	}
	if err := w.Close(); err != nil {
		panic(err)
	}
	return out.String()
}

func asISO(records ...marc.Record) string { return written(marc.ISO2709, records...) }
func asXML(records ...marc.Record) string { return written(marc.MARCXML, records...) }

func asMarcEdit(records ...marc.Record) string {
	var out strings.Builder
	escape := strings.NewReplacer("$", "{dollar}", "{", "{lcub}", "}", "{rcub}", `\`, "{bsol}").Replace
	blanks := strings.NewReplacer(" ", `\`).Replace
	for _, r := range records {
		fmt.Fprintf(&out, "=LDR  %s\n", r.Leader())
		for f := range r.Fields() {
			fmt.Fprintf(&out, "=%s  %s", f.Tag(), blanks(escape(f.Value())))
			if ind1, ind2 := f.Indicators(); !f.IsControl() {
				out.WriteString(blanks(string([]rune{ind1, ind2})))
			}
			for s := range f.Subfields() {
				fmt.Fprintf(&out, "$%c%s", s.Code, escape(s.Value))
			}
			out.WriteString("\n")
		}
		out.WriteString("\n")
	}
	return out.String()
}

func asAleph(records ...marc.Record) string {
	var out strings.Builder
	for i, r := range records {
		fmt.Fprintf(&out, "%09d LDR   L %s\n", i+1, strings.ReplaceAll(r.Leader(), " ", "^"))
		for f := range r.Fields() {
			ind1, ind2 := f.Indicators()
			value := f.Value()
			if f.Tag()[0] == '0' {
				value = strings.ReplaceAll(value, " ", "^")
			}
			fmt.Fprintf(&out, "%09d %s%c%c L %s", i+1, f.Tag(), ind1, ind2, value)
			for s := range f.Subfields() {
				fmt.Fprintf(&out, "$$%c%s", s.Code, s.Value)
			}
			out.WriteString("\n")
		}
	}
	return out.String()
}

// asJSONLines writes one record to a line.
func asJSONLines(records ...marc.Record) string {
	var out strings.Builder
	for _, r := range records {
		var fields []map[string]any
		for f := range r.Fields() {
			var value any = f.Value()
			if ind1, ind2 := f.Indicators(); !f.IsControl() {
				var subfields []map[string]string
				for s := range f.Subfields() {
					subfields = append(subfields, map[string]string{string(s.Code): s.Value})
				}
				value = map[string]any{"ind1": string(ind1), "ind2": string(ind2), "subfields": subfields}
			}
			fields = append(fields, map[string]any{f.Tag(): value})
		}
		if err := json.NewEncoder(&out).Encode(map[string]any{"leader": r.Leader(), "fields": fields}); err != nil {
			panic(err)
		}
	}
	return out.String()
}

func asJSON(records ...marc.Record) string {
	return "[\n" + strings.ReplaceAll(strings.TrimSpace(asJSONLines(records...)), "\n", ",\n") + "\n]\n"
}

var forms = map[string]func(...marc.Record) string{
	"ISO 2709": asISO, "MARCXML": asXML, "MarcEdit": asMarcEdit, "Aleph": asAleph, "JSON": asJSON, "JSON lines": asJSONLines,
}

// encoded converts the whole text, so that the lengths of ISO 2709 go wrong as they do in an editor.
func encoded(t testing.TB, e encoding.Encoding, text string) string {
	t.Helper()
	result, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// realData returns a file of real records, or as many whole ISO 2709 records of it as fit a limit.
func realData(t testing.TB, name string, limit int64) []byte {
	t.Helper()
	file, err := input.Open(testenv.Data(t, name))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, limit))
	if err != nil {
		t.Fatal(err)
	}
	if int64(len(data)) == limit {
		data = data[:bytes.LastIndexByte(data, '\x1d')+1]
	}
	return data
}

const whole = 1 << 30

func yazMarcdump(t testing.TB, data string, args ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "records")
	if err := os.WriteFile(path, []byte(data), 0o600); err != nil {
		t.Fatal(err)
	}
	out, err := exec.Command(testenv.Program(t, "yaz-marcdump"), slices.Concat(args, []string{path})...).Output()
	if err != nil {
		t.Fatalf("yaz-marcdump %v: %v", args, err)
	}
	return string(out)
}
