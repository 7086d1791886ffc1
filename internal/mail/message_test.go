package mail_test

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/mail"
	"github.com/marcaudit/marcaudit/internal/mail/mailtest"
)

func sample() mail.Message {
	return mail.Message{
		Key: "one", Date: time.Date(2026, 5, 1, 6, 0, 0, 0, time.UTC), Language: "cs",
		From: mail.Address{Name: "Národní knihovna", Address: "audit@national.example"}, ReplyTo: mail.Address{Address: "qa@national.example"},
		To:          []mail.Address{{Name: "Knihovna, Žďár", Address: "a@library.example"}, {Address: "b@library.example"}},
		Unsubscribe: mail.Address{Address: "qa+audit@national.example"}, Topic: "ZRG 001",
		Subject: "Kvalita záznamů k 1. květnu 2026: Městská knihovna ve Žďáře nad Sázavou",
		Text:    "Dobrý den\n.\nkonec\n", HTML: "<p>Dobrý den</p>",
		Attachments: []mail.Attachment{{Name: "list.xlsx", ContentType: "application/zip", Data: []byte{0, 1, 2, 255}}},
	}
}

func compose(t *testing.T, m mail.Message) []byte {
	t.Helper()
	raw, err := m.Bytes()
	if err != nil {
		t.Fatal(err)
	}
	return raw
}

func TestMessageHasItsHeadersAndParts(t *testing.T) {
	want := sample()
	got := mailtest.Parse(t, compose(t, want))
	for name, value := range map[string]string{
		"Reply-To": "<qa@national.example>", "Auto-Submitted": "auto-generated", "Content-Language": "cs", "Date": "Fri, 01 May 2026 06:00:00 +0000",
		"List-Unsubscribe": "<mailto:qa%2Baudit@national.example?subject=unsubscribe%20ZRG%20001>",
	} {
		if got.Header.Get(name) != value {
			t.Errorf("%s is %q, want %q", name, got.Header.Get(name), value)
		}
	}
	if got.To != "a@library.example b@library.example" || got.Subject != want.Subject || got.Text != want.Text || got.HTML != want.HTML ||
		!bytes.Equal(got.Files["list.xlsx"], want.Attachments[0].Data) {
		t.Errorf("got %+v", got)
	}
}

func TestMessageIDFollowsTheKey(t *testing.T) {
	id := func(m mail.Message) string { return mailtest.Parse(t, compose(t, m)).Header.Get("Message-ID") }
	later, other := sample(), sample()
	later.Date, other.Key = later.Date.Add(time.Hour), "two"
	if first := id(sample()); first != id(later) || first == id(other) || !strings.HasSuffix(first, "@national.example>") {
		t.Errorf("IDs are %s, later %s, with another key %s", first, id(later), id(other))
	}
}

func TestNoTextBreaksAHeader(t *testing.T) {
	for _, text := range []string{
		"Library\r\nBcc: thief@else.example", "Library\n\nbody", "=?utf-8?q?x=0D=0ABcc:_thief@else.example?=",
		`"quoted" <thief@else.example>, back\slash`, "Бібліотека\u2028Bcc: x", strings.Repeat("x", 5000), strings.Repeat("ї", 5000),
	} {
		m := sample()
		m.Subject, m.Topic, m.To[0].Name, m.From.Name = text, text, text, text
		raw := compose(t, m)
		got := mailtest.Parse(t, raw)
		if got.Header.Get("Bcc") != "" || got.To != "a@library.example b@library.example" || strings.ContainsAny(got.Subject, "\r\n") || got.Text != m.Text {
			t.Errorf("%.40q changes the message: %v", text, got.Header)
		}
		for line := range strings.SplitSeq(string(raw), "\r\n") {
			if len(line) > 998 || strings.ContainsFunc(line, func(r rune) bool { return r > '~' || r < ' ' && r != '\t' }) {
				t.Errorf("%.40q gives a line that SMTP does not carry: %.80q", text, line)
			}
		}
	}
}

func TestParseAddress(t *testing.T) {
	for text, want := range map[string]mail.Address{
		" qa@Library.Example ":              {Address: "qa@library.example"},
		"Kvalita, NK <qa@library.example>":  {Name: "Kvalita, NK", Address: "qa@library.example"},
		"Відділ <o'neil+x@бібліотека.test>": {Name: "Відділ", Address: "o'neil+x@xn--80abaqzev6a7nc.test"},
	} {
		if got, err := mail.ParseAddress(text); err != nil || got != want {
			t.Errorf("%q gives %v, %v; want %v", text, got.Address, err, want.Address)
		}
	}
	for _, text := range []string{"", "qa", "qa@", "a@x.example, b@x.example", "a@x.example <b@x.example>", "qa@x.example\r\nBcc: b@x.example",
		"žofie@x.example", `"a b"@x.example`, `"a@b"@x.example`, "qa@x..example", "qa @x.example"} {
		if got, err := mail.ParseAddress(text); err == nil {
			t.Errorf("%q is taken as %v", text, got)
		}
	}
}
