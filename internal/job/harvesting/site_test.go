package harvesting_test

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/harvesting"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/wiring"
	"github.com/marcaudit/marcaudit/marc"
)

// today is the clock of every test until it moves it.
var today = time.Date(2026, 6, 15, 2, 0, 0, 0, time.UTC)

type options = harvesting.Options

// site is an installation with a source named union.
type site struct {
	t   testing.TB
	dir string
	now time.Time
	log bytes.Buffer
}

func newSite(t testing.TB, protocol, url string, keys ...string) *site {
	s := &site{t: t, dir: t.TempDir(), now: today}
	s.configure(protocol, url, keys...)
	return s
}

// sourceTable takes the pauses out, unless keys set them.
func sourceTable(name, protocol, url string, keys ...string) string {
	text := fmt.Sprintf("[[source]]\nname = %q\nprotocol = %q\nurl = %q\n", name, protocol, url)
	for key, value := range map[string]string{"delay": `"0s"`, "retry_wait": `"1ms"`} {
		if !slices.ContainsFunc(keys, func(line string) bool { return strings.HasPrefix(line, key) }) {
			text += key + " = " + value + "\n"
		}
	}
	return text + strings.Join(keys, "\n") + "\n"
}

func (s *site) configure(protocol, url string, keys ...string) {
	s.write(config.DefaultFile, []byte(sourceTable("union", protocol, url, keys...)))
}

func (s *site) write(name string, content []byte) string {
	s.t.Helper()
	path := filepath.Join(s.dir, name)
	must(s.t, os.WriteFile(path, content, 0o600))
	return path
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (s *site) with(use func(*wiring.Jobs) error) error {
	s.t.Helper()
	c, err := config.Load(filepath.Join(s.dir, config.DefaultFile))
	must(s.t, err)
	s.log.Reset()
	jobs, err := wiring.Open(context.Background(), c, wiring.Options{
		Log: slog.New(slog.NewTextHandler(&s.log, nil)), Now: func() time.Time { return s.now },
	})
	must(s.t, err)
	defer jobs.Close()
	return use(jobs)
}

func (s *site) harvest(o options) error {
	s.t.Helper()
	return s.harvestUntil(context.Background(), o)
}

func (s *site) harvestUntil(ctx context.Context, o options) error {
	s.t.Helper()
	return s.with(func(jobs *wiring.Jobs) error { return jobs.Harvest.Run(ctx, o) })
}

// stored returns a source's row, and its records.
func (s *site) stored(name string) (source store.Source, records []store.StoredRecord) {
	s.t.Helper()
	ctx := context.Background()
	db, err := store.Open(ctx, filepath.Join(s.dir, "marcaudit.db"), store.Options{})
	must(s.t, err)
	defer db.Close()
	source, err = db.Source(ctx, name)
	must(s.t, err)
	must(s.t, db.View(ctx, func(v *store.Snapshot) error {
		for record, err := range v.Records(ctx, source.ID) {
			must(s.t, err)
			records = append(records, record)
		}
		return nil
	}))
	if source.Records != len(records) {
		s.t.Fatalf("the source counts %d records and has %d", source.Records, len(records))
	}
	return source, records
}

func (s *site) source() store.Source {
	s.t.Helper()
	source, _ := s.stored("union")
	return source
}

// difference is "" if the site holds exactly these records, field for field.
func (s *site) difference(want []marc.Record) string {
	s.t.Helper()
	_, stored := s.stored("union")
	surplus := map[string]int{}
	for _, record := range stored {
		surplus[content(record.Record)]++
	}
	for _, record := range want {
		surplus[content(record)]--
	}
	maps.DeleteFunc(surplus, func(_ string, n int) bool { return n == 0 })
	for text, n := range surplus {
		return fmt.Sprintf("%d records are stored and %d wanted; %d differ, such as this one (%+d):\n%s", len(stored), len(want), len(surplus), n, text)
	}
	return ""
}

// content leaves out of the leader only what depends on the form of a record.
func content(record marc.Record) string {
	leader := record.Leader()
	if len(leader) == 24 {
		leader = leader[5:9] + leader[10:12] + leader[17:]
	}
	lines := []string{leader}
	for field := range record.Fields() {
		lines = append(lines, field.String())
	}
	return strings.Join(lines, "\n")
}

func (s *site) wantRecords(want []marc.Record) {
	s.t.Helper()
	if difference := s.difference(want); difference != "" {
		s.t.Fatalf("%s\nlog:\n%s", difference, &s.log)
	}
}

// wantComplete harvests, and demands an exact copy.
func (s *site) wantComplete(o options, want []marc.Record) {
	s.t.Helper()
	if err := s.harvest(o); err != nil {
		s.t.Fatalf("%v\nlog:\n%s", err, &s.log)
	}
	if state := s.source().State; state != store.StateComplete {
		s.t.Fatalf("the state is %s", state)
	}
	s.wantRecords(want)
}

// wantUnfinished harvests, and demands exit status 3, the state, and words in both the error and the status.
func (s *site) wantUnfinished(o options, state string, words ...string) {
	s.t.Helper()
	err := s.harvest(o)
	source := s.source()
	if !job.IsUnfinished(err) || source.State != state {
		s.t.Fatalf("the state is %s, not %s, with the error %v\nlog:\n%s", source.State, state, err, &s.log)
	}
	wantWords(s.t, err.Error(), append(words, "source union")...)
	wantWords(s.t, source.Failure, words...)
}

func wantWords(t testing.TB, text string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("%q is not in: %s", word, text)
		}
	}
}

const leader = "00000nam a2200000 i 4500"

// book is a record with a number. Fields given replace those of the same tag.
func book(number string, fields ...string) marc.Record {
	byTag := map[string]string{}
	for _, line := range append([]string{"001 " + number, "005 20240101120000.0", "040 ## $aAAA001", "245 00 $aTitle " + number}, fields...) {
		byTag[line[:3]] = line
	}
	var parsed []marc.Field
	for _, tag := range slices.Sorted(maps.Keys(byTag)) {
		if byTag[tag] == tag+" " {
			continue
		}
		field, err := marc.ParseField(byTag[tag])
		if err != nil {
			panic(err)
		}
		parsed = append(parsed, field)
	}
	return marc.NewRecord(leader, parsed...)
}

func books(count int) []marc.Record {
	records := make([]marc.Record, count)
	for i := range records {
		records[i] = book(fmt.Sprintf("%09d", i+1))
	}
	return records
}

// edited is the record as a cataloguer leaves it at that time.
func edited(record marc.Record, at time.Time) marc.Record {
	return book(record.ControlNumber(), "005 "+at.Format("20060102150405.0"), "245 00 $a"+record.Field("245").Subfield('a')+", revised")
}

func deleted(record marc.Record) marc.Record {
	return marc.NewRecord("00000dam a2200000 i 4500", slices.Collect(record.Fields())...)
}

func encode(t testing.TB, format marc.Format, records ...marc.Record) []byte {
	var out bytes.Buffer
	writer := marc.NewWriter(&out, format)
	for _, record := range records {
		must(t, writer.Write(record))
	}
	must(t, writer.Close())
	return out.Bytes()
}
