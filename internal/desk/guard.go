package desk

import (
	"cmp"
	"crypto/sha256"
	"crypto/tls"
	"encoding/base64"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/internal/config"
)

// guard refuses the requests that another site has made a browser send.
type guard struct {
	hosts       []string
	certificate *tls.Certificate
	origins     *http.CrossOriginProtection
}

func newGuard(origin string, address net.Addr, certificate *tls.Certificate) *guard {
	_, host, _ := strings.Cut(origin, "://")
	g := &guard{hosts: []string{hostName(host), hostName(address.String())}, certificate: certificate, origins: http.NewCrossOriginProtection()}
	// This is for a proxy that changes the Host header. The configuration has checked the address.
	_ = g.origins.AddTrustedOrigin(origin)
	return g
}

func hostName(host string) string { return strings.ToLower((&url.URL{Host: host}).Hostname()) }

// knowsHost stops a site whose name has been pointed at this machine. The port is free, for tunnels.
func (g *guard) knowsHost(r *http.Request) bool {
	name := hostName(r.Host)
	certified := g.certificate != nil && g.certificate.Leaf.VerifyHostname(name) == nil
	return certified || config.IsLoopback(name) || slices.Contains(g.hosts, name)
}

// isOwnOrigin holds a GET to the same test as a POST, since no other site has business here.
func (g *guard) isOwnOrigin(r *http.Request) bool {
	asPost := *r
	asPost.Method = http.MethodPost
	return g.origins.Check(&asPost) == nil
}

// policy allows no script, no frame around the page and no outside request, and only these style sheets.
func policy(styles ...string) string {
	allowed := ""
	for _, style := range styles {
		sum := sha256.Sum256([]byte(style))
		allowed += " 'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
	}
	return "default-src 'none'; style-src" + cmp.Or(allowed, " 'none'") + "; img-src data:; font-src data:; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
}

func setSafeHeaders(h http.Header) {
	h.Set("Content-Security-Policy", policy())
	h.Set("Cache-Control", "no-store")
	h.Set("Referrer-Policy", "same-origin")
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Cross-Origin-Resource-Policy", "same-origin")
}
