package report_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/report"
)

// filesIn returns the content of every file below dir, by its path from there.
func filesIn(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[name] = contentOf(t, dir, name)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func saveFile(t *testing.T, dir, name, text string) {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o666)); err != nil {
		t.Fatal(err)
	}
}

// reportOn has one rule, which keeps the folder small.
func reportOn(codes ...string) report.Report {
	var all []report.Institution
	for _, code := range codes {
		all = append(all, library(code, "", 100, faults(code, errorRule, len(codes))))
	}
	r := catalogueOf(all...)
	r.Rules = append(r.Rules[:0:0], ruleNamed(errorRule))
	return r
}

func TestReportReplacesOnlyItsOwnFiles(t *testing.T) {
	dir := folderOf(t, reportOn("A", "B"))
	saveFile(t, dir, "notes.txt", "mine")
	saveFile(t, dir, "institutions/B-old.html", "mine")
	saveFile(t, dir, ".marcaudit-staging-123/new/index.html", "left by a killed run")
	if err := writerOf(t, reportOn("A")).Folder(t.Context(), dir); err != nil {
		t.Fatal(err)
	}
	want := []string{".marcaudit-files", "index.html", "institutions/A.csv", "institutions/A.html", "institutions/A.xlsx",
		"institutions/B-old.html", "notes.txt", "rules/series-indicator.html", "summary.json"}
	if got := slices.Sorted(maps.Keys(filesIn(t, dir))); !slices.Equal(got, want) {
		t.Errorf("the folder holds %q", got)
	}
	if got := summaryIn(t, dir).Records; got != 100 {
		t.Errorf("summary.json counts %d records", got)
	}
}

func TestFailureLeavesTheLastReportWhole(t *testing.T) {
	for want, spoil := range map[string]func(r *report.Report, dir string, cancel context.CancelFunc){
		"the database is gone": func(r *report.Report, _ string, _ context.CancelFunc) {
			r.Institutions[1].Findings = func(yield func(report.Finding, error) bool) {
				yield(report.Finding{}, errors.New("the database is gone"))
			}
		},
		"context canceled": func(r *report.Report, _ string, cancel context.CancelFunc) {
			r.Institutions[2].Findings = func(func(report.Finding, error) bool) { cancel() }
		},
		"C.html is in the way": func(_ *report.Report, dir string, _ context.CancelFunc) {
			saveFile(t, dir, "institutions/C.html", "mine")
		},
		// As when Windows refuses to replace an open file, after others have been replaced.
		"index.html cannot be replaced": func(_ *report.Report, dir string, _ context.CancelFunc) {
			if err := os.Remove(filepath.Join(dir, "index.html")); err != nil {
				t.Fatal(err)
			}
			saveFile(t, dir, "index.html/mine", "mine")
		},
	} {
		dir, next := folderOf(t, reportOn("A", "B")), reportOn("A", "B", "C")
		ctx, cancel := context.WithCancel(t.Context())
		spoil(&next, dir, cancel)
		before := filesIn(t, dir)
		if err := writerOf(t, next).Folder(ctx, dir); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
		if !maps.Equal(before, filesIn(t, dir)) {
			t.Errorf("after %q the folder has changed", want)
		}
		cancel()
	}
}

func TestEditedManifestRemovesNothingOutside(t *testing.T) {
	parent := t.TempDir()
	saveFile(t, parent, "marcaudit.db", "records")
	saveFile(t, parent, "reports/.marcaudit-files", "../marcaudit.db\n"+filepath.Join(parent, "marcaudit.db"))
	if err := writerOf(t, reportOn("A")).Folder(t.Context(), filepath.Join(parent, "reports")); err != nil {
		t.Fatal(err)
	}
	if contentOf(t, parent, "marcaudit.db") != "records" {
		t.Error("the file has changed")
	}
}

func TestBundleHoldsOneLibrary(t *testing.T) {
	r, dir := reportOn("A", "B"), t.TempDir()
	if err := writerOf(t, r).Bundle(t.Context(), dir, r.Institutions[1]); err != nil {
		t.Fatal(err)
	}
	files := filesIn(t, dir)
	if got := slices.Sorted(maps.Keys(files)); !slices.Equal(got, []string{".marcaudit-files", "B.csv", "B.html", "B.xlsx"}) {
		t.Errorf("the folder holds %q", got)
	}
	parseHTML(t, files["B.html"]).want(t, `//a[@class="button"]/@href`, "B.xlsx | B.csv")
}

func BenchmarkFolder(b *testing.B) {
	const libraries, findingsEach = 20, 1000
	w, dir := writerOf(b, manyLibraries(libraries, findingsEach)), b.TempDir()
	for b.Loop() {
		if err := w.Folder(b.Context(), dir); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.N*libraries*findingsEach)/b.Elapsed().Seconds(), "findings/s")
}
