package auditing_test

import (
	"reflect"
	"testing"

	"github.com/marcaudit/marcaudit/internal/job/jobtest"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/wiring"
)

func TestApplyingWaiversGivesTheFiguresOfAnAudit(t *testing.T) {
	c := jobtest.NewCatalogue(t)
	c.Top = "attribute_to = ['holders']\n"
	both := []string{"910 ## $aAAA", "910 ## $aBBB"}
	c.Book("1", "AAA", append(both, wrongISBN, "490 1# $aRivers ;")...)
	c.Book("2", "AAA", both[0], rightISBN, "245 00 $aOrchard pests")
	c.Book("3", "BBB", both[1], rightISBN, "245 00 $aTunnel engineering", "490 1# $aRivers")
	c.Audit()
	last := reportOn(t, c).figures
	for _, tables := range []string{waiverForA, "[[waiver]]\nrule = 'series-untraced'\nreason = 'agreed'\nsource = 'union'\n", ""} {
		c.Tables = tables
		c.With(func(jobs *wiring.Jobs) { c.Must(jobs.Audit.ApplyWaivers(t.Context())) })
		applied := reportOn(t, c).figures
		c.Audit()
		for code, audited := range reportOn(t, c).figures {
			if got := applied[code]; !reflect.DeepEqual(got.Tally, audited.Tally) || got.Open != audited.Open {
				t.Errorf("%q, %q:\napplied %+v\naudited %+v", tables, code, got.Tally, audited.Tally)
			}
		}
		if reflect.DeepEqual(applied[store.Whole].Tally, last[store.Whole].Tally) {
			t.Errorf("%q changes nothing", tables)
		}
		last = applied
	}
}

func TestAWaiverAppliedDuringATrialOfSettingsLeavesTheFiguresRight(t *testing.T) {
	c := jobtest.NewCatalogue(t)
	c.Book("1", "AAA", wrongISBN)
	c.Audit()
	const waiver = "[[waiver]]\nrecord = '1'\nreason = 'agreed'\n"
	c.Tables = waiver + "[rules.isbn-check-digit]\nseverity = 'warning'\n"
	c.With(func(jobs *wiring.Jobs) { c.Must(jobs.Audit.ApplyWaivers(t.Context())) })
	c.Tables = waiver
	c.With(func(jobs *wiring.Jobs) { c.Must(jobs.Audit.Refresh(t.Context())) })
	if got := reportOn(t, c).figures["AAA"].Tally.Checked; got.WithErrors != 0 || got.WithWarnings != 0 {
		t.Errorf("the one finding is waived, and the figures are %+v", got)
	}
}
