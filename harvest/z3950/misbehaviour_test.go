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
	"github.com/marcaudit/marcaudit/harvest/z3950/internal/session"
	"github.com/marcaudit/marcaudit/internal/testenv"
)

func connect(t *testing.T, target string, options Options) *Client {
	t.Helper()
	client, err := New(target, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = client.Close() })
	return client
}

// fetch returns the 001 at each position, and "-" where a record is withheld.
func fetch(t *testing.T, client *Client, start, count int) (numbers string, total int, err error) {
	page, err := client.Search(t.Context(), harvest.SearchRequest{Start: start, Count: count})
	for _, hit := range page.Hits {
		if hit.Withheld != nil {
			numbers += " -"
		} else {
			numbers += " " + hit.Entries[0].Record.ControlNumber()
		}
	}
	return strings.TrimSpace(numbers), page.Total, err
}

func wantPage(t *testing.T, client *Client, start, count int, want string) {
	t.Helper()
	if got, _, err := fetch(t, client, start, count); err != nil || got != want {
		t.Errorf("%d from %d: got %q (%v), want %q", count, start, got, err, want)
	}
}

// wantFailure takes the kind 0 for a permanent error.
func wantFailure(t *testing.T, err error, kind harvest.ErrorKind, words string) {
	t.Helper()
	got := &harvest.Error{}
	errors.As(err, &got)
	if err == nil || got.Kind != kind || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v of kind %d, want %q of kind %d", err, got.Kind, words, kind)
	}
}

// answerOnce sends raw bytes in answer to the next request of a kind.
func (f *fake) answerOnce(tag ber.Tag, answer []byte, hangUp bool) {
	f.locked(func() {
		f.intercept = func(request ber.Element, connection net.Conn) bool {
			if request.Tag != tag {
				return false
			}
			f.intercept = nil
			if _, _ = connection.Write(answer); hangUp {
				_ = connection.Close()
			}
			return true
		}
	})
}

func (f *fake) presents(present func(start, count int) []byte) {
	f.locked(func() { f.present = present })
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

func TestPartialAndEmptyPresents(t *testing.T) {
	f := newFake(t, 9)
	f.presents(func(start, count int) []byte {
		return presentAnswer(records(numbered(start, min(count, 2, 5-start))...))
	})
	client := connect(t, f.target, Options{})
	wantPage(t, client, 1, 9, "1 2")
	wantPage(t, client, 3, 9, "3 4")
	if numbers, total, err := fetch(t, client, 5, 9); numbers != "" || total != 9 || err != nil {
		t.Errorf("past what it delivers: %q of %d, %v", numbers, total, err)
	}
}

func TestAnOversizedRecordComesAlone(t *testing.T) {
	f := newFake(t, 9)
	client := connect(t, f.target, Options{})
	f.presents(func(start, count int) []byte {
		if count == 1 {
			return nil
		}
		return presentAnswer(records(numbered(start, 1)[0], surrogate(16), numbered(start+2, 1)[0]))
	})
	wantPage(t, client, 1, 3, "1 - 3")
	wantPage(t, client, 2, 1, "2")

	// This server refuses every Present in which record 4 stands with others, and can never send record 6.
	f.presents(func(start, count int) []byte {
		if count > 1 && start <= 4 && 4 < start+count {
			return presentAnswer(refusal(16, ""))
		} else if start == 6 {
			return presentAnswer(refusal(17, ""))
		}
		return nil
	})
	wantPage(t, client, 1, 9, "1 2 3")
	wantPage(t, client, 3, 9, "3 -")
	wantPage(t, client, 4, 1, "4")
	wantPage(t, client, 6, 1, "-")
}

func TestAWindowBehindAFullCount(t *testing.T) {
	for _, present := range []func(start, count int) []byte{
		func(int, int) []byte { return presentAnswer(refusal(13, "")) },
		func(start, _ int) []byte {
			return presentAnswer(records(append(numbered(start, 4-start), surrogate(13))...))
		},
	} {
		f := newFake(t, 1000)
		f.presents(func(start, count int) []byte {
			if start+count > 4 {
				return present(start, count)
			}
			return nil
		})
		client := connect(t, f.target, Options{})
		wantPage(t, client, 2, 100, "2 3")
		_, _, err := fetch(t, client, 4, 100)
		wantFailure(t, err, harvest.Window, "diagnostic 13")
	}
}

func TestAfterALossTheSearchIsRepeatedAndCountedAnew(t *testing.T) {
	whole := presentAnswer(records(numbered(3, 2)...))
	for words, answer := range map[string][]byte{
		"hung up":                         whole[:len(whole)/2],
		"closed the session (it was idle": ber.Constructed(closeMessage, ber.Int(ber.Context|211, 7)),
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

func TestAFailedSearchIsNoEmptyResult(t *testing.T) {
	for _, c := range []struct {
		answer []byte
		kind   harvest.ErrorKind
		words  string
	}{
		{searchAnswer(0, false), harvest.Temporary, "gave no reason"},
		{searchAnswer(0, true, refusal(2, "db\x1b[2Jdown")), harvest.Temporary, "passing fault (Bib-1 diagnostic 2: db\ufffd[2Jdown)"},
		{searchAnswer(0, false, ber.Constructed(ber.Context|205, diagnostic(ber.TagSequence, 114, "9"))), 0, "no such index"},
		{searchAnswer(0, false, refusal(12, "")), 0, "more records than the server allows"},
		{searchAnswer(5, true, refusal(12, "")), 0, "stops searching at 5 records"},
		{searchAnswer(5, false, ber.Int(ber.Context|26, 1)), 0, "stops searching at 5 records"},
		{searchAnswer(-1, true), harvest.Temporary, "no count"},
	} {
		f := newFake(t, 5)
		f.answerOnce(searchRequest, c.answer, false)
		_, _, err := fetch(t, connect(t, f.target, Options{}), 1, 0)
		wantFailure(t, err, c.kind, c.words)
	}
}

func TestATruncatedSetWithTheFullCountIsUsed(t *testing.T) {
	f := newFake(t, 5)
	f.answerOnce(searchRequest, searchAnswer(9000, true, refusal(12, "")), false)
	if numbers, total, err := fetch(t, connect(t, f.target, Options{}), 1, 5); numbers != "1 2 3 4 5" || total != 9000 {
		t.Errorf("got %q of %d, %v", numbers, total, err)
	}
}

func TestASliceMayBeTruncated(t *testing.T) {
	f := newFake(t, 5)
	f.answerOnce(searchRequest, searchAnswer(5, true, ber.Int(ber.Context|26, 1)), false)
	slice := harvest.SearchRequest{Conditions: []harvest.Condition{{Index: "1=12", Relation: harvest.AtLeast, Value: "0"}}}
	if page, err := connect(t, f.target, Options{}).Search(t.Context(), slice); page.Total != 5 {
		t.Errorf("got %+v, %v", page, err)
	}
}

func TestAnEstimatedCountDoesNotCutThePage(t *testing.T) {
	f := newFake(t, 5)
	f.answerOnce(searchRequest, searchAnswer(3, true, ber.Int(ber.Context|26, 4)), false)
	wantPage(t, connect(t, f.target, Options{}), 1, 5, "1 2 3 4 5")
}

func TestASyntaxRefusedOnlyAtPresent(t *testing.T) {
	sutrs := retrieved("1.2.840.10003.5.101", ber.Constructed(ber.Context|0, ber.String(ber.TagGeneralString, "A book")))
	dublinCore := retrieved(session.XML, ber.String(ber.Context|1, "<dc><title>A book</title></dc>"))
	for _, answer := range [][]byte{refusal(239, ""), refusal(238, ""), records(surrogate(238)), records(sutrs), records(dublinCore)} {
		f := newFake(t, 5)
		f.presents(func(int, int) []byte { return presentAnswer(answer) })
		_, _, err := fetch(t, connect(t, f.target, Options{}), 1, 5)
		wantFailure(t, err, 0, "change syntax")
	}
	f := newFake(t, 2)
	f.presents(func(int, int) []byte { return presentAnswer(records(surrogate(238), numbered(2, 1)[0])) })
	wantPage(t, connect(t, f.target, Options{}), 1, 2, "- 2")
}

func TestARecordInPiecesOfIndefiniteLength(t *testing.T) {
	data := iso2709('a', "7", "Title")
	pieces := "\xa1\x80" + string(ber.String(ber.TagOctetString, data[:30])) + string(ber.String(ber.TagOctetString, data[30:])) + "\x00\x00"
	f := newFake(t, 1)
	f.presents(func(int, int) []byte {
		return []byte("\xb9\x80\xbc\x80" + string(retrieved(session.USMARC, []byte(pieces))) + "\x00\x00\x00\x00")
	})
	wantPage(t, connect(t, f.target, Options{}), 1, 1, "7")
}

func TestARefusedInitNeverShowsThePassword(t *testing.T) {
	wrapped := diagnostic(ber.Context|1, 1011, "qa/s3cret")
	for _, tag := range []ber.Tag{ber.Context | 1, ber.TagSequence, ber.Context | 0, ber.Context | 4, ber.Context | 201, ber.TagExternal, ber.Context | 11} {
		wrapped = ber.Constructed(tag, wrapped)
	}
	for words, reason := range map[string][]byte{"the password is wrong (Bib-1 diagnostic 1011: qa/***)": wrapped, "without a reason": nil} {
		f := newFake(t, 1)
		f.answerOnce(initRequest, ber.Constructed(initRequest+1, ber.Bool(ber.Context|12, false), reason), true)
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
