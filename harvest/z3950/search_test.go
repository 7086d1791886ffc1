package z3950

import (
	"errors"
	"net"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/harvest/z3950/internal/ber"
	"github.com/marcaudit/marcaudit/harvest/z3950/internal/session"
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
			_, _ = connection.Write(answer)
			if hangUp {
				_ = connection.Close()
			}
			return true
		}
	})
}

func (f *fake) presents(present func(start, count int) []byte) {
	f.locked(func() { f.present = present })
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

func TestAFailedSearchIsNoEmptyResult(t *testing.T) {
	for _, c := range []struct {
		answer []byte
		kind   harvest.ErrorKind
		words  string
	}{
		{searchAnswer(0, false), harvest.Temporary, "gave no reason"},
		{searchAnswer(0, true, refusal(2, "db\x1b[2Jdown")), harvest.Temporary, "passing fault (Bib-1 diagnostic 2: db\ufffd[2Jdown)"},
		{searchAnswer(0, false, ber.Constructed(ber.Context+205, diagnostic(ber.TagSequence, 114, "9"))), 0, "no such index"},
		{searchAnswer(0, false, refusal(12, "")), 0, "more records than the server allows"},
		{searchAnswer(-1, true), harvest.Temporary, "no count"},
	} {
		f := newFake(t, 5)
		f.answerOnce(searchRequest, c.answer, false)
		_, _, err := fetch(t, connect(t, f.target, Options{}), 1, 0)
		wantFailure(t, err, c.kind, c.words)
	}
}

func TestATruncatedSetIsPartialUnlessItsCountIsWhole(t *testing.T) {
	for _, sign := range [][]byte{refusal(12, ""), ber.Int(ber.Context+26, 1)} {
		for count, partial := range map[int]bool{5: true, 9000: false} {
			f := newFake(t, 5)
			f.answerOnce(searchRequest, searchAnswer(count, false, sign), false)
			page, err := connect(t, f.target, Options{}).Search(t.Context(), harvest.SearchRequest{Start: 1, Count: 5})
			if len(page.Hits) != 5 || page.Total != count || page.Partial != partial {
				t.Errorf("got %d of %d, partial: %t, %v", len(page.Hits), page.Total, page.Partial, err)
			}
		}
	}
}

func TestAnEstimatedCountDoesNotCutThePage(t *testing.T) {
	f := newFake(t, 5)
	f.answerOnce(searchRequest, searchAnswer(3, true, ber.Int(ber.Context+26, 4)), false)
	wantPage(t, connect(t, f.target, Options{}), 1, 5, "1 2 3 4 5")
}

func TestASyntaxRefusedOnlyAtPresent(t *testing.T) {
	sutrs := retrieved("1.2.840.10003.5.101", ber.Constructed(ber.Context+0, ber.String(ber.TagGeneralString, "A book")))
	dublinCore := retrieved(session.XML, ber.String(ber.Context+1, "<dc><title>A book</title></dc>"))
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
