package mailtest

import (
	"bytes"
	"encoding/base64"
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"mime/quotedprintable"
	"net/mail"
	"net/textproto"
	"strings"
	"testing"
)

// Message is an e-mail as its recipient sees it. The standard library reads it, not the library that wrote it.
type Message struct {
	Header mail.Header
	// To holds the bare addresses of the header, joined by spaces.
	To         string
	Subject    string
	Text, HTML string
	// Files holds the attachments by name.
	Files map[string][]byte
	Size  int
}

// Parse reads a message, and fails the test if it is malformed.
func Parse(t testing.TB, raw []byte) Message {
	t.Helper()
	parsed, err := mail.ReadMessage(bytes.NewReader(raw))
	must(t, err)
	m := Message{Header: parsed.Header, Files: map[string][]byte{}, Size: len(raw)}
	m.Subject, err = new(mime.WordDecoder).DecodeHeader(parsed.Header.Get("Subject"))
	must(t, err)
	recipients, _ := parsed.Header.AddressList("To") // A preview may have none.
	for _, recipient := range recipients {
		m.To = strings.TrimSpace(m.To + " " + recipient.Address)
	}
	m.readPart(t, textproto.MIMEHeader(parsed.Header), parsed.Body)
	return m
}

func (m *Message) readPart(t testing.TB, header textproto.MIMEHeader, body io.Reader) {
	t.Helper()
	kind, parameters, err := mime.ParseMediaType(header.Get("Content-Type"))
	must(t, err)
	if strings.HasPrefix(kind, "multipart/") {
		for parts := multipart.NewReader(body, parameters["boundary"]); ; {
			part, err := parts.NextRawPart()
			if errors.Is(err, io.EOF) {
				return
			}
			must(t, err)
			m.readPart(t, part.Header, part)
		}
	}
	if header.Get("Content-Transfer-Encoding") == "base64" {
		body = base64.NewDecoder(base64.StdEncoding, body)
	} else {
		body = quotedprintable.NewReader(body)
	}
	data, err := io.ReadAll(body)
	must(t, err)
	switch text := strings.ReplaceAll(string(data), "\r\n", "\n"); {
	case parameters["name"] != "":
		m.Files[parameters["name"]] = data
	case kind == "text/html":
		m.HTML = text
	default:
		m.Text = text
	}
}
