package z3950

import (
	"bufio"
	"fmt"
	"net"
	"sync"
	"testing"

	"github.com/marcaudit/marcaudit/harvest/z3950/internal/ber"
	"github.com/marcaudit/marcaudit/harvest/z3950/internal/session"
)

const (
	initRequest    = ber.Context + 20
	searchRequest  = ber.Context + 22
	presentRequest = ber.Context + 24
	closeMessage   = ber.Context + 48
)

// fake is a server that can be made to misbehave. Record n has the 001 "n".
type fake struct {
	target string

	mutex sync.Mutex
	total int
	// present replaces the answer to a Present, unless it returns nil.
	present func(start, count int) []byte
	// intercept may answer a request itself, and then returns true.
	intercept func(request ber.Element, connection net.Conn) bool
	received  map[ber.Tag]int
}

func newFake(t *testing.T, total int) *fake {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	f := &fake{target: listener.Addr().String() + "/books", total: total, received: map[ber.Tag]int{}}
	go func() {
		for connection, err := listener.Accept(); err == nil; connection, err = listener.Accept() {
			go f.serve(connection)
		}
	}()
	return f
}

// locked orders the test's reads and writes with the server's.
func (f *fake) locked(change func()) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	change()
}

func (f *fake) count(tag ber.Tag) (n int) {
	f.locked(func() { n = f.received[tag] })
	return n
}

func (f *fake) serve(connection net.Conn) {
	defer connection.Close()
	reader := bufio.NewReader(connection)
	for request, err := ber.Read(reader, 1<<20); err == nil; request, err = ber.Read(reader, 1<<20) {
		f.locked(func() {
			f.received[request.Tag]++
			if f.intercept == nil || !f.intercept(request, connection) {
				_, _ = connection.Write(f.answer(request))
			}
		})
	}
}

func (f *fake) answer(request ber.Element) []byte {
	switch request.Tag {
	case initRequest:
		return ber.Constructed(initRequest+1, ber.Bits(ber.Context+3, 0, 1, 2), ber.Bits(ber.Context+4, 0, 1),
			ber.Int(ber.Context+5, 32768), ber.Int(ber.Context+6, 65530), ber.Bool(ber.Context+12, true))
	case searchRequest:
		// Named result sets were not granted.
		if string(request.Child(ber.Context+17).Bytes()) != "default" {
			return searchAnswer(0, false, refusal(22, ""))
		}
		return searchAnswer(f.total, true)
	case presentRequest:
		start, _ := request.Child(ber.Context + 30).Int()
		count, _ := request.Child(ber.Context + 29).Int()
		if f.present != nil {
			if answer := f.present(start, count); answer != nil {
				return answer
			}
		}
		if start+count-1 > f.total {
			return presentAnswer(refusal(13, ""))
		}
		return presentAnswer(records(numbered(start, count)...))
	}
	return ber.Constructed(closeMessage, ber.Int(ber.Context+211, 0))
}

func searchAnswer(count int, succeeded bool, more ...[]byte) []byte {
	return ber.Constructed(searchRequest+1, append([][]byte{ber.Int(ber.Context+23, count), ber.Bool(ber.Context+22, succeeded)}, more...)...)
}

func presentAnswer(records []byte) []byte {
	return ber.Constructed(presentRequest+1, ber.Int(ber.Context+27, 0), records)
}

func records(each ...[]byte) []byte { return ber.Constructed(ber.Context+28, each...) }

func diagnostic(tag ber.Tag, condition int, detail string) []byte {
	return ber.Constructed(tag, ber.OID(ber.TagOID, "1.2.840.10003.4.1"), ber.Int(ber.TagInteger, condition), ber.String(ber.TagVisibleString, detail))
}

func refusal(condition int, detail string) []byte {
	return diagnostic(ber.Context+130, condition, detail)
}

func surrogate(condition int) []byte {
	return ber.Constructed(ber.TagSequence, ber.Constructed(ber.Context+1, ber.Constructed(ber.Context+2, diagnostic(ber.TagSequence, condition, ""))))
}

func retrieved(syntax string, encoding []byte) []byte {
	external := ber.Constructed(ber.TagExternal, ber.OID(ber.TagOID, syntax), encoding)
	return ber.Constructed(ber.TagSequence, ber.Constructed(ber.Context+1, ber.Constructed(ber.Context+1, external)))
}

func numbered(start, count int) (each [][]byte) {
	for n := start; n < start+count; n++ {
		each = append(each, retrieved(session.USMARC, ber.String(ber.Context+1, iso2709(' ', fmt.Sprint(n), "Title"))))
	}
	return each
}

// iso2709 takes the title's bytes as they are, whatever Leader/09 claims.
func iso2709(characterSet byte, number, title string) string {
	number, title = number+"\x1e", "00\x1fa"+title+"\x1e"
	return fmt.Sprintf("%05dnam %c2200049 i 4500001%04d00000245%04d%05d\x1e%s%s\x1d",
		50+len(number)+len(title), characterSet, len(number), len(title), len(number), number, title)
}
