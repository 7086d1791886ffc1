package audit

import (
	"flag"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
)

// family is a valid set of serial histories, grown by the seven patterns.
type family struct {
	t        *rapid.T
	profile  string
	year     int
	journals []*journal
	links    []*journalLink
}

type journal struct {
	id, title    string
	issn         uint32
	began, ended int
	// formerly is the serial whose title this one replaced, if any.
	formerly *journal
}

type journalLink struct {
	from, to *journal
	code     string
	// The link gives what is set of these.
	title, number string
	issn          uint32
	answer        *journalLink
}

func growFamily(t *rapid.T) *family {
	f := &family{t: t, profile: rapid.SampledFrom(Profiles()).Draw(t, "profile"), year: 1900}
	for range rapid.IntRange(1, 10).Draw(t, "events") {
		for len(f.living()) < 3 {
			f.found()
		}
		f.year += rapid.IntRange(3, 9).Draw(t, "years")
		f.happen(rapid.IntRange(1, 7).Draw(t, "pattern"), rapid.Permutation(f.living()).Draw(t, "serials"))
	}
	return f
}

func (f *family) living() []*journal {
	return slices.DeleteFunc(slices.Clone(f.journals), func(j *journal) bool { return j.ended != 0 })
}

func (f *family) found() *journal {
	n := len(f.journals) + 1
	j := &journal{id: "s" + strconv.Itoa(n), title: coinedTitle(n), issn: uint32(1000 + n), began: f.year + rapid.IntRange(0, 1).Draw(f.t, "gap")}
	f.journals = append(f.journals, j)
	return j
}

func (f *family) happen(pattern int, living []*journal) {
	pick := func(types ...string) string { return rapid.SampledFrom(types).Draw(f.t, "type") }
	a, several := living[0], rapid.IntRange(2, 3).Draw(f.t, "several")
	if pattern != 4 {
		a.ended = f.year
	}
	switch {
	case pattern == 7 && a.formerly != nil:
		renewed := f.found()
		renewed.title = a.formerly.title
		f.relate(a, "785 08", renewed, pick("780 00", "780 02"))
	case pattern == 1 || pattern == 7:
		next, linkType := f.found(), pick("0", "2")
		next.formerly = a
		f.relate(a, "785 0"+linkType, next, "780 0"+linkType)
	case pattern == 2:
		for range several {
			f.relate(a, "785 06", f.found(), pick("780 01", "780 03"))
		}
	case pattern == 3:
		partners, result := living[:several], f.found()
		for i, partner := range partners {
			partner.ended = f.year
			for _, other := range partners[i+1:] {
				f.relate(partner, "785 07", other, "785 07")
			}
			f.relate(partner, "785 07", result, "780 04")
		}
	case pattern == 4:
		part := f.found()
		part.began = f.year
		f.relate(a, "785 01", part, "780 07")
	case pattern == 5:
		f.relate(a, "785 04", living[1], "780 05")
	default:
		f.relate(a, "785 05", living[1], "780 06")
		f.relate(a, "785 05", living[2], "780 06")
	}
}

func (f *family) relate(a *journal, code string, b *journal, answerCode string) {
	there, back := f.link(a, code, b), f.link(b, answerCode, a)
	there.answer, back.answer = back, there
}

func (f *family) link(from *journal, code string, to *journal) *journalLink {
	l := &journalLink{from: from, to: to, code: code, title: to.title}
	if rapid.Bool().Draw(f.t, "with $w") {
		l.number = to.id
	}
	if rapid.Bool().Draw(f.t, "with $x") {
		l.issn = to.issn
	}
	f.links = append(f.links, l)
	return l
}

// resolves reports whether a link can mean only one serial.
func (f *family) resolves(l *journalLink) bool {
	return l.number != "" || l.issn != 0 || !slices.ContainsFunc(f.journals, func(j *journal) bool { return j != l.to && j.title == l.title })
}

func (f *family) audit() wholeAudit {
	var text strings.Builder
	for _, j := range f.journals {
		fmt.Fprintf(&text, "record %s serial %d-%s\n245 00 $a%s\n022 ## $a%s\n580 ## $aIts history.\n",
			j.id, j.began, strings.TrimPrefix(strconv.Itoa(j.ended), "0"), j.title, stdnum.FormatISSN(j.issn))
		for _, l := range f.links {
			if l.from != j {
				continue
			}
			text.WriteString(l.code + " $t" + l.title)
			if l.issn != 0 {
				text.WriteString("$x" + stdnum.FormatISSN(l.issn))
			}
			if l.number != "" {
				text.WriteString("$w(XX)" + l.number)
			}
			text.WriteString("\n")
		}
	}
	f.t.Log(text.String())
	return auditWhole(f.t, Settings{Profile: f.profile}, true, writtenRecords(f.t, f.profile, text.String()))
}

// breakLink spoils one link, and returns the findings that must follow. The first is in the spoilt record.
func (f *family) breakLink() []string {
	l := rapid.SampledFrom(f.links).Draw(f.t, "link")
	// Only a link that can be followed shows a fault at its other end.
	if !f.resolves(l) || !f.resolves(l.answer) {
		l.number, l.answer.number = l.to.id, l.from.id
	}
	faults := []string{"self", "title-mismatch", "issn-mismatch"}
	// Two serials that parted and later merged still answer each other with one link less.
	if !slices.ContainsFunc(f.links, func(other *journalLink) bool { return other != l && other.from == l.from && other.to == l.to }) {
		faults = append(faults, "not-reciprocal", "not-reciprocal", "type-mismatch")
	}
	switch how := rapid.SampledFrom(faults).Draw(f.t, "fault"); {
	case how == "type-mismatch" && l.code != "785 07":
		l.code = l.code[:5] + map[bool]string{true: "6", false: "5"}[l.code == "780 05"]
		if l.answer.code == "780 06" {
			l.code = "785 04"
		}
		return []string{l.from.id + ":link-type-mismatch", l.to.id + ":link-type-mismatch"}
	case how == "self":
		l.number = l.from.id
		return []string{l.from.id + ":link-self"}
	case how == "title-mismatch":
		l.number, l.title = l.to.id, "Coastal shipping"
		return []string{l.from.id + ":link-title-mismatch"}
	case how == "issn-mismatch":
		l.number, l.issn = l.to.id, 999
		return []string{l.from.id + ":link-issn-mismatch"}
	}
	f.links = slices.DeleteFunc(f.links, func(other *journalLink) bool { return other == l })
	return []string{l.from.id + ":link-not-reciprocal"}
}

func TestHistoriesFromTheSevenPatterns(t *testing.T) {
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		if err := seed.Set("780"); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		f := growFamily(t)
		if valid := f.audit(); len(valid.findings) > 0 {
			t.Fatalf("a valid history gets %v", valid.said(func(Finding) bool { return true }))
		}
		want := f.breakLink()
		broken := f.audit()
		// Where the years tell which of two records is wrong, it must be the spoilt one.
		if broken.count(func(f Finding) bool { return f.Shared }) == 0 {
			want = want[:1]
		}
		slices.Sort(want)
		if got := broken.said(comparesRecords); !slices.Equal(got, want) || broken.count(comparesRecords) != len(want) {
			t.Fatalf("got %v in %d findings, want %v", got, broken.count(comparesRecords), want)
		}
	})
}
