package config

import (
	"cmp"
	"net"
	"net/url"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/internal/mail"
)

// Mail says how reports are sent.
type Mail struct {
	Host    string   `toml:"host"`
	Port    int      `toml:"port"`
	TLS     string   `toml:"tls"`
	CAFile  string   `toml:"ca_file"`
	Helo    string   `toml:"helo"`
	Timeout Duration `toml:"timeout"`
	// Delay is the pause between two messages.
	Delay Duration `toml:"delay"`
	MailLogin

	From string `toml:"from"`
	// Team is the QA team, which gets the overview and alerts.
	Team     []string `toml:"team"`
	ReplyTo  string   `toml:"reply_to"`
	BounceTo string   `toml:"bounce_to"`

	// Approve makes run and serve mail only the QA team. The libraries wait for the mail command.
	Approve        bool     `toml:"approve"`
	MinInterval    Duration `toml:"min_interval"`
	SendIncomplete bool     `toml:"send_incomplete"`
	SkipClean      bool     `toml:"skip_clean"`
	// CorrectedRecords is the format in which each library gets them attached, or "" for none.
	CorrectedRecords string `toml:"corrected_records"`

	MaxSize string `toml:"max_size"`
	// MaxBytes is MaxSize as a number.
	MaxBytes int `toml:"-"`
	// BaseURL is where a web server shows LinkDir, which holds the lists that are too big to attach.
	BaseURL   string   `toml:"base_url"`
	LinkDir   string   `toml:"link_dir"`
	KeepLinks Duration `toml:"keep_links"`

	// Addresses holds From, Team, ReplyTo and BounceTo as parsed, with their defaults.
	Addresses MailAddresses `toml:"-"`
}

// MailAddresses are the sender's own addresses.
type MailAddresses struct {
	From, ReplyTo, BounceTo mail.Address
	// Team is never empty.
	Team []mail.Address
}

// MailLogin is a password, an XOAUTH2 token, or the client credentials that fetch one.
type MailLogin struct {
	Username         string `toml:"username"`
	PasswordEnv      string `toml:"password_env"`
	PasswordFile     string `toml:"password_file"`
	TokenEnv         string `toml:"token_env"`
	TokenFile        string `toml:"token_file"`
	TokenURL         string `toml:"token_url"`
	ClientID         string `toml:"client_id"`
	ClientSecretEnv  string `toml:"client_secret_env"`
	ClientSecretFile string `toml:"client_secret_file"`
	Scope            string `toml:"scope"`
}

const defaultMailBytes = 10_000_000

// PreviewMail returns the settings of a dry run that has no [mail] table.
func PreviewMail() *Mail {
	team := mail.Address{Address: "qa@national.example"}
	return &Mail{MaxBytes: defaultMailBytes, Addresses: MailAddresses{From: team, ReplyTo: team, BounceTo: team, Team: []mail.Address{team}}}
}

func (m *Mail) check(t table, c *Config) {
	m.checkServer(t)
	m.checkLogin(t)
	m.checkAddresses(t)
	t.defaultDuration("min_interval", &m.MinInterval, 20*24*time.Hour)
	t.oneOf("corrected_records", &m.CorrectedRecords, "", "marcxml", "iso2709")
	m.checkSize(t)
	m.checkLinks(t)
	m.checkLinkDir(t, c)
}

func (m *Mail) checkServer(t table) {
	m.Host = strings.TrimSpace(m.Host)
	if t.required("host", m.Host, "smtp.national.example") && net.ParseIP(m.Host) == nil && strings.ContainsAny(m.Host, ":/@ \r\n") {
		t.failf("host", `host takes the server's name alone, as in host = "smtp.national.example"; the port goes in port`)
	}
	if m.TLS == "" && m.Port == 465 {
		m.TLS = "tls"
	}
	t.oneOf("tls", &m.TLS, "starttls", "tls", "none")
	if !t.has("port") {
		m.Port = map[string]int{"starttls": 587, "tls": 465, "none": 25}[m.TLS]
	} else if m.Port < 1 || m.Port > 65535 {
		t.failf("port", "port must be between 1 and 65535; the usual ones are 587, 465 and 25")
	}
	t.path(&m.CAFile, "")
	if strings.ContainsAny(m.Helo, " \t\r\n") {
		t.failf("helo", `helo takes this machine's full name, as in helo = "audit.national.example"`)
	}
	m.Timeout.Duration = cmp.Or(m.Timeout.Duration, 5*time.Minute)
	if !isThisMachine(m.Host) {
		t.defaultDuration("delay", &m.Delay, 2*time.Second)
	}
}

func isThisMachine(host string) bool { return host == "localhost" || net.ParseIP(host).IsLoopback() }

func (m *Mail) checkLogin(t table) {
	for _, file := range []*string{&m.PasswordFile, &m.TokenFile, &m.ClientSecretFile} {
		t.path(file, "")
	}
	var ways []string
	for _, key := range []string{"password_env", "password_file", "token_env", "token_file", "token_url"} {
		if t.has(key) {
			ways = append(ways, key)
		}
	}
	switch {
	case len(ways) > 1:
		t.failf(ways[1], "%s and %s are two ways to log in; keep one", ways[0], ways[1])
	case len(ways) == 1:
		t.required("username", m.Username, "qa@national.example")
	case m.Username != "":
		t.failf("username", "username needs a secret; add password_env, password_file, token_env, token_file or token_url")
	}
	if m.Username != "" && m.TLS == "none" && !isThisMachine(m.Host) {
		t.failf("tls", `with tls = "none" the login would cross the network unencrypted; use "starttls" or "tls"`)
	}
	if m.TokenURL == "" {
		return
	}
	if u, err := url.Parse(m.TokenURL); err != nil || u.Host == "" || u.User != nil || u.Scheme != "https" && (u.Scheme != "http" || !isThisMachine(u.Hostname())) {
		t.failf("token_url", "token_url must start with https:// and hold no password")
	}
	t.required("client_id", m.ClientID, "the ID that your mail provider gave")
	if (m.ClientSecretEnv == "") == (m.ClientSecretFile == "") {
		t.failf("token_url", "token_url needs either client_secret_env or client_secret_file")
	}
}

func (m *Mail) checkAddresses(t table) {
	if !t.required("from", m.From, "qa@national.example") {
		return
	}
	parse := func(key, text string, fallback mail.Address) mail.Address {
		if text == "" {
			return fallback
		}
		address, err := mail.ParseAddress(text)
		if err != nil {
			t.failf(key, "%s cannot be %q: %v", key, text, err)
		}
		return address
	}
	a := &m.Addresses
	a.From = parse("from", m.From, mail.Address{})
	for _, text := range m.Team {
		a.Team = append(a.Team, parse("team", text, a.From))
	}
	if len(a.Team) == 0 {
		a.Team = []mail.Address{parse("reply_to", m.ReplyTo, a.From)}
	}
	a.ReplyTo = parse("reply_to", m.ReplyTo, a.Team[0])
	a.BounceTo = parse("bounce_to", m.BounceTo, a.From)
}

var mailSizeForm = regexp.MustCompile(`^(\d+(?:\.\d+)?) ?(kb|mb|kib|mib)$`)

func (m *Mail) checkSize(t table) {
	m.MaxBytes = defaultMailBytes
	if m.MaxSize == "" {
		return
	}
	var size float64
	if parts := mailSizeForm.FindStringSubmatch(strings.ToLower(strings.TrimSpace(m.MaxSize))); parts != nil {
		size, _ = strconv.ParseFloat(parts[1], 64)
		size *= map[string]float64{"kb": 1e3, "mb": 1e6, "kib": 1 << 10, "mib": 1 << 20}[parts[2]]
	}
	if size < 1e3 || size > 150e6 {
		t.failf("max_size", `max_size cannot be %q; write a size from "1kB" to "150MB", such as "10MB"`, m.MaxSize)
	}
	m.MaxBytes = int(size)
}

func (m *Mail) checkLinks(t table) {
	t.path(&m.LinkDir, "mail-links")
	t.defaultDuration("keep_links", &m.KeepLinks, 180*24*time.Hour)
	m.BaseURL = strings.TrimRight(strings.TrimSpace(m.BaseURL), "/")
	if m.BaseURL == "" {
		return
	}
	u, err := url.Parse(m.BaseURL)
	if err != nil || u.Scheme != "https" && u.Scheme != "http" || u.Host == "" || u.User != nil || strings.ContainsAny(m.BaseURL, "?# ") {
		t.failf("base_url", `base_url must be the web address of link_dir, such as "https://national.example/audit"`)
	}
}

// checkLinkDir refuses a folder whose web server would also show every library's data.
func (m *Mail) checkLinkDir(t table, c *Config) {
	within := func(dir, path string) bool {
		below, err := filepath.Rel(dir, path)
		return err == nil && filepath.IsLocal(below)
	}
	overlapsReports := within(m.LinkDir, c.Report.Dir) || within(c.Report.Dir, m.LinkDir)
	holdsPrivateFiles := within(m.LinkDir, c.Database) || within(m.LinkDir, t.dir)
	if m.BaseURL != "" && (overlapsReports || holdsPrivateFiles) {
		t.failf("link_dir", "link_dir is shown on the web, so it must be a folder apart from the report, the database and this file")
	}
}
