package auditing_test

import (
	"fmt"
	"testing"

	"github.com/marcaudit/marcaudit/internal/job/jobtest"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/report"
)

func TestAPracticeComesAndGoesAsAChangeOfRules(t *testing.T) {
	c := jobtest.NewCatalogue(t)
	having := func(records int) {
		for i := range 12 {
			line := "490 0# $aRiver studies"
			if i < records {
				line += "$i1"
			}
			c.Book(fmt.Sprint(i), "AAA", line)
		}
		c.Audit()
	}
	having(9)
	reportOn(t, c).expect(t, "AAA", counts{open: 9})
	having(10)
	reportOn(t, c).expect(t, "AAA", counts{closed: report.Closed{RulesChanged: 9}, rulesChanged: true})
	having(5)
	reportOn(t, c).expect(t, "AAA", counts{})

	// The records that still do it are edited too, and even so their findings are not new.
	having(4)
	reportOn(t, c).expect(t, "AAA", counts{open: 4, rulesChanged: true})
}

func TestWhoResolvedAFindingBetweenTwoRecords(t *testing.T) {
	const (
		note    = "500 ## $aA note."
		forward = "785 00 $tCider quarterly$w2"
		back    = "780 00 $tOrchard notes$w1"
	)
	elsewhere := counts{closed: report.Closed{ResolvedElsewhere: 1}}
	for name, story := range map[string]struct {
		earlier, later []string
		want           counts
	}{
		"the link is added":                      {[]string{forward}, []string{back}, counts{fixed: 1}},
		"it is added, and the other is edited":   {[]string{forward}, []string{back, note}, counts{fixed: 1}},
		"the other link goes":                    {nil, nil, elsewhere},
		"it goes, and this record is edited too": {[]string{note}, nil, elsewhere},
	} {
		t.Run(name, func(t *testing.T) {
			c := jobtest.NewCatalogue(t)
			put := func(earlier, later []string) {
				c.Serial("1", "AAA", "d19501960", append([]string{"245 00 $aOrchard notes"}, earlier...)...)
				c.Serial("2", "BBB", "c19619999", append([]string{"245 00 $aCider quarterly"}, later...)...)
				c.Audit()
			}
			put(nil, []string{back})
			reportOn(t, c).expect(t, "AAA", counts{open: 1})
			put(story.earlier, story.later)
			reportOn(t, c).expect(t, "AAA", story.want)
		})
	}
}

func TestASharedFindingIsInNoLibrarysRate(t *testing.T) {
	c := jobtest.NewCatalogue(t)
	c.Book("1", "AAA", rightISBN, "245 00 $aOrchard pests")
	c.Book("2", "BBB", rightISBN, "245 00 $aTunnel engineering")
	c.Audit()
	figures := reportOn(t, c).figures
	own := figures["AAA"]
	if count := own.Tally.Rules["isbn-shared"]; own.Open != 1 || own.Tally.Across.WithWarnings != 0 || count.Failing != 0 || count.Shared != 1 {
		t.Errorf("got %+v", own)
	}
	if whole := figures[store.Whole].Tally.Across; whole.WithWarnings != 2 {
		t.Errorf("the whole catalogue has %+v", whole)
	}
}
