package familytree

import (
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/audit"
)

func printed(t *testing.T, f Family) string {
	t.Helper()
	var out strings.Builder
	if err := Write(&out, f, "en"); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestMergerWithUnknownYears(t *testing.T) {
	got := printed(t, Family{Source: "union", Cut: true, Serials: []audit.Serial{
		{Key: 1, ID: "a", Title: "Result\x1b[2J", Institutions: []string{audit.Unattributed}, Links: []audit.SerialLink{
			{Tag: "780", Occurrence: 1, Type: "4", Title: "Partner", Target: 2},
			{Tag: "780", Occurrence: 2, Type: "4", Title: "Beyond the cut", Target: 9},
		}},
		{Key: 2, ID: "b", Title: "Partner", Ended: 1960, Links: []audit.SerialLink{
			{Tag: "785", Occurrence: 1, Type: "7", Result: true, Title: "Result", Target: 1},
			{Tag: "785", Type: "7", Title: "Beyond the cut", Target: 9, Broken: "link-not-reciprocal"},
		}},
	}})
	want := `History of “Result�[2J” in union

[1] Partner (?–1960)
    record b
    ├─ ✗ Merged with: Beyond the cut
    │    785: The link back is missing (link-not-reciprocal)
    └─ Merged to form: Result [2]

[2] Result�[2J  ◀
    record a
    ├─ Formed by the union of: Partner [1]
    └─ Formed by the union of: Beyond the cut

The history goes on; only its nearest part is shown.
`
	if got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestLoopIsPrintedOnce(t *testing.T) {
	var f Family
	for key := range int64(3) {
		f.Serials = append(f.Serials, audit.Serial{Key: key + 1, Title: "T", Links: []audit.SerialLink{{Tag: "785", Type: "0", Target: (key+1)%3 + 1}}})
	}
	if got := printed(t, f); strings.Count(got, "] T") != 3 {
		t.Errorf("got\n%s", got)
	}
}
