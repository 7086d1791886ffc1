package status

import (
	"context"
	"time"

	"github.com/marcaudit/marcaudit/internal/mail"
)

// SentMail is a report that went out to an address.
type SentMail struct {
	// Institution is empty for the QA team.
	Institution string    `json:"institution,omitempty"`
	Address     string    `json:"address"`
	Subject     string    `json:"subject"`
	Time        time.Time `json:"time"`
	// State is sent or unconfirmed.
	State mail.State `json:"state"`
}

// ReadMailed returns every report that went out, oldest first. The list is never nil.
func (j *Job) ReadMailed(ctx context.Context) ([]SentMail, error) {
	reports, err := j.Store.SentReports(ctx)
	mailed := []SentMail{}
	for _, r := range reports {
		mailed = append(mailed, SentMail{Institution: r.Institution, Address: r.Address, Subject: r.Subject, Time: j.Clock.Local(r.Tried), State: r.State})
	}
	return mailed, err
}
