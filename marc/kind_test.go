package marc_test

import (
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/marc"
)

func TestKind(t *testing.T) {
	const fixed = "008 200102s2019    xr            000 0 cze  "
	typed := func(recordType string) string { return bookLeader[:6] + recordType + bookLeader[7:] }
	for want, records := range map[marc.Kind][]marc.Record{
		marc.Bibliographic: {
			{},
			book("1"),
			record("", "020 ## $a1"),
			record("nam a22 a 4500", "490 0# $aWorks"),
			record("00000nam  2200000   450 ", "001 1", "100 1# $aSmith, John, of Leeds, the elder"),
			record(bookLeader, "100 0# $a19980716 (Musical group of Leeds)"),
			record(bookLeader, "200 ## $aA local field"),
			record(bookLeader, "101 ## $aLocal", "200 ## $aLocal", "245 00 $aTitle"),
			record(typed("z"), fixed, "245 00 $aA book with a mistyped leader"),
			record(typed("?"), "020 ## $a1"),
		},
		marc.Authority: {record(typed("z"), fixed, "100 1# $aSmith, John"), record("nz a22 n 4500", "130 #0 $aWorks")},
		marc.Holdings:  {record(typed("x"), "004 1", "852 ## $aLibrary"), record(typed("y"), "008 0001010u    8   4001uu   0000000", "245 00 $aTitle")},
		marc.UNIMARC: {
			record("00000nam0 2200000   450 ", "200 1# $aTitle"),
			record(bookLeader, "100 ## $a19980716d1997    u  y0rusy0189    ca", "200 1# $aTitle"),
			record("00000nx  a2200000   45  ", "100 ## $a19980716arusy0189    ca", "200 #1 $aSmith"),
			record("", "101 0# $aukr", "200 1# $aTitle"),
		},
		marc.Other: {record(typed("w"), "153 ## $a500"), marc.NewRecord("", marc.DataField("021A", ' ', ' '))},
	} {
		for _, r := range records {
			if got := r.Kind(); got != want {
				t.Errorf("%q %s is %v, want %v", r.Leader(), content(r), got, want)
			}
		}
	}
}

func TestDeleted(t *testing.T) {
	for r, want := range map[marc.Record]bool{
		book("1"):                          false,
		book("1", "STA ## $aSUPPRESSED"):   false,
		book("1", "DEL ## $aN"):            false,
		book("1", "DEL ## $aY"):            true,
		book("1", "STA ## $aDELETED"):      true,
		record("00000dam a2200000 i 4500"): true,
		record("dam a22 i 4500"):           true,
		record("nam ad2 i 4500"):           false,
	} {
		if r.Deleted() != want {
			t.Errorf("%s: want %v", content(r), want)
		}
	}
}

func TestLeaderAt(t *testing.T) {
	// Positions 05 to 09 and 17 to 19, with ? where they are uncertain.
	for leader, want := range map[string]string{
		"00000cas a22000007i 4500":       "cas a7i ",
		"00000nam#a2200000#c#4500":       "nam a c ",
		"nam a22     2a 4500":            "nam a2a ",
		"nam a22 a 4500":                 "nam a a ",
		"cam a22 7a 4500":                "cam a7a ",
		"nam a22 1 4500":                 "nam a1  ",
		"nam a22 4500":                   "nam a   ",
		"00123nam a2200049 i 4500":       "nam a i ",
		"00123nam a2200049 4500":         "nam a   ",
		"nam 22 u 4500":                  "nam?????",
		"nam a22 ia4500":                 "nam a???",
		"\n  00000nam a2200000 i 4500\n": "nam a i ",
		"junk":                           "????????",
		"":                               "????????",
	} {
		var got []byte
		for _, position := range []int{5, 6, 7, 8, 9, 17, 18, 19} {
			b, certain := record(leader).LeaderAt(position)
			if !certain {
				b = '?'
			}
			got = append(got, b)
		}
		if string(got) != want {
			t.Errorf("%q gives %q, want %q", leader, got, want)
		}
	}
}

// Whatever is called certain after blanks are lost must be what was there.
func TestLostBlanksNeverGiveAWrongPosition(t *testing.T) {
	collapse := func(s string) string { return strings.Join(strings.Fields(s), " ") }
	for _, original := range read(string(realData(t, "us-gpo.mrc.xz", 1<<20))).records {
		for _, leader := range []string{original.Leader(), "     " + original.Leader()[5:12] + "     " + original.Leader()[17:]} {
			for _, lose := range []func(string) string{strings.TrimSpace, collapse} {
				intact := marc.NewRecord(leader, original.Field("008"))
				damaged := marc.NewRecord(lose(leader), marc.ControlField("008", lose(original.Field("008").Value())))
				for position := range 40 {
					want, _ := intact.LeaderAt(position)
					if got, certain := damaged.LeaderAt(position); certain && got != want {
						t.Fatalf("%q has %q at %d, want %q", damaged.Leader(), got, position, want)
					}
					wantFixed, _ := intact.FixedAt(position, position)
					if got, certain := damaged.FixedAt(position, position); certain && got != wantFixed {
						t.Fatalf("%q has %q at %d, want %q", damaged.Field("008"), got, position, wantFixed)
					}
				}
			}
		}
	}
}

func TestFixedAt(t *testing.T) {
	for _, c := range []struct {
		fixed    string
		from, to int
		want     string
		trimmed  bool
	}{
		{"200102s2019####xr############000#0#cze##", 15, 17, "xr ", false},
		{"200102s2019    xr            000 0 cze", 35, 37, "cze", true},
		{"200102s2019    xr            000 0 cze", 39, 39, "", true},
		{"200102s2019 xr 000 0 cze", 0, 10, "200102s2019", true},
		{"200102s2019 xr 000 0 cze", 15, 17, "", true},
		{"200102d19902019xr 000 0 cze", 15, 17, "xr ", true},
		{"s2019    xr            000 0 cze", 6, 6, "", true},
		{"", 0, 5, "", false},
	} {
		r := record(bookLeader, "008 "+c.fixed)
		if got, certain := r.FixedAt(c.from, c.to); got != c.want || certain != (c.want != "") || r.Trimmed() != c.trimmed {
			t.Errorf("%+v: got %q, %v, trimmed %v", c, got, certain, r.Trimmed())
		}
	}
}
