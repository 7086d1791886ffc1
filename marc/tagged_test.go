package marc_test

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/marcaudit/marcaudit/marc"
)

// display describes a line form by formats for fmt. The field's takes the tag, both indicators and the subfields.
type display struct {
	leader, control, field, subfield, between, blank string
	// implied is what a field that starts with $a leaves out.
	implied string
}

func (d display) write(records ...marc.Record) string {
	var out strings.Builder
	for _, r := range records {
		fmt.Fprintf(&out, d.leader+"\n", r.Leader())
		for f := range r.Fields() {
			if f.IsControl() {
				fmt.Fprintf(&out, d.control+"\n", f.Tag(), f.Value())
				continue
			}
			var subfields []string
			for s := range f.Subfields() {
				subfields = append(subfields, fmt.Sprintf(d.subfield, s.Code, s.Value))
			}
			ind1, ind2 := f.Indicators()
			show := func(r rune) string { return strings.ReplaceAll(string(r), " ", cmp.Or(d.blank, " ")) }
			fmt.Fprintf(&out, d.field+"\n", f.Tag(), show(ind1), show(ind2), strings.TrimPrefix(strings.Join(subfields, d.between), d.implied))
		}
		out.WriteString("\n")
	}
	return out.String()
}

var (
	asYAZ    = display{leader: "%s", control: "%s %s", field: "%s %s%s %s", subfield: "$%c %s", between: " "}.write
	asMarc4j = display{leader: "LEADER %s", control: "%s %s", field: "%s %s%s%s", subfield: "$%c%s"}.write
	asSierra = display{leader: "LEADER %s ", control: "%s    %s ", field: "%s %s%s %s ", subfield: "|%c%s", implied: "|a"}.write

	displays = map[string]func(...marc.Record) string{
		"YAZ": asYAZ, "marc4j": asMarc4j, "Sierra": asSierra,
		"manual":       display{leader: "LDR %s", control: "%s %s", field: "%s %s%s %s", subfield: "$%c%s", blank: "#"}.write,
		"Voyager":      display{leader: "000 %s", control: "%s %s", field: "%s %s%s %s", subfield: "|%c %s", between: " ", blank: "_"}.write,
		"VuFind":       display{leader: "LEADER\t%s", control: "%s\t%s", field: "%s\t%s\t%s\t%s", subfield: "|%c %s", between: "  "}.write,
		"Aleph":        display{leader: "LDR\t%s", control: "%s\t%s", field: "%s%s%s\t%s", subfield: "|%c %s", between: " "}.write,
		"Alma":         display{leader: "LDR\t%s", control: "%s\t%s", field: "%s\t%s%s\t%s", subfield: "$$%c %s", between: " "}.write,
		"Koha":         display{leader: "LDR %s", control: "%s     %s", field: "%s %s%s %s", subfield: "_%c%s", between: "\n       "}.write,
		"daggers":      display{leader: "LDR    %s", control: "%s    %s", field: "%s %s%s %s", subfield: "‡%c %s", between: " ", implied: "‡a "}.write,
		"marc4j's ‡":   display{leader: "Leader %s", control: "%s %s", field: "%s %s%s%s", subfield: "‡%c%s"}.write,
		"MarcEdit's ‡": display{leader: "=LDR  %s", control: "=%s  %s", field: "=%s  %s%s%s", subfield: "‡%c%s", blank: `\`}.write,
		"MarcEdit's |": display{leader: "=LDR  %s", control: "=%s  %s", field: "=%s  %s%s %s", subfield: "|%c %s", between: " ", blank: `\`}.write,
	}

	// The dollars are put in by way of MarcEdit text, since ParseField takes each for a delimiter.
	pastedBooks = read(strings.ReplaceAll(asMarcEdit(append(slices.Clone(czechBooks), book("4", "020 ## $z9780306406157$c¤12.95", "041 1# $aen$hcs",
		"100 1# $aA, B.$4aut", "245 00 $aA | B :$bfor US¤ 5", "500 ## $a500 copies at ¤2.50.", "830 #0 $aWorks ;$v2."))...), "¤", "{dollar}")).records
)

func TestEveryDisplayGivesTheSameRecords(t *testing.T) {
	for name, write := range displays {
		text := write(pastedBooks...)
		changes := map[string]string{
			"nothing":        text,
			"CRLF":           strings.ReplaceAll(text, "\n", "\r\n"),
			"CR":             strings.ReplaceAll(text, "\n", "\r"),
			"no empty lines": strings.ReplaceAll(text, "\n\n", "\n"),
			"last blanks":    strings.ReplaceAll(text, "\n", " \t\n"),
			"trimmed lines":  strings.NewReplacer("   \n", "\n", "  \n", "\n", " \n", "\n").Replace(text),
			"indentation":    "\t" + strings.ReplaceAll(text, "\n", "\n\t"),
			"ǂ":              strings.ReplaceAll(text, "‡", "ǂ"),
			"direction":      strings.NewReplacer("$a", "$\u200ea", "|b", "|\u200fb", "\n", "\n\u200e").Replace(text),
			"no-break":       strings.NewReplacer("\n020   ", "\n020\u00a0 \u00a0", "xr  ", "xr\u00a0 ", "830  ", "830\u00a0\u00a0").Replace(text),
		}
		for set, e := range map[string]encoding.Encoding{"CP1250": charmap.Windows1250, "UTF-16": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)} {
			changes[set] = encoded(t, e, text)
		}
		for change, changed := range changes {
			t.Run(name+" with "+change, func(t *testing.T) {
				got := read(changed)
				got.expectRecords(t, pastedBooks, content)
				if said := got.said(); said != "" && change != "CP1250" || got.records[0].Leader() != bookLeader {
					t.Errorf("the leader is %q, with the messages %q", got.records[0].Leader(), said)
				}
			})
		}
	}
}

func TestPastedLines(t *testing.T) {
	const start = "LEADER " + bookLeader + "\n001    1\n"
	for lines, want := range map[string]string{
		"245 10 A long \n       title /|\n       cB. Self-\n       Made\n500    Only \n       500    copies": "245 10 $aA long title /$cB. Self-Made|500 ## $aOnly 500    copies",
		"245\u00a010\u00a0A\u00a0/|cB\n500    A\u00a0B":                                                      "245 10 $aA /$cB|500 ## $aA\u00a0B",
		"245 10 A long\ntitle":                     "245 10 $aA long title",
		"245    10$aA\n650    #0$aB":               "245 10 $aA|650 #0 $aB",
		"245 10 $a A $bB\n500    $a US$5, or $5, ": "245 10 $aA$bB|500 ## $aUS$5, or $5,",
		"082 04$a973$222\n245 10$aA$81.10":         "082 04 $a973$222|245 10 $aA$81.10",
		"24510 |a A\n650 7 |a B\n4901 |a C":        "245 10 $aA|650 #7 $aB|490 1# $aC",
		"245\t1\t0\tA |b B\n650\t\t7\tC":           "245 10 $aA$bB|650 #7 $aC",
		"245 10 $aA\nCAT    $aB\nSYS 000123":       "245 10 $aA|CAT ## $aB|SYS 000123",
	} {
		got := read(start + lines + "\n")
		if len(got.records) != 1 {
			t.Errorf("%q gives %s", lines, got.said())
		} else if fields := strings.Split(content(got.records[0]), "\n")[2:]; strings.Join(fields, "|") != want {
			t.Errorf("%q gives %q", lines, fields)
		}
	}
}

func TestLinesThatCannotBeReadForCertainAreNamed(t *testing.T) {
	for lines, message := range map[string]string{
		"245 10 |a A\n830 0 |a Works": "field 830 shows one indicator",
		"245 10 A\n020 9780306406157": "the indicators of field 020 cannot be told",
		"245 10 $aA\n20 ## $a978":     "does not start with a tag of three digits",
		"245 10 A\n0200    978":       "does not start with a tag of three digits",
		"245 10 A\n> 020    978":      "does not start with a tag of three digits",
		"245 10 ?a A ?b B":            "a subfield delimiter other than",
	} {
		read(asYAZ(book("1"))+"001 2\n"+lines+"\n\n"+asYAZ(book("3"))).expect(t, "1 3", message)
	}
	read("Record 1 of 1\n\n"+asSierra(book("1", "245 00 $aA"))).expect(t, "1", `this text is not a record: "Record 1 of 1"`)
}

func TestEachRecordKeepsItsOwnNumber(t *testing.T) {
	for layout, want := range map[string]string{
		"1 L a 2 L b 3 L c":       "1a 2b 3c",
		"1 L a _ 2 L b":           "1a 2b",
		"1 _ L _ a _ 2 _ L _ b":   "1a 2b",
		"1 a L 2 b L":             "1a 2b",
		"1 a 2 b":                 "1a 2b",
		"L 1 a L 2 b":             "1a 2b",
		"L 1 a 2 b":               "1a 2b it has no leader",
		"L 1 1 a L 2 b":           "1a 2b",
		"L 1 _ a _ L 2 b":         "1a 2b",
		"L a 1 _ L b 2":           "1a 2b",
		"1 L a L b 3 L c":         "1a b 3c",
		"L a _ 2 L b":             "a 2b",
		"8 a _ 8 b":               "a b",
		"8 L a 8 L b":             "a b",
		"L a 2 L b":               "b may belong to either record",
		"1 L a _ L b 2 _ L c 3 _": "1a 2b 3c",
	} {
		for _, start := range []string{"=%s  ", "%s "} {
			var text strings.Builder
			for _, word := range strings.Fields(layout) {
				switch {
				case word == "L":
					fmt.Fprintf(&text, start+"%s", "LDR", bookLeader)
				case word == "8":
					fmt.Fprintf(&text, start+"%s", "008", book("").Field("008").Value())
				case word >= "a":
					fmt.Fprintf(&text, start+"00$a%s", "245", word)
				case word != "_":
					fmt.Fprintf(&text, start+"%s", "001", word)
				}
				text.WriteString("\n")
			}
			got := read(text.String())
			var records []string
			for _, r := range got.records {
				records = append(records, r.ControlNumber()+r.Field("245").Subfield('a'))
			}
			message, found := strings.CutPrefix(want, strings.Join(records, " "))
			if message = strings.TrimSpace(message); !found || !strings.Contains(got.said(), message) || message == "" && got.said() != "" {
				t.Errorf("%s as %q gives %q and %q", layout, start, records, got.said())
			}
		}
	}
	const sameNumber = "000000000 001   L %s\n000000000 LDR   L 00000nam^a2200000^i^4500\n000000000 24500 L $$aA\n"
	read(fmt.Sprintf(sameNumber+sameNumber, "1", "2")).expect(t, "1 2", "")
}

func TestBlanksAtTheEndsOfLinesAreNotData(t *testing.T) {
	want := []marc.Record{book("1", "010 ## $a   85153773 ", "245 00 $aA")}
	for _, write := range []func(...marc.Record) string{asMarcEdit, asAleph} {
		got := read(strings.ReplaceAll(write(want...), "\n", "  \n"))
		if !slices.Equal(got.records, want) {
			t.Errorf("got %q and %s", got.records, got.said())
		}
	}
}

func TestRealRecordsInLineForms(t *testing.T) {
	records := read(string(realData(t, "us-gpo.mrc.xz", gpoSample))).records
	records = append(records, read(string(realData(t, "cz.xml", whole))).records...)
	// No line form can hold a code that is no letter or digit, or text that looks like a delimiter and a code.
	oddCode := regexp.MustCompile(`\x1f[^\pL\d]|[$|]\pL`)
	records = slices.DeleteFunc(records, func(r marc.Record) bool {
		return r.Trimmed() || !fits(marc.ISO2709, r) || oddCode.MatchString(asISO(r))
	})
	// These forms cannot show the blanks around a value.
	trimmed := func(r marc.Record) string {
		var text strings.Builder
		for f := range r.Fields() {
			// YAZ itself misreads these local fields of Aleph.
			if f.Tag() == "SYS" || f.Tag() == "FMT" {
				continue
			}
			ind1, ind2 := f.Indicators()
			fmt.Fprintf(&text, "\n%s %c%c %s", f.Tag(), ind1, ind2, strings.TrimSpace(f.Value()))
			for s := range f.Subfields() {
				fmt.Fprintf(&text, "‡%c%s", s.Code, strings.TrimSpace(s.Value))
			}
		}
		return text.String()
	}
	for name, text := range map[string]string{"YAZ": yazMarcdump(t, asISO(records...)), "marc4j": asMarc4j(records...), "Sierra": asSierra(records...)} {
		t.Run(name, func(t *testing.T) { read(text).expectRecords(t, records, trimmed) })
	}
}

func TestYAZsRemarksAreNoRecords(t *testing.T) {
	const remark = "(Length implementation at offset 22 should hold a number. Assuming 0)\n"
	read(remark+asYAZ(book("1"))+remark+asYAZ(book("2"))).expect(t, "1 2", "")
}

// The blanks were once read again for each line, which took minutes.
func TestAFieldWrappedOverVeryManyLines(t *testing.T) {
	const lines = 100_000
	got := read("=001  1\n=500  00" + strings.Repeat(" ", 1<<20) + "$aA\n" + strings.Repeat("b\n", lines))
	if len(got.records) != 1 || got.records[0].Field("500").Subfield('a') != "A"+strings.Repeat(" b", lines) {
		t.Errorf("got %d records and %q", len(got.records), got.said())
	}
}

func TestYAZLinesOfRecordsWithDamagedLeaders(t *testing.T) {
	got := read(`(Base address at offsets 12..16 should hold a number. Assuming 0)
-----nam-a22------a-4500
001 1
245 00 $a A

(Leader character at offset 8 is non-ASCII. Setting value to '#')
nam a22 a 4500
001 2
245 00 $a B
`)
	got.expect(t, "1 2", "")
	if leader := got.records[1].Leader(); leader != "nam a22 a 4500" {
		t.Errorf("the leader is %q", leader)
	}
}
