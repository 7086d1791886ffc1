package harvest_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/marcaudit/marcaudit/harvest"
)

// script is a list whose requests take a second and end as it says: nil is a page, and the last is the end.
type script struct {
	outcomes []error
	began    time.Time
	// asked is when each request came, from the start of the harvest.
	asked []time.Duration
}

func (s *script) List(context.Context, harvest.ListRequest) (harvest.ListPage, error) {
	s.asked = append(s.asked, time.Since(s.began))
	time.Sleep(time.Second)
	n := min(len(s.asked), len(s.outcomes))
	return harvest.ListPage{Entries: []harvest.Entry{{Identifier: fmt.Sprint(n)}}, Done: n == len(s.outcomes)}, s.outcomes[n-1]
}

func discard(context.Context, harvest.Batch) (int, error) { return 0, nil }

func play(t *testing.T, manners harvest.Manners, outcomes ...error) ([]time.Duration, error) {
	s := &script{outcomes: outcomes, began: time.Now()}
	_, err := harvest.List(t.Context(), s, harvest.Options{Manners: manners}, discard)
	return s.asked, err
}

func failure(kind harvest.ErrorKind, retryAfter time.Duration) error {
	return &harvest.Error{Kind: kind, RetryAfter: retryAfter, Err: errors.New("busy")}
}

func TestPauses(t *testing.T) {
	const s = time.Second
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		quiet := func(now time.Time) time.Time {
			if since := now.Sub(start); since > 70*s && since < time.Hour {
				return start.Add(time.Hour)
			}
			return now
		}
		asked, err := play(t, harvest.Manners{Delay: 2 * s, QuietUntil: quiet}, nil, failure(harvest.Temporary, 90*s), nil, nil)
		if want := []time.Duration{0, 3 * s, time.Hour, time.Hour + 3*s}; err != nil || !slices.Equal(asked, want) {
			t.Errorf("requests came at %v, not %v (%v)", asked, want, err)
		}
	})
}

func TestBackOffDoublesWithJitter(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		manners := harvest.Manners{Retries: 5, RetryWait: time.Second}
		asked, err := play(t, manners, nil, failure(harvest.Temporary, 0))
		if err == nil || len(asked) != 7 {
			t.Fatal(asked, err)
		}
		for i := range 5 {
			if wait, most := asked[i+2]-asked[i+1]-time.Second, time.Second<<i; wait < most/2 || wait > most {
				t.Errorf("retry %d came after %v", i+1, wait)
			}
		}
		if again, _ := play(t, manners, nil, failure(harvest.Temporary, 0)); slices.Equal(asked, again) {
			t.Error("two harvests retry at the same moments")
		}
	})
}

func TestWhatIsGivenUpEarly(t *testing.T) {
	for name, c := range map[string]struct {
		outcomes []error
		requests int
	}{
		"a permanent error":              {[]error{nil, errors.New("refused")}, 2},
		"a server that never answered":   {[]error{failure(harvest.Unreachable, 0)}, 4},
		"time-outs":                      {[]error{nil, failure(harvest.TimedOut, 0)}, 5},
		"a Retry-After of a day":         {[]error{failure(harvest.Temporary, 24*time.Hour)}, 1},
		"a Retry-After that never stops": {[]error{failure(harvest.Temporary, time.Second)}, 11},
	} {
		synctest.Test(t, func(t *testing.T) {
			if asked, err := play(t, harvest.Manners{Retries: 6}, c.outcomes...); err == nil || len(asked) != c.requests {
				t.Errorf("%s: %d requests, %v", name, len(asked), err)
			}
		})
	}
}

func TestHarvestsOfOneServerTakeTurns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		manners := harvest.Manners{Server: harvest.NewServer(), Delay: time.Second}
		var asked [2][]time.Duration
		var both sync.WaitGroup
		for i := range asked {
			both.Go(func() { asked[i], _ = play(t, manners, nil, nil, nil) })
		}
		both.Wait()
		for i, at := range slices.Sorted(slices.Values(slices.Concat(asked[:]...))) {
			if at != time.Duration(2*i)*time.Second {
				t.Fatalf("requests came at %v", asked)
			}
		}
	})
}

func TestThePageAfterDownloadsWhileOneIsStored(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := &script{outcomes: make([]error, 10), began: time.Now()}
		_, err := harvest.List(t.Context(), s, harvest.Options{}, func(context.Context, harvest.Batch) (int, error) {
			time.Sleep(time.Second)
			return 0, nil
		})
		if took := time.Since(s.began); err != nil || took != 11*time.Second {
			t.Errorf("ten pages took %v (%v)", took, err)
		}
	})
}

func TestAFailingSinkEndsTheHarvest(t *testing.T) {
	for _, pages := range []int{1, 100} {
		synctest.Test(t, func(t *testing.T) {
			full := errors.New("the disk is full")
			s := &script{outcomes: make([]error, pages)}
			_, err := harvest.List(t.Context(), s, harvest.Options{}, func(context.Context, harvest.Batch) (int, error) { return 0, full })
			if !errors.Is(err, full) || len(s.asked) > 4 {
				t.Errorf("%v after %d pages", err, len(s.asked))
			}
		})
	}
}

func TestAListThatLoopsIsIncomplete(t *testing.T) {
	result, err := harvest.List(t.Context(), circle{}, harvest.Options{}, discard)
	if err != nil || !strings.Contains(result.Shortfall, "loop") {
		t.Errorf("%+v, %v", result, err)
	}
}

// circle has three pages, and a new checkpoint each time.
type circle struct{}

func (circle) List(_ context.Context, r harvest.ListRequest) (harvest.ListPage, error) {
	return harvest.ListPage{Entries: []harvest.Entry{{Identifier: fmt.Sprint(len(r.Checkpoint) % 3)}}, Checkpoint: r.Checkpoint + "x"}, nil
}
