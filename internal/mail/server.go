package mail

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/textproto"
	"strconv"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/marcaudit/marcaudit/internal/trust"
)

// Server is an SMTP server and the way into it.
type Server struct {
	Host string
	Port int
	// TLS is "starttls", "tls" or "none".
	TLS string
	// CAFile names certificates to trust besides the system's.
	CAFile string
	Helo   string
	// Timeout bounds each wait for the server, and Delay is the pause between messages.
	Timeout, Delay time.Duration
	// Username goes with one of Password, Token and Credentials.
	Username, Password, Token string
	Credentials               *clientcredentials.Config
}

// maxOpening bounds connecting and logging in, which a sound server does at once.
const maxOpening = time.Minute

func (s Server) address() string { return net.JoinHostPort(s.Host, strconv.Itoa(s.Port)) }

// connection is logged in and ready for a message.
type connection struct {
	*smtp.Client
	// socket can be closed while the client waits on it, which holds the client's own lock.
	socket net.Conn
}

func (s Server) connect(ctx context.Context) (*connection, error) {
	roots, err := trust.Roots(s.CAFile)
	if err != nil {
		return nil, err
	}
	security := &tls.Config{ServerName: s.Host, MinVersion: tls.VersionTLS12, RootCAs: roots}
	if s.Credentials != nil {
		s.Token, err = s.fetchToken(ctx, roots)
		if err != nil {
			return nil, err
		}
	}
	socket, err := (&net.Dialer{Timeout: min(s.Timeout, maxOpening)}).DialContext(ctx, "tcp", s.address())
	if err != nil {
		return nil, fmt.Errorf("cannot reach the mail server %s (%w); check host and port under [mail], and that the server is running", s.address(), err)
	}
	defer context.AfterFunc(ctx, func() { socket.Close() })()
	client, err := gomail.NewClient(s.Host, s.options(socket, security)...)
	var opened *smtp.Client
	if err == nil {
		opened, err = client.DialToSMTPClientWithContext(ctx)
	}
	if err != nil {
		socket.Close()
		return nil, fmt.Errorf("cannot use the mail server %s (%s); %s", s.address(), s.withoutSecrets(err.Error()), openingAdvice(err))
	}
	return &connection{opened, socket}, nil
}

func (s Server) options(socket net.Conn, security *tls.Config) []gomail.Option {
	options := []gomail.Option{
		gomail.WithTimeout(min(s.Timeout, maxOpening)), gomail.WithTLSConfig(security),
		// The messages are ASCII. A relay bounces one marked SMTPUTF8 if the next server lacks it.
		gomail.WithoutSMTPUTF8(),
	}
	switch s.TLS {
	case "none":
		options = append(options, gomail.WithTLSPolicy(gomail.NoTLS))
	case "tls":
		socket = tls.Client(socket, security)
		options = append(options, gomail.WithSSL())
	}
	// The library's own dialler leaves the socket open when the greeting or the login fails.
	options = append(options, gomail.WithDialContextFunc(func(context.Context, string, string) (net.Conn, error) { return socket, nil }))
	if s.Helo != "" {
		options = append(options, gomail.WithHELO(s.Helo))
	}
	switch {
	case s.Token != "":
		options = append(options, gomail.WithSMTPAuth(gomail.SMTPAuthXOAUTH2))
	case s.Password != "":
		options = append(options, gomail.WithOpportunisticSMTPAuth(gomail.SMTPAuthPlain, gomail.SMTPAuthLogin))
	}
	return append(options, gomail.WithUsername(s.Username), gomail.WithPassword(cmp.Or(s.Token, s.Password)))
}

func (s Server) fetchToken(ctx context.Context, roots *x509.CertPool) (string, error) {
	client := &http.Client{
		Timeout:   min(s.Timeout, maxOpening),
		Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: &tls.Config{RootCAs: roots}, DisableKeepAlives: true},
		// A redirect would carry the client secret elsewhere.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	token, err := s.Credentials.Token(context.WithValue(ctx, oauth2.HTTPClient, client))
	if err == nil {
		return token.AccessToken, nil
	}
	cause := err.Error()
	if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		cause = strings.TrimSpace(refusal.Response.Status + " " + refusal.ErrorCode + " " + refusal.ErrorDescription)
	}
	return "", fmt.Errorf("cannot get a token for the mail server (%s); check token_url, client_id, the client secret and scope under [mail]", s.withoutSecrets(cause))
}

// withoutSecrets is for the words of a server, which may quote what it was sent.
func (s Server) withoutSecrets(text string) string {
	secrets := []string{s.Password, s.Token}
	if s.Credentials != nil {
		secrets = append(secrets, s.Credentials.ClientSecret)
	}
	for _, secret := range secrets {
		if secret == "" {
			continue
		}
		for _, sent := range []string{"\x00" + s.Username + "\x00" + secret, "user=" + s.Username + "\x01auth=Bearer " + secret + "\x01\x01", secret} {
			text = strings.ReplaceAll(text, base64.StdEncoding.EncodeToString([]byte(sent)), "[secret]")
		}
		text = strings.ReplaceAll(text, secret, "[secret]")
	}
	return text
}

func openingAdvice(err error) string {
	_, answered := errors.AsType[*textproto.Error](err)
	switch text := err.Error(); {
	case errors.As(err, new(x509.UnknownAuthorityError)):
		return "if your organisation signs its own certificates, name its authority's in ca_file under [mail]"
	case errors.As(err, new(*tls.CertificateVerificationError)):
		return "host under [mail] must be the name in a certificate that has not expired"
	case strings.Contains(text, "does not support STARTTLS"):
		return `check the port, or set tls = "none" under [mail] for a relay inside your own network`
	case strings.Contains(text, "AUTH") && answered:
		return "check username and the password or token under [mail]"
	case strings.Contains(text, "AUTH"):
		return "it does not offer this way of logging in; check tls and the login keys under [mail]"
	case answered:
		return "show this answer to whoever runs it"
	}
	return `check that tls suits the port under [mail]: "starttls" for 587, "tls" for 465`
}
