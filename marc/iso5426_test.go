package marc_test

import (
	"bytes"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/testenv"
	"github.com/marcaudit/marcaudit/marc"
)

// Z39.50 delivers records one by one, so each must show its set without the help of the others.
func TestEachBnFRecordReadsAsYAZReadsIt(t *testing.T) {
	raw, err := exec.Command(testenv.Program(t, "xz"), "--decompress", "--stdout", testenv.Data(t, "unimarc/fr-bnf-iso5426.mrc.xz")).Output()
	if err != nil {
		t.Fatal(err)
	}
	yaz := exec.Command(testenv.Program(t, "yaz-marcdump"), "-f", "iso5426", "-t", "utf-8", "-o", "marcxml", "/dev/stdin")
	yaz.Stdin = bytes.NewReader(raw)
	converted, err := yaz.Output()
	if err != nil {
		t.Fatal(err)
	}
	peer, compared := marc.NewReader(bytes.NewReader(converted), marc.ReadOptions{}), 0
	for one := range bytes.SplitAfterSeq(raw, []byte{0x1d}) {
		if len(bytes.TrimSpace(one)) == 0 {
			continue
		}
		got, err := marc.NewReader(bytes.NewReader(one), marc.ReadOptions{}).Read()
		want, peerErr := peer.Read()
		if err != nil || peerErr != nil {
			t.Fatal(err, peerErr)
		}
		if got.Leader() != string(one[:24]) || !slices.Equal(slices.Collect(got.Fields()), slices.Collect(want.Fields())) {
			t.Errorf("%s differs", want.ControlNumber())
		}
		compared++
	}
	if compared != 258 {
		t.Errorf("%d records were compared", compared)
	}
}

func TestISO5426InMarcEditText(t *testing.T) {
	text := "=LDR  00000nam0 2200000   450 \n=001  1\n=101  0\\$afre\n=200  1\\$aTexte imprim\xc2e\n"
	r, err := marc.NewReader(strings.NewReader(text), marc.ReadOptions{}).Read()
	if got := r.Field("200").Subfield('a'); err != nil || got != "Texte imprime\u0301" {
		t.Errorf("got %q, %v", got, err)
	}
}

// The bytes alone leave open whether this is è or č.
func TestALoneFrenchRecordInLatin1(t *testing.T) {
	raw := rawISO(' ', "0011", "100  \x1fa20200101a19509999u  y0frey0103    ba", "2001 \x1faP\xe9riodiques du si\xe8cle")
	r, err := marc.NewReader(strings.NewReader(raw), marc.ReadOptions{}).Read()
	if got := r.Field("200").Subfield('a'); err != nil || got != "Périodiques du siècle" {
		t.Errorf("got %q, %v", got, err)
	}
}
