package mail

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"net/url"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"

	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

// Message is an e-mail that a program sends.
type Message struct {
	// Key decides the Message-ID: one key, one ID.
	Key           string
	Date          time.Time
	From, ReplyTo Address
	To            []Address
	// Unsubscribe, if set, is whom to ask for no more messages about Topic.
	Unsubscribe Address
	Topic       string
	Language    string
	Subject     string
	// HTML may be empty.
	Text, HTML  string
	Attachments []Attachment
}

// Attachment is a file in a message.
type Attachment struct {
	Name, ContentType string
	Data              []byte
}

// Bytes returns the message as it goes to a server or into an .eml file.
func (m Message) Bytes() ([]byte, error) {
	msg := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	m.setHeaders(msg)
	msg.SetBodyString(gomail.TypeTextPlain, m.Text)
	if m.HTML != "" {
		msg.AddAlternativeString(gomail.TypeTextHTML, m.HTML)
	}
	for _, file := range m.Attachments {
		msg.AttachReadSeeker(headerText(file.Name), bytes.NewReader(file.Data), gomail.WithFileContentType(gomail.ContentType(file.ContentType)))
	}
	var out bytes.Buffer
	if _, err := msg.WriteTo(&out); err != nil {
		return nil, fmt.Errorf("cannot compose the message %q: %w", m.Subject, err)
	}
	return out.Bytes(), nil
}

func (m Message) setHeaders(msg *gomail.Msg) {
	msg.FromMailAddress(headerAddress(m.From))
	msg.ReplyToMailAddress(headerAddress(m.ReplyTo))
	var to []*Address
	for _, address := range m.To {
		to = append(to, headerAddress(address))
	}
	if len(to) > 0 {
		msg.ToMailAddress(to...)
	}
	msg.Subject(headerText(m.Subject))
	msg.SetDateWithValue(m.Date)
	_, domain, _ := strings.Cut(m.From.Address, "@")
	digest := sha256.Sum256([]byte(m.Key))
	msg.SetMessageIDWithValue(fmt.Sprintf("%x@%s", digest[:12], domain))
	msg.SetGenHeader(gomail.HeaderXMailer, "marcaudit")
	msg.SetGenHeader(gomail.HeaderContentLang, m.Language)
	msg.SetGenHeader("Auto-Submitted", "auto-generated")
	// Exchange heeds only this. Bounces are still wanted.
	msg.SetGenHeader(gomail.HeaderXAutoResponseSuppress, "OOF, AutoReply")
	if m.Unsubscribe.Address != "" {
		local, domain, _ := strings.Cut(m.Unsubscribe.Address, "@")
		// An escaped character takes up to 12 of the 998 that a line may have.
		subject := fmt.Sprintf("unsubscribe %.50s", headerText(m.Topic))
		msg.SetListUnsubscribe("mailto:" + mailtoEscape(local) + "@" + domain + "?subject=" + mailtoEscape(subject))
	}
}

func mailtoEscape(text string) string { return strings.ReplaceAll(url.QueryEscape(text), "+", "%20") }

// headerText keeps text on one line, short enough for a header, and from being decoded as an encoded word.
func headerText(text string) string {
	return fmt.Sprintf("%.300s", strings.ReplaceAll(strings.Join(strings.Fields(plaintext.Line(text)), " "), "=?", "= ?"))
}

func headerAddress(address Address) *Address {
	address.Name = headerText(address.Name)
	return &address
}
