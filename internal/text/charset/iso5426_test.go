package charset

import (
	"bytes"
	"os/exec"
	"slices"
	"testing"

	"github.com/marcaudit/marcaudit/internal/testenv"
)

func TestISO5426AgreesWithYAZ(t *testing.T) {
	var text []byte
	for b := 0x80; b <= 0xff; b++ {
		if _, err := ISO5426.Append(nil, []byte{byte(b)}); err == nil {
			text = append(text, byte(b), 'a', ' ')
		}
	}
	text = append(text, "Vi\xd6\xc3et \xc2\xf9 n\xca 5"...)
	// YAZ drops the bytes that the set does not define.
	var undefined []byte
	for b := 0x80; b <= 0xff; b++ {
		if iso5426Table[b] == 0 {
			undefined = append(undefined, byte(b))
		}
	}
	yaz := exec.Command(testenv.Program(t, "yaz-iconv"), "-f", "iso5426", "-t", "utf-8")
	yaz.Stdin = bytes.NewReader(slices.Concat(undefined, text))
	want, err := yaz.Output()
	if err != nil {
		t.Fatal(err)
	}
	if got, err := ISO5426.Append(nil, text); err != nil || !bytes.Equal(got, want) {
		t.Errorf("got %+q (%v)\nwant %+q", got, err, want)
	}
}

func TestTheBytesOfUNIMARCOutweighWhatItDeclares(t *testing.T) {
	for _, c := range []struct {
		text           string
		declared, want *Set
	}{
		{"Texte imprim\xc2e", nil, ISO5426},
		{"\x88Le \x89Monde", CP1251, ISO5426},
		{"\xc2Economie", ISO5426, ISO5426},
		{"Texte imprim\xe9, p\xe9riodique \xe0 l'\xe9tude, fran\xe7ais, o\xf9 \xeatre, \xe8re", ISO5426, CP1252},
		{"\xc1\xb3\xe1\xeb\xb3\xee\xf2\xe5\xea\xe0 \xea\xf0\xe0\xba\xe7\xed\xe0\xe2\xf6\xff", ISO5426, CP1251},
		{"Civiliza\xfe\xd2o, desdobr\xdfvel", ISO5426, Garbled},
	} {
		var d Detector
		d.Learn([]byte(c.text))
		if got := d.DetectUNIMARC([]byte(c.text), Hints{Declared: c.declared}); got != c.want {
			t.Errorf("%q is taken for %v, not %v", c.text, got, c.want)
		}
	}
	for text, want := range map[string]string{"P\xe9riodiques": "Périodiques", "3 n\xb0s par an, r\xe9vis\xe9s": "3 n°s par an, révisés", "\xeauvres": "Œuvres"} {
		for _, declared := range []*Set{nil, ISO5426} {
			var d Detector
			d.Learn([]byte(text))
			set := d.DetectUNIMARC([]byte(text), Hints{Declared: declared, Local: CP1252})
			if set == nil {
				t.Fatalf("%s cannot be read", want)
			}
			if got, _ := set.Append(nil, []byte(text)); string(got) != want {
				t.Errorf("%s is read as %s", want, got)
			}
		}
	}
	if got, _ := Garbled.Append(nil, []byte("Civiliza\xfe\xd2o")); string(got) != "Civilização" {
		t.Errorf("got %q", got)
	}
}
