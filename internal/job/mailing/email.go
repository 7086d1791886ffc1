package mailing

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/mail"
	"github.com/marcaudit/marcaudit/internal/store"
)

// email is a message that is ready to go.
type email struct {
	store.Message
	// file is the name of its preview, without an extension.
	file    string
	content mail.Message
	body    []byte
}

func (e email) addresses() []string { return bareAddresses(e.content.To) }

// newEmail returns a message with its sender and recipients. The caller adds the subject and the text.
func newEmail(settings *config.Mail, m store.Message, to []mail.Address) email {
	return email{Message: m, content: mail.Message{
		Key:  fmt.Sprint(m.Kind, m.Topic, m.Queued.UnixNano()),
		Date: m.Queued, From: settings.Addresses.From, ReplyTo: settings.Addresses.ReplyTo, To: to,
	}}
}

// render makes the body from the content.
func (e *email) render() (err error) {
	e.Subject = e.content.Subject
	e.body, err = e.content.Bytes()
	return err
}

// bareAddresses returns addresses without names, sorted, and each once.
func bareAddresses(addresses []mail.Address) []string {
	var bare []string
	for _, a := range addresses {
		bare = append(bare, a.Address)
	}
	slices.SortFunc(bare, func(a, b string) int { return cmp.Compare(strings.ToLower(a), strings.ToLower(b)) })
	return slices.CompactFunc(bare, strings.EqualFold)
}

// addressBook holds the addresses of each listed institution by its code, and the QA team's under "".
type addressBook map[string][]mail.Address

func (j *Job) addressBook(settings *config.Mail) addressBook {
	book := addressBook{"": settings.Addresses.Team}
	for _, in := range j.Institutions {
		for _, text := range in.Email {
			// The configuration has refused what does not parse.
			if address, err := mail.ParseAddress(text); err == nil {
				address.Name = cmp.Or(address.Name, in.Name)
				book[in.Code] = append(book[in.Code], address)
			}
		}
	}
	return book
}
