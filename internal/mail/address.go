// Package mail composes e-mail messages and hands them to an SMTP server.
package mail

import (
	"errors"
	netmail "net/mail"
	"strings"
	"unicode"

	"golang.org/x/net/idna"
)

// Address is a mailbox, with or without a name.
type Address = netmail.Address

// ParseAddress reads "qa@library.example" or "Name <qa@library.example>". A domain in
// another script becomes ASCII, which every server takes.
func ParseAddress(text string) (Address, error) {
	text = strings.TrimSpace(text)
	if strings.ContainsFunc(text, unicode.IsControl) {
		return Address{}, errors.New("it holds a line break or another control character")
	}
	address, err := netmail.ParseAddress(text)
	if name, rest, named := strings.Cut(text, "<"); err != nil && named && !strings.Contains(name, "@") {
		// People do not quote a name that holds a comma or a colon.
		address, err = netmail.ParseAddress("<" + rest)
		if err == nil {
			address.Name = strings.TrimSpace(name)
		}
	}
	if err != nil {
		return Address{}, errors.New("write one address, as in qa@library.example")
	}
	local, domain, _ := strings.Cut(address.Address, "@")
	if strings.ContainsFunc(local, func(r rune) bool { return r > unicode.MaxASCII || strings.ContainsRune(` "(),:;<>[\]`, r) }) {
		return Address{}, errors.New("the part before the @ may hold only unaccented Latin letters, digits and signs such as . - _ +")
	}
	domain, err = idna.Lookup.ToASCII(domain)
	if err != nil {
		return Address{}, errors.New("the part after the @ is no domain")
	}
	address.Address = local + "@" + domain
	return *address, nil
}
