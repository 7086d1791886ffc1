package schedule

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"time"
)

// Job is work that recurs.
type Job struct {
	Name  string
	Times Times
	// Run is given the time for which the run was scheduled. That stays the same when it is retried or resumed.
	Run func(ctx context.Context, due time.Time) error
	// Follows makes the job wait for those that do not follow, and them for it.
	Follows bool
}

// State is what is remembered of a job.
type State struct {
	// Schedule is the [Times.String] from which Due was worked out.
	Schedule string
	// Due is the run that is owed next. It moves on only when that run has succeeded,
	// so a run that was missed, failed or was cut short is made up, once.
	Due time.Time
	// Retry is when a failed run is tried again.
	Retry time.Time
	// Started, Ended and Failure are of the last run. Ended is zero until it ends by itself.
	Started, Ended time.Time
	Failure        string
	// Failures counts the runs that failed since Succeeded.
	Failures  int
	Succeeded time.Time
}

// Next returns when the job is to start, which may be in the past.
func (s State) Next() time.Time {
	if s.Retry.IsZero() {
		return s.Due
	}
	return s.Retry
}

// Under returns the state as it is once the job has these times. A run that is owed stays owed.
func (s State) Under(times Times, now time.Time) State {
	next := times.Next(now)
	// A due time beyond the next one was noted while the clock was wrong.
	if owed := !s.Due.IsZero() && !s.Due.After(now); !owed && (s.Schedule != times.String() || s.Due.After(next)) {
		s.Due, s.Retry = next, time.Time{}
	}
	s.Schedule = times.String()
	return s
}

// Backoff returns the pause after a number of failures: first, then twice as long each time, up to 32 times.
func Backoff(first time.Duration, failures int) time.Duration {
	return first << min(max(failures-1, 0), 5)
}

// ErrPostponed is wrapped by the error of a job that could not start. It is retried, and counts as no failure.
var ErrPostponed = errors.New("postponed")

// Runner starts jobs when they are due. No job overlaps itself, and a time that passes while it runs is skipped.
type Runner struct {
	Jobs []Job
	// Update, if set, returns the jobs as they are now. Jobs that are new, gone or have other times take effect at once.
	Update func() []Job
	// States holds, by name, what Save was last given.
	States map[string]State
	Save   func(name string, state State) error
	// Busy reports whether work outside the runner holds up the jobs that follow.
	Busy func() bool
	// MaxWait bounds the wait of a job that follows, and RetryDelay is the first [Backoff].
	MaxWait, RetryDelay time.Duration
	Now                 func() time.Time
	Log                 *slog.Logger
}

// lookEvery bounds a sleep, since timers do not notice a clock that is set or a machine that was suspended.
const lookEvery = 30 * time.Second

type entry struct {
	Job
	State
	running bool
	// waiting is since when a job that follows has been held up.
	waiting time.Time
}

func (e *entry) isDue(now time.Time) bool { return !e.running && !e.Next().After(now) }

type ending struct {
	entry *entry
	err   error
}

// Run works until the context ends, and returns when the jobs have stopped.
func (r *Runner) Run(ctx context.Context) {
	entries := r.load(r.Jobs, nil)
	endings := make(chan ending)
	for ctx.Err() == nil {
		if r.Update != nil {
			entries = r.load(r.Update(), entries)
		}
		now, sleep := r.Now(), lookEvery
		// Jobs that follow are looked at first. One that has to wait then keeps newly due jobs from starting before it.
		for _, follows := range []bool{true, false} {
			for _, e := range entries {
				if e.Follows == follows && e.isDue(now) && r.mayStart(e, entries, now) {
					r.start(ctx, e, endings)
				}
			}
		}
		for _, e := range entries {
			if !e.waiting.IsZero() {
				sleep = min(sleep, r.RetryDelay, e.waiting.Add(r.MaxWait).Sub(now))
			} else if e.Next().After(now) {
				sleep = min(sleep, e.Next().Sub(now))
			}
		}
		select {
		case end := <-endings:
			r.finish(ctx, end)
		case <-time.After(sleep):
		case <-ctx.Done():
		}
	}
	for slices.ContainsFunc(entries, func(e *entry) bool { return e.running }) {
		r.finish(ctx, <-endings)
	}
}

// load returns the entries of the jobs. It keeps the old entry of a job that is unchanged, or is still running.
func (r *Runner) load(jobs []Job, old []*entry) (entries []*entry) {
	for _, e := range old {
		if e.running {
			entries = append(entries, e)
		}
	}
	for _, job := range jobs {
		state := r.States[job.Name]
		if i := slices.IndexFunc(old, func(e *entry) bool { return e.Name == job.Name }); i >= 0 {
			state = old[i].State
			if old[i].running {
				continue
			}
			if old[i].Times.String() == job.Times.String() {
				entries = append(entries, old[i])
				continue
			}
		}
		if job.Times.IsOff() {
			continue
		}
		e := &entry{Job: job, State: state.Under(job.Times, r.Now())}
		// Whoever restarts the service has often just mended the cause.
		e.Retry = time.Time{}
		r.save(e)
		if e.isDue(r.Now()) {
			r.Log.Info("making up a run that was missed or not finished", "job", e.Name, "due", e.Due)
		} else {
			r.Log.Info("scheduled", "job", e.Name, "schedule", e.Schedule, "next", e.Due)
		}
		entries = append(entries, e)
	}
	return entries
}

func (r *Runner) mayStart(e *entry, entries []*entry, now time.Time) bool {
	if !e.Follows {
		// What falls due during the wait must not prolong it.
		return !slices.ContainsFunc(entries, func(other *entry) bool {
			return other.Follows && (other.running || !other.waiting.IsZero() && e.Next().After(other.waiting))
		})
	}
	since := e.waiting
	if since.IsZero() {
		since = now
	}
	heldUp := slices.ContainsFunc(entries, func(other *entry) bool { return !other.Follows && (other.running || other.isDue(since)) }) || r.Busy()
	switch {
	case !heldUp:
		return true
	case now.Sub(since) >= r.MaxWait:
		r.Log.Warn("starting although a harvest is still running", "job", e.Name, "waited", r.MaxWait.String())
		return true
	case e.waiting.IsZero():
		r.Log.Info("waiting for a harvest", "job", e.Name, "at_most", r.MaxWait.String())
		e.waiting = now
	}
	return false
}

func (r *Runner) start(ctx context.Context, e *entry, endings chan<- ending) {
	now := r.Now()
	// Of several runs that are owed, the last stands for all.
	for next := e.Times.Next(e.Due); !next.IsZero() && !next.After(now); next = e.Times.Next(next) {
		e.Due = next
	}
	e.running, e.waiting = true, time.Time{}
	e.Started, e.Ended = now, time.Time{}
	r.save(e)
	r.Log.Info("job started", "job", e.Name)
	go func(due time.Time) { endings <- ending{e, e.Run(ctx, due)} }(e.Due)
}

func (r *Runner) finish(ctx context.Context, end ending) {
	e, now := end.entry, r.Now()
	e.running = false
	log := r.Log.With("job", e.Name, "took", now.Sub(e.Started).Round(time.Millisecond).String())
	switch {
	case end.err == nil:
		e.State = State{Schedule: e.Schedule, Due: e.Times.Next(now), Started: e.Started, Succeeded: now}
		log.Info("job done", "next", e.Due)
	case ctx.Err() != nil:
		log.Info("job interrupted; it goes on at the next start")
		return
	case errors.Is(end.err, ErrPostponed):
		r.planRetry(e, now)
		log.Info("job postponed", "reason", end.err, "next", e.Retry)
	default:
		e.Failure = end.err.Error()
		e.Failures++
		r.planRetry(e, now)
		log.Error("job failed", "error", end.err, "failures", e.Failures, "next", e.Retry)
	}
	e.Ended = now
	r.save(e)
}

func (r *Runner) planRetry(e *entry, now time.Time) {
	e.Retry = now.Add(Backoff(r.RetryDelay, e.Failures))
	if next := e.Times.Next(now); next.Before(e.Retry) {
		e.Retry = next
	}
}

// save lets the service outlive a full disk: the state in memory still holds.
func (r *Runner) save(e *entry) {
	if err := r.Save(e.Name, e.State); err != nil {
		r.Log.Error("cannot record the state of a job", "job", e.Name, "error", err)
	}
}
