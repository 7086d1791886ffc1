package pipeline

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/terminal/listing"
	"github.com/marcaudit/marcaudit/marc"
	"github.com/marcaudit/marcaudit/report"
)

// dumpedCatalogue is a catalogue that a test edits, and that reaches the pipeline as a dump.
type dumpedCatalogue struct {
	t   *testing.T
	dir string
	now time.Time
	// top and tables are the configuration before and after the source.
	top, tables string
	records     map[string]marc.Record
}

func newDumpedCatalogue(t *testing.T) *dumpedCatalogue {
	c := &dumpedCatalogue{t: t, dir: t.TempDir(), now: time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC), records: map[string]marc.Record{}}
	// Enough sound records that deleting one stays under the guard against mass deletion.
	for i := range 30 {
		c.book(fmt.Sprint("sound", i), "ZZZ")
	}
	return c
}

func (c *dumpedCatalogue) book(id, creator string, lines ...string) {
	c.put("00000nam a2200000 i 4500", id, creator, "s2020    ", append([]string{"245 00 $aBook " + id}, lines...))
}

func (c *dumpedCatalogue) serial(id, creator, years string, lines ...string) {
	c.put("00000nas a2200000 i 4500", id, creator, years, lines)
}

func (c *dumpedCatalogue) put(leader, id, creator, years string, lines []string) {
	c.t.Helper()
	lines = append(lines, "001 "+id, "003 XX", "005 20250101000000.0", "008 200101"+years+"xxu"+strings.Repeat(" ", 17)+"eng d", "040 ## $a"+creator)
	slices.SortStableFunc(lines, func(a, b string) int { return strings.Compare(a[:3], b[:3]) })
	var fields []marc.Field
	for _, line := range lines {
		f, err := marc.ParseField(line)
		c.must(err)
		fields = append(fields, f)
	}
	c.records[id] = marc.NewRecord(leader, fields...)
}

func (c *dumpedCatalogue) must(err error) {
	c.t.Helper()
	if err != nil {
		c.t.Fatal(err)
	}
}

// with opens the pipeline afresh, as each command does.
func (c *dumpedCatalogue) with(work func(*Pipeline)) {
	c.t.Helper()
	text := c.top + "\n[[source]]\nname = 'union'\nprotocol = 'file'\nurl = 'dump.xml'\nrecord_url = 'https://catalogue.example/{id}'\n" + c.tables
	settings, err := config.Parse(filepath.Join(c.dir, "marcaudit.toml"), []byte(text))
	c.must(err)
	p, err := Open(c.t.Context(), settings, Options{Now: func() time.Time { return c.now }})
	c.must(err)
	defer func() { c.must(p.Close()) }()
	work(p)
}

// audit harvests the catalogue as it is now, a day later than the last time, and audits it.
func (c *dumpedCatalogue) audit() {
	c.t.Helper()
	var dump bytes.Buffer
	w := marc.NewWriter(&dump, marc.MARCXML)
	for _, id := range slices.Sorted(maps.Keys(c.records)) {
		c.must(w.Write(c.records[id]))
	}
	c.must(w.Close())
	c.must(os.WriteFile(filepath.Join(c.dir, "dump.xml"), dump.Bytes(), 0o600))
	c.now = c.now.AddDate(0, 0, 1)
	c.with(func(p *Pipeline) {
		c.must(p.Harvest(c.t.Context(), HarvestOptions{Full: true}))
		c.must(p.Audit(c.t.Context()))
	})
}

// shown is what a report shows, by institution.
type shown struct {
	figures  map[string]report.Figures
	findings map[string][]report.Finding
	stale    int
}

// report returns what a report shows now, and counts as one that its reader has seen.
func (c *dumpedCatalogue) report() (s shown) {
	c.t.Helper()
	ctx := c.t.Context()
	c.with(func(p *Pipeline) {
		var baseline int64
		c.must(p.store.View(ctx, func(v *store.Snapshot) (err error) {
			baseline, err = v.ReportBaseline(ctx)
			return err
		}))
		c.must(p.withResult(ctx, func(string) int64 { return baseline }, func(auditID int64, r *report.Report) error {
			s = shown{map[string]report.Figures{store.Whole: r.Whole}, map[string][]report.Finding{}, len(r.StaleWaivers)}
			for _, institution := range r.Institutions {
				s.figures[institution.Code] = institution.Figures
				for f, err := range institution.Findings {
					c.must(err)
					s.findings[institution.Code] = append(s.findings[institution.Code], f)
				}
			}
			return p.store.MarkReported(ctx, auditID, baseline)
		}))
	})
	return s
}

func (c *dumpedCatalogue) findings(filter FindingFilter) (entries []listing.Entry) {
	c.t.Helper()
	c.with(func(p *Pipeline) {
		c.must(p.Findings(c.t.Context(), filter, func(e listing.Entry) error {
			entries = append(entries, e)
			return nil
		}))
	})
	return entries
}
