package charset

import (
	"bytes"
	"fmt"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/internal/testenv"
)

func TestMARC8(t *testing.T) {
	for text, want := range map[string]string{
		"Vi\xf2\xe3et":                      "Vie\u0323\u0302t",
		"\xebt\xecs \xfan\xfbg \xecs":       "t\u0361s n\u0360g s\ufe21",
		"H\x1bb2\x1bsO\x1bp2\x1bga":         "H₂O²α",
		"\x1b(NkI\x1b)Q\xc7W\x1faKyiv \xb1": "Київ\x1faKyiv ł",
		"\x1b)N\xc1\x1b)!E\xb1":             "аł",
		"\x1b$1!0! !0!\x1b$,1!# \x1b(B.":    "一 一\u3000.",
		"\x1b$)1\xa1\xb0\xa1a":              "一a",
		"\x88The \x89\xe2&#x3B1; &#x; &":    "\u0098The \u009cα\u0301 &#x; &",
		"a\xe2\x1fb":                        "a\u0301\x1fb",
	} {
		if got, err := MARC8.Append(nil, []byte(text)); string(got) != want || err != nil {
			t.Errorf("%q gives %+q, %v; want %+q", text, got, err, want)
		}
	}
	for _, text := range []string{"\xff", "\x80", "\x1b", "\x1b(", "\x1bz", "\x1b(Z", "\x1b$1!0", "\x1bbx"} {
		if got, err := MARC8.Append(nil, []byte(text)); err == nil {
			t.Errorf("%q gives %q", text, got)
		}
	}
}

// YAZ has tables of its own, so this checks both the table and the decoder.
func TestEveryMARC8CharacterAgainstYAZ(t *testing.T) {
	var cases [][]byte
	for row := range strings.Lines(marc8Table) {
		n, err := strconv.ParseUint(row[:8], 16, 32)
		if err != nil {
			t.Fatal(err)
		}
		switch set, low := byte(n>>24), byte(n); {
		case set == eastAsian:
			cases = append(cases, []byte{escape, '$', set, byte(n >> 16), byte(n >> 8), low})
		case set >= 'a':
			cases = append(cases, []byte{escape, set, low})
		case set == extendedLatin && (low == 0x6c || low == 0x7b):
			// A second half follows its first.
			cases = append(cases, []byte{low - 1 | 0x80, 'a', low | 0x80})
		case set == extendedLatin:
			cases = append(cases, []byte{low | 0x80, 'a'})
		case set == 'Q' || set == '4':
			cases = append(cases, []byte{escape, ')', set, low | 0x80, 'a', escape, ')', extendedLatin})
		default:
			cases = append(cases, []byte{escape, '(', set, low, ' '})
		}
	}
	const separator = "\x1b(Bx @@ "
	program := testenv.Program(t, "yaz-iconv")
	var differences []string
	// Each batch fits the buffer of yaz-iconv, so that no character straddles two reads.
	for from := 0; from < len(cases); from += 200 {
		batch := cases[from:min(from+200, len(cases))]
		run := exec.Command(program, "-f", "marc8", "-t", "utf8")
		run.Stdin = bytes.NewReader(append(bytes.Join(batch, []byte(separator)), separator...))
		out, err := run.Output()
		theirs := strings.Split(string(out), " @@ ")
		if err != nil || len(theirs) != len(batch)+1 {
			t.Fatalf("yaz-iconv gave %d of %d, %v", len(theirs), len(batch), err)
		}
		for i, c := range batch {
			if ours, err := MARC8.Append(nil, append(bytes.Clone(c), "\x1b(Bx"...)); err != nil || string(ours) != theirs[i] {
				differences = append(differences, fmt.Sprintf("%q: %+q (%v), YAZ %+q", c, ours, err, theirs[i]))
			}
		}
	}
	if len(cases) < 16_000 || len(differences) > 0 {
		t.Errorf("%d of %d characters differ:\n%s", len(differences), len(cases), strings.Join(differences[:min(80, len(differences))], "\n"))
	}
}

func inSet(t *testing.T, set *Set, text string) []byte {
	t.Helper()
	encoded, err := set.encoding.NewEncoder().Bytes([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

func detectAlone(text []byte) *Set {
	var d Detector
	d.Learn(text)
	return d.Detect(text, false)
}

func TestDetect(t *testing.T) {
	for text, sets := range map[string][]*Set{
		"Dějiny české literatury, příručka pro vyšší školy": {CP1250, ISO88592},
		"Książki i źródła świata, zażółć gęślą jaźń":        {CP1250, ISO88592},
		"Історія української літератури":                    {CP1251, KOI8U},
		"ІСТОРІЯ УКРАЇНСЬКОЇ ЛІТЕРАТУРИ ТА МОВИ":            {CP1251, KOI8U},
		"Iсторiя Львова i Киiва":                            {CP1251, KOI8U},
		"À la fenêtre, très tôt, où était mon père":         {CP1252},
	} {
		for _, set := range sets {
			if got := detectAlone(inSet(t, set, text)); got != set {
				t.Errorf("%q in %v is taken for %v", text, set, got)
			}
		}
	}
}

func TestOtherSetsAreNotGuessed(t *testing.T) {
	for name, text := range map[string]string{"cp866": "История русской литературы", "cp852": "Dějiny české literatury, příručka", "gbk": "中国图书馆分类法"} {
		set, _ := Named(name)
		if got := detectAlone(inSet(t, set, text)); got != nil {
			t.Errorf("%s is taken for %v", name, got)
		}
	}
	if got := detectAlone([]byte("Texte imprim\xc2e, g\xc2en\xc2erale")); got != nil {
		t.Errorf("ISO 5426 is taken for %v", got)
	}
}

func TestAFileSpeaksForAShortRecord(t *testing.T) {
	short := inSet(t, CP1250, "Kučera")
	var d Detector
	d.Learn(append(inSet(t, CP1250, strings.Repeat("Příběhy naší řeky\n", 10)), short...))
	if alone, got := detectAlone(short), d.Detect(short, true); alone != nil || got != CP1250 {
		t.Errorf("alone it is %v, and in the file %v", alone, got)
	}
	if got := d.Detect(inSet(t, CP1251, "Історія української літератури"), true); got != CP1251 {
		t.Errorf("a Ukrainian record in a Czech file is taken for %v", got)
	}
}

func FuzzMARC8(f *testing.F) {
	f.Add([]byte("\xebt\xecs\x1b$1!0!\x1b(N\x1b)!E\x1bb2&#x41;\x1fa"))
	f.Fuzz(func(t *testing.T, text []byte) {
		got, err := MARC8.Append(nil, text)
		if !utf8.Valid(got) || err == nil && bytes.Count(got, []byte{subfieldMark}) != bytes.Count(text, []byte{subfieldMark}) {
			t.Errorf("%q gives %q", text, got)
		}
		detectAlone(text)
	})
}
