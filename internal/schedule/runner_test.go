package schedule_test

import (
	"context"
	"errors"
	"log/slog"
	"maps"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/marcaudit/marcaudit/internal/schedule"
)

// rig is a runner on a fake clock, which starts at midnight UTC on 1 January 2000.
type rig struct {
	t *testing.T
	schedule.Runner
	saved map[string]schedule.State

	mu     sync.Mutex
	starts []string
}

func withRig(t *testing.T, test func(*rig)) {
	synctest.Test(t, func(t *testing.T) {
		r := &rig{t: t, saved: map[string]schedule.State{}}
		r.Runner = schedule.Runner{
			MaxWait: 6 * time.Hour, RetryDelay: 10 * time.Minute, Log: slog.New(slog.DiscardHandler), Now: time.Now,
			Busy: func() bool { return false },
			Save: func(name string, state schedule.State) error { r.saved[name] = state; return nil },
		}
		test(r)
	})
}

// add adds a job that takes some time, and ends with each of the errors before it succeeds.
func (r *rig) add(name, line string, takes time.Duration, errs ...error) {
	r.Jobs = append(r.Jobs, schedule.Job{Name: name, Times: parse(r.t, line, "UTC"), Follows: name == "report",
		Run: func(ctx context.Context, due time.Time) (err error) {
			start := name + time.Now().UTC().Format(" 2 15:04")
			if time.Since(due) >= time.Minute {
				start += due.UTC().Format(" for 2 15:04")
			}
			r.mu.Lock()
			r.starts = append(r.starts, start)
			r.mu.Unlock()
			select {
			case <-ctx.Done():
				return ctx.Err()
			case <-time.After(takes):
			}
			if len(errs) > 0 {
				err, errs = errs[0], errs[1:]
			}
			return err
		}})
}

// runFor starts the runner as a new process would, and checks which jobs it starts.
func (r *rig) runFor(length time.Duration, want ...string) {
	r.t.Helper()
	ctx, stop := context.WithTimeout(r.t.Context(), length)
	defer stop()
	r.States, r.starts = maps.Clone(r.saved), nil
	r.Run(ctx)
	if got, want := strings.Join(r.starts, ", "), strings.Join(want, ", "); got != want {
		r.t.Errorf("started %s\nwant    %s", got, want)
	}
}

const day = 24 * time.Hour

var errDown = errors.New("the server is down")

func TestJobsRunOnTimeAndNotWhenOff(t *testing.T) {
	withRig(t, func(r *rig) {
		r.add("harvest", "0 2 * * *", time.Hour)
		r.add("dump", "off", 0)
		r.add("report", "0 6 2 * *", time.Minute)
		r.runFor(2*day, "harvest 1 02:00", "harvest 2 02:00", "report 2 06:00")
		r.runFor(time.Hour)
	})
}

func TestJobNeverOverlapsItself(t *testing.T) {
	withRig(t, func(r *rig) {
		r.add("harvest", "0 * * * *", 150*time.Minute)
		r.runFor(8*time.Hour, "harvest 1 01:00", "harvest 1 04:00", "harvest 1 07:00")
	})
}

func TestMissedRunsAreMadeUpOnceAndHarvestFirst(t *testing.T) {
	withRig(t, func(r *rig) {
		r.add("report", "0 6 2 * *", time.Minute)
		r.add("harvest", "0 2 * * *", time.Hour)
		r.runFor(time.Hour)
		time.Sleep(5*day + 11*time.Hour)
		r.runFor(3*time.Hour, "harvest 6 12:00 for 6 02:00", "report 6 13:00 for 2 06:00")
		r.runFor(12*time.Hour, "harvest 7 02:00")
	})
}

func TestInterruptedRunResumesAtTheNextStart(t *testing.T) {
	withRig(t, func(r *rig) {
		r.add("harvest", "0 2 * * *", time.Hour)
		r.runFor(150*time.Minute, "harvest 1 02:00")
		if state := r.saved["harvest"]; state.Failures != 0 || !state.Ended.IsZero() {
			t.Errorf("an interruption is recorded as %+v", state)
		}
		r.runFor(5*time.Hour, "harvest 1 02:30 for 1 02:00")
	})
}

func TestReportWaitsForAHarvestButNotForEver(t *testing.T) {
	for takes, want := range map[time.Duration]string{5 * time.Hour: "report 1 07:00 for 1 06:00", day: "report 1 12:00 for 1 06:00"} {
		withRig(t, func(r *rig) {
			r.add("harvest", "0 2 * * *", takes)
			r.add("report", "0 6 * * *", time.Minute)
			r.runFor(13*time.Hour, "harvest 1 02:00", want)
		})
	}
}

func TestReportWaitsForAHarvestOutsideTheRunner(t *testing.T) {
	withRig(t, func(r *rig) {
		r.Busy = func() bool { return time.Now().UTC().Hour() < 7 }
		r.add("report", "0 6 * * *", time.Minute)
		r.runFor(8*time.Hour, "report 1 07:00 for 1 06:00")
	})
}

func TestHarvestThatFallsDueWaitsForTheReport(t *testing.T) {
	withRig(t, func(r *rig) {
		r.add("first", "0 5 * * *", 2*time.Hour)
		r.add("report", "0 6 * * *", time.Hour)
		r.add("second", "30 6 * * *", 3*time.Hour)
		r.runFor(12*time.Hour, "first 1 05:00", "report 1 07:00 for 1 06:00", "second 1 08:00 for 1 06:30")
	})
}

func TestFailedRunIsRetriedWithGrowingPauses(t *testing.T) {
	withRig(t, func(r *rig) {
		r.add("harvest", "0 2 * * *", 0, errDown, errDown, errDown)
		r.runFor(150*time.Minute+time.Second, "harvest 1 02:00", "harvest 1 02:10 for 1 02:00", "harvest 1 02:30 for 1 02:00")
		if state := r.saved["harvest"]; state.Failures != 3 || state.Failure != errDown.Error() || state.Next().UTC().Format("15:04") != "03:10" {
			t.Errorf("the failures are recorded as %+v", state)
		}
		r.runFor(day, "harvest 1 02:30 for 1 02:00", "harvest 2 02:00")
		if state := r.saved["harvest"]; state.Failures != 0 || state.Failure != "" {
			t.Errorf("a success is recorded as %+v", state)
		}
	})
}

func TestPostponedRunIsNoFailure(t *testing.T) {
	withRig(t, func(r *rig) {
		r.add("harvest", "0 2 * * *", 0, schedule.ErrPostponed, schedule.ErrPostponed)
		r.runFor(135*time.Minute, "harvest 1 02:00", "harvest 1 02:10 for 1 02:00")
		if state := r.saved["harvest"]; state.Failures != 0 {
			t.Errorf("it is recorded as %+v", state)
		}
	})
}

func TestChangedScheduleHoldsFromTheRestart(t *testing.T) {
	withRig(t, func(r *rig) {
		r.add("report", "0 6 2 * *", 0)
		r.runFor(12 * time.Hour)
		r.Jobs = nil
		r.add("report", "0 9 * * *", 0)
		r.runFor(day, "report 2 09:00")
	})
}

func TestJobsGoOnWhenTheirStateCannotBeSaved(t *testing.T) {
	withRig(t, func(r *rig) {
		r.Save = func(string, schedule.State) error { return errors.New("the disk is full") }
		r.add("harvest", "0 2 * * *", time.Hour)
		r.runFor(2*day, "harvest 1 02:00", "harvest 2 02:00")
	})
}
