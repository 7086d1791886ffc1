package mailtest

import (
	"net"
	"net/textproto"
	"slices"
	"strings"
	"sync"
	"testing"
)

// Two answers that are none.
const (
	HangUp  = "hang up"
	Silence = "silence"
)

// Fake is an SMTP server without encryption that misbehaves as it is told.
type Fake struct {
	Address string

	t         testing.TB
	mu        sync.Mutex
	misbehave func(command string) string
	commands  []string
	received  []Received
}

// Received is a message that a [Fake] accepted, with its envelope.
type Received struct {
	From string
	To   []string
	Data []byte
}

// StartFake serves until the test ends. It behaves well until it is told otherwise.
func StartFake(t testing.TB) *Fake {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { listener.Close() })
	f := &Fake{Address: listener.Addr().String(), t: t}
	go func() {
		for {
			connection, err := listener.Accept()
			if err != nil {
				return
			}
			go f.converse(textproto.NewConn(connection))
		}
	}()
	return f
}

// Misbehave sets the answers. The command is a line, "CONNECT" before the greeting, or "." after a
// message. An empty answer, or a nil function, stands for the usual one. Calls never overlap.
func (f *Fake) Misbehave(answer func(command string) string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.misbehave = answer
}

// Refuse gives this answer to every command that holds the text.
func (f *Fake) Refuse(text, answer string) {
	f.Misbehave(func(command string) string {
		if strings.Contains(command, text) {
			return answer
		}
		return ""
	})
}

// Heard counts the commands that held the text.
func (f *Fake) Heard(text string) int {
	f.mu.Lock()
	defer f.mu.Unlock()
	return len(slices.DeleteFunc(slices.Clone(f.commands), func(command string) bool { return !strings.Contains(command, text) }))
}

// Received returns the accepted messages, oldest first.
func (f *Fake) Received() []Received {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.Clone(f.received)
}

// MessagesFor returns the accepted messages whose envelope has the address.
func (f *Fake) MessagesFor(address string) (messages []Message) {
	f.t.Helper()
	for _, r := range f.Received() {
		if slices.Contains(r.To, address) {
			messages = append(messages, Parse(f.t, r.Data))
		}
	}
	return messages
}

func (f *Fake) converse(c *textproto.Conn) {
	defer c.Close()
	var message Received
	var err error
	for command := "CONNECT"; err == nil; {
		answer := f.answer(command, &message)
		if answer == HangUp || answer != Silence && c.PrintfLine("%s", answer) != nil || strings.HasPrefix(answer, "421") {
			return
		}
		if strings.HasPrefix(answer, "354") {
			message.Data, err = c.ReadDotBytes()
			command = "."
		} else {
			command, err = c.ReadLine()
		}
	}
}

var usualAnswers = map[string]string{
	"CONNECT": "220 ready", "EHLO": "250-hello\r\n250-SMTPUTF8\r\n250 AUTH PLAIN XOAUTH2", "AUTH": "235 welcome", "DATA": "354 go on", "QUIT": "221 bye",
}

func (f *Fake) answer(command string, message *Received) (answer string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.commands = append(f.commands, command)
	if f.misbehave != nil {
		answer = f.misbehave(command)
		if answer != "" {
			return answer
		}
	}
	verb, _, _ := strings.Cut(command, " ")
	_, address, _ := strings.Cut(command, "<")
	address, _, _ = strings.Cut(address, ">")
	switch verb {
	case "MAIL":
		*message = Received{From: address}
	case "RCPT":
		message.To = append(message.To, address)
	case ".":
		f.received = append(f.received, *message)
	}
	answer = usualAnswers[verb]
	if answer == "" {
		return "250 ok"
	}
	return answer
}
