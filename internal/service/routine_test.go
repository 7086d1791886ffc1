package service_test

import (
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/harvesting"
	"github.com/marcaudit/marcaudit/internal/job/jobtest"
)

func TestASecondRunStopsAtTheLock(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	s.Audited("x")
	for _, lock := range []job.Lock{job.RunLock, job.HarvestLock("union")} {
		release, err := s.Jobs.Harvest.Locks.Take(lock)
		s.Must(err)
		err = s.Jobs.Routine.Run(t.Context(), harvesting.Options{})
		release()
		if !errors.Is(err, job.ErrBusy) || !job.IsUnfinished(err) {
			t.Errorf("beside %s, a run gives %v", lock, err)
		}
		if _, err := os.Stat(s.Config.Report.Dir); err == nil {
			t.Errorf("beside %s, a run wrote a report", lock)
		}
		s.Received(jobtest.TeamAddress)
	}
}

func TestAFailedRunEndsWithItsCause(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	s.Audited("x")
	s.Reconfigure("catalogue.xml", "absent.xml")
	err := s.Jobs.Routine.Run(t.Context(), harvesting.Options{})
	if !job.IsUnfinished(err) {
		t.Fatal(err)
	}
	lines := strings.Split(err.Error(), "\n")
	s.Contains(lines[0], "no library was mailed")
	s.Contains(lines[len(lines)-1], "source union", "absent.xml")
}
