package config

import (
	"cmp"
	"fmt"
	"net"
	"net/url"
	"strconv"
	"strings"
)

// Desk says where the QA team's pages are served, and who gets in.
type Desk struct {
	// Listen is a host:port, or "" for a port on loopback.
	Listen       string `toml:"listen"`
	PasswordEnv  string `toml:"password_env"`
	PasswordFile string `toml:"password_file"`
	TLSCert      string `toml:"tls_cert"`
	TLSKey       string `toml:"tls_key"`
	// ProxyURL is the address at which a web server offers the desk with TLS.
	ProxyURL string `toml:"proxy_url"`
}

// HasPassword reports whether people sign in, in place of following a link with a key.
func (d *Desk) HasPassword() bool { return d.PasswordEnv != "" || d.PasswordFile != "" }

// SetListen takes a port or a host:port. It refuses an address that others could reach unguarded.
func (d *Desk) SetListen(given string) error {
	host, port, err := net.SplitHostPort(strings.TrimSpace(given))
	if err != nil {
		host, port = "", strings.TrimSpace(given)
	}
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		return fmt.Errorf(`the desk cannot listen on %q; write a port, such as "8021", or an address, such as "127.0.0.1:8021"`, given)
	}
	host = cmp.Or(host, "127.0.0.1")
	encrypted := d.TLSCert != "" || d.ProxyURL != ""
	guarded := d.HasPassword() && encrypted
	if !IsLoopback(host) && !guarded {
		return fmt.Errorf("other machines could reach the desk at %s, so [desk] needs password_file or password_env, "+
			"and either tls_cert and tls_key or proxy_url", given)
	}
	d.Listen = net.JoinHostPort(host, port)
	return nil
}

// IsLoopback reports whether a host's name or address can only mean this machine.
func IsLoopback(host string) bool {
	return strings.EqualFold(host, "localhost") || net.ParseIP(host).IsLoopback()
}

func (d *Desk) check(t table) {
	t.path(&d.PasswordFile, "")
	t.path(&d.TLSCert, "")
	t.path(&d.TLSKey, "")
	if d.PasswordEnv != "" && d.PasswordFile != "" {
		t.failf("password_file", "give either password_file or password_env, not both")
	}
	if (d.TLSCert == "") != (d.TLSKey == "") {
		t.failf("tls_cert", "tls_cert and tls_key go together: name the files of the certificate and of its private key")
	}
	if d.ProxyURL != "" {
		d.checkProxy(t)
	}
	if d.Listen == "" {
		return
	}
	if err := d.SetListen(d.Listen); err != nil {
		t.failf("listen", "%v", err)
	}
}

func (d *Desk) checkProxy(t table) {
	d.ProxyURL = strings.ToLower(strings.TrimSuffix(strings.TrimSpace(d.ProxyURL), "/"))
	address, err := url.Parse(d.ProxyURL)
	if err != nil || address.Hostname() == "" || d.ProxyURL != "https://"+address.Host {
		t.failf("proxy_url", `proxy_url must be an https address with no path, such as "https://desk.national.example"`)
	}
	if !d.HasPassword() {
		t.failf("proxy_url", "a proxy lets other machines in, so add password_file or password_env")
	}
}
