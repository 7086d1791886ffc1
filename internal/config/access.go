package config

import (
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/internal/fetch"
)

// Access says how a source's server is reached, and how hard it may be pressed.
type Access struct {
	Delay      Duration   `toml:"delay"`
	Timeout    Duration   `toml:"timeout"`
	Retries    int        `toml:"retries"`
	RetryWait  Duration   `toml:"retry_wait"`
	QuietHours QuietHours `toml:"quiet_hours"`

	Username     string `toml:"username"`
	PasswordEnv  string `toml:"password_env"`
	PasswordFile string `toml:"password_file"`

	Method     string            `toml:"method"`
	Parameters map[string]string `toml:"parameters"`
	// ParametersEnv and ParametersFile name where the value of each secret parameter is.
	ParametersEnv  map[string]string `toml:"parameters_env"`
	ParametersFile map[string]string `toml:"parameters_file"`
	Proxy          string            `toml:"proxy"`
	CAFile         string            `toml:"ca_file"`
	UserAgent      string            `toml:"user_agent"`
}

func (a *Access) check(t table) {
	t.defaultDuration("delay", &a.Delay, 500*time.Millisecond)
	t.defaultDuration("retry_wait", &a.RetryWait, 500*time.Millisecond)
	t.defaultDuration("timeout", &a.Timeout, fetch.DefaultTimeout)
	if a.Timeout.Duration == 0 {
		t.failf("timeout", `timeout cannot be zero; give a time such as "2m"`)
	}
	if !t.has("retries") {
		a.Retries = 6
	} else if a.Retries < 0 {
		t.failf("retries", "retries must be 0 or more")
	}
	if _, _, err := a.QuietHours.span(); err != nil {
		t.failf("quiet_hours", `quiet_hours cannot be %q; give two different times of day, such as "08:00-18:00"`, a.QuietHours)
	}
	if a.PasswordEnv != "" && a.PasswordFile != "" {
		t.failf("password_file", "password_env and password_file are both given; keep one")
	}
	t.path(&a.PasswordFile, "")
	t.path(&a.CAFile, "")
	for name, file := range a.ParametersFile {
		t.path(&file, "")
		a.ParametersFile[name] = file
	}
	t.oneOf("method", &a.Method, "get", "post")
	if proxy, err := url.Parse(a.Proxy); a.Proxy != "" && (err != nil || proxy.Host == "" || proxy.User != nil) {
		t.failf("proxy", `proxy must look like "http://proxy.example:3128"; one that needs a password goes in HTTP_PROXY or HTTPS_PROXY`)
	}
}

// webAddress never quotes the value, which may hold a password.
func (t table) webAddress(key, value, example string) {
	if address, _ := url.Parse(value); !isWebAddress(value) {
		t.failf(key, "%s must be a web address such as %q", key, example)
	} else if address != nil && address.User != nil {
		t.failf(key, "%s must not hold a user or password; use username, and password_env or password_file", key)
	}
}

// Password reads the password, if one is named.
func (a *Access) Password() (string, error) { return Secret(a.PasswordEnv, a.PasswordFile) }

// HTTP returns the settings of the HTTP client, with their secrets read.
func (a *Access) HTTP() (options fetch.Options, err error) {
	options = fetch.Options{
		Username: a.Username, Post: strings.EqualFold(a.Method, http.MethodPost), Proxy: a.Proxy, CAFile: a.CAFile, Timeout: a.Timeout.Duration, UserAgent: a.UserAgent,
		Parameters: url.Values{}, SecretParameters: url.Values{},
	}
	for name, value := range a.Parameters {
		options.Parameters.Set(name, value)
	}
	for _, name := range slices.AppendSeq(slices.Collect(maps.Keys(a.ParametersEnv)), maps.Keys(a.ParametersFile)) {
		value, err := Secret(a.ParametersEnv[name], a.ParametersFile[name])
		if err != nil {
			return options, fmt.Errorf("the parameter %s: %w", name, err)
		}
		options.SecretParameters.Set(name, value)
	}
	options.Password, err = a.Password()
	return options, err
}

// QuietHours is a time of day without requests, such as "08:00-18:00". It may span midnight, or be empty.
type QuietHours string

func (q QuietHours) span() (from, to time.Time, err error) {
	if q == "" {
		return from, to, nil
	}
	start, end, _ := strings.Cut(strings.NewReplacer("–", "-", " ", "", "24:00", "00:00").Replace(string(q)), "-")
	from, err = time.Parse("15:04", start)
	if err == nil {
		to, err = time.Parse("15:04", end)
	}
	if err == nil && from.Equal(to) {
		err = errors.New("no time is left")
	}
	return from, to, err
}

// End returns the end of the quiet hours that now is in, by now's time zone, and else now.
func (q QuietHours) End(now time.Time) time.Time {
	from, to, _ := q.span()
	next := func(clock time.Time) time.Time {
		at := func(days int) time.Time {
			return time.Date(now.Year(), now.Month(), now.Day()+days, clock.Hour(), clock.Minute(), 0, 0, now.Location())
		}
		if at(0).After(now) {
			return at(0)
		}
		return at(1)
	}
	if end := next(to); end.Before(next(from)) {
		return end
	}
	return now
}
