package config

import (
	"errors"
	"fmt"
	"strings"

	"golang.org/x/oauth2/clientcredentials"

	"github.com/marcaudit/marcaudit/internal/mail"
)

// Server returns the mail server with its secrets, which are read anew each time, since tokens are renewed.
func (m *Mail) Server() (mail.Server, error) {
	password, passwordErr := Secret(m.PasswordEnv, m.PasswordFile)
	token, tokenErr := Secret(m.TokenEnv, m.TokenFile)
	clientSecret, clientErr := Secret(m.ClientSecretEnv, m.ClientSecretFile)
	if err := errors.Join(passwordErr, tokenErr, clientErr); err != nil {
		return mail.Server{}, fmt.Errorf("the login under [mail]: %w", err)
	}
	server := mail.Server{
		Host: m.Host, Port: m.Port, TLS: m.TLS, CAFile: m.CAFile, Helo: m.Helo, Timeout: m.Timeout.Duration, Delay: m.Delay.Duration,
		Username: m.Username, Password: password, Token: strings.TrimSpace(token),
	}
	if m.TokenURL != "" {
		server.Credentials = &clientcredentials.Config{
			TokenURL: m.TokenURL, ClientID: m.ClientID, ClientSecret: clientSecret, Scopes: strings.Fields(m.Scope),
		}
	}
	return server, nil
}
