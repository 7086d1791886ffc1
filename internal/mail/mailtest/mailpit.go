// Package mailtest gives tests a real mail server, one that misbehaves on demand, and a reader for what they receive.
package mailtest

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/testenv"
)

// The login that Mailpit demands.
const (
	Username = "qa"
	Password = "correct-horse-battery"
)

// Mailpit is a real SMTP server on loopback that demands encryption and a login.
type Mailpit struct {
	// Address is the host:port of SMTP, and CAFile the certificate that vouches for it.
	Address, CAFile string

	t   testing.TB
	api string
}

// StartMailpit runs Mailpit until the test ends. The security is "starttls" or "tls".
func StartMailpit(t testing.TB, security string) *Mailpit {
	t.Helper()
	program, dir := testenv.Program(t, "mailpit"), t.TempDir()
	m := &Mailpit{t: t, CAFile: filepath.Join(dir, "certificate.pem")}
	keyFile, logins := filepath.Join(dir, "key.pem"), filepath.Join(dir, "logins")
	WriteCertificate(t, m.CAFile, keyFile)
	must(t, os.WriteFile(logins, []byte(Username+":"+Password+"\n"), 0o600))
	m.Address = testenv.Serve(t, func(port string) *exec.Cmd {
		m.api = testenv.FreeAddress(t)
		return exec.Command(program, "--smtp", "127.0.0.1:"+port, "--listen", m.api, "--database", filepath.Join(dir, "mail.db"),
			"--disable-version-check", "--smtp-disable-rdns", "--smtp-auth-file", logins,
			"--smtp-tls-cert", m.CAFile, "--smtp-tls-key", keyFile, "--smtp-require-"+security)
	})
	Eventually(t, "Mailpit's API to answer", func() bool {
		connection, err := net.Dial("tcp", m.api)
		return err == nil && connection.Close() == nil
	})
	return m
}

// Messages returns what has arrived, oldest first.
func (m *Mailpit) Messages() []Message {
	m.t.Helper()
	var list struct{ Messages []struct{ ID string } }
	must(m.t, json.Unmarshal(m.get("messages?limit=1000"), &list))
	var messages []Message
	for _, entry := range slices.Backward(list.Messages) {
		messages = append(messages, Parse(m.t, m.get("message/"+entry.ID+"/raw")))
	}
	return messages
}

func (m *Mailpit) get(path string) []byte {
	m.t.Helper()
	response, err := http.Get("http://" + m.api + "/api/v1/" + path)
	must(m.t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != http.StatusOK {
		m.t.Fatalf("Mailpit answers %s with %s: %v", path, response.Status, err)
	}
	return body
}

// WriteCertificate writes one for 127.0.0.1 that vouches for itself.
func WriteCertificate(t testing.TB, certificateFile, keyFile string) {
	t.Helper()
	public, private, err := ed25519.GenerateKey(nil)
	must(t, err)
	template := &x509.Certificate{
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(24 * time.Hour),
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: true, BasicConstraintsValid: true,
	}
	template.Subject.CommonName = "test authority"
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	must(t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	must(t, err)
	must(t, os.WriteFile(certificateFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}), 0o600))
	must(t, os.WriteFile(keyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600))
}

// Eventually waits for a condition. The limit is for a test that would hang, and measures nothing.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for giveUp := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(25 * time.Millisecond) {
		if time.Now().After(giveUp) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
