package desk

import (
	"cmp"
	"crypto/tls"
	"fmt"
	"net"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/internal/config"
)

const shortestPassword = 12

func (d *Desk) password() (string, error) {
	password, err := config.Secret(d.Settings.PasswordEnv, d.Settings.PasswordFile)
	if err != nil {
		return "", fmt.Errorf("the desk has no password: %w", err)
	}
	if d.Settings.HasPassword() && utf8.RuneCountInString(password) < shortestPassword {
		return "", fmt.Errorf("the desk's password is too short; choose one of at least %d characters", shortestPassword)
	}
	return password, nil
}

// certificate returns nil where the desk itself does not encrypt.
func (d *Desk) certificate() (*tls.Certificate, error) {
	if d.Settings.TLSCert == "" {
		return nil, nil
	}
	certificate, err := tls.LoadX509KeyPair(d.Settings.TLSCert, d.Settings.TLSKey)
	if err != nil {
		return nil, fmt.Errorf("cannot use tls_cert and tls_key under [desk] (%w); name two files in PEM form that belong together", err)
	}
	return &certificate, nil
}

func (d *Desk) listen() (net.Listener, error) {
	listener, err := net.Listen("tcp", cmp.Or(d.Settings.Listen, defaultListen))
	// Any port will do, unless a proxy expects the usual one.
	if err != nil && d.Settings.Listen == "" && d.Settings.ProxyURL == "" {
		listener, err = net.Listen("tcp", "127.0.0.1:0")
	}
	if err != nil {
		return nil, fmt.Errorf("cannot serve the desk (%w); choose another port with --listen, or with listen under [desk]", err)
	}
	return listener, nil
}

func (d *Desk) originOf(address net.Addr, certificate *tls.Certificate) string {
	if d.Settings.ProxyURL != "" {
		return d.Settings.ProxyURL
	}
	if certificate == nil {
		return "http://" + address.String()
	}
	host, port, _ := net.SplitHostPort(address.String())
	if leaf := certificate.Leaf; leaf.VerifyHostname(host) != nil {
		if names := slices.DeleteFunc(slices.Clone(leaf.DNSNames), func(name string) bool { return strings.Contains(name, "*") }); len(names) > 0 {
			host = names[0]
		} else if len(leaf.IPAddresses) > 0 {
			host = leaf.IPAddresses[0].String()
		}
	}
	return "https://" + net.JoinHostPort(host, port)
}
