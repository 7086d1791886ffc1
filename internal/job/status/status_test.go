package status_test

import (
	"testing"

	"github.com/marcaudit/marcaudit/internal/job/jobtest"
	"github.com/marcaudit/marcaudit/internal/wiring"
	"github.com/marcaudit/marcaudit/marc"
)

func TestHoldingsAreKeptAndDisplaceNoTitle(t *testing.T) {
	c := jobtest.NewCatalogue(t)
	c.Records["holdings"] = marc.NewRecord("00000ny  a2200000   4500", marc.ControlField("001", "sound1"),
		marc.DataField("852", ' ', ' ', marc.Subfield{Code: 'a', Value: "AAA"}))
	c.Audit()
	c.With(func(jobs *wiring.Jobs) {
		status, err := jobs.Status.Read(t.Context())
		c.Must(err)
		if source := status.Sources[0]; source.Records != len(c.Records) || source.Duplicates != 0 || status.Audit.NotChecked != 1 {
			t.Errorf("got %+v and %+v", source, status.Audit)
		}
	})
}
