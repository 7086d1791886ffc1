package store_test

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/input"
	"github.com/marcaudit/marcaudit/internal/job/findings"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/terminal/listing"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/wiring"
	"github.com/marcaudit/marcaudit/report"
)

// Each testdata/format-N.db.xz was written by the release that brought format N: by the demo, then
// (from format 2) two accepted answers and a waiver, one report sent, one left queued, and a start of
// the service. Neither it nor the format-N.txt that says what it holds may ever change.
func TestReleasedDatabasesOpenWhole(t *testing.T) {
	packed, err := filepath.Glob(filepath.Join("testdata", "format-*.db.xz"))
	if err != nil || len(packed) == 0 {
		t.Fatalf("there is no database to open: %v", err)
	}
	for _, path := range packed {
		t.Run(filepath.Base(path), func(t *testing.T) {
			r := openReleased(t, path)
			want, err := os.ReadFile(strings.TrimSuffix(path, ".db.xz") + ".txt")
			r.must(err)
			r.must(r.store.View(t.Context(), r.readRecords))
			r.readFindings()
			r.readFigures()
			r.readService()
			r.must(r.store.View(t.Context(), r.readDecisions))
			if got := r.text.String(); got != string(want) {
				t.Errorf("the database reads as\n%s\nand not as\n%s", got, want)
			}
			// It must also serve for further work.
			r.must(r.jobs.Report.Run(t.Context()))
			r.must(r.jobs.Audit.Run(t.Context()))
		})
	}
}

type released struct {
	jobs  *wiring.Jobs
	store *store.Store
	t     *testing.T
	text  strings.Builder
}

func (r *released) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func openReleased(t *testing.T, packed string) *released {
	r := &released{t: t}
	c, err := config.Parse(filepath.Join(t.TempDir(), "marcaudit.toml"),
		[]byte("[[source]]\nname = 'sample'\nprotocol = 'file'\nurl = 'sample.xml'\n[schedule]\ntimezone = 'UTC'"))
	r.must(err)
	unpacked, err := input.Open(packed)
	r.must(err)
	defer unpacked.Close()
	database, err := io.ReadAll(unpacked)
	r.must(err)
	r.must(os.WriteFile(c.Database, database, 0o600))
	r.jobs, err = wiring.Open(t.Context(), c, wiring.Options{})
	r.must(err)
	r.store = r.jobs.Audit.Store
	t.Cleanup(func() { r.must(r.jobs.Close()) })
	return r
}

func (r *released) readRecords(v *store.Snapshot) error {
	ctx := r.t.Context()
	sources, err := v.Sources(ctx)
	r.must(err)
	records, serials, inFamilies := sha256.New(), sha256.New(), 0
	for _, s := range sources {
		fmt.Fprintln(&r.text, "source", s.Name, s.State, s.Records, s.Received, s.CurrentAsOf.Unix(), s.SyncState.Watermark.Unix())
		for stored, err := range v.Records(ctx, s.ID) {
			r.must(err)
			fmt.Fprintln(records, stored.Identifier, stored.Record.Leader())
			for f := range stored.Record.Fields() {
				fmt.Fprintln(records, f)
			}
			family, _, err := v.Family(ctx, stored.ID, 500)
			r.must(err)
			inFamilies += len(family)
			if len(family) > 0 {
				own := family[0]
				fmt.Fprintln(serials, own.ID, own.Title, own.ISSN, own.Institutions, own.Began, own.Ended, own.Current)
				for _, link := range own.Links {
					fmt.Fprintln(serials, link.Tag, link.Occurrence, link.Type, link.Title, link.Target, link.Broken)
				}
			}
		}
	}
	fmt.Fprintf(&r.text, "records %x\nserials %x, %d in their families\n", records.Sum(nil), serials.Sum(nil), inFamilies)
	return nil
}

func (r *released) readFindings() {
	digest, count := sha256.New(), 0
	r.must(r.jobs.Findings.List(r.t.Context(), findings.Filter{}, func(e listing.Entry) error {
		f := e.Finding
		count++
		fmt.Fprintln(digest, e.Record, e.Title, e.Institutions, f.ID, f.Rule, f.Severity, f.Tag, f.Occurrence, f.Subfield, f.Field, f.Span, f.Fix, f.Safe)
		for _, edit := range f.Edits {
			fmt.Fprintln(digest, edit.Action, edit.Tag, edit.Occurrence, edit.Indicators, edit.Subfields)
		}
		if f.Related != nil {
			fmt.Fprintln(digest, f.Related.Record, f.Related.Title, f.Related.Institutions, f.Related.Field)
		}
		for _, language := range message.Languages {
			if text := f.Message.Text(language); text == "" || strings.Contains(text, message.Missing) || strings.Contains(text, "<no value>") {
				r.t.Errorf("the message of %s in %s is %q", f.Rule, language, text)
			}
		}
		return nil
	}))
	fmt.Fprintf(&r.text, "findings %x, %d open\n", digest.Sum(nil), count)
}

func (r *released) readFigures() {
	baselines, err := r.store.Baselines(r.t.Context())
	r.must(err)
	baseline := func(code string, _ int64) int64 { return baselines[store.MailReader(code)] }
	r.must(r.store.View(r.t.Context(), func(v *store.Snapshot) error {
		result, err := r.jobs.Report.Results.Build(r.t.Context(), v, baseline)
		r.must(err)
		fmt.Fprintln(&r.text, "audit", result.Time.Unix(), len(result.Rules), "rules, links", result.Sources[0].Links)
		for _, in := range append(result.Institutions, report.Institution{Code: "whole", Figures: result.Whole}) {
			failing := 0
			for _, count := range in.Tally.Rules {
				failing += count.Failing
			}
			fmt.Fprint(&r.text, in.Code, " since ", in.Since.Format(time.DateOnly), " open ", in.Open, " new ", in.New, " fixed ", in.Fixed,
				" deleted ", in.Closed.RecordDeleted, " failing ", failing, " trend")
			for _, point := range in.Trend {
				fmt.Fprintf(&r.text, " %d/%d", point.Tally.Checked.WithErrors, point.Tally.Checked.Applicable)
			}
			fmt.Fprintln(&r.text)
		}
		return nil
	}))
}

func (r *released) readService() {
	ctx := r.t.Context()
	jobs, err := r.store.Jobs(ctx)
	r.must(err)
	fmt.Fprintln(&r.text, "jobs", len(jobs), "report due", jobs["report"].Due.Unix())
	messages, err := r.store.Outbox(ctx)
	r.must(err)
	for _, m := range messages {
		fmt.Fprintln(&r.text, "mail", m.Topic, m.AuditID, m.Subject, m.Deliveries[0].Address, m.Deliveries[0].State)
		if len(m.WaitingFor()) > 0 {
			body, err := r.store.BeginAttempt(ctx, m.ID, time.Now())
			r.must(err)
			fmt.Fprintf(&r.text, "body %x\n", sha256.Sum256(body))
		}
	}
}

func (r *released) readDecisions(v *store.Snapshot) error {
	waivers, err := r.store.Waivers(r.t.Context())
	r.must(err)
	for _, w := range waivers {
		fmt.Fprintln(&r.text, "waiver", w.Source, w.Finding, w.Record, w.Rule, w.Institution, w.FaultyText, w.Reason, w.Who, w.At.Unix(), w.AnswerID)
	}
	answers, err := v.Answers(r.t.Context())
	for _, a := range answers {
		fmt.Fprintln(&r.text, "answer", a.ID, a.Finding, a.Institution, a.Kind, a.Comment, a.State, a.Reason, a.Who, a.Told)
	}
	return err
}
