package status_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/job/jobtest"
	"github.com/marcaudit/marcaudit/internal/job/mailing"
)

func TestStatusListsWhoWasMailedInItsTimeZone(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	s.Reconfigure(`"UTC"`, `"Europe/Prague"`)
	s.Audited("x.", "x.")
	s.SendMail(mailing.Options{})
	s.Pass(31 * jobtest.Day)
	s.Audited("..", "x.")
	s.SendMail(mailing.Options{Institution: "AAA"})
	s.SendMail(mailing.Options{To: "trial@national.example"})
	s.Must(s.Jobs.Mail.QueueReports(t.Context(), s.Now()))

	status, err := s.Jobs.Status.Read(t.Context())
	s.Must(err)
	status.Mailed, err = s.Jobs.Status.ReadMailed(t.Context())
	s.Must(err)
	if len(status.Mailed) != 4 {
		t.Errorf("trials and queued messages do not count, but the list is %v", status.Mailed)
	}
	var text strings.Builder
	s.Must(status.WriteText(&text, "en"))
	s.Contains(strings.Join(strings.Fields(text.String()), " "), "Times are in Europe/Prague, now UTC+02:00.",
		"2026-05-01 09:00 BBB b@library.example sent 2026-05-01 09:00 QA team qa@national.example sent 2026-06-01 09:00 AAA a@library.example sent")
	asJSON, err := json.Marshal(status)
	s.Must(err)
	s.Contains(string(asJSON), `"timezone":"Europe/Prague"`, `"mailed":[{"institution":"AAA","address":"a@library.example"`, `"time":"2026-06-01T09:00:00`)
}
