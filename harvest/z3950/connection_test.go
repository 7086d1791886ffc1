package z3950

import (
	"context"
	"errors"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/harvest/z3950/internal/ber"
	"github.com/marcaudit/marcaudit/internal/testenv"
)

func TestAfterALossTheSearchIsRepeatedAndCountedAnew(t *testing.T) {
	whole := presentAnswer(records(numbered(3, 2)...))
	for words, answer := range map[string][]byte{
		"hung up":                         whole[:len(whole)/2],
		"closed the session (it was idle": ber.Constructed(closeMessage, ber.Int(ber.Context+211, 7)),
		"dropped the result set":          presentAnswer(refusal(27, "")),
		"not valid BER":                   []byte("\xb9\x03\x04\x05a"),
		"message type 23 instead of 25":   searchAnswer(1, true),
		"more than the 2 records":         presentAnswer(records(numbered(3, 3)...)),
	} {
		f := newFake(t, 5)
		client := connect(t, f.target, Options{})
		wantPage(t, client, 1, 2, "1 2")
		f.answerOnce(presentRequest, answer, true)
		_, _, err := fetch(t, client, 3, 2)
		wantFailure(t, err, harvest.Temporary, words)
		f.locked(func() { f.total = 6 })
		if numbers, total, err := fetch(t, client, 3, 2); numbers != "3 4" || total != 6 || f.count(initRequest) != 2 {
			t.Errorf("after %q: got %q of %d, %v", words, numbers, total, err)
		}
	}
}

func TestOneSessionAndOneSearchServeAllPages(t *testing.T) {
	f := newFake(t, 5)
	client := connect(t, f.target, Options{})
	wantPage(t, client, 1, 3, "1 2 3")
	wantPage(t, client, 4, 3, "4 5")
	wantPage(t, client, 6, 3, "")
	if f.count(initRequest) != 1 || f.count(searchRequest) != 1 || f.count(presentRequest) != 2 {
		t.Errorf("requests: %v", f.received)
	}
	f.locked(func() { f.total = 9 })
	if _, total, err := fetch(t, client, 1, 0); total != 9 || client.Close() != nil || f.count(closeMessage) != 1 {
		t.Errorf("a fresh count gave %d (%v); requests: %v", total, err, f.received)
	}
}

func TestAnIdleSessionGivesUpItsSeat(t *testing.T) {
	f := newFake(t, 5)
	client := connect(t, f.target, Options{})
	client.maxIdle = time.Millisecond
	wantPage(t, client, 1, 2, "1 2")
	for giveUp := time.Now().Add(time.Minute); f.count(closeMessage) == 0; time.Sleep(time.Millisecond) {
		if time.Now().After(giveUp) {
			t.Fatal("the session stays open")
		}
	}
	wantPage(t, client, 3, 2, "3 4")
}

func TestARefusedInitNeverShowsThePassword(t *testing.T) {
	wrapped := diagnostic(ber.Context+1, 1011, "qa/s3cret")
	for _, tag := range []ber.Tag{ber.Context + 1, ber.TagSequence, ber.Context + 0, ber.Context + 4, ber.Context + 201, ber.TagExternal, ber.Context + 11} {
		wrapped = ber.Constructed(tag, wrapped)
	}
	for words, reason := range map[string][]byte{"the password is wrong (Bib-1 diagnostic 1011: qa/***)": wrapped, "without a reason": nil} {
		f := newFake(t, 1)
		f.answerOnce(initRequest, ber.Constructed(initRequest+1, ber.Bool(ber.Context+12, false), reason), true)
		_, err := connect(t, f.target, Options{Username: "qa", Password: "s3cret"}).Connect(t.Context())
		wantFailure(t, err, 0, words)
	}
}

func TestAnswersThatAreRefusedAtOnce(t *testing.T) {
	for words, answer := range map[string]string{
		"does not speak Z39.50": "HTTP/1.1 400 Bad Request\r\n\r\n",
		"too large":             "\xb5\x84\x7f\x00\x00\x00",
		"nested more than":      strings.Repeat("\xb5\x80", 1000),
	} {
		f := newFake(t, 1)
		f.answerOnce(initRequest, []byte(answer), false)
		_, _, err := fetch(t, connect(t, f.target, Options{}), 1, 1)
		wantFailure(t, err, 0, words)
	}
	_, _, err := fetch(t, connect(t, testenv.FreeAddress(t), Options{}), 1, 1)
	wantFailure(t, err, harvest.Unreachable, "cannot connect")
}

func TestATrickleEndsAtTheTimeoutOrOnCancel(t *testing.T) {
	trickling := func(started func()) string {
		f := newFake(t, 1)
		f.locked(func() {
			f.intercept = func(_ ber.Element, connection net.Conn) bool {
				started()
				for _, err := connection.Write([]byte("\xb5\x83\x10\x00\x00")); err == nil; _, err = connection.Write([]byte{0}) {
					time.Sleep(5 * time.Millisecond)
				}
				return true
			}
		})
		return f.target
	}
	_, _, err := fetch(t, connect(t, trickling(func() {}), Options{Timeout: 500 * time.Millisecond}), 1, 1)
	wantFailure(t, err, harvest.TimedOut, "timed out after 500ms")

	ctx, cancel := context.WithCancel(t.Context())
	if _, err := connect(t, trickling(cancel), Options{Timeout: time.Hour}).Connect(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("on cancel: %v", err)
	}
}
