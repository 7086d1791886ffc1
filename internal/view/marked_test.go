package view

import "testing"

func TestCorrectionMarksWhatChanged(t *testing.T) {
	for _, c := range []struct{ was, want string }{
		{"490 10 $aA", "490 1[#] $aA"},
		{"780 00 $tA", "780 0[4] $tA"},
		{"020 ## $a978-80-686-4794-8$q(brož.)", "020 ## $a[9788068647948]$q(brož.)"},
		{"020 ## $a978966086198", "020 ## [$z]978966086198"},
		{"490 0# $aReport;$v1", "490 0# $aReport[ ];$v1"},
		{"490 0# $aŘada ;$v74-10.", "490 0# $aŘada ;$v74-10[]"},
		{"020 ## $a807203717x", "020 ## $a[807203717X]"},
	} {
		var fix []rune
		for _, r := range c.want {
			if r != '[' && r != ']' {
				fix = append(fix, r)
			}
		}
		m := markDifference(string(fix), c.was)
		if got := m.Before + "[" + m.Fault + "]" + m.After; got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}
