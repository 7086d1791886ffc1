package result

import (
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/store"
)

func TestABusyDayDoesNotCrowdOutAYearOfTrend(t *testing.T) {
	start := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	var audits []store.Audit
	for month := range 12 {
		audits = append(audits, store.Audit{ID: int64(len(audits) + 1), At: start.AddDate(0, month, 0)})
	}
	for minute := range 100 {
		audits = append(audits, store.Audit{ID: int64(len(audits) + 1), At: start.AddDate(1, 0, 0).Add(time.Duration(minute) * time.Minute)})
	}
	kept := spreadOverTime(audits, trendPoints)
	if len(kept) != 13 || kept[0].ID != 1 || kept[11].ID != 12 || kept[12].ID != 112 {
		t.Errorf("kept %+v", kept)
	}
}
