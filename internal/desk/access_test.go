package desk_test

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"log/slog"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/desk"
	"github.com/marcaudit/marcaudit/internal/job/jobtest"
	"github.com/marcaudit/marcaudit/internal/mail/mailtest"
	"github.com/marcaudit/marcaudit/internal/testenv"
	"github.com/marcaudit/marcaudit/internal/wiring"
)

const password = "a long pass phrase"

func requestFor(c *client, route string) *http.Request {
	method, path, _ := strings.Cut(route, " ")
	return c.request(method, strings.NewReplacer("{$}", "", "{id}", "k3f9x2qa7m").Replace(path), nil)
}

func TestEveryRouteIsRefusedToStrangers(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	s.Audited("x.")
	member := openDesk(s)
	stranger := clientOf(s, member.link)
	for _, route := range append(desk.Routes(), "GET /elsewhere", "POST /sign-in") {
		for _, c := range []struct {
			who    *client
			change func(*http.Request)
			want   string
		}{
			{stranger, func(*http.Request) {}, "Open the desk by the link"},
			{stranger, func(r *http.Request) { r.URL.RawQuery = "key=wrong" }, "Open the desk by the link"},
			{stranger, func(r *http.Request) { r.URL.RawQuery = "key=" }, "Open the desk by the link"},
			{member, func(r *http.Request) { r.Header.Set("Origin", "https://other.example") }, "other sites"},
			{member, func(r *http.Request) { r.Header.Set("Sec-Fetch-Site", "cross-site") }, "other sites"},
			{member, func(r *http.Request) { r.Header.Set("Sec-Fetch-Site", "same-site") }, "other sites"},
			{member, func(r *http.Request) {
				r.AddCookie(member.http.Jar.Cookies(r.URL)[0])
				r.Host = "other.example:" + r.URL.Port()
			}, "under this name"},
		} {
			r := requestFor(c.who, route)
			c.change(r)
			if got := c.who.do(r).says(c.want); got.status != http.StatusForbidden || strings.Contains(got.body, "Alder") {
				t.Errorf("%s gives %d: %s", route, got.status, got.text())
			}
		}
	}
	member.get("/libraries").says("Alder Library")
}

func TestTheKeyLeavesTheAddressAndTheCookieIsGuarded(t *testing.T) {
	c := newClient(jobtest.NewMailSite(t, ""))
	_, key, _ := strings.Cut(c.link, "key=")
	var cookie string
	c.http.CheckRedirect = func(r *http.Request, _ []*http.Request) error {
		cookie = r.Response.Header.Get("Set-Cookie")
		return nil
	}
	got := c.get("/check?key=" + key)
	c.Contains(cookie, "HttpOnly", "SameSite=Strict")
	if got.url != "/check" || strings.Contains(got.body+cookie, key) {
		t.Errorf("the key is still in sight at %s", got.url)
	}
	policy := got.header.Get("Content-Security-Policy")
	c.Contains(policy, "default-src 'none'", "frame-ancestors 'none'", "form-action 'self'")
	if strings.Contains(policy, "unsafe") {
		t.Errorf("the policy is %s", policy)
	}
	for _, elsewhere := range []string{"//other.example/", "https://other.example/", `/\other.example`, "/\t/other.example"} {
		if got := c.post("/waive", url.Values{"back": {elsewhere}}); !strings.HasPrefix(got.url, "/?notice=") {
			t.Errorf("a form returns to %s", got.url)
		}
	}
}

func TestNoGetChangesTheDatabase(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	s.Audited("xx.")
	c := openDesk(s)
	id := c.get("/findings").findings()[0]
	// The findings command would now apply this waiver, and a dry run would audit again.
	s.WriteConfiguration(s.TOML + "[rules.isbn-range]\nenabled = false\n[[waiver]]\nreason = 'r'\nfinding = '" + id + "'")
	stored := func() []byte {
		log, err := os.ReadFile(s.Config.Database + "-wal")
		s.Must(err)
		return log
	}
	before := stored()
	for _, route := range desk.Routes() {
		path := strings.NewReplacer("{$}", "", "{id}", id).Replace(strings.Fields(route)[1])
		if got := c.get(path + "?library=AAA"); got.status >= http.StatusInternalServerError {
			t.Errorf("%s gives %d: %s", path, got.status, got.text())
		}
	}
	if !bytes.Equal(before, stored()) {
		t.Error("the database has been written to")
	}
	c.get("/mail").says("The settings have changed").submit("/refresh").says("up to date", "Approve and send")
}

// withPassword serves the desk with TLS.
func withPassword(t *testing.T) *client {
	s := jobtest.NewMailSite(t, "")
	s.Must(os.WriteFile(filepath.Join(s.Dir, "password"), []byte(password+"\r\n"), 0o600))
	mailtest.WriteCertificate(t, filepath.Join(s.Dir, "cert.pem"), filepath.Join(s.Dir, "key.pem"))
	s.Reconfigure("[mail]", "[desk]\npassword_file = 'password'\ntls_cert = 'cert.pem'\ntls_key = 'key.pem'\n[mail]")
	s.Audited("x.")
	c := newClient(s)
	certificate, err := os.ReadFile(filepath.Join(s.Dir, "cert.pem"))
	s.Must(err)
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(certificate)
	c.http.Transport = &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}}
	return c
}

func TestAPasswordAdmitsOverTLS(t *testing.T) {
	c := withPassword(t)
	for _, route := range desk.Routes() {
		if got := c.do(requestFor(c, route)).says("Sign in"); got.status != http.StatusForbidden {
			t.Errorf("%s gives %d", route, got.status)
		}
	}
	mistyped := c.get("/findings?library=AAA").submit("/sign-in", "password", "typo", "name", "Jana N.")
	c.Contains(mistyped.body, `value="Jana N."`)
	list := mistyped.submit("/sign-in", "password", password, "name", "Jana N.").says("Found: 1")
	id := list.findings()[0]
	list.submit("/waive", "reason", "As printed")
	c.get("/findings/" + id).says("Waived by Jana N.").submit("/sign-out").says("Sign in")
}

func TestWrongPasswordsWaitForEachOther(t *testing.T) {
	c := withPassword(t)
	const guesses = 3
	began := time.Now()
	var guessing sync.WaitGroup
	for range guesses {
		guessing.Go(func() { c.post("/sign-in", url.Values{"password": {"guess"}}).says("not the password") })
	}
	guessing.Wait()
	// A slow machine cannot fail a lower bound.
	if took := time.Since(began); took < guesses*desk.WrongPasswordPause {
		t.Errorf("%d guesses took %s", guesses, took)
	}
}

func TestAProxyMayChangeTheHost(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	address := testenv.FreeAddress(t)
	s.Must(os.WriteFile(filepath.Join(s.Dir, "password"), []byte(password), 0o600))
	s.Reconfigure("[mail]", "[desk]\npassword_file = 'password'\nproxy_url = 'https://desk.example/'\nlisten = '"+address+"'\n[mail]")
	server, err := s.Jobs.Desk.Start(t.Context())
	s.Must(err)
	defer server.Stop()
	c := clientOf(s, "http://"+address+"/")
	c.http.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	for _, host := range []string{"desk.example", address} {
		r := c.request(http.MethodPost, "/sign-in", strings.NewReader("password="+url.QueryEscape(password)))
		r.Header = http.Header{"Origin": {"https://desk.example"}, "Content-Type": {"application/x-www-form-urlencoded"}}
		r.Host = host
		c.Contains(c.do(r).header.Get("Set-Cookie"), "Secure")
	}
}

func TestAnUnguardedAddressIsRefused(t *testing.T) {
	for keys, want := range map[string]string{
		"listen = '0.0.0.0:8021'":                               "needs password_file",
		"listen = '0.0.0.0:8021'\npassword_env = 'P'":           "tls_cert and tls_key or proxy_url",
		"listen = '[::]:8021'\ntls_cert = 'c'\ntls_key = 'k'":   "needs password_file",
		"proxy_url = 'https://desk.example'":                    "add password_file",
		"proxy_url = 'http://desk.example'\npassword_env = 'P'": "must be an https address",
		"tls_cert = 'c'":  "go together",
		"listen = 'desk'": "write a port",
	} {
		if _, err := config.Parse("marcaudit.toml", []byte("[desk]\n"+keys)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", keys, err, want)
		}
	}
}

func TestTheServiceRunsTheDeskAndLogsNoKey(t *testing.T) {
	s := jobtest.NewMailSite(t, "[desk]\nlisten = '0'")
	s.Audited("x.")
	log, err := os.Create(filepath.Join(s.Dir, "log"))
	s.Must(err)
	defer log.Close()
	jobs, err := wiring.Open(t.Context(), s.Config, wiring.Options{Now: s.Now, Log: slog.New(slog.NewTextHandler(log, nil))})
	s.Must(err)
	defer jobs.Close()
	ctx, stop := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() { ended <- jobs.Service.Run(ctx) }()
	var link []byte
	mailtest.Eventually(t, "the link", func() bool {
		link, _ = os.ReadFile(jobs.Desk.LinkFile)
		return len(link) > 0
	})
	c := clientOf(s, strings.TrimSpace(string(link)))
	_, key, _ := strings.Cut(c.link, "key=")
	c.get("/findings?key=" + key).says("Found: 1")
	if info, err := os.Stat(jobs.Desk.LinkFile); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the link's file is %v: %v", info, err)
	}
	stop()
	s.Must(<-ended)
	logged, err := os.ReadFile(log.Name())
	s.Must(err)
	s.Contains(string(logged), "serving the desk")
	if _, err := os.Stat(jobs.Desk.LinkFile); err == nil || bytes.Contains(logged, []byte(key)) {
		t.Errorf("the key is left in its file, or is in the log:\n%s", logged)
	}
}

func TestTheBrowserGetsAKeyThatWorksOnce(t *testing.T) {
	c := newClient(jobtest.NewMailSite(t, ""))
	link, err := desk.AskForTicket(c.link)
	c.Must(err)
	path := strings.TrimPrefix(link, c.origin)
	c.get(path).says("Where things stand")
	clientOf(c.MailSite, c.link).get(path).says("Open the desk by the link")
}
