// Package session speaks Z39.50 on one connection: Init, Search, Present and Close.
// The tags are those of the ASN.1 module Z39-50-APDU-1995.
package session

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/harvest/z3950/internal/ber"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

const (
	initRequest     = ber.Context + 20
	initResponse    = ber.Context + 21
	searchRequest   = ber.Context + 22
	searchResponse  = ber.Context + 23
	presentRequest  = ber.Context + 24
	presentResponse = ber.Context + 25
	closeMessage    = ber.Context + 48
)

const (
	preferredMessageSize  = 16 << 20
	exceptionalRecordSize = 32 << 20
	// maxMessageSize leaves room for servers that count only the records against the sizes above.
	maxMessageSize = 64 << 20
)

// Errors that asking again will not cure.
var (
	ErrNotZ3950 = errors.New("the server does not speak Z39.50 on this port")
	ErrRefused  = errors.New("the server refused the session")
)

// Settings say where and how to connect.
type Settings struct {
	// Address is host:port.
	Address                   string
	Databases                 []string
	Username, Password, Group string
	// Timeout bounds each request with its whole answer, so a trickle cannot prolong it.
	Timeout time.Duration
}

// Session is an open Z39.50 association. After any error but a [Diagnostic], it can only be closed.
type Session struct {
	// Software is the server's own name and version.
	Software string
	// Version is the protocol version agreed on, 2 or 3.
	Version int

	settings   Settings
	connection net.Conn
	reader     *bufio.Reader
	broken     bool
}

// Open connects and sends Init.
func Open(ctx context.Context, settings Settings) (*Session, error) {
	dialer := net.Dialer{Timeout: settings.Timeout}
	connection, err := dialer.DialContext(ctx, "tcp", settings.Address)
	if err != nil {
		return nil, fmt.Errorf("cannot connect: %w", err)
	}
	s := &Session{settings: settings, connection: connection, reader: bufio.NewReader(connection)}
	if err := s.initialize(ctx); err != nil {
		_ = connection.Close()
		return nil, err
	}
	return s, nil
}

func (s *Session) initialize(ctx context.Context) error {
	const versions, options, search, present = ber.Context + 3, ber.Context + 4, 0, 1
	answer, err := s.exchange(ctx, initResponse, ber.Constructed(initRequest,
		ber.Bits(versions, 0, 1, 2),
		ber.Bits(options, search, present),
		ber.Int(ber.Context+5, preferredMessageSize),
		ber.Int(ber.Context+6, exceptionalRecordSize),
		s.authentication(),
		ber.String(ber.Context+111, "marcaudit"),
	))
	if err != nil {
		return err
	}
	if !answer.Child(ber.Context + 12).Bool() {
		if diagnostic := s.findDiagnostic(answer); diagnostic != nil {
			return fmt.Errorf("%w: %w", ErrRefused, diagnostic)
		}
		return fmt.Errorf("%w without a reason; check the username and password, and that this machine's address is allowed", ErrRefused)
	}
	s.Software = strings.TrimSpace(s.text(answer.Child(ber.Context+111)) + " " + s.text(answer.Child(ber.Context+112)))
	s.Version = 2
	if bits := answer.Child(versions).Bytes(); len(bits) > 1 && bits[1]&0x20 != 0 {
		s.Version = 3
	}
	return nil
}

// authentication is "idPass" for a username with a password, and "open" for either alone.
func (s *Session) authentication() []byte {
	const tag = ber.Context + 7
	username, password := s.settings.Username, s.settings.Password
	switch {
	case username == "" && password == "":
		return nil
	case username == "" || password == "":
		return ber.Constructed(tag, ber.String(ber.TagVisibleString, username+password))
	}
	var group []byte
	if s.settings.Group != "" {
		group = ber.String(ber.Context+0, s.settings.Group)
	}
	return ber.Constructed(tag, ber.Constructed(ber.TagSequence, group, ber.String(ber.Context+1, username), ber.String(ber.Context+2, password)))
}

// Close ends the session. It waits briefly for the server's own Close, because a server's licence may
// limit its open sessions.
func (s *Session) Close() error {
	if !s.broken && s.Version == 3 {
		const finished = 0
		s.settings.Timeout = min(s.settings.Timeout, 2*time.Second)
		// Many servers just hang up, which serves as well.
		_, _ = s.exchange(context.Background(), closeMessage, ber.Constructed(closeMessage, ber.Int(ber.Context+211, finished)))
	}
	return s.connection.Close()
}

func (s *Session) exchange(ctx context.Context, want ber.Tag, request []byte) (ber.Element, error) {
	s.broken = true
	if err := s.connection.SetDeadline(time.Now().Add(s.settings.Timeout)); err != nil {
		return ber.Element{}, err
	}
	defer context.AfterFunc(ctx, func() { _ = s.connection.Close() })()
	answer, err := s.roundTrip(request)
	switch {
	case err != nil && ctx.Err() != nil:
		return ber.Element{}, ctx.Err()
	case errors.Is(err, os.ErrDeadlineExceeded):
		return ber.Element{}, fmt.Errorf("the server gave no whole answer in %s: %w", s.settings.Timeout, os.ErrDeadlineExceeded)
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return ber.Element{}, fmt.Errorf("the server hung up before it had answered: %w", io.ErrUnexpectedEOF)
	case err != nil:
		return ber.Element{}, fmt.Errorf("reading the server's answer: %w", err)
	case answer.Tag == want:
		s.broken = false
		return answer, nil
	case answer.Tag == closeMessage:
		return ber.Element{}, s.closed(answer)
	}
	return ber.Element{}, fmt.Errorf("the server answered with message type %d instead of %d", answer.Tag&^ber.Context, want&^ber.Context)
}

func (s *Session) roundTrip(request []byte) (ber.Element, error) {
	if _, err := s.connection.Write(request); err != nil {
		return ber.Element{}, err
	}
	first, err := s.reader.Peek(1)
	if err != nil {
		return ber.Element{}, err
	}
	// Every message is context-specific and constructed. "HTTP/1.1" or "<html>" is not.
	if first[0]&0xe0 != 0xa0 {
		if s.Version == 0 {
			return ber.Element{}, ErrNotZ3950
		}
		return ber.Element{}, ber.ErrMalformed
	}
	return ber.Read(s.reader, maxMessageSize)
}

var closeReasons = map[int]string{
	0: "it has finished", 1: "it is shutting down", 2: "a system problem", 3: "a cost limit", 4: "a lack of resources",
	5: "a security violation", 6: "a protocol error", 7: "it was idle for too long", 8: "an abort",
}

func (s *Session) closed(message ber.Element) error {
	reason := "no reason given"
	if code, ok := message.Child(ber.Context + 211).Int(); ok && closeReasons[code] != "" {
		reason = closeReasons[code]
	}
	if detail := s.text(message.Child(ber.Context + 3)); detail != "" {
		reason += ": " + detail
	}
	return fmt.Errorf("the server closed the session (%s)", reason)
}

// text returns a server's message in a form fit for a log: one short line, without the password, which
// some servers repeat.
func (s *Session) text(element ber.Element) string {
	text := string(element.Bytes())
	if s.settings.Password != "" {
		text = strings.ReplaceAll(text, s.settings.Password, "***")
	}
	return strings.TrimSpace(plaintext.Line(fmt.Sprintf("%.200s", text)))
}
