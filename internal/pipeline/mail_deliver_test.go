package pipeline

import (
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/mail/mailtest"
	"github.com/marcaudit/marcaudit/internal/testenv"
)

func TestMailRetriesATemporaryRefusalAndHoldsNobodyUp(t *testing.T) {
	r := newMailRig(t, "")
	r.reconfigure(`"a@library.example"`, `"a@library.example", "second@library.example"`)
	r.audited("x", "x")
	r.smtp.Refuse(addressA, "450 4.2.0 greylisted")
	r.mailUnfinished("a@library.example stays queued")
	r.received(addressB, "first")
	r.contains(r.statusText(), "1 queued, 0 refused", "AAA <a@library.example>", "450 4.2.0 greylisted")

	r.smtp.Misbehave(nil)
	r.mail(MailOptions{})
	late, early := r.received(addressA, "first")[0], r.received("second@library.example", "first")[0]
	if late.Header.Get("Message-ID") != early.Header.Get("Message-ID") || len(r.smtp.Received()) != 4 {
		t.Error("the retry is another message, or someone got two")
	}
	r.contains(r.statusText(), "0 queued")
}

func TestMailShowsAPermanentRefusalUntilTheAddressIsCorrected(t *testing.T) {
	r := newMailRig(t, "")
	r.audited("x", "x")
	r.smtp.Refuse(addressA, "550 5.1.1 no such user")
	r.mailUnfinished("a@library.example was refused")
	r.mail(MailOptions{})
	if tries := r.smtp.Heard(addressA); tries != 1 {
		t.Errorf("the address was tried %d times", tries)
	}
	r.contains(r.statusText(), "refused  AAA <a@library.example>", "550 5.1.1 no such user")

	r.reconfigure(addressA, "right@library.example")
	r.mail(MailOptions{})
	r.received("right@library.example", "first")
	r.received(addressB, "first")
	r.contains(r.statusText(), "0 refused")
}

func TestMailOutlivesADeadServerAndSendsOnlyTheNewestReport(t *testing.T) {
	r := newMailRig(t, "")
	r.audited("xx..", "x")
	r.mail(MailOptions{})
	port := func(address string) string { return "port = " + strings.TrimPrefix(address, "127.0.0.1:") }
	alive, dead := port(r.smtp.Address), port(testenv.FreeAddress(t))
	r.reconfigure(alive, dead)
	for _, pattern := range []string{".xx.", "..xx"} {
		r.pass(30 * mailDay)
		r.audited(pattern, "x")
		r.mailUnfinished("cannot reach the mail server")
		r.contains(r.statusText(), "3 queued", "cannot reach the mail server")
	}
	r.reconfigure(dead, alive)
	r.mail(MailOptions{})
	r.received(addressA, "first", "fixed 2, new 2, open 2")
	r.received(teamAddress, "first", "fixed 2, new 2, open 3")
}

func TestMailIsWithdrawnFromAnAddressThatIsNoLongerListed(t *testing.T) {
	r := newMailRig(t, "")
	r.audited("x", "x")
	r.smtp.Refuse("CONNECT", "421 busy")
	r.mailUnfinished("421")
	r.smtp.Misbehave(nil)
	r.reconfigure(`"a@library.example"`, "")
	r.mail(MailOptions{})
	r.received(addressA)
	r.received(addressB, "first")
}

func TestMailSendsNothingThatItCouldNotRecord(t *testing.T) {
	for _, write := range []string{"INSERT ON outbox_bodies", "UPDATE ON deliveries"} {
		t.Run(write, func(t *testing.T) {
			r := newMailRig(t, "")
			r.audited("x", "x")
			mend := r.failWrites(write)
			r.mailUnfinished("the disk is full")
			r.received(addressA)
			mend()
			r.mail(MailOptions{})
			r.received(addressA, "first")
		})
	}
}

func TestMailInsistsOnRecordingWhatWasSent(t *testing.T) {
	r := newMailRig(t, "")
	r.audited("x", "x")
	mend := r.failWrites("INSERT ON readers")
	done := make(chan error)
	go func() { done <- r.Mail(t.Context(), MailOptions{}) }()
	mailtest.Eventually(t, "the first message", func() bool { return len(r.smtp.Received()) > 0 })
	r.mailUnfinished("the mailing is running already")
	mend()
	r.must(<-done)
	r.mail(MailOptions{})
	r.received(addressA, "first")
	r.received(addressB, "first")
}
