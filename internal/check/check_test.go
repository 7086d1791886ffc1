package check

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/input"
	"github.com/marcaudit/marcaudit/internal/terminal/listing"
	"github.com/marcaudit/marcaudit/internal/testenv"
	"github.com/marcaudit/marcaudit/marc"
)

const (
	book      = "00000nam a2200000 i 4500"
	authority = "00000nz  a2200000n  4500"
	deleted   = "00000dam a2200000 i 4500"
	labelled  = "020 ## $aISBN 9780306406157"
)

func record(t *testing.T, leader string, lines ...string) marc.Record {
	t.Helper()
	var fields []marc.Field
	for _, line := range lines {
		field, err := marc.ParseField(line)
		if err != nil {
			t.Fatal(err)
		}
		fields = append(fields, field)
	}
	return marc.NewRecord(leader, fields...)
}

func encoded(t *testing.T, format marc.Format, records ...marc.Record) []byte {
	t.Helper()
	var out bytes.Buffer
	writer := marc.NewWriter(&out, format)
	for _, r := range records {
		if err := writer.Write(r); err != nil {
			t.Fatal(err)
		}
	}
	if err := writer.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

// trial is a job on one file named "in" in the working folder, and what it says.
type trial struct {
	Job
	records, notes []string
}

func newTrial(t *testing.T, content []byte) *trial {
	t.Helper()
	t.Chdir(t.TempDir())
	auditor, err := audit.New(audit.Settings{})
	if err := errors.Join(err, os.WriteFile("in", content, 0o644)); err != nil {
		t.Fatal(err)
	}
	tr := &trial{}
	tr.Job = Job{
		Inputs: []string{"in"}, Auditor: auditor, Progress: func(int) {},
		Found: func(e listing.Entry) error { tr.records = append(tr.records, e.Record); return nil },
		Note:  func(line string) { tr.notes = append(tr.notes, line) },
	}
	return tr
}

func (tr *trial) run(t *testing.T) Outcome {
	t.Helper()
	outcome, err := tr.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return outcome
}

func (tr *trial) expectNote(t *testing.T, start string) {
	t.Helper()
	if !slices.ContainsFunc(tr.notes, func(note string) bool { return strings.HasPrefix(note, start) }) {
		t.Errorf("no note starts with %q: %q", start, tr.notes)
	}
}

func TestRecordsThatAreNotCheckedAsTheyCameAreNamed(t *testing.T) {
	iso := func(leader, id string) []byte {
		return encoded(t, marc.ISO2709, record(t, leader, "001 "+id, labelled))
	}
	wrongLength, ruined := iso(book, "b"), iso(book, "c")
	copy(wrongLength, "00999")
	copy(ruined[24:], strings.Repeat("?", 25))
	tr := newTrial(t, slices.Concat(iso(book, "a"), wrongLength, ruined, iso(deleted, "d"), iso(authority, "e"), iso(book, "f")))
	outcome := tr.run(t)
	if got, want := outcome.String(), "3 records checked, 1 unreadable, 2 not checked"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if !slices.Equal(tr.records, []string{"a", "b", "f"}) {
		t.Errorf("findings are for %q", tr.records)
	}
	tr.expectNote(t, "in: record 2 (001 b): repaired: ")
	tr.expectNote(t, "in: record 3 (byte ")
	tr.expectNote(t, "in: record 4 (001 d): not checked: it is marked as deleted")
	tr.expectNote(t, "in: record 5 (001 e): not checked: ")
}

func TestRepeatsAreSummarisedUnlessAllAreAskedFor(t *testing.T) {
	var records []marc.Record
	for i := range namedRepeats + 15 {
		records = append(records, record(t, deleted, fmt.Sprint("001 ", i)))
	}
	tr := newTrial(t, encoded(t, marc.MARCXML, records...))
	tr.run(t)
	tr.expectNote(t, "and 15 more like this")
	if len(tr.notes) != namedRepeats+1 {
		t.Errorf("%d notes", len(tr.notes))
	}
	tr.notes, tr.Verbose = nil, true
	tr.run(t)
	if len(tr.notes) != len(records) {
		t.Errorf("%d notes for %d records", len(tr.notes), len(records))
	}
}

func TestAPackedFileThatIsCutShortGivesItsWholeRecords(t *testing.T) {
	whole := encoded(t, marc.ISO2709, record(t, book, "001 a", labelled), record(t, book, "001 b", labelled))
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, err := packer.Write(whole[:len(whole)-9])
	if err := errors.Join(err, packer.Flush()); err != nil {
		t.Fatal(err)
	}
	tr := newTrial(t, packed.Bytes())
	if outcome := tr.run(t); outcome.Checked != 1 || outcome.Unreadable != 1 || outcome.BadFiles != nil {
		t.Errorf("%+v", outcome)
	}
	tr.expectNote(t, "in: the input is cut short")
}

func TestAFixThatTheFormCannotHoldIsNamedAndCostsNoOther(t *testing.T) {
	tooLong := record(t, book, "001 long", labelled, "500 ## $a"+strings.Repeat("x", 10_000))
	tr := newTrial(t, encoded(t, marc.MARCXML, tooLong, record(t, book, "001 short", labelled)))
	tr.Fix = "out.mrc"
	if outcome := tr.run(t); outcome.Corrected != 1 || outcome.Unwritten != 1 {
		t.Errorf("%+v", outcome)
	}
	tr.expectNote(t, "in: record 1 (001 long): corrected, but left out of out.mrc: ")
	written, err := os.ReadFile("out.mrc")
	if want := encoded(t, marc.ISO2709, record(t, book, "001 short", "020 ## $a9780306406157")); err != nil || !bytes.Equal(written, want) {
		t.Errorf("out.mrc holds %q, %v", written, err)
	}
}

func TestAnInterruptedCheckLeavesEarlierFixesAsTheyWere(t *testing.T) {
	tr := newTrial(t, encoded(t, marc.ISO2709, record(t, book, "001 a", labelled)))
	tr.Fix = "out.mrc"
	if err := os.WriteFile(tr.Fix, []byte("earlier"), 0o644); err != nil {
		t.Fatal(err)
	}
	tr.Found = func(listing.Entry) error { return context.Canceled }
	if _, err := tr.Run(t.Context()); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	content, _ := os.ReadFile(tr.Fix)
	if files, _ := filepath.Glob("*"); string(content) != "earlier" || len(files) != 2 {
		t.Errorf("out.mrc holds %q, and the folder %q", content, files)
	}
}

func TestFixesDoNotReplaceAnInputUnderAnotherName(t *testing.T) {
	tr := newTrial(t, encoded(t, marc.ISO2709, record(t, book, "001 a", labelled)))
	tr.Fix = "link.mrc"
	if os.Symlink("in", tr.Fix) != nil {
		t.Skip("this system makes no symbolic links")
	}
	if _, err := tr.Run(t.Context()); err == nil || !strings.Contains(err.Error(), "is being checked") {
		t.Errorf("got %v", err)
	}
}

func BenchmarkCheck(b *testing.B) {
	path := filepath.Join(b.TempDir(), "gpo.mrc")
	packed, err := input.Open(testenv.Data(b, "us-gpo.mrc.xz"))
	if err != nil {
		b.Fatal(err)
	}
	defer packed.Close()
	records, readErr := io.ReadAll(packed)
	auditor, err := audit.New(audit.Settings{})
	if err := errors.Join(readErr, err, os.WriteFile(path, records, 0o644)); err != nil {
		b.Fatal(err)
	}
	b.SetBytes(int64(len(records)))
	job := Job{
		Inputs: []string{path}, Auditor: auditor,
		Found: func(listing.Entry) error { return nil }, Note: func(string) {}, Progress: func(int) {},
	}
	for b.Loop() {
		if _, err := job.Run(b.Context()); err != nil {
			b.Fatal(err)
		}
	}
}

func TestEachFileOfAnArchiveIsCheckedUnderItsName(t *testing.T) {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for name, content := range map[string][]byte{
		"README.txt": []byte("Our export"), "a.mrc": encoded(t, marc.ISO2709, record(t, book, labelled)),
		"b.dat": []byte("Not MARC"), "c.xml": encoded(t, marc.MARCXML, record(t, book, "001 c", labelled)),
	} {
		member, err := archive.Create(name)
		if err == nil {
			_, err = member.Write(content)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	tr := newTrial(t, packed.Bytes())
	tr.Fix = "out.xml"
	outcome := tr.run(t)
	tr.expectNote(t, "in/README.txt: passed over: ")
	if !slices.Equal(tr.records, []string{"in/a.mrc#1", "c"}) || outcome.Corrected != 2 {
		t.Errorf("findings are for %q, and %d records were corrected", tr.records, outcome.Corrected)
	}
	if len(outcome.BadFiles) != 1 || !strings.HasPrefix(outcome.BadFiles[0].Error(), "in/b.dat: not MARC") {
		t.Errorf("the bad files are %v", outcome.BadFiles)
	}
}
