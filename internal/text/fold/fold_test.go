package fold

import (
	"strings"
	"testing"

	"golang.org/x/text/unicode/norm"
)

func TestFoldingInEitherNormalForm(t *testing.T) {
	for text, want := range map[string]string{
		"Žlutá ŘADA. ":                   "zluta rada",
		"\u0098The\u009c U.S.--reader's": "the u s readers",
		"<<Die>> Straße, Łódź":           "die strasse lodz",
		"Українська п’єса":               "украінська пєса",
		"Tiếng Việt":                     "tieng viet",
		"한국 총서 3":                        norm.NFD.String("한국 총서 3"),
		" ; ":                            "",
	} {
		for _, form := range []norm.Form{norm.NFC, norm.NFD} {
			if got := Words(form.String(text)); got != want || Key(form.String(text)) != strings.ReplaceAll(want, " ", "") {
				t.Errorf("%+q: got %q, want %q", form.String(text), got, want)
			}
		}
	}
}
