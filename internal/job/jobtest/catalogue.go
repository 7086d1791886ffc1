// Package jobtest sets up installations on which the tests of several jobs run.
package jobtest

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
	"github.com/marcaudit/marcaudit/internal/job/findings"
	"github.com/marcaudit/marcaudit/internal/job/harvesting"
	"github.com/marcaudit/marcaudit/internal/terminal/listing"
	"github.com/marcaudit/marcaudit/internal/wiring"
	"github.com/marcaudit/marcaudit/marc"
)

// Catalogue is a catalogue that a test edits, and that is harvested from a file.
type Catalogue struct {
	t   *testing.T
	dir string
	Now time.Time
	// Top and Tables are the configuration before and after the source.
	Top, Tables string
	Records     map[string]marc.Record
}

// NewCatalogue returns a catalogue of thirty correct books.
func NewCatalogue(t *testing.T) *Catalogue {
	c := &Catalogue{t: t, dir: t.TempDir(), Now: time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC), Records: map[string]marc.Record{}}
	// Enough sound records that deleting one stays under the guard against mass deletion.
	for i := range 30 {
		c.Book(fmt.Sprint("sound", i), "ZZZ")
	}
	return c
}

// Book adds or replaces a book. The lines are further fields.
func (c *Catalogue) Book(id, creator string, lines ...string) {
	c.Put("00000nam a2200000 i 4500", id, creator, "s2020    ", append([]string{"245 00 $aBook " + id}, lines...))
}

// Serial adds or replaces a serial. The years are positions 06-14 of its 008.
func (c *Catalogue) Serial(id, creator, years string, lines ...string) {
	c.Put("00000nas a2200000 i 4500", id, creator, years, lines)
}

// Put adds or replaces a record of any kind.
func (c *Catalogue) Put(leader, id, creator, years string, lines []string) {
	c.t.Helper()
	lines = append(lines, "001 "+id, "003 XX", "005 20250101000000.0", "008 200101"+years+"xxu"+strings.Repeat(" ", 17)+"eng d", "040 ## $a"+creator)
	slices.SortStableFunc(lines, func(a, b string) int { return strings.Compare(a[:3], b[:3]) })
	var fields []marc.Field
	for _, line := range lines {
		f, err := marc.ParseField(line)
		c.Must(err)
		fields = append(fields, f)
	}
	c.Records[id] = marc.NewRecord(leader, fields...)
}

// Must ends the test on an error.
func (c *Catalogue) Must(err error) {
	c.t.Helper()
	if err != nil {
		c.t.Fatal(err)
	}
}

// With opens the database afresh, as each command does.
func (c *Catalogue) With(work func(*wiring.Jobs)) {
	c.t.Helper()
	text := c.Top + "\n[[source]]\nname = 'union'\nprotocol = 'file'\nurl = 'dump.xml'\nrecord_url = 'https://catalogue.example/{id}'\n" + c.Tables
	settings, err := config.Parse(filepath.Join(c.dir, "marcaudit.toml"), []byte(text))
	c.Must(err)
	jobs, err := wiring.Open(c.t.Context(), settings, wiring.Options{Now: func() time.Time { return c.Now }})
	c.Must(err)
	defer func() { c.Must(jobs.Close()) }()
	work(jobs)
}

// Audit harvests the catalogue as it is now, a day later than the last time, and audits it.
func (c *Catalogue) Audit() {
	c.t.Helper()
	var dump bytes.Buffer
	w := marc.NewWriter(&dump, marc.MARCXML)
	for _, id := range slices.Sorted(maps.Keys(c.Records)) {
		c.Must(w.Write(c.Records[id]))
	}
	c.Must(w.Close())
	c.Must(os.WriteFile(filepath.Join(c.dir, "dump.xml"), dump.Bytes(), 0o600))
	c.Now = c.Now.AddDate(0, 0, 1)
	c.With(func(jobs *wiring.Jobs) {
		c.Must(jobs.Harvest.Run(c.t.Context(), harvesting.Options{Full: true}))
		c.Must(jobs.Audit.Run(c.t.Context()))
	})
}

// Findings returns the open findings of the last audit.
func (c *Catalogue) Findings(filter findings.Filter) (entries []listing.Entry) {
	c.t.Helper()
	c.With(func(jobs *wiring.Jobs) {
		c.Must(jobs.Findings.List(c.t.Context(), filter, func(e listing.Entry) error {
			entries = append(entries, e)
			return nil
		}))
	})
	return entries
}
