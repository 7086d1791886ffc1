package pipeline

import (
	"testing"

	"github.com/marcaudit/marcaudit/report"
)

func TestARecordWithLostBlanksIsCheckedAndCountedUnderItsSource(t *testing.T) {
	c := newDumpedCatalogue(t)
	c.put("nam a22 a 4500", "1", "AAA", "s2020    ", []string{"245 00 $aBook", wrongISBN})
	c.audit()
	c.report().expect(t, "AAA", counts{open: 1})
	c.with(func(p *Pipeline) {
		c.must(p.withResult(t.Context(), func(string) int64 { return 0 }, func(_ int64, r *report.Report) error {
			if source := r.Sources[0]; source.Trimmed != 1 {
				t.Errorf("got %+v", source)
			}
			return nil
		}))
	})
}
