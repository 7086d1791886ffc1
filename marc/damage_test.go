package marc_test

import (
	"math/rand/v2"
	"strings"
	"testing"
)

// Whatever happens to one record, it is given or named, and those around it come through.
func TestRandomDamageCostsNoOtherRecord(t *testing.T) {
	const marks = "<>/&\"'!?={}[]$\\\n 09a\x1d\x1e\x1f\x1b\xc5"
	books := append(append(czechBooks[:1:1], book("middle", "245 10 $aDějiny /$cAutor", "490 1# $aEdice ;$v2")), ukrainianBooks...)
	for form, write := range forms {
		text := write(books...)
		from, to := strings.Index(text, "middle"), strings.Index(text, "Edice")
		random := rand.New(rand.NewPCG(1, 2))
		for range 2000 {
			at := from + random.IntN(to-from)
			end := min(to, at+random.IntN(2)*random.IntN(40))
			damaged := text[:at] + marks[random.IntN(len(marks)):][:random.IntN(2)] + text[end:]
			got := read(damaged)
			n := len(got.records)
			if got.final != nil || n < 3 || n+len(got.unreadable) < 4 ||
				content(got.records[0]) != content(books[0]) || content(got.records[n-2]) != content(books[2]) || content(got.records[n-1]) != content(books[3]) {
				t.Errorf("%s damaged at %q gives %q and %s", form, damaged[max(0, at-20):at+20], got.ids(), got.said())
				break
			}
			for _, r := range got.records[1 : n-2] {
				checkRecord(t, r)
			}
		}
	}
}
