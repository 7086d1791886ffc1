package status

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"text/tabwriter"
	"time"

	"github.com/marcaudit/marcaudit/internal/mail"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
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

func writeMailed(out io.Writer, mailed []SentMail) error {
	if len(mailed) == 0 {
		_, err := io.WriteString(out, "\nNo report has been mailed yet.\n")
		return err
	}
	table := tabwriter.NewWriter(out, 0, 0, 3, ' ', 0)
	fmt.Fprintln(table, "\nMAILED\tLIBRARY\tADDRESS\tSTATE")
	for _, m := range mailed {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", toTheMinute(m.Time), plaintext.Line(cmp.Or(m.Institution, "QA team")), plaintext.Line(m.Address), m.State)
	}
	return table.Flush()
}
