package desk

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"runtime/debug"
	"slices"
	"sync"
	"time"
)

const (
	// patience is how long a request waits for its task, before the browser is sent to a page that does.
	patience  = 2 * time.Second
	keptTasks = 200
)

// tasks runs the changes and the previews that people ask for. They go on when the browser leaves, and their outcomes are kept for a while.
type tasks struct {
	ctx     context.Context
	cancel  context.CancelFunc
	running sync.WaitGroup

	mu     sync.Mutex
	recent []*task
}

type task struct {
	// id comes from the form, so that sending it twice starts one task.
	id string
	// back is the page that shows the outcome, which may be read once ended is closed.
	back    string
	ended   chan struct{}
	outcome *notice
}

func (t *task) hasEnded() bool {
	select {
	case <-t.ended:
		return true
	default:
		return false
	}
}

func (t *task) endsWithin(wait time.Duration) bool {
	select {
	case <-t.ended:
		return true
	case <-time.After(wait):
		return false
	}
}

func newTasks(ctx context.Context) *tasks {
	t := &tasks{}
	t.ctx, t.cancel = context.WithCancel(ctx)
	return t
}

// start returns the earlier task with this ID, if there is one.
func (t *tasks) start(id, back string, work func(context.Context) *notice) *task {
	t.mu.Lock()
	defer t.mu.Unlock()
	if earlier := t.findLocked(id); earlier != nil {
		return earlier
	}
	started := &task{id: id, back: back, ended: make(chan struct{})}
	t.recent = append(t.recent[max(0, len(t.recent)-keptTasks):], started)
	t.running.Go(func() {
		defer close(started.ended)
		// As in a handler, a fault in one request must not end the service.
		defer func() {
			if fault := recover(); fault != nil {
				started.outcome = trouble("desk.refusal.failure", fmt.Errorf("%v\n%s", fault, debug.Stack()))
			}
		}()
		started.outcome = work(t.ctx)
	})
	return started
}

func (t *tasks) find(id string) *task {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.findLocked(id)
}

func (t *tasks) findLocked(id string) *task {
	if i := slices.IndexFunc(t.recent, func(other *task) bool { return other.id == id }); i >= 0 {
		return t.recent[i]
	}
	return nil
}

// outcome returns nil for a task that is unknown or still runs.
func (t *tasks) outcome(id string) *notice {
	found := t.find(id)
	if found == nil || !found.hasEnded() {
		return nil
	}
	return found.outcome
}

func (t *tasks) forget(ended *task) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.recent = slices.DeleteFunc(t.recent, func(other *task) bool { return other == ended })
}

// perform answers a form with a redirect, so that a reload sends nothing.
func (v *visit) perform(back string, work func(context.Context) *notice) error {
	// One page has several forms, and a person may go back to it and send another.
	id := rand.Text()
	if v.form("once") != "" {
		id = fmt.Sprintf("%.16x", sha256.Sum256([]byte(v.r.URL.Path+"?"+v.r.PostForm.Encode())))
	}
	t := v.server.tasks.start(id, back, work)
	if !t.endsWithin(patience) {
		return v.redirect("/working/" + t.id)
	}
	return v.redirect(withParameter(t.back, "notice", t.id))
}

func working(v *visit) error {
	t := v.server.tasks.find(v.r.PathValue("id"))
	if t == nil {
		return v.redirect("/")
	}
	if v.server.tasks.outcome(t.id) != nil {
		return v.redirect(withParameter(t.back, "notice", t.id))
	}
	return v.askToWait()
}

// askToWait shows a page that loads itself again.
func (v *visit) askToWait() error {
	v.w.Header().Set("Refresh", "1")
	return v.render("working", "desk.working.title", nil)
}
