package status

import (
	"context"
	"time"

	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/mail"
	"github.com/marcaudit/marcaudit/internal/schedule"
	"github.com/marcaudit/marcaudit/internal/store"
)

// ServiceStatus is the state of the schedules and of the outbox.
type ServiceStatus struct {
	// Running tells whether serve is running. If not, no next run happens.
	Running bool        `json:"running"`
	Jobs    []JobStatus `json:"jobs"`
	Mail    MailStatus  `json:"mail"`
}

// JobStatus is one job of the service.
type JobStatus struct {
	Name     string `json:"name"`
	Schedule string `json:"schedule"`
	// Result is that of LastRun: never, running, interrupted, postponed, failed or done.
	Result      string    `json:"result"`
	LastRun     time.Time `json:"last_run,omitzero"`
	LastSuccess time.Time `json:"last_success,omitzero"`
	NextRun     time.Time `json:"next_run,omitzero"`
	// Failures counts the runs that failed since LastSuccess, and Error is why the last of them did.
	Failures int    `json:"failures"`
	Error    string `json:"error,omitempty"`
}

// MailStatus is the mail that has not arrived.
type MailStatus struct {
	LastSent time.Time    `json:"last_sent,omitzero"`
	Queued   []UnsentMail `json:"queued"`
	Refused  []UnsentMail `json:"refused"`
	// Unconfirmed went out twice with no answer from the server, and may have arrived.
	Unconfirmed []UnsentMail `json:"unconfirmed"`
}

// UnsentMail is a message that has not reached an address.
type UnsentMail struct {
	// Institution is empty for the QA team.
	Institution string    `json:"institution,omitempty"`
	Address     string    `json:"address"`
	Subject     string    `json:"subject"`
	Since       time.Time `json:"since"`
	Attempts    int       `json:"attempts"`
	Reason      string    `json:"reason,omitempty"`
}

// ReadService returns the part of the status that concerns the service and the mail.
func (j *Job) ReadService(ctx context.Context) (ServiceStatus, error) {
	status := ServiceStatus{Running: j.Locks.IsHeld(job.ServiceLock)}
	states, err := j.Store.Jobs(ctx)
	if err != nil {
		return status, err
	}
	add := func(name string, times schedule.Times) {
		status.Jobs = append(status.Jobs, j.jobStatus(name, times, states[name], status.Running))
	}
	for _, source := range j.Sources {
		add(job.HarvestName(source), j.Schedule.HarvestTimes(source))
	}
	add(job.ReportName, j.Schedule.ReportTimes())
	status.Mail, err = j.mailStatus(ctx)
	return status, err
}

func (j *Job) jobStatus(name string, times schedule.Times, stored schedule.State, serving bool) JobStatus {
	state := stored.Under(times, j.Clock.Now())
	status := JobStatus{Name: name, Schedule: state.Schedule, Result: jobResult(state, serving),
		LastRun: j.Clock.Local(state.Started), LastSuccess: j.Clock.Local(state.Succeeded), Failures: state.Failures, Error: state.Failure}
	if status.Result == "running" {
		status.NextRun = times.Next(j.Clock.Now())
	} else if !times.IsOff() {
		status.NextRun = j.Clock.Local(state.Next())
	}
	return status
}

func jobResult(state schedule.State, serving bool) string {
	switch {
	case state.Started.IsZero():
		return "never"
	case state.Ended.IsZero() && serving:
		return "running"
	case state.Ended.IsZero():
		return "interrupted"
	case state.Failures > 0:
		return "failed"
	case !state.Ended.Equal(state.Succeeded):
		return "postponed"
	}
	return "done"
}

func (j *Job) mailStatus(ctx context.Context) (MailStatus, error) {
	status := MailStatus{Queued: []UnsentMail{}, Refused: []UnsentMail{}, Unconfirmed: []UnsentMail{}}
	messages, err := j.Store.Outbox(ctx)
	if err != nil {
		return status, err
	}
	for _, m := range messages {
		for _, d := range m.Deliveries {
			unsent := UnsentMail{Address: d.Address, Subject: m.Subject, Since: j.Clock.Local(m.Queued), Attempts: d.Attempts, Reason: d.Reason}
			if m.Kind == store.ReportMessage {
				unsent.Institution = m.Topic
			}
			switch d.State {
			case mail.Queued:
				status.Queued = append(status.Queued, unsent)
			case mail.Refused:
				status.Refused = append(status.Refused, unsent)
			case mail.Unconfirmed:
				status.Unconfirmed = append(status.Unconfirmed, unsent)
			}
		}
	}
	sent, err := j.Store.LastSent(ctx)
	for _, at := range sent {
		if at.After(status.LastSent) {
			status.LastSent = j.Clock.Local(at)
		}
	}
	return status, err
}
