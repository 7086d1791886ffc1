package service

import (
	"context"
	"log/slog"
	"slices"
	"strings"
	"sync"

	"github.com/marcaudit/marcaudit/internal/job/mailing"
	"github.com/marcaudit/marcaudit/internal/mail"
)

const (
	refusalsAlert      = "refusals"
	configurationAlert = "configuration"
)

// alerts tells the QA team of failures, each of them once.
type alerts struct {
	// mail returns nil while there is no [mail] table.
	mail     func() *mailing.Job
	log      *slog.Logger
	onQueued func()

	mu sync.Mutex
	// unrecorded holds the names of the alerts that were sent while the outbox could not be written.
	unrecorded map[string]bool
}

func (a *alerts) jobFailed(ctx context.Context, name string, cause error) {
	kind, source, _ := strings.Cut(name, " ")
	a.raise(ctx, name, mailing.Trouble{Kind: kind, Source: source, Err: cause})
}

func (a *alerts) mailRefused(ctx context.Context, refused []mail.Outcome) {
	var team []string
	if job := a.mail(); job != nil {
		team = job.TeamAddresses()
	}
	var lines []string
	for _, o := range refused {
		// An alert about the team's own address would be refused too, and would raise another.
		if !slices.Contains(team, o.Address) {
			lines = append(lines, o.Address+": "+o.Reason)
		}
	}
	if len(lines) > 0 {
		a.clear(ctx, refusalsAlert)
		a.raise(ctx, refusalsAlert, mailing.Trouble{Kind: refusalsAlert, Lines: lines})
	}
}

// raise sends an alert, unless the team has had it since it was last cleared.
func (a *alerts) raise(ctx context.Context, name string, trouble mailing.Trouble) {
	a.mu.Lock()
	defer a.mu.Unlock()
	job := a.mail()
	if job == nil || a.unrecorded[name] {
		return
	}
	raised, unrecorded, err := job.RaiseAlert(ctx, job.NewAlert(name, trouble))
	a.unrecorded[name] = unrecorded
	if err != nil {
		a.log.Error("the QA team cannot be alerted", "alert", name, "error", err)
	}
	if raised {
		a.onQueued()
	}
}

func (a *alerts) clear(ctx context.Context, name string) {
	a.mu.Lock()
	defer a.mu.Unlock()
	delete(a.unrecorded, name)
	job := a.mail()
	if job == nil {
		return
	}
	if err := job.ClearAlert(ctx, name); err != nil {
		a.log.Error("cannot record that a trouble has passed", "alert", name, "error", err)
	}
}
