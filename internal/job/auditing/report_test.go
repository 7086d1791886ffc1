package auditing_test

import (
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/job/jobtest"
	"github.com/marcaudit/marcaudit/internal/job/result"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/wiring"
	"github.com/marcaudit/marcaudit/report"
)

// shown is what a report shows, by institution.
type shown struct {
	figures  map[string]report.Figures
	findings map[string][]report.Finding
	stale    int
	sources  []report.Source
}

// reportOn returns what a report shows now, and counts as one that its reader has seen.
func reportOn(t *testing.T, c *jobtest.Catalogue) (s shown) {
	t.Helper()
	ctx := t.Context()
	c.With(func(jobs *wiring.Jobs) {
		db := jobs.Report.Store
		// Each audit of a story is on a day of its own, and is a round even if no record has changed.
		jobs.Report.Results.SamePeriod = time.Time.Equal
		c.Must(db.View(ctx, func(v *store.Snapshot) error {
			r, err := jobs.Report.Results.Build(ctx, v, result.PreviousRound)
			c.Must(err)
			s = shown{map[string]report.Figures{store.Whole: r.Whole}, map[string][]report.Finding{}, len(r.StaleWaivers), r.Sources}
			for _, institution := range r.Institutions {
				s.figures[institution.Code] = institution.Figures
				for f, err := range institution.Findings {
					c.Must(err)
					s.findings[institution.Code] = append(s.findings[institution.Code], f)
				}
			}
			return db.SaveRound(ctx, r.Last, r.Rounds.Replaced, "")
		}))
	})
	return s
}

func TestARecordWithLostBlanksIsCheckedAndCountedUnderItsSource(t *testing.T) {
	c := jobtest.NewCatalogue(t)
	c.Put("nam a22 a 4500", "1", "AAA", "s2020    ", []string{"245 00 $aBook", wrongISBN})
	c.Audit()
	s := reportOn(t, c)
	s.expect(t, "AAA", counts{open: 1})
	if source := s.sources[0]; source.Trimmed != 1 {
		t.Errorf("got %+v", source)
	}
}
