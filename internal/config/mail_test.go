package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

const (
	// scheduledSource takes lines 1 to 4, and mailTable 5 to 7 after it.
	scheduledSource = "[[source]]\nname = 'union'\nprotocol = 'sru'\nurl = 'http://127.0.0.1:9999/Default'\n"
	mailTable       = "[mail]\nhost = 'smtp.national.example'\nfrom = 'QA <qa@national.example>'\n"
)

func parseAfterSource(t *testing.T, dir, text string) *Config {
	t.Helper()
	c, err := Parse(filepath.Join(dir, DefaultFile), []byte(scheduledSource+text))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestMailDefaults(t *testing.T) {
	m := parseAfterSource(t, t.TempDir(), mailTable).Mail
	if m.TLS != "starttls" || m.Port != 587 || m.MinInterval.Duration != 20*24*time.Hour || m.Delay.Duration != 2*time.Second || m.MaxBytes != 10e6 {
		t.Errorf("got %+v", m)
	}
	if a := m.Addresses; a.From.Name != "QA" || a.Team[0] != a.From || a.ReplyTo != a.From || a.BounceTo != a.From {
		t.Errorf("got %+v", a)
	}
	m = parseAfterSource(t, t.TempDir(), mailTable+"port = 465\nreply_to = 'team@national.example'\nmin_interval = '0s'\nmax_size = '1.5 MB'").Mail
	if m.TLS != "tls" || m.Addresses.Team[0].Address != "team@national.example" || m.MinInterval.Duration != 0 || m.MaxBytes != 1.5e6 {
		t.Errorf("got %+v", m)
	}
}

func TestScheduleDefaults(t *testing.T) {
	c := parseAfterSource(t, t.TempDir(), "[schedule]\ntimezone = 'Europe/Kyiv'")
	if got := c.Schedule.HarvestTimes("union").String() + ", " + c.Schedule.ReportTimes().String(); got != "0 2 * * * (Europe/Kyiv), 0 6 1 * * (Europe/Kyiv)" {
		t.Errorf("got %s", got)
	}
	c = parseAfterSource(t, t.TempDir(), "schedule = 'off'")
	if !c.Schedule.HarvestTimes("union").IsOff() || c.Serve.Listen != "" {
		t.Error("the source is not off, or the service listens unasked")
	}
	for given, want := range map[string]string{"9464": "127.0.0.1:9464", ":9464": "127.0.0.1:9464", "0.0.0.0:9464": "0.0.0.0:9464"} {
		if got := parseAfterSource(t, t.TempDir(), "[serve]\nlisten = '"+given+"'").Serve.Listen; got != want {
			t.Errorf("listen = %q gives %s", given, got)
		}
	}
}

func TestMailSecretsAreReadWhenNeeded(t *testing.T) {
	dir := t.TempDir()
	m := parseAfterSource(t, dir, mailTable+"username = 'qa'\ntoken_file = 'token.txt'").Mail
	if _, err := m.Server(); err == nil || !strings.Contains(err.Error(), "token.txt") {
		t.Errorf("a missing file gives %v", err)
	}
	for _, token := range []string{"first", "renewed"} {
		if err := os.WriteFile(filepath.Join(dir, "token.txt"), []byte("\ufeff"+token+"\r\n"), 0o600); err != nil {
			t.Fatal(err)
		}
		if server, err := m.Server(); err != nil || server.Token != token {
			t.Errorf("got %q, %v; want %q", server.Token, err, token)
		}
	}
	t.Setenv("CLIENT_SECRET", "hunter2")
	server, err := parseAfterSource(t, dir, mailTable+"username = 'qa'\ntoken_url = 'https://login.example/t'\nclient_id = 'a'\nclient_secret_env = 'CLIENT_SECRET'").Mail.Server()
	if err != nil || server.Credentials.ClientSecret != "hunter2" {
		t.Errorf("got %+v, %v", server, err)
	}
}

func TestBadMailAndSchedulesAreRefusedWithTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"schedule = '0 25 * * *'":                                                  `:5: schedule cannot be "0 25 * * *"`,
		"[schedule]\nreport = 'monthly'":                                           `:6: report cannot be "monthly"`,
		"[schedule]\nharvest = '0 2 31 4 *'":                                       `:6: harvest cannot be "0 2 31 4 *": that day never comes`,
		"[schedule]\ntimezone = 'Europe/Praha'":                                    `:6: timezone cannot be "Europe/Praha"`,
		"[schedule]\nretry_delay = '0s'":                                           ":6: retry_delay must be",
		"[serve]\nlisten = 'localhost'":                                            ":6: listen cannot be",
		"[mail]\nhost = 'smtp.example'":                                            ":5: from is missing",
		"[mail]\nhost = 'smtp.example:25'":                                         ":6: host takes the server's name alone",
		"[mail]\nfrom = \"a@x.example\\nBcc: b@y.z\"":                              ":6: from cannot be",
		mailTable + "team = ['qa.national.example']":                               `:8: team cannot be "qa.national.example"`,
		mailTable + "bounce_to = 'a@x, b@x'":                                       ":8: bounce_to cannot be",
		mailTable + "port = 70000":                                                 ":8: port must be",
		mailTable + "max_size = '10'":                                              ":8: max_size cannot be",
		mailTable + "base_url = 'national.example'":                                ":8: base_url must be",
		mailTable + "username = 'qa'":                                              ":8: username needs a secret",
		mailTable + "password_env = 'A'":                                           ":5: username is missing",
		mailTable + "password_env = 'A'\ntoken_env = 'B'":                          ":9: password_env and token_env are two ways",
		mailTable + "tls = 'none'\nusername = 'qa'\npassword_env = 'A'":            ":8: with tls = \"none\" the login would cross the network",
		mailTable + "token_url = 'http://login.example'":                           ":8: token_url must start with https://",
		mailTable + "link_dir = 'reports/links'\nbase_url = 'https://x.example/a'": ":8: link_dir is shown on the web",
		mailTable + "link_dir = '.'\nbase_url = 'https://x.example/a'":             ":8: link_dir is shown on the web",
	} {
		if _, err := Parse(DefaultFile, []byte(scheduledSource+text)); err == nil || !strings.Contains(err.Error(), DefaultFile+want) {
			t.Errorf("%q gives %v, want %s", text, err, want)
		}
	}
}
