package z3950

import (
	"cmp"
	"errors"
	"net"
	"net/url"
	"regexp"
	"strconv"
	"strings"

	"github.com/marcaudit/marcaudit/harvest/z3950/internal/session"
)

// scheme matches the prefixes of YAZ and of RFC 2056, with which libraries publish their servers.
var scheme = regexp.MustCompile(`(?i)^(tcp|z39\.?50[rs]?):(//)?`)

// parseTarget reads host:port/database. The port is 210 and the database Default unless given; + joins databases.
func parseTarget(target string) (settings session.Settings, shown string, err error) {
	if strings.Contains(target, "@") {
		return settings, "", errors.New("the url holds a user name or password; give them as username and password_env or password_file")
	}
	malformed := errors.New("a Z39.50 url must look like catalogue.example:210/database")
	target = scheme.ReplaceAllString(strings.TrimSpace(target), "")
	parsed, err := url.Parse("//" + target)
	if err != nil || parsed.Hostname() == "" || parsed.RawQuery != "" || strings.Contains(target, "://") {
		return settings, "", malformed
	}
	port := cmp.Or(parsed.Port(), "210")
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		return settings, "", malformed
	}
	databases := cmp.Or(strings.Trim(parsed.Path, "/"), "Default")
	settings = session.Settings{Address: net.JoinHostPort(parsed.Hostname(), port), Databases: strings.Split(databases, "+")}
	return settings, settings.Address + "/" + databases, nil
}
