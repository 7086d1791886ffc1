package marc_test

import (
	"errors"
	"io"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"

	"github.com/marcaudit/marcaudit/marc"
)

func TestEveryFormGivesTheSameRecords(t *testing.T) {
	sets := []struct {
		name     string
		encoding encoding.Encoding
		books    []marc.Record
	}{
		{"utf-8", unicode.UTF8, slices.Concat(czechBooks, ukrainianBooks)},
		{"utf8", unicode.UTF8BOM, czechBooks},
		{"utf-16le", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), ukrainianBooks},
		{"utf-16be", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), czechBooks},
		{"cp1250", charmap.Windows1250, czechBooks},
		{"ISO 8859-2", charmap.ISO8859_2, czechBooks},
		{"windows-1251", charmap.Windows1251, ukrainianBooks},
		{"koi8-u", charmap.KOI8U, ukrainianBooks},
	}
	for form, write := range forms {
		for _, set := range sets {
			t.Run(form+" in "+set.name, func(t *testing.T) {
				text := encoded(t, set.encoding, write(set.books...))
				read(text).expectRecords(t, set.books, content)
				readFrom(iotest.OneByteReader(strings.NewReader(text)), marc.ReadOptions{}).expectRecords(t, set.books, content)
				readFrom(strings.NewReader(text), marc.ReadOptions{Encoding: set.name}).expectRecords(t, set.books, content)
			})
		}
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for form, write := range forms {
		text := write(czechBooks...)
		for change, changed := range map[string]string{
			"CRLF":           strings.ReplaceAll(text, "\n", "\r\n"),
			"CR":             strings.ReplaceAll(text, "\n", "\r"),
			"double spacing": strings.ReplaceAll(text, "\n", "\r\r\n\n"),
			"blank lines":    "\n \n" + text + "\n\n\x1a",
			"no last end":    strings.TrimSpace(text),
			"joined files":   "\ufeff" + write(czechBooks[0]) + "\ufeff" + write(czechBooks[1:]...),
		} {
			t.Run(form+" with "+change, func(t *testing.T) { read(changed).expectRecords(t, czechBooks, content) })
		}
	}
}

func TestDecomposedTextIsKeptAsItCame(t *testing.T) {
	decomposed := book("1", norm.NFD.String("245 00 $aŽďár"))
	for _, write := range forms {
		read(write(decomposed)).expectRecords(t, []marc.Record{decomposed}, content)
	}
}

func TestInputCutShortNeverEndsCleanly(t *testing.T) {
	for _, form := range []string{"ISO 2709", "MARCXML", "JSON", "JSON lines"} {
		text := strings.TrimSpace(forms[form](czechBooks...))
		for size := 1; size < len(text); size++ {
			// These forms have no end mark, so a cut between two records leaves a valid file.
			if text[size-1] == '\x1d' || form == "JSON lines" && strings.Contains(text[size-1:size+1], "\n") {
				continue
			}
			got := read(text[:size])
			if got.final == nil || len(got.records) > 0 && !errors.Is(got.final, io.ErrUnexpectedEOF) {
				t.Fatalf("%s cut at %d ends with %v", form, size, got.final)
			}
			got.final = nil
			got.expectRecords(t, czechBooks[:len(got.records)], content)
		}
	}
}

func TestLineFormsCutShortSaySo(t *testing.T) {
	for _, form := range []string{"MarcEdit", "Aleph"} {
		text := forms[form](czechBooks...)
		for size := 1; size < len(text); size++ {
			if got := read(text[:size]); text[size-1] != '\n' && got.said() == "" {
				t.Fatalf("%s cut at %d gives no message", form, size)
			}
		}
	}
	read(asAleph(czechBooks[0])+"000000002 LD").expect(t, "", "final: the input is cut short")
}

func TestAFailedReadIsNeverTheEnd(t *testing.T) {
	broken := errors.New("the disk is gone")
	for form, write := range forms {
		text := write(czechBooks...)
		for size := range len(text) + 1 {
			got := readFrom(io.MultiReader(strings.NewReader(text[:size]), iotest.ErrReader(broken)), marc.ReadOptions{})
			if !errors.Is(got.final, broken) {
				t.Fatalf("%s failing at %d ends with %v", form, size, got.final)
			}
			got.final = nil
			got.expectRecords(t, czechBooks[:len(got.records)], content)
		}
	}
}

func TestWhatIsNotMARCIsNamed(t *testing.T) {
	for text, message := range map[string]string{
		"":                                 "it is empty",
		"\ufeff \n":                        "it is empty",
		"isbn;title\n978;Book\n":           `it starts with "isbn;title 978;Book"`,
		strings.Repeat("1234567890", 30):   "it is not ISO 2709",
		"[[source]]\nkey = 1\n":            "it is not ISO 2709",
		"<collection><book/></collection>": "root element <collection>",
		"<records><record><title>A</title></record></records>": "root element <records>",
		"[section]\nkey = 1\n":                                 "it is not ISO 2709",
		"\x1b[2J\x07":                                          "\ufffd[2J\ufffd",
		"PK\x03\x04....":                                       "ZIP archive",
		"%PDF-1.7":                                             "PDF",
		"\x1f\x8b\x08":                                         "unpack it first",
		`{"name": "package"}`:                                  "not MARC-in-JSON",
		`[{"title": "Book"}]`:                                  "not MARC-in-JSON",
		"<!DOCTYPE html><html><p>Sign in":                      "web page",
		"<mods><title>Book</title></mods>":                     "root element <mods>",
	} {
		if got := read(text); !errors.Is(got.final, marc.ErrNotMARC) || !strings.Contains(got.said(), message) || len(got.records) > 0 {
			t.Errorf("%q gives %q, want %q", text, got.said(), message)
		}
	}
}

func TestAnEmptyCollectionIsNoError(t *testing.T) {
	for _, text := range []string{asXML(), "<collection/>", "[]"} {
		read(text).expect(t, "", "")
	}
}

// filler is an endless run of one byte.
type filler byte

func (f filler) Read(p []byte) (int, error) {
	if len(p) > 0 {
		p[0] = byte(f)
	}
	for done := 1; done < len(p); done *= 2 {
		copy(p[done:], p[:done])
	}
	return len(p), nil
}

func TestARecordPastTheLimitCostsNoOtherAndLittleMemory(t *testing.T) {
	const size = 200 << 20
	for _, form := range []string{"ISO 2709", "MARCXML", "MarcEdit", "JSON"} {
		before, after, _ := strings.Cut(forms[form](book("1"), book("2", "500 ## $aHERE"), book("3")), "HERE")
		var start, end runtime.MemStats
		runtime.ReadMemStats(&start)
		length := int64(size)
		if form == "JSON" {
			length = 20 << 20 // This form is scanned byte by byte, which is slow under the race detector.
		}
		got := readFrom(io.MultiReader(strings.NewReader(before), io.LimitReader(filler('x'), length), strings.NewReader(after)), marc.ReadOptions{})
		runtime.ReadMemStats(&end)
		got.expect(t, "1 3", "limit of 16 MiB")
		if allocated := end.TotalAlloc - start.TotalAlloc; allocated > size/2 {
			t.Errorf("%s: %d MiB were allocated", form, allocated>>20)
		}
	}
}

func TestAnEndlessRecordIsRefused(t *testing.T) {
	for form, write := range forms {
		before, _, _ := strings.Cut(write(book("1", "500 ## $aHERE")), "HERE")
		_, err := marc.NewReader(io.MultiReader(strings.NewReader(before), filler('x')), marc.ReadOptions{}).Read()
		if err == nil || !strings.Contains(err.Error(), "limit of 16 MiB") {
			t.Errorf("%s gives %v", form, err)
		}
	}
}

func TestARecordUnderTheLimitIsReadWhole(t *testing.T) {
	large := []marc.Record{book("1", "500 ## $a"+strings.Repeat("x", 1<<20)), book("2")}
	for _, form := range []string{"MARCXML", "MarcEdit", "Aleph", "JSON"} {
		read(forms[form](large...)).expectRecords(t, large, content)
	}
}

func TestARecordCostsOneAllocation(t *testing.T) {
	for _, form := range []string{"ISO 2709", "MARCXML"} {
		reader := marc.NewReader(strings.NewReader(forms[form](slices.Repeat(czechBooks, 100)...)), marc.ReadOptions{})
		allocations := testing.AllocsPerRun(250, func() {
			if _, err := reader.Read(); err != nil {
				t.Fatal(err)
			}
		})
		if allocations > 1 {
			t.Errorf("%s: %v allocations for a record", form, allocations)
		}
	}
}

func TestFormat(t *testing.T) {
	for form, write := range forms {
		reader := marc.NewReader(strings.NewReader(write(book("1"))), marc.ReadOptions{})
		if _, err := reader.Read(); err != nil {
			t.Fatal(err)
		}
		format, writable := reader.Format()
		if writable != (form == "ISO 2709" || form == "MARCXML") || (format == marc.ISO2709) != (form == "ISO 2709") {
			t.Errorf("%s gives %v, %v", form, format, writable)
		}
	}
}
