package mail

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/textproto"
	"slices"
	"time"
)

// State is how far a message has come for one recipient.
type State string

// A queued message is tried again. A refused one is not. An unconfirmed one went out whole, with no answer.
const (
	Queued      State = "queued"
	Sent        State = "sent"
	Refused     State = "refused"
	Unconfirmed State = "unconfirmed"
)

// Outcome is what became of a message for one recipient.
type Outcome struct {
	Address string
	State   State
	// Reason is why it was not sent.
	Reason string
}

const (
	// maxBreaks is how many messages in a row may lose the connection before the server counts as dead.
	maxBreaks = 3
	// lastAnswerGrace is how long an interrupted program waits to learn whether a message was taken.
	lastAnswerGrace = 20 * time.Second
)

// Session sends messages one after another, connecting whenever it has to.
//
// It speaks through go-mail's SMTP client and not its Send, which gives up on all recipients if one
// is refused, and reports a failure if the connection breaks after the message was accepted.
type Session struct {
	server Server
	open   *connection
	used   bool
	breaks int
}

// NewSession returns a session that has not connected yet.
func NewSession(server Server) *Session { return &Session{server: server} }

// Send hands over one message, and returns an outcome for each recipient. An error means that no other
// message would be taken now. It comes with outcomes only if this message was begun.
func (s *Session) Send(ctx context.Context, from string, to []string, message []byte) ([]Outcome, error) {
	if s.used {
		select {
		case <-ctx.Done():
		case <-time.After(s.server.Delay):
		}
	}
	s.used = true
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := s.begin(ctx, from); err != nil {
		return nil, err
	}
	outcomes, err := s.transfer(ctx, to, message)
	if _, answered := errors.AsType[*textproto.Error](err); err == nil || answered {
		s.breaks = 0
	} else {
		s.breaks++
	}
	if s.breaks >= maxBreaks {
		s.drop()
		return outcomes, fmt.Errorf("the mail server %s keeps breaking the connection (%w); tell whoever runs it", s.server.address(), err)
	}
	if !slices.ContainsFunc(outcomes, func(o Outcome) bool { return o.State == Sent }) {
		// A new connection is simpler than knowing what state the server is in.
		s.Close()
	}
	return outcomes, nil
}

// begin names the sender. Servers end a connection after some messages or some time, so a failure gets a second try.
func (s *Session) begin(ctx context.Context, from string) (err error) {
	for range 2 {
		if s.open == nil {
			s.open, err = s.server.connect(ctx)
			if err != nil {
				return err
			}
		}
		err = s.step(ctx, func() error { return s.open.Mail("<" + from + ">") })
		if err == nil {
			return nil
		}
		s.drop()
	}
	advice := "it may be busy"
	if answer, ok := errors.AsType[*textproto.Error](err); ok && answer.Code >= 500 {
		advice = "check from, bounce_to, tls and the login under [mail]"
	}
	return fmt.Errorf("the mail server %s takes no mail from %s (%s); %s", s.server.address(), from, answerText(err), advice)
}

// transfer returns the error that ended the transaction early, which the outcomes reflect already.
func (s *Session) transfer(ctx context.Context, to []string, message []byte) (outcomes []Outcome, err error) {
	var taken []string
	for i, address := range to {
		err = s.step(ctx, func() error { return s.open.Rcpt("<" + address + ">") })
		if _, answered := errors.AsType[*textproto.Error](err); answered {
			outcomes, err = append(outcomes, recipientOutcome(address, err)), nil
			continue
		}
		if err != nil {
			taken = append(taken, to[i:]...)
			break
		}
		taken = append(taken, address)
	}
	if err == nil && len(taken) > 0 {
		err = s.writeData(ctx, message)
	}
	for _, address := range taken {
		outcomes = append(outcomes, outcome(address, err))
	}
	return outcomes, err
}

func (s *Session) writeData(ctx context.Context, message []byte) error {
	var data io.WriteCloser
	if err := s.step(ctx, func() (err error) { data, err = s.open.Data(); return err }); err != nil {
		return err
	}
	for chunk := range slices.Chunk(message, 64<<10) {
		if err := s.step(ctx, func() error { _, err := data.Write(chunk); return err }); err != nil {
			// QUIT would be taken for more of the message.
			s.drop()
			return err
		}
	}
	// Once the last line is out, only the answer tells whether the message must go again.
	patient, giveUp := context.WithCancel(context.WithoutCancel(ctx))
	defer giveUp()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(lastAnswerGrace, giveUp) })()
	// RFC 5321 gives this answer twice the time of any other, since giving up early repeats the message.
	err := s.stepWithin(patient, 2*s.server.Timeout, data.Close)
	answer, answered := errors.AsType[*textproto.Error](err)
	switch {
	case answered && answer.Code/100 == 2:
		// The library takes only 250, where the first digit decides.
		return nil
	case err != nil && !answered:
		return unansweredError{err}
	}
	return err
}

func (s *Session) step(ctx context.Context, exchange func() error) error {
	return s.stepWithin(ctx, s.server.Timeout, exchange)
}

// stepWithin does one exchange, and ends it at the time-out or with the context.
func (s *Session) stepWithin(ctx context.Context, timeout time.Duration, exchange func() error) error {
	socket := s.open.socket
	if err := socket.SetDeadline(time.Now().Add(timeout)); err != nil {
		return err
	}
	defer context.AfterFunc(ctx, func() { socket.Close() })()
	return exchange()
}

// Close takes leave of the server. The session may still be used.
func (s *Session) Close() {
	if s.open != nil && s.open.socket.SetDeadline(time.Now().Add(min(s.server.Timeout, 2*time.Second))) == nil {
		_ = s.open.Quit() // What was accepted stays accepted.
	}
	s.drop()
}

func (s *Session) drop() {
	if s.open != nil {
		s.open.socket.Close()
		s.open = nil
	}
}
