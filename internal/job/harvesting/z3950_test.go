package harvesting_test

import (
	"context"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"net"
	"slices"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/testenv"
	"github.com/marcaudit/marcaudit/internal/testenv/marcfile"
	"github.com/marcaudit/marcaudit/marc"
)

// datedRecords returns numbered records that were last changed on a day, and a MARCXML file of them.
func datedRecords(t *testing.T, from, to int, day string) (map[string]marc.Record, string) {
	records := map[string]marc.Record{}
	var ordered []marc.Record
	for n := from; n < to; n++ {
		number := fmt.Sprintf("%09d", n*37)
		records[number] = marc.NewRecord("00000nam a2200000 i 4500", marc.ControlField("001", number), marc.ControlField("005", day+"120000.0"))
		ordered = append(ordered, records[number])
	}
	return records, marcfile.XML(t, slices.Values(ordered))
}

// relayTo connects each client to the server, and hands both connections to relay.
func relayTo(t *testing.T, to string, relay func(client, server net.Conn)) (address string) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			if server, err := net.Dial("tcp", to); err == nil {
				relay(client, server)
			}
			_ = client.Close()
		}
	}()
	return listener.Addr().String()
}

// cuttingRelay passes connections on, and cuts each after the number of answered bytes that allowance gives.
func cuttingRelay(t *testing.T, to string, allowance func() int64) (address string) {
	return relayTo(t, to, func(client, server net.Conn) {
		go func() {
			_, _ = io.Copy(server, client)
			_ = server.Close()
		}()
		_, _ = io.CopyN(client, server, allowance())
	})
}

func wantZ3950Copy(t *testing.T, stored store.Source, got, want map[string]marc.Record) {
	t.Helper()
	same := maps.EqualFunc(got, want, func(a, b marc.Record) bool {
		return slices.Equal(slices.Collect(a.Fields()), slices.Collect(b.Fields()))
	})
	if stored.State != store.StateComplete || !same {
		t.Fatalf("%d records of %d, the same: %t, %+v", len(got), len(want), same, stored)
	}
}

const z3950Source = "protocol = 'z3950'\nurl = '%s/Default'\npage_size = 20\nmodified_index = '1=1012 4=3'\nsplit_index = '1=12 4=3'\n"

func TestZ3950IsSplitAndUpdatedLikeSRU(t *testing.T) {
	want, file := datedRecords(t, 0, 200, "20250101")
	zebra := testenv.StartZebra(t, file)
	dir, source, now := t.TempDir(), fmt.Sprintf(z3950Source, zebra.Address)+"window = 50\n", time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	stored, got := harvestAnew(t.Context(), t, dir, source, now)
	wantZ3950Copy(t, stored, got, want)

	changed, file := datedRecords(t, 190, 210, "20260102")
	zebra.Update(file)
	maps.Copy(want, changed)
	stored, got = harvestAnew(t.Context(), t, dir, source, now.AddDate(0, 0, 2))
	wantZ3950Copy(t, stored, got, want)
	if stored.Received != len(changed) {
		t.Errorf("the update fetched %d records", stored.Received)
	}

	deleted, file := datedRecords(t, 5, 10, "20250101")
	zebra.Delete(file)
	maps.DeleteFunc(want, func(number string, _ marc.Record) bool { return deleted[number] != marc.Record{} })
	stored, got = harvestAnew(t.Context(), t, dir, source, now.AddDate(0, 2, 0))
	wantZ3950Copy(t, stored, got, want)
}

func TestAZ3950HarvestOutlivesCutConnectionsAndStops(t *testing.T) {
	want, file := datedRecords(t, 0, 200, "20250101")
	zebra := testenv.StartZebra(t, file)
	for seed := range uint64(3) {
		random, connections := rand.New(rand.NewPCG(seed, 0)), 0
		interrupted, stop := context.WithCancel(t.Context())
		address := cuttingRelay(t, zebra.Address, func() int64 {
			connections++
			if connections == 3 {
				stop()
			}
			return random.Int64N(9000)
		})
		dir, source, now := t.TempDir(), fmt.Sprintf(z3950Source, address), time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
		if stored, _ := harvestAnew(interrupted, t, dir, source, now); stored.State == store.StateComplete {
			t.Errorf("seed %d: an interrupted harvest is complete", seed)
		}
		stop()
		stored, got := harvestAnew(t.Context(), t, dir, source, now)
		wantZ3950Copy(t, stored, got, want)
	}
}
