package marc_test

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"

	"github.com/marcaudit/marcaudit/internal/testenv"
	"github.com/marcaudit/marcaudit/marc"
)

// gpoSample is how many bytes of the GPO records are used.
const gpoSample = 2 << 20

func TestOtherLibrariesTestFiles(t *testing.T) {
	type result struct {
		records int
		message string
	}
	// Each other file gives at least one record, and no error.
	want := map[string]result{
		"test1.iso":                                {81, "recognised as CP1251"},
		"1251.dat":                                 {6, "recognised as CP1251"},
		"008008027.mrc":                            {18, "final: the input is cut short: it ends inside record 19"},
		"bad_hathi_records.mrc":                    {5, "found by their terminators"},
		"bad_oversize_field_bad_directory.mrc":     {5, "found by their terminators"},
		"bad_too_long_plus_2.mrc":                  {3, "found by their terminators"},
		"chabon-bad-subfields-element.xml":         {0, "<subfields> where a subfield should be"},
		"chabon-missing-controlfield-tag.xml":      {0, "has no tag"},
		"chabon-missing-datafield-tag.xml":         {0, "<subfields> where a subfield should be"},
		"chabon-missing-subfield-code.xml":         {0, "has no code"},
		"chinese_mangled_multibyte.mrc":            {3, "not an East Asian character"},
		"greekmissingcharsetchange.mrc":            {2, "field 880 cannot be decoded"},
		"incomplete_esc_seq.mrc":                   {0, "not an East Asian character"},
		"not_unimarc_errors_3.mrc":                 {0, "not valid in UTF-8"},
		"pride-and-prejudice-fixed.mrc":            {383, ""},
		"pride-and-prejudice-with-many-errors.mrc": {374, "--encoding"},
		"sample1.mrc":                              {7, "--encoding"},
		"oaipmh-bibsys.xml":                        {89, ""},
		"sru-bibsys.xml":                           {117, ""},
		"bad_eacc_encoding.dat":                    {0, "not an East Asian character"},
		"bad_marc8_escape.dat":                     {0, "not an escape sequence"},
		"bad_records.mrc":                          {5, "its directory is damaged"},
	}
	paths, err := filepath.Glob(testenv.Data(t, "formats/*/*"))
	if err != nil || len(paths) < len(want) {
		t.Fatalf("%d files, %v", len(paths), err)
	}
	for _, path := range paths {
		name := filepath.Base(path)
		got := read(string(realData(t, filepath.Join("formats", filepath.Base(filepath.Dir(path)), name), whole)))
		if w, listed := want[name]; listed && (len(got.records) != w.records || !strings.Contains(got.said(), w.message)) ||
			!listed && (len(got.records) == 0 || len(got.unreadable) > 0 || got.final != nil) {
			t.Errorf("%s gives %d records and %.300q", name, len(got.records), got.said())
		}
		for _, r := range got.records {
			// One set was gathered from many catalogues, some of them UNIMARC ones with a short 008.
			isMixed := strings.HasPrefix(name, "pride-and-prejudice") && r.Field("245") == marc.Field{}
			if !isMixed && (r.Kind() == marc.UNIMARC) != (name == "test1.iso" || name == "testunimarc.dat") {
				t.Errorf("%s: %s is %v", name, r.ControlNumber(), r.Kind())
			}
		}
	}
}

func TestOneSetInFourSpellings(t *testing.T) {
	want := read(string(realData(t, "formats/marc4j/brkrtest_UTF8.mrc", whole))).records
	for _, name := range []string{"brkrtest.mrc", "brkrtest.mrk", "brkrtest.mrk8"} {
		read(string(realData(t, "formats/marc4j/"+name, whole))).expectRecords(t, want, composed)
	}
}

func TestRealISO2709AgainstYAZ(t *testing.T) {
	original := string(realData(t, "us-gpo.mrc.xz", gpoSample))
	records := read(original).records
	if asISO(records...) != original {
		t.Error("the records were not written back byte for byte")
	}
	records = slices.DeleteFunc(records, func(r marc.Record) bool { return !fits(marc.MARCXML, r) })
	read(yazMarcdump(t, asISO(records...), "-o", "marcxml")).expectRecords(t, records, content)
	read(yazMarcdump(t, asXML(records...), "-i", "marcxml", "-o", "marc")).expectRecords(t, records, content)
	for _, format := range []string{"marcxchange", "json"} {
		read(yazMarcdump(t, asISO(records[:200]...), "-o", format)).expectRecords(t, records[:200], content)
	}
}

func fits(format marc.Format, r marc.Record) bool {
	return marc.NewWriter(&bytes.Buffer{}, format).Write(r) == nil
}

func TestRealMARCXMLAgainstYAZ(t *testing.T) {
	for name, count := range map[string]int{"cz.xml": 724, "de.xml.xz": 567} {
		original := string(realData(t, name, whole))
		records := read(original).records
		ours := asXML(records...)
		if len(records) != count || !slices.Equal(read(ours).records, records) {
			t.Errorf("%s: %d records did not come back the same", name, len(records))
		}
		if yazMarcdump(t, ours, "-i", "marcxml") != yazMarcdump(t, original, "-i", "marcxml") {
			t.Errorf("%s: YAZ reads other records from what was written", name)
		}
		if slices.ContainsFunc(records, func(r marc.Record) bool { return r.Kind() != marc.Bibliographic || r.Deleted() }) {
			t.Errorf("%s: a record is misjudged", name)
		}
	}
}

func TestRealRecordsInEveryForm(t *testing.T) {
	var records []marc.Record
	for i, r := range read(string(realData(t, "cz.xml", whole))).records {
		if i%4 == 0 && !strings.ContainsAny(content(r)[7:], "^\r") && strings.Count(content(r), "\n") == len(slices.Collect(r.Fields())) {
			records = append(records, r)
		}
	}
	for form, write := range forms {
		t.Run(form, func(t *testing.T) { read(write(records...)).expectRecords(t, records, content) })
	}
}

func TestRealMARC8AgainstYAZ(t *testing.T) {
	records := slices.Concat(read(string(realData(t, "cz.xml", whole))).records, read(string(realData(t, "us-gpo.mrc.xz", gpoSample))).records)
	marc8 := yazMarcdump(t, norm.NFD.String(asXML(slices.DeleteFunc(records, func(r marc.Record) bool { return r.Trimmed() || r.Field("FMT").IsControl() || !fits(marc.MARCXML, r) })...)),
		"-i", "marcxml", "-o", "marc", "-f", "utf-8", "-t", "marc-8", "-l", "9=32")
	want := read(yazMarcdump(t, marc8, "-f", "marc-8", "-t", "utf-8", "-o", "marc", "-l", "9=97")).records
	read(marc8).expectRecords(t, want, content)
}

// A harvest gives each record alone, so each must be read rightly or refused.
func TestRealRecordsInCodePages(t *testing.T) {
	czech, russian := read(string(realData(t, "cz.xml", whole))).records, read(string(realData(t, "formats/irbis/test1.iso", whole))).records
	for page, all := range map[*charmap.Charmap][]marc.Record{
		charmap.Windows1250: czech, charmap.ISO8859_2: czech, charmap.Windows1251: russian, charmap.KOI8U: russian,
	} {
		var records []marc.Record
		var file strings.Builder
		refused := 0
		for _, r := range all {
			text, err := page.NewEncoder().String(asISO(r))
			if err != nil {
				continue
			}
			records = append(records, r)
			file.WriteString(text)
			if alone := read(text); len(alone.records) == 0 && strings.Contains(alone.said(), "--encoding") {
				refused++
			} else {
				alone.expectRecords(t, []marc.Record{r}, content)
			}
		}
		t.Logf("%v: %d records, of which %d are refused when alone", page, len(records), refused)
		if len(records) < len(all)/2 || refused > len(records)/5 {
			t.Errorf("%v: too few records were read", page)
		}
		read(file.String()).expectRecords(t, records, content)
	}
}
