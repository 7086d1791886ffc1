package mailing_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/job/jobtest"
	"github.com/marcaudit/marcaudit/internal/job/mailing"
	"github.com/marcaudit/marcaudit/internal/mail/mailtest"
	"github.com/marcaudit/marcaudit/internal/testenv"
)

func TestMailRetriesATemporaryRefusalAndHoldsNobodyUp(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	s.Reconfigure(`"a@library.example"`, `"a@library.example", "second@library.example"`)
	s.Audited("x", "x")
	s.SMTP.Refuse(jobtest.AddressA, "450 4.2.0 greylisted")
	s.MailUnfinished("a@library.example stays queued")
	s.Received(jobtest.AddressB, "first")
	s.Contains(s.StatusText(), "1 queued, 0 refused", "AAA <a@library.example>", "450 4.2.0 greylisted")

	s.SMTP.Misbehave(nil)
	s.SendMail(mailing.Options{})
	late, early := s.Received(jobtest.AddressA, "first")[0], s.Received("second@library.example", "first")[0]
	if late.Header.Get("Message-ID") != early.Header.Get("Message-ID") || len(s.SMTP.Received()) != 4 {
		t.Error("the retry is another message, or someone got two")
	}
	s.Contains(s.StatusText(), "0 queued")
}

func TestMailShowsAPermanentRefusalUntilTheAddressIsCorrected(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	s.Audited("x", "x")
	s.SMTP.Refuse(jobtest.AddressA, "550 5.1.1 no such user")
	s.MailUnfinished("a@library.example was refused")
	s.SendMail(mailing.Options{})
	if tries := s.SMTP.Heard(jobtest.AddressA); tries != 1 {
		t.Errorf("the address was tried %d times", tries)
	}
	s.Contains(s.StatusText(), "refused  AAA <a@library.example>", "550 5.1.1 no such user")

	s.Reconfigure(jobtest.AddressA, "right@library.example")
	s.SendMail(mailing.Options{})
	s.Received("right@library.example", "first")
	s.Received(jobtest.AddressB, "first")
	s.Contains(s.StatusText(), "0 refused")
}

func TestMailOutlivesADeadServerAndSendsOnlyTheNewestReport(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	s.Audited("xx..", "x")
	s.SendMail(mailing.Options{})
	port := func(address string) string { return "port = " + strings.TrimPrefix(address, "127.0.0.1:") }
	alive, dead := port(s.SMTP.Address), port(testenv.FreeAddress(t))
	s.Reconfigure(alive, dead)
	for _, pattern := range []string{".xx.", "..xx"} {
		s.Pass(30 * jobtest.Day)
		s.Audited(pattern, "x")
		s.MailUnfinished("cannot reach the mail server")
		s.Contains(s.StatusText(), "3 queued", "cannot reach the mail server")
	}
	s.Reconfigure(dead, alive)
	s.SendMail(mailing.Options{})
	s.Received(jobtest.AddressA, "first", "fixed 2, new 2, open 2")
	s.Received(jobtest.TeamAddress, "first", "fixed 2, new 2, open 3")
}

func TestMailIsWithdrawnFromAnAddressThatIsNoLongerListed(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	s.Audited("x", "x")
	s.SMTP.Refuse("CONNECT", "421 busy")
	s.MailUnfinished("421")
	s.SMTP.Misbehave(nil)
	s.Reconfigure(`"a@library.example"`, "")
	s.SendMail(mailing.Options{})
	s.Received(jobtest.AddressA)
	s.Received(jobtest.AddressB, "first")
}

func TestMailSendsNothingThatItCouldNotRecord(t *testing.T) {
	for _, write := range []string{"INSERT ON outbox_bodies", "UPDATE ON deliveries"} {
		t.Run(write, func(t *testing.T) {
			s := jobtest.NewMailSite(t, "")
			s.Audited("x", "x")
			mend := s.FailWrites(write)
			s.MailUnfinished("the disk is full")
			s.Received(jobtest.AddressA)
			mend()
			s.SendMail(mailing.Options{})
			s.Received(jobtest.AddressA, "first")
		})
	}
}

func TestMailInsistsOnRecordingWhatWasSent(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	s.Audited("x", "x")
	mend := s.FailWrites("INSERT ON readers")
	done := make(chan error)
	go func() { done <- s.Jobs.Mail.Run(t.Context(), mailing.Options{}) }()
	mailtest.Eventually(t, "the first message", func() bool { return len(s.SMTP.Received()) > 0 })
	s.MailUnfinished("the mailing is running already")
	mend()
	s.Must(<-done)
	s.SendMail(mailing.Options{})
	s.Received(jobtest.AddressA, "first")
	s.Received(jobtest.AddressB, "first")
}

func TestMailWaitsForARelayThatRefusesEveryLibrary(t *testing.T) {
	for name, answer := range map[string]string{
		"Postfix":   "554 5.7.1 <%s>: Recipient address rejected: Access denied",
		"OpenSMTPD": "550 Invalid recipient: <%s>",
		"any words": "550 5.1.1 No mailbox %s here, session 4f%[1]x",
	} {
		t.Run(name, func(t *testing.T) {
			s := jobtest.NewMailSite(t, "")
			// The relay needs no relaying for a library of its own domain.
			s.Reconfigure(`"Cedar Library"`, `"Cedar Library", email = ["c@national.example"]`)
			s.Audited("x", "x", "x")
			s.SMTP.Misbehave(func(command string) string {
				if address, isRecipient := strings.CutPrefix(command, "RCPT TO:"); isRecipient && strings.Contains(address, "@library") {
					return fmt.Sprintf(answer, strings.Trim(address, "<>"))
				}
				return ""
			})
			for range 2 {
				s.MailUnfinished("a@library.example stays queued")
			}
			s.Contains(s.StatusText(), "2 queued, 0 refused", "ask IT")
			s.SMTP.Misbehave(nil)
			s.SendMail(mailing.Options{})
			for _, address := range []string{jobtest.AddressA, jobtest.AddressB, "c@national.example"} {
				s.Received(address, "first")
			}
		})
	}
}

func TestMailTellsABadAddressFromARefusingRelay(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	s.Audited("x", "x")
	s.SMTP.Refuse(jobtest.AddressA, "550 Invalid recipient")
	if err := s.Jobs.Mail.Run(t.Context(), mailing.Options{Institution: "AAA"}); err == nil || !strings.Contains(err.Error(), "stays queued") {
		t.Errorf("with no other library to compare, the result is %v", err)
	}
	s.MailUnfinished("a@library.example was refused")
	s.Contains(s.StatusText(), "0 queued, 1 refused")
}

func TestMailStopsAfterTwoDeliveriesWithNoAnswer(t *testing.T) {
	for name, newAudits := range map[string]bool{"one audit": false, "an audit each day": true} {
		t.Run(name, func(t *testing.T) {
			s := jobtest.NewMailSite(t, "")
			s.Audited("x", "x")
			copies := 0
			s.SMTP.Misbehave(func(command string) string {
				if command != "." {
					return ""
				}
				copies++
				return mailtest.HangUp
			})
			for day := range 5 {
				if newAudits {
					s.Pass(jobtest.Day)
					s.Audited(strings.Repeat("x", day+2), "x")
				}
				if err := s.Jobs.Mail.Run(t.Context(), mailing.Options{}); (err != nil) != (day < 2) {
					t.Errorf("run %d gives %v", day+1, err)
				}
			}
			s.SMTP.Misbehave(nil)
			if copies != 6 {
				t.Errorf("three readers got %d copies", copies)
			}
			s.Contains(s.StatusText(), "0 queued, 0 refused, 3 unconfirmed", "unconfirmed  AAA <a@library.example>")

			s.SendMail(mailing.Options{Force: true, Institution: "AAA"})
			s.Received(jobtest.AddressA, "first")
			s.Contains(s.StatusText(), "2 unconfirmed")
		})
	}
}
