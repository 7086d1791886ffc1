// Package progress shows how far long work has come: as a bar on a terminal, and as log lines elsewhere.
package progress

import (
	"fmt"
	"io"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
)

const logEvery = 10 * time.Second

// Display shows the tasks that are under way. Those that run side by side share one bar.
// Log lines are written through it, so that they do not run into the bar.
type Display struct {
	out      io.Writer
	terminal bool

	mu    sync.Mutex
	tasks []*Task
	bar   *progressbar.ProgressBar
	// barTotal is what the bar was made for. The library cannot turn a spinner into a bar.
	barTotal int
}

// New returns a display on out, which draws bars only if out is a terminal.
func New(out io.Writer, terminal bool) *Display {
	return &Display{out: out, terminal: terminal}
}

// Write writes a log line above the bar.
func (d *Display) Write(line []byte) (int, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.bar != nil {
		_ = d.bar.Clear()
	}
	return d.out.Write(line)
}

// Task is one piece of work, counted in records.
type Task struct {
	display     *Display
	log         *slog.Logger
	name        string
	done, total int
	// The rate counts from the first Set, since resumed work does not start at 0.
	firstDone       int
	started, logged time.Time
}

// Start begins a task with a name such as "harvesting union".
func (d *Display) Start(log *slog.Logger, name string) *Task {
	d.mu.Lock()
	defer d.mu.Unlock()
	task := &Task{display: d, log: log, name: name, logged: time.Now()}
	d.tasks = append(d.tasks, task)
	d.dropBar()
	return task
}

// Set says how much is done. A total of 0 is unknown. Call it for each page or batch, not each record.
func (t *Task) Set(done, total int) {
	d := t.display
	d.mu.Lock()
	t.done, t.total = done, total
	if t.started.IsZero() {
		t.started, t.firstDone = time.Now(), done
	}
	due := !d.terminal && time.Since(t.logged) >= logEvery
	if due {
		t.logged = time.Now()
	}
	if d.terminal {
		d.draw()
	}
	d.mu.Unlock()
	if due {
		t.logLine(done, total)
	}
}

// Finish takes the task off the display.
func (t *Task) Finish() {
	d := t.display
	d.mu.Lock()
	defer d.mu.Unlock()
	d.tasks = slices.DeleteFunc(d.tasks, func(other *Task) bool { return other == t })
	d.dropBar()
}

func (t *Task) logLine(done, total int) {
	rate := float64(done-t.firstDone) / max(time.Since(t.started).Seconds(), 1)
	log := t.log.With("done", done, "per_second", int(rate))
	if total > done && rate > 0 {
		log = log.With("of", total, "left", (time.Duration(float64(total-done)/rate) * time.Second).String())
	}
	log.Info(t.name)
}

func (d *Display) dropBar() {
	if d.bar != nil {
		_ = d.bar.Exit()
		fmt.Fprint(d.out, "\r\x1b[2K")
		d.bar = nil
	}
}

func (d *Display) draw() {
	var names []string
	done, total := 0, 0
	for _, t := range d.tasks {
		names = append(names, t.name)
		done += t.done
		total += t.total
		if t.total <= 0 || t.done > t.total || total < t.total {
			total = -1
		}
	}
	if d.bar != nil && total > 0 && d.barTotal > 0 && total != d.barTotal {
		d.bar.ChangeMax(total)
	} else if d.bar == nil || total != d.barTotal {
		d.dropBar()
		d.bar = progressbar.NewOptions(total, progressbar.OptionSetWriter(d.out),
			progressbar.OptionSetDescription(strings.Join(names, ", ")), progressbar.OptionSetWidth(20),
			progressbar.OptionShowCount(), progressbar.OptionShowIts(), progressbar.OptionSetItsString("records"),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetSpinnerChangeInterval(0))
	}
	d.barTotal = total
	// A bar that cannot be drawn is no reason to stop the work.
	_ = d.bar.Set(done)
}
