package mail_test

import (
	"context"
	"encoding/base64"
	"encoding/pem"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/oauth2/clientcredentials"

	"github.com/marcaudit/marcaudit/internal/mail"
	"github.com/marcaudit/marcaudit/internal/mail/mailtest"
	"github.com/marcaudit/marcaudit/internal/testenv"
)

func serverAt(address string) mail.Server {
	host, port, _ := net.SplitHostPort(address)
	number, _ := strconv.Atoi(port)
	return mail.Server{Host: host, Port: number, TLS: "none", Timeout: time.Minute}
}

func open(t *testing.T, server mail.Server) *mail.Session {
	session := mail.NewSession(server)
	t.Cleanup(session.Close)
	return session
}

// send returns the states of the recipients, or the error.
func send(t *testing.T, session *mail.Session, to ...string) string {
	t.Helper()
	outcomes, err := session.Send(t.Context(), "bounces@national.example", to, compose(t, sample()))
	if err != nil {
		return "error: " + err.Error()
	}
	return fmt.Sprint(outcomes)
}

func expect(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("got %q, which lacks %q", got, part)
		}
	}
}

func TestRealServerWithEncryptionAndLogin(t *testing.T) {
	for _, security := range []string{"starttls", "tls"} {
		t.Run(security, func(t *testing.T) {
			mailpit := mailtest.StartMailpit(t, security)
			good := serverAt(mailpit.Address)
			good.TLS, good.CAFile, good.Username, good.Password = security, mailpit.CAFile, mailtest.Username, mailtest.Password
			untrusted, wrongPassword, noLogin, binaryCA := good, good, good, good
			untrusted.CAFile, wrongPassword.Password, noLogin.Password = "", "guess", ""
			expect(t, send(t, open(t, untrusted), "a@x.example"), "error", "ca_file")
			expect(t, send(t, open(t, wrongPassword), "a@x.example"), "error", "535", "check username")
			expect(t, send(t, open(t, noLogin), "a@x.example"), "error", "530", "login")

			text, _ := os.ReadFile(mailpit.CAFile)
			block, _ := pem.Decode(text)
			binaryCA.CAFile = filepath.Join(t.TempDir(), "authority.cer")
			if err := os.WriteFile(binaryCA.CAFile, block.Bytes, 0o600); err != nil {
				t.Fatal(err)
			}
			expect(t, send(t, open(t, good), "a@x.example"), "a@x.example sent")
			expect(t, send(t, open(t, binaryCA), "a@x.example"), "a@x.example sent")
			got := mailpit.Messages()
			if len(got) != 2 || got[0].Text != sample().Text || got[0].Header.Get("Return-Path") != "<bounces@national.example>" {
				t.Errorf("Mailpit has %+v", got)
			}
		})
	}
}

func TestNothingIsSentInTheClearUnasked(t *testing.T) {
	fake := mailtest.StartFake(t)
	server := serverAt(fake.Address)
	server.TLS, server.Username, server.Password = "starttls", "qa", "secret"
	expect(t, send(t, open(t, server), "a@x.example"), "error", "does not support STARTTLS")
	if fake.Heard("AUTH")+fake.Heard("MAIL") > 0 {
		t.Error("the login or the message was offered without encryption")
	}
}

func TestEachRecipientHasItsOwnOutcome(t *testing.T) {
	fake := mailtest.StartFake(t)
	fake.Misbehave(func(command string) string {
		return map[string]string{
			"RCPT TO:<grey@x.example>":   "450 4.2.0 greylisted",
			"RCPT TO:<gone@x.example>":   "550 5.1.1 User unknown in relay recipient table",
			"RCPT TO:<abroad@y.example>": "554 5.7.1 Relay access denied",
		}[command]
	})
	session := open(t, serverAt(fake.Address))
	expect(t, send(t, session, "grey@x.example", "a@x.example", "gone@x.example", "abroad@y.example"),
		"a@x.example sent", "grey@x.example queued 450", "gone@x.example refused 550", "abroad@y.example queued 554", "ask IT")
	expect(t, send(t, session, "gone@x.example"), "refused")
	expect(t, send(t, session, "b@x.example"), "sent")
	if got := fake.Received(); len(got) != 2 || fmt.Sprint(got[0].To, got[1].To) != "[a@x.example] [b@x.example]" || fake.Heard("SMTPUTF8") > 0 {
		t.Errorf("the server has %d messages, or they were marked SMTPUTF8", len(got))
	}
}

func TestServerThatMisbehavesOnce(t *testing.T) {
	for _, c := range []struct{ command, answer, want string }{
		{"MAIL", "421 too many messages on this connection", "sent"},
		{"MAIL", mailtest.HangUp, "sent"},
		{"RCPT", mailtest.HangUp, "queued the connection broke"},
		{"RCPT", "421 closing", "queued 421"},
		{"RCPT", "552 5.5.3 too many recipients", "queued 552"},
		{"RCPT", "552 5.2.2 mailbox full", "refused 552"},
		{"RCPT", "553 5.7.1 <qa@x.example>: Sender address rejected: not owned by user", "queued 553"},
		{"RCPT", "554 5.7.1 <unknown>: Client host rejected: Access denied", "queued 554"},
		{"RCPT", "554 5.7.1 <a@x.example>: Recipient address rejected: Access denied", "queued 554"},
		{"RCPT", "553 sorry, that domain isn't in my list of allowed rcpthosts (#5.7.1)", "queued 553"},
		{"RCPT", "550 no such user at 10.5.7.1", "refused 550"},
		{"RCPT", "550 5.1.8 no such domain", "queued 550"},
		{"RCPT", "550 <a@relay.example> is unknown", "refused 550"},
		{"DATA", "451 try later", "queued 451"},
		{".", "452 disk full", "queued 452"},
		{".", mailtest.HangUp, "unconfirmed the server took the whole message"},
		{".", "554 5.7.0 Message rejected by policy", "queued 554"},
		{".", "552 5.3.4 too big", "refused 552 5.3.4 too big; if the message is too big, lower max_size"},
		{"CONNECT", "421 busy", "error"},
		{"QUIT", mailtest.HangUp, "sent"},
	} {
		t.Run(c.command+" "+c.answer, func(t *testing.T) {
			fake, done := mailtest.StartFake(t), false
			fake.Misbehave(func(command string) string {
				if done || !strings.HasPrefix(command, c.command) {
					return ""
				}
				done = true
				return c.answer
			})
			session := open(t, serverAt(fake.Address))
			expect(t, send(t, session, "a@x.example"), c.want)
			expect(t, send(t, session, "b@x.example"), "b@x.example sent")
			if got := len(fake.MessagesFor("a@x.example")); (got == 1) != (c.want == "sent") {
				t.Errorf("the server has the first message %d times", got)
			}
		})
	}
}

func TestDeadServer(t *testing.T) {
	expect(t, send(t, open(t, serverAt(testenv.FreeAddress(t))), "a@x.example"), "error: cannot reach the mail server 127.0.0.1:", "host and port")

	fake := mailtest.StartFake(t)
	fake.Refuse("RCPT", mailtest.HangUp)
	session := open(t, serverAt(fake.Address))
	expect(t, send(t, session, "a@x.example")+send(t, session, "b@x.example"), "a@x.example queued", "b@x.example queued")
	expect(t, send(t, session, "c@x.example"), "error", "keeps breaking")

	fake.Refuse("CONNECT", mailtest.Silence)
	impatient := serverAt(fake.Address)
	impatient.Timeout = 50 * time.Millisecond
	expect(t, send(t, open(t, impatient), "a@x.example"), "error", "timeout")
}

func TestInterruptionWaitsOnlyForTheLastAnswer(t *testing.T) {
	for _, c := range []struct {
		command, answer string
		want            mail.State
	}{{"DATA", mailtest.Silence, mail.Queued}, {".", "", mail.Sent}} {
		ctx, interrupt := context.WithCancel(t.Context())
		fake := mailtest.StartFake(t)
		fake.Misbehave(func(command string) string {
			if command != c.command {
				return ""
			}
			interrupt()
			time.Sleep(20 * time.Millisecond)
			return c.answer
		})
		outcomes, err := open(t, serverAt(fake.Address)).Send(ctx, "qa@national.example", []string{"a@x.example"}, compose(t, sample()))
		if err != nil || outcomes[0].State != c.want {
			t.Errorf("interrupted at %q: %v, %v", c.command, outcomes, err)
		}
	}
}

func TestDelayComesBetweenMessages(t *testing.T) {
	fake := mailtest.StartFake(t)
	server := serverAt(fake.Address)
	server.Delay = time.Hour
	session := open(t, server)
	expect(t, send(t, session, "a@x.example"), "sent")
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	if _, err := session.Send(ctx, "qa@national.example", []string{"b@x.example"}, compose(t, sample())); err == nil || fake.Heard("MAIL") != 1 {
		t.Errorf("the second message did not wait: %v", err)
	}
}

func TestXOAUTH2(t *testing.T) {
	provider := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		if id, secret, _ := r.BasicAuth(); id != "audit" || secret != "client-secret" || r.FormValue("scope") != "smtp" {
			w.WriteHeader(http.StatusUnauthorized)
			fmt.Fprintf(w, `{"error":"invalid_client","error_description":"%s is wrong"}`, r.FormValue("client_secret"))
			return
		}
		fmt.Fprint(w, `{"access_token":"fetched","token_type":"Bearer"}`)
	}))
	defer provider.Close()
	fake := mailtest.StartFake(t)
	given := serverAt(fake.Address)
	given.Username = "qa"
	fetched, wrong := given, given
	given.Token = "given"
	fetched.Credentials = &clientcredentials.Config{TokenURL: provider.URL, ClientID: "audit", ClientSecret: "client-secret", Scopes: []string{"smtp"}}
	wrong.Credentials = &clientcredentials.Config{TokenURL: provider.URL, ClientID: "audit", ClientSecret: "hunter2"}
	for token, server := range map[string]mail.Server{"given": given, "fetched": fetched} {
		expect(t, send(t, open(t, server), "a@x.example"), "sent")
		if fake.Heard("AUTH XOAUTH2 "+base64.StdEncoding.EncodeToString([]byte("user=qa\x01auth=Bearer "+token+"\x01\x01"))) != 1 {
			t.Errorf("the %s token was not presented", token)
		}
	}
	expect(t, send(t, open(t, wrong), "a@x.example"), "cannot get a token", "invalid_client [secret] is wrong")
}

func TestServerThatQuotesTheLoginLeaksNoSecret(t *testing.T) {
	fake := mailtest.StartFake(t)
	fake.Misbehave(func(command string) string {
		if strings.HasPrefix(command, "AUTH") {
			return "535 no: " + command + " hunter2"
		}
		return ""
	})
	server := serverAt(fake.Address)
	server.Username, server.Password = "qa", "hunter2"
	expect(t, send(t, open(t, server), "a@x.example"), "AUTH PLAIN [secret] [secret]")
}

func TestAnySuccessAfterTheMessageMeansSent(t *testing.T) {
	fake := mailtest.StartFake(t)
	fake.Misbehave(func(command string) string { return map[string]string{".": "251 will forward"}[command] })
	expect(t, send(t, open(t, serverAt(fake.Address)), "a@x.example"), "a@x.example sent")
}

func TestTheAnswerToAMessageGetsTwiceTheTimeout(t *testing.T) {
	fake := mailtest.StartFake(t)
	fake.Misbehave(func(command string) string { return map[string]string{".": mailtest.Silence}[command] })
	server := serverAt(fake.Address)
	server.Timeout = 1500 * time.Millisecond
	start := time.Now()
	expect(t, send(t, open(t, server), "a@x.example"), "a@x.example unconfirmed", "timeout")
	if waited := time.Since(start); waited < 2*server.Timeout {
		t.Errorf("it gave up after %s", waited)
	}
}
