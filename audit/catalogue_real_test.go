package audit

import (
	"bytes"
	"context"
	"errors"
	"io"
	"maps"
	"os/exec"
	"slices"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/testenv"
	"github.com/marcaudit/marcaudit/marc"
)

// ReadRealSet unpacks with the xz program, which the race detector does not slow down.
func ReadRealSet(t testing.TB, name string) (records []marc.Record) {
	t.Helper()
	path := testenv.Data(t, name)
	data, err := exec.Command(testenv.Program(t, "xz"), "--decompress", "--stdout", "--force", path).Output()
	if err != nil {
		t.Fatal(err)
	}
	for reader := marc.NewReader(bytes.NewReader(data), marc.ReadOptions{}); ; {
		r, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return records
		}
		// A few real records are damaged. The pinned counts would show if more were passed over.
		if _, damaged := errors.AsType[*marc.RecordError](err); damaged {
			continue
		}
		if err != nil {
			t.Fatal(err)
		}
		records = append(records, r)
	}
}

func checkCounts(t *testing.T, w wholeAudit, links Coverage, want map[string]int) {
	t.Helper()
	got := map[string]int{}
	for _, findings := range w.findings {
		for _, f := range findings {
			if comparesRecords(f) {
				got[f.Rule]++
			}
		}
	}
	if !maps.Equal(got, want) || w.links != links {
		t.Errorf("got %v and %+v", got, w.links)
	}
}

func TestCatalogueRulesOnSmallRealSets(t *testing.T) {
	checkCounts(t, auditWhole(t, Settings{Profile: "cz"}, true, ReadRealSet(t, "cz.xml")), Coverage{ByTitle: 6, NotHeld: 18}, nil)
	checkCounts(t, auditWhole(t, Settings{}, true, ReadRealSet(t, "de.xml.xz")), Coverage{NotHeld: 20}, nil)
}

func TestCatalogueRulesOnGPO(t *testing.T) {
	records := ReadRealSet(t, "us-gpo.mrc.xz")
	w := auditWhole(t, Settings{}, true, records)
	checkCounts(t, w, Coverage{ByNumber: 1420, ByTitle: 42, Ambiguous: 13, NotHeld: 1682}, map[string]int{
		"link-not-reciprocal": 37, "link-type-mismatch": 32, "link-cycle": 3, "link-chronology": 4, "link-self": 4, "series-heading-variant": 2,
	})
	var serials []marc.Record
	for _, s := range w.serials {
		serials = append(serials, records[s.Key-1])
	}
	for _, tag := range []string{"780", "785"} {
		t.Run("without "+tag, func(t *testing.T) { checkRecall(t, serials, tag) })
	}
}

// removal is a link that was taken out of a record, and the serial that links to that record.
type removal struct {
	from, other Serial
	occurrence  int
}

// planRemovals returns one end of each pair of links on one carrier. No serial is in two removals of a round.
func planRemovals(serials []Serial, records []marc.Record, tag string) (rounds [][]removal) {
	byKey := map[int64]Serial{}
	for _, s := range serials {
		byKey[s.Key] = s
	}
	busy := map[[2]int64]bool{}
	for _, s := range serials {
		for _, l := range s.Links {
			other := byKey[l.Target]
			if l.Tag != tag || l.Occurrence == 0 || l.Target == 0 || l.Broken == "link-cycle" {
				continue
			}
			linksBack := func(back SerialLink) bool {
				return back.Target == s.Key && back.Occurrence > 0 && back.Broken != "link-cycle"
			}
			onOneCarrier := marc21.Carrier(records[s.Key-1]) == marc21.Carrier(records[other.Key-1])
			if !slices.ContainsFunc(other.Links, linksBack) || !onOneCarrier {
				continue
			}
			var round int64
			for busy[[2]int64{round, s.Key}] || busy[[2]int64{round, other.Key}] {
				round++
			}
			busy[[2]int64{round, s.Key}], busy[[2]int64{round, other.Key}] = true, true
			if int(round) == len(rounds) {
				rounds = append(rounds, nil)
			}
			rounds[round] = append(rounds[round], removal{s, other, l.Occurrence})
		}
	}
	return rounds
}

func checkRecall(t *testing.T, records []marc.Record, tag string) {
	a, err := New(Settings{})
	if err != nil {
		t.Fatal(err)
	}
	removed, found := 0, 0
	for _, round := range planRemovals(auditWhole(t, Settings{}, true, records).serials, records, tag) {
		broken := slices.Clone(records)
		for _, r := range round {
			broken[r.from.Key-1] = applyEdits(records[r.from.Key-1], []Edit{{Action: Remove, Tag: tag, Occurrence: r.occurrence}})
		}
		w := auditWhole(t, Settings{}, true, broken)
		for _, r := range round {
			removed++
			findings := w.findings[r.from.ID]
			i := slices.IndexFunc(findings, func(f Finding) bool { return f.Rule == "link-not-reciprocal" && f.Related.Record == r.other.ID })
			if i < 0 {
				t.Logf("not found: %s in %s, to %s", tag, r.from.ID, r.other.ID)
				continue
			}
			found++
			checkProposedLink(t, a, broken[r.from.Key-1], findings[i])
		}
	}
	t.Logf("found %d of %d", found, removed)
	if removed < 500 || found*100 < removed*97 {
		t.Error("that is too few")
	}
}

func checkProposedLink(t *testing.T, a *Auditor, r marc.Record, missing Finding) {
	t.Helper()
	// These ask for more than the one field: the status in 008, and the other partners of a merger.
	further := []string{"link-status-current", "link-merger-incomplete"}
	for _, f := range a.Check(applyEdits(r, missing.Edits)) {
		if f.Field == missing.Fix && !slices.Contains(further, f.Rule) {
			t.Errorf("%q gets %s", missing.Fix, f.Rule)
		}
	}
}

// BenchmarkCatalogue times the two halves of the rules that compare records, on one core, over all GPO records.
func BenchmarkCatalogue(b *testing.B) {
	records := ReadRealSet(b, "us-gpo.mrc.xz")
	a, err := New(Settings{})
	if err != nil {
		b.Fatal(err)
	}
	var collecting, finishing time.Duration
	for b.Loop() {
		c, checker := a.newComparisons(true), a.newChecker()
		collector := c.newCollector()
		for i, r := range records {
			o := checker.check(r, "")
			if o.notChecked != "" {
				continue
			}
			label, start := rule.Label{Key: int64(i + 1), ID: r.ControlNumber(), Applicable: o.applicable}, time.Now()
			if err := collector.add(&label, &checker.current.Record); err != nil {
				b.Fatal(err)
			}
			collecting += time.Since(start)
		}
		start := time.Now()
		err := c.compare(context.Background(), func(*rule.Kept, findings, []int64) error { return nil })
		finishing += time.Since(start)
		if err := errors.Join(err, c.close()); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(collecting.Nanoseconds())/float64(b.N*len(records)), "collect-ns/record")
	b.ReportMetric(finishing.Seconds()*1000/float64(b.N), "finish-ms")
}
