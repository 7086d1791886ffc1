package probe

import (
	"cmp"
	"errors"
	"maps"
	"net/url"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/fetch"
	"github.com/marcaudit/marcaudit/internal/text/tomlfile"
)

// target is an address as someone pasted it, taken apart.
type target struct {
	// url has neither credentials nor the parameters of a single request.
	url string
	web bool
	// request holds those parameters, by their names in lower case.
	request url.Values
	access  fetch.Options
	// pastedUser means that the address held a user and password.
	pastedUser bool
	secrets    []string
	// pathKeys name the environment variables whose values go into the path.
	pathKeys []string
}

var (
	webScheme  = regexp.MustCompile(`(?i)^https?://`)
	anyScheme  = regexp.MustCompile(`(?i)^([a-z][a-z0-9.]*://|tcp:)`)
	userName   = regexp.MustCompile(`(?i)user|login`)
	pathKey    = regexp.MustCompile(`\{(\w+)\}`)
	notInNames = regexp.MustCompile(`[^A-Z0-9]+`)

	requestParameters = strings.Fields(`operation version query x-pquery startrecord maximumrecords recordschema recordpacking
		recordxmlescaping stylesheet verb metadataprefix set from until identifier resumptiontoken`)
)

// newTarget quotes no part of the address in its errors, since that may be a password.
func newTarget(address string, options Options) (target, error) {
	password, err := config.Secret(options.PasswordEnv, "")
	if err != nil {
		return target{}, err
	}
	address = strings.TrimSpace(address)
	t := target{web: webScheme.MatchString(address), request: url.Values{}, access: fetch.Options{
		Username: options.Username, Password: password, CAFile: options.CAFile, Proxy: options.Proxy, Timeout: options.Timeout,
		SecretParameters: url.Values{},
	}}
	if strings.Contains(options.Proxy, "@") {
		return target{}, errors.New("--proxy must not hold a password; name such a proxy in HTTP_PROXY or HTTPS_PROXY")
	}
	if scheme := strings.ToLower(anyScheme.FindString(address)); !t.web {
		if scheme != "" && !strings.HasPrefix(scheme, "z39") && !strings.HasPrefix(scheme, "tcp:") {
			return target{}, errors.New("only servers can be probed: " + addressForms)
		}
		address = "//" + address[len(scheme):]
	}
	parsed, err := url.Parse(address)
	// An @ after the host is the sign of a password with a bare /, ? or # in it.
	if err != nil || parsed.Hostname() == "" || strings.Contains(parsed.Path+parsed.Fragment, "@") || hasAtInName(parsed.RawQuery) {
		return target{}, errors.New("the address cannot be read: " + addressForms + "; give a password with --username and --password-env")
	}
	t.takeApart(parsed)
	err = t.readPathKeys(parsed.Path)
	return t, err
}

const addressForms = "write https://host/path for SRU and OAI-PMH, or host:port/database for Z39.50"

func hasAtInName(query string) bool {
	name, _, _ := strings.Cut(query, "=")
	return strings.Contains(name, "@")
}

func (t *target) takeApart(parsed *url.URL) {
	t.pastedUser = parsed.User != nil
	if t.pastedUser {
		password, _ := parsed.User.Password()
		t.access.Username, t.access.Password = parsed.User.Username(), cmp.Or(password, t.access.Password)
	}
	t.secrets = []string{t.access.Password}
	var kept []string
	for _, parameter := range fetch.Parameters(parsed.RawQuery) {
		switch name, lower := parameter.Name, strings.ToLower(parameter.Name); {
		case slices.Contains(requestParameters, lower):
			t.request.Add(lower, parameter.Value)
		case fetch.LooksSecret(name) || userName.MatchString(name):
			t.access.SecretParameters.Add(name, parameter.Value)
			t.secrets = append(t.secrets, parameter.Value)
		case t.web:
			kept = append(kept, parameter.Text)
		}
	}
	parsed.User, parsed.Fragment, parsed.ForceQuery, parsed.RawQuery = nil, "", false, strings.Join(kept, "&")
	t.url = strings.TrimPrefix(fetch.Show(parsed), "//")
}

// readPathKeys reads the environment variable that each {NAME} in the path stands for.
func (t *target) readPathKeys(path string) error {
	for _, placeholder := range pathKey.FindAllStringSubmatch(path, -1) {
		name := placeholder[1]
		key, err := config.Secret(name, "")
		if err != nil {
			return err
		}
		t.access.SecretParameters.Set(name, key)
		t.pathKeys, t.secrets = append(t.pathKeys, name), append(t.secrets, key)
	}
	return nil
}

func (t target) shown() string {
	base, _, _ := strings.Cut(t.url, "?")
	return base
}

// protocols returns those to try, the likeliest first.
func (t target) protocols(chosen string) []string {
	switch {
	case chosen != "":
		return []string{chosen}
	case !t.web:
		return []string{config.Z3950}
	case t.request.Has("verb") || strings.Contains(strings.ToLower(t.url), "oai"):
		return []string{config.OAI, config.SRU}
	}
	return []string{config.SRU, config.OAI}
}

func (t target) hint() string {
	if t.web {
		return "ask the library for the base address of its SRU or OAI-PMH service; for Z39.50, write host:port/database"
	}
	return "for SRU or OAI-PMH, start the address with https:// or http://"
}

// describeAccess adds the settings that give a harvest the same access as the probe had. It leaves out any
// credential from the address.
func (t target) describeAccess(r *Report, options Options) {
	passwordEnv := options.PasswordEnv
	if t.pastedUser {
		passwordEnv = cmp.Or(passwordEnv, "MARCAUDIT_PASSWORD")
		r.warn("The user and password in the address are not saved. Fill in username, and put the password in the environment variable %s.", passwordEnv)
		r.set("username", options.Username, "fill this in")
	} else {
		r.setIfAny("username", options.Username)
	}
	r.setIfAny("password_env", passwordEnv)
	for _, name := range slices.Sorted(maps.Keys(t.access.SecretParameters)) {
		if slices.Contains(t.pathKeys, name) {
			r.set("parameters_env."+tomlfile.Quote(name), name, "")
			continue
		}
		variable := "MARCAUDIT_" + notInNames.ReplaceAllString(strings.ToUpper(name), "_")
		r.warn("The value of %s is not saved. Put it in the environment variable %s.", name, variable)
		r.set("parameters_env."+tomlfile.Quote(name), variable, "")
	}
	if !t.web {
		return
	}
	r.setIfAny("proxy", options.Proxy)
	if absolute, err := filepath.Abs(options.CAFile); options.CAFile != "" && err == nil {
		r.set("ca_file", absolute, "")
	}
}
