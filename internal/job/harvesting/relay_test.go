package harvesting_test

import (
	"encoding/asn1"
	"fmt"
	"math/rand/v2"
	"net"
	"slices"
	"sync"
	"testing"

	"github.com/marcaudit/marcaudit/internal/store"
)

// The first bytes of Z39.50's requests.
const searchRequest, presentRequest = 0xb6, 0xb8

func tagged(tag int, constructed bool, content ...[]byte) []byte {
	encoded, err := asn1.Marshal(asn1.RawValue{Class: asn1.ClassContextSpecific, Tag: tag, IsCompound: constructed, Bytes: slices.Concat(content...)})
	if err != nil {
		panic(err)
	}
	return encoded
}

func searchResponse(count int) []byte {
	return tagged(23, true, tagged(23, false, []byte{byte(count >> 8), byte(count)}), tagged(22, false, []byte{0xff}))
}

// presentResponse has no records, and the Bib-1 diagnostic unless that is 0.
func presentResponse(condition byte) []byte {
	status := tagged(27, false, []byte{0})
	if condition == 0 {
		return tagged(25, true, status)
	}
	bib1 := []byte{0x06, 0x07, 0x2a, 0x86, 0x48, 0xce, 0x13, 0x04, 0x01}
	return tagged(25, true, status, tagged(130, true, bib1, []byte{0x02, 0x01, condition}))
}

// lyingRelay stands in front of a Z39.50 server, and while it is faulty answers some requests itself.
type lyingRelay struct {
	sync.Mutex
	random *rand.Rand
	faulty bool
	// outage and refusing count the requests for which the present fault lasts.
	outage, refusing int
}

// lie returns the answer to give instead of the server's, or nil.
func (l *lyingRelay) lie(request byte) []byte {
	l.Lock()
	defer l.Unlock()
	if !l.faulty || request != searchRequest && request != presentRequest {
		return nil
	}
	l.outage--
	l.refusing--
	fault := l.random.IntN(16)
	switch {
	case l.outage > 0 && request == searchRequest:
		return searchResponse(0)
	case l.outage > 0:
		return presentResponse(0)
	case l.refusing > 0 && request == presentRequest:
		return presentResponse(13)
	case fault == 0:
		l.outage = l.random.IntN(20)
	case fault == 1:
		l.refusing = l.random.IntN(40)
	case fault == 2 && request == searchRequest:
		return searchResponse(l.random.IntN(300))
	}
	return nil
}

func (l *lyingRelay) setFaulty(faulty bool) {
	l.Lock()
	defer l.Unlock()
	l.faulty, l.outage = faulty, l.random.IntN(2)*l.random.IntN(20)
}

// relay takes each small message to come in one piece, as it does on loopback.
func (l *lyingRelay) relay(client, server net.Conn) {
	defer client.Close()
	defer server.Close()
	replacements := make(chan []byte, 1)
	go func() {
		answer := make([]byte, 64<<10)
		for n, err := server.Read(answer); err == nil; n, err = server.Read(answer) {
			select {
			case replacement := <-replacements:
				_, _ = client.Write(replacement)
			default:
				_, _ = client.Write(answer[:n])
			}
		}
	}()
	request := make([]byte, 64<<10)
	for n, err := client.Read(request); err == nil; n, err = client.Read(request) {
		lie := l.lie(request[0])
		if lie != nil && request[0] == presentRequest {
			_, _ = client.Write(lie)
			continue
		}
		// A search still goes to the server, which needs its result set.
		if lie != nil {
			replacements <- lie
		}
		_, _ = server.Write(request[:n])
	}
}

func TestAZ3950HarvestUnderFaultsIsExactOrSaysSo(t *testing.T) {
	t.Parallel()
	records := books(150)
	zebra := serveFromZebra(t, records)
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			liar := &lyingRelay{random: rand.New(rand.NewPCG(uint64(seed), 0))}
			address := relayTo(t, zebra.Address, liar.relay)
			keys := []string{"page_size = 20", "retries = 2", `split_index = "1=12 4=3"`}
			site := newSite(t, "z3950", address+"/Default", keys[:2+seed%2]...)
			wasComplete := false
			for range 3 {
				liar.setFaulty(true)
				_ = site.harvest(options{AllowDeletions: true}) // The state tells how it went.
				wasComplete = wasComplete || site.source().State == store.StateComplete
				if wasComplete {
					site.wantRecords(records)
				}
			}
			liar.setFaulty(false)
			if site.source().Checkpoint != "" && site.harvest(options{}) == nil {
				site.wantRecords(records)
			}
			site.wantComplete(options{}, records)
		})
	}
}
