package auditing_test

import (
	"slices"
	"testing"

	"github.com/marcaudit/marcaudit/internal/job/findings"
	"github.com/marcaudit/marcaudit/internal/job/jobtest"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/wiring"
	"github.com/marcaudit/marcaudit/report"
)

const (
	wrongISBN      = "020 ## $a9780160833084"
	otherWrongISBN = "020 ## $a9780160833085"
	rightISBN      = "020 ## $a9780160833083"
	ruleOff        = "[rules.isbn-check-digit]\nenabled = false\n"
	waiverForA     = "[[waiver]]\ninstitution = 'aaa'\nreason = 'agreed'\n"
)

type counts struct {
	open, fresh, fixed int
	closed             report.Closed
	rulesChanged       bool
}

func (s shown) expect(t *testing.T, code string, want counts) {
	t.Helper()
	f := s.figures[code]
	if got := (counts{f.Open, f.New, f.Fixed, f.Closed, f.RulesChanged}); got != want {
		t.Errorf("%q:\n got %+v\nwant %+v", code, got, want)
	}
}

func TestTheSwitchForTheWholeRecordIsAChangeOfRules(t *testing.T) {
	faults := []string{"010 ## $a123", "548 ## $aNote.", "776 08 $iPrint version:"}
	c := jobtest.NewCatalogue(t)
	var last shown
	step := func(top, source string, want counts) {
		t.Helper()
		c.Top, c.Tables = top, source
		c.Audit()
		last = reportOn(t, c)
		last.expect(t, "AAA", want)
		if _, has := last.figures["AAA"].Tally.Families["record"]; has != (want.open > 1) {
			t.Errorf("with %q and %q, the family record is shown: %v", top, source, has)
		}
	}
	c.Book("1", "AAA", append(faults, wrongISBN)...)
	step("", "", counts{open: 1})
	// The record changes each time too, as it would if its library had made or mended the faults.
	c.Book("1", "AAA", append(faults, wrongISBN, "500 ## $aNote.")...)
	step("whole_record = true", "", counts{open: 4, rulesChanged: true})
	var order []string
	for _, f := range last.findings["AAA"] {
		order = append(order, f.Rule)
	}
	if want := []string{"isbn-check-digit", "lccn-malformed", "related-target-missing", "field-undefined"}; !slices.Equal(order, want) {
		t.Errorf("the library's list has %v", order)
	}
	c.Book("1", "AAA", wrongISBN)
	step("whole_record = true", "whole_record = false\n[rules.title-missing]\nenabled = true",
		counts{open: 1, closed: report.Closed{RulesChanged: 3}, rulesChanged: true})
	c.Book("1", "AAA", append(faults, wrongISBN)...)
	step("", "whole_record = true", counts{open: 4, rulesChanged: true})
	c.Book("1", "AAA", wrongISBN, faults[0], "632 ## $aNote.")
	step("", "whole_record = true", counts{open: 3, fresh: 1, fixed: 2})
}

// Each story starts from a report that showed AAA one wrong ISBN, and ends with an audit and a report.
func TestLifeOfAFinding(t *testing.T) {
	type step = func(*jobtest.Catalogue)
	mend := func(c *jobtest.Catalogue) { c.Book("1", "AAA", rightISBN) }
	spoil := func(c *jobtest.Catalogue) { c.Book("1", "AAA", wrongISBN) }
	remove := func(c *jobtest.Catalogue) { delete(c.Records, "1") }
	configure := func(tables string) step { return func(c *jobtest.Catalogue) { c.Tables = tables } }
	edit := func(creator string, lines ...string) step {
		return func(c *jobtest.Catalogue) { c.Book("1", creator, lines...) }
	}
	add := func(c *jobtest.Catalogue) { c.Book("2", "AAA", otherWrongISBN) }
	audit := (*jobtest.Catalogue).Audit
	seen := func(c *jobtest.Catalogue) { c.Audit(); reportOn(t, c) }

	for name, story := range map[string]struct {
		steps []step
		want  counts
	}{
		"nothing happens":           {nil, counts{open: 1}},
		"mended":                    {[]step{mend}, counts{fixed: 1}},
		"another record is wrong":   {[]step{add}, counts{open: 2, fresh: 1}},
		"edited elsewhere":          {[]step{edit("AAA", "020 ## $a0385133553", wrongISBN+"$qpaperback")}, counts{open: 1}},
		"edited, and still wrong":   {[]step{edit("AAA", otherWrongISBN)}, counts{open: 1}},
		"deleted":                   {[]step{remove}, counts{closed: report.Closed{RecordDeleted: 1}}},
		"given to another":          {[]step{edit("BBB", wrongISBN), func(c *jobtest.Catalogue) { c.Book("2", "AAA") }}, counts{closed: report.Closed{Reattributed: 1}}},
		"waived":                    {[]step{configure(waiverForA)}, counts{closed: report.Closed{Waived: 1}}},
		"rule off":                  {[]step{configure(ruleOff)}, counts{closed: report.Closed{RulesChanged: 1}, rulesChanged: true}},
		"rule off, record edited":   {[]step{configure(ruleOff), edit("AAA", wrongISBN, "500 ## $aNote.")}, counts{closed: report.Closed{RulesChanged: 1}, rulesChanged: true}},
		"rule on again is not new":  {[]step{configure(ruleOff), seen, configure("")}, counts{open: 1, rulesChanged: true}},
		"waiver gone is not new":    {[]step{configure(waiverForA), add, seen, configure(""), edit("AAA", wrongISBN, "500 ## $aNote.")}, counts{open: 2}},
		"other rule off, mended":    {[]step{configure("[rules.series-untraced]\nenabled = false"), mend}, counts{fixed: 1, rulesChanged: true}},
		"milder, and still open":    {[]step{configure("[rules.isbn-check-digit]\nseverity = 'warning'")}, counts{open: 1, rulesChanged: true}},
		"audits after mending":      {[]step{mend, add, audit, audit}, counts{open: 1, fresh: 1, fixed: 1}},
		"mended and back, unseen":   {[]step{mend, audit, spoil}, counts{open: 1}},
		"deleted and back, unseen":  {[]step{remove, audit, spoil}, counts{open: 1}},
		"mended twice, unseen":      {[]step{mend, audit, spoil, audit, mend}, counts{fixed: 1}},
		"came and went, unseen":     {[]step{add, audit, func(c *jobtest.Catalogue) { c.Book("2", "AAA") }}, counts{open: 1}},
		"back after it was seen go": {[]step{mend, seen, spoil}, counts{open: 1, fresh: 1}},
		"back to an earlier slip":   {[]step{mend, audit, edit("AAA", otherWrongISBN), seen, spoil}, counts{open: 1}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := jobtest.NewCatalogue(t)
			c.Book("0", "AAA")
			spoil(c)
			c.Audit()
			reportOn(t, c).expect(t, "AAA", counts{open: 1})
			for _, step := range story.steps {
				step(c)
			}
			c.Audit()
			reportOn(t, c).expect(t, "AAA", story.want)
			// A report that is written again says the same.
			reportOn(t, c).expect(t, "AAA", story.want)
		})
	}
}

func TestMendingOneRecordClosesTheFindingOnAnother(t *testing.T) {
	c := jobtest.NewCatalogue(t)
	c.Serial("A", "AAA", "d19501960", "245 00 $aForest review", "785 00 $tMountain news$w(XX)B")
	c.Serial("B", "BBB", "c19619999", "245 00 $aMountain news", "780 02 $tForest review$w(XX)A")
	c.Audit()
	first := reportOn(t, c)
	first.expect(t, store.Whole, counts{open: 2})
	if f := first.findings["AAA"][0]; f.RelatedURL != "https://catalogue.example/B" || !slices.Equal(f.Related.Institutions, []string{"BBB"}) {
		t.Errorf("the other record is not named: %+v", f)
	}
	c.Serial("B", "BBB", "c19619999", "245 00 $aMountain news", "780 00 $tForest review$w(XX)A")
	c.Audit()
	second := reportOn(t, c)
	second.expect(t, "AAA", counts{closed: report.Closed{ResolvedElsewhere: 1}})
	second.expect(t, "BBB", counts{fixed: 1})
	c.With(func(jobs *wiring.Jobs) {
		histories, err := jobs.Findings.History(t.Context(), "", "B")
		c.Must(err)
		if s := histories[0].Serials; len(s) != 2 || s[0].ID != "B" || s[0].Links[0].Broken != "" || s[0].Links[0].Target != s[1].Key {
			t.Errorf("the stored graph is %+v", s)
		}
	})
}

func TestARecordCountsForEachHolderAndOnceInTheWhole(t *testing.T) {
	c := jobtest.NewCatalogue(t)
	c.Top = "attribute_to = ['holders']"
	holders := []string{wrongISBN, "910 ## $aAAA$xa-17", "910 ## $abbb$xb-99"}
	c.Book("1/2", "XXX", holders...)
	c.Audit()
	first := reportOn(t, c)
	for _, code := range []string{"AAA", "BBB", store.Whole} {
		first.expect(t, code, counts{open: 1})
	}
	if f := first.findings["BBB"][0]; f.LocalNumber != "b-99" || f.URL != "https://catalogue.example/1%2F2" {
		t.Errorf("BBB is sent to %q and %q", f.LocalNumber, f.URL)
	}

	c.Tables = waiverForA
	c.Book("1/2", "XXX", append(holders, "910 ## $aCCC")...)
	c.Audit()
	second := reportOn(t, c)
	second.expect(t, "AAA", counts{closed: report.Closed{Waived: 1}})
	second.expect(t, "CCC", counts{open: 1})
	if got := c.Findings(findings.Filter{Institution: "ccc"}); len(got) != 1 || !slices.Equal(got[0].Institutions, []string{"BBB", "CCC"}) {
		t.Errorf("CCC's findings are %+v", got)
	}
	if second.figures["AAA"].Tally.Checked.WithErrors != 0 || second.figures[store.Whole].Tally.Checked.WithErrors != 1 {
		t.Error("the waiver must clear AAA's rate, and no other")
	}
}

func TestStaleWaiversAreReported(t *testing.T) {
	c := jobtest.NewCatalogue(t)
	c.Book("1", "AAA", wrongISBN)
	c.Audit()
	c.Tables = "[[waiver]]\nreason = 'checked'\nuntil = 2026-01-03\nfinding = '" + c.Findings(findings.Filter{})[0].Finding.ID + "'\n" +
		"[[waiver]]\nreason = 'idle'\nrecord = 'sound1'\n[schedule]\ntimezone = 'UTC'"
	for day, want := range []struct{ open, stale int }{{0, 1}, {1, 2}} {
		c.Audit()
		if s := reportOn(t, c); s.figures["AAA"].Open != want.open || s.stale != want.stale {
			t.Errorf("day %d: %d open and %d stale, want %+v", day, s.figures["AAA"].Open, s.stale, want)
		}
	}
}

func TestPruningKeepsTrendsAndWhatAReaderHasYetToHear(t *testing.T) {
	c := jobtest.NewCatalogue(t)
	c.Book("1", "AAA", wrongISBN)
	c.Audit()
	reportOn(t, c)
	c.Book("1", "AAA", rightISBN)
	c.Audit()
	prune := func() (pruned int64) {
		c.With(func(jobs *wiring.Jobs) {
			var err error
			pruned, err = jobs.Upkeep.Store.Prune(t.Context(), c.Now)
			c.Must(err)
		})
		return pruned
	}
	if n := prune(); n != 0 {
		t.Fatalf("pruned %d findings that no report has counted", n)
	}
	reportOn(t, c).expect(t, "AAA", counts{fixed: 1})
	c.Tables = ruleOff
	c.Audit()
	reportOn(t, c)
	if n := prune(); n != 1 {
		t.Fatalf("pruned %d findings, want 1", n)
	}
	trend := reportOn(t, c).figures["AAA"].Trend
	if len(trend) != 3 || trend[0].Tally.Checked.WithErrors != 1 || trend[1].Tally.Checked.WithErrors != 0 || trend[1].RulesChanged || !trend[2].RulesChanged {
		t.Errorf("the trend is %+v", trend)
	}
}
