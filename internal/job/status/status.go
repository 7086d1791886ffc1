// Package status tells where the sources, the last audit, the schedules and the mail stand.
package status

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/auditing"
	"github.com/marcaudit/marcaudit/internal/job/waivers"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/view"
)

// Job reads the status.
type Job struct {
	// Sources names the configured sources.
	Sources []string
	// Profile returns the configured profile of a source.
	Profile  func(source string) string
	Schedule *config.Schedule
	Waivers  []audit.Waiver
	// Changes says how the settings differ from those of the last audit.
	Changes func(context.Context) (auditing.Changes, error)
	Store   *store.Store
	Locks   job.Locks
	Clock   job.Clock
}

// Status is where things stand. Scripts rely on its JSON form.
type Status struct {
	Sources []SourceStatus `json:"sources"`
	// Audit is nil before the first one.
	Audit   *AuditStatus  `json:"audit,omitempty"`
	Service ServiceStatus `json:"service"`
	// Timezone names the zone of all the times.
	Timezone string `json:"timezone"`
	// Mailed is nil unless the caller sets it from [Job.ReadMailed].
	Mailed []SentMail `json:"mailed,omitzero"`

	now time.Time
}

// SourceStatus is a source and its last harvest.
type SourceStatus struct {
	Name string `json:"name"`
	store.HarvestHealth
	Causes store.HarvestCauses `json:"-"`
	// Configured is false for a source that only the database still has.
	Configured bool `json:"configured"`
	// Received and Expected are the last harvest's. Expected is 0 where the source gives no count.
	Received int `json:"received"`
	Expected int `json:"expected,omitempty"`
	// Profile is the configured one, and is empty for a source that is not configured.
	Profile string `json:"profile,omitempty"`
}

// AuditStatus is the last audit, in records.
type AuditStatus struct {
	Time         time.Time `json:"time"`
	Records      int       `json:"records"`
	NotChecked   int       `json:"not_checked"`
	WithErrors   int       `json:"with_errors"`
	WithWarnings int       `json:"with_warnings"`
	StaleWaivers []string  `json:"stale_waivers,omitempty"`
	// SettingsChanged means that the next report or mail audits again first.
	SettingsChanged bool `json:"settings_changed"`
	// AwaitingApproval counts the libraries whose reports wait for the mail command.
	AwaitingApproval int `json:"awaiting_approval,omitempty"`
	// UndecidedAnswers counts the libraries' answers that wait for the QA team.
	UndecidedAnswers int `json:"undecided_answers,omitempty"`
}

// Read returns the status. It scans neither records nor findings, so it is quick at any size.
func (j *Job) Read(ctx context.Context) (s Status, err error) {
	s.now = j.Clock.LocalNow()
	s.Timezone = zoneName(s.now)
	err = j.Store.View(ctx, func(v *store.Snapshot) error {
		s.Sources, err = j.sourceStatuses(ctx, v)
		if err == nil {
			s.Audit, err = j.auditStatus(ctx, v)
		}
		return err
	})
	if err == nil {
		s.Service, err = j.ReadService(ctx)
	}
	return s, err
}

// zoneName gives the abbreviation of the machine's own zone, which has no other name.
func zoneName(now time.Time) string {
	if now.Location() == time.Local {
		return now.Format("MST")
	}
	return now.Location().String()
}

func (j *Job) sourceStatuses(ctx context.Context, v *store.Snapshot) ([]SourceStatus, error) {
	stored, err := v.Sources(ctx)
	if err != nil {
		return nil, err
	}
	statuses := []SourceStatus{}
	for _, name := range j.Sources {
		statuses = append(statuses, SourceStatus{Name: name, Profile: view.ProfileName(j.Profile(name)), Configured: true,
			HarvestHealth: store.HarvestHealth{State: store.StateNever}})
	}
	for _, source := range stored {
		i := slices.IndexFunc(statuses, func(s SourceStatus) bool { return s.Name == source.Name })
		if i < 0 {
			i = len(statuses)
			statuses = append(statuses, SourceStatus{Name: source.Name})
		}
		statuses[i].HarvestHealth, statuses[i].Causes = source.Health(j.Clock.Zone), source.Causes
		statuses[i].Received, statuses[i].Expected = source.Received, source.Expected
	}
	return statuses, nil
}

func (j *Job) auditStatus(ctx context.Context, v *store.Snapshot) (*AuditStatus, error) {
	last, err := v.LastAudit(ctx)
	if errors.Is(err, store.ErrNoAudit) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	tallies, err := v.PastTallies(ctx, store.Whole, []int64{last.ID})
	if err != nil {
		return nil, err
	}
	t := tallies[0]
	status := &AuditStatus{Time: j.Clock.Local(last.At), Records: t.Records, NotChecked: t.Records - t.Checked.Applicable,
		WithErrors: t.Checked.WithErrors, WithWarnings: t.Checked.WithWarnings}
	for _, w := range waivers.Stale(j.Waivers, last.Sources, j.Clock.LocalNow()) {
		status.StaleWaivers = append(status.StaleWaivers, waivers.Name(w))
	}
	changes, changesErr := j.Changes(ctx)
	approval, approvalErr := j.Store.Approval(ctx)
	status.SettingsChanged, status.AwaitingApproval = changes.Settings, approval.Waiting
	answers, answersErr := v.Answers(ctx)
	status.UndecidedAnswers = store.CountUndecided(answers)
	return status, errors.Join(changesErr, approvalErr, answersErr)
}
