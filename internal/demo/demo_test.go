package demo

import (
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/demo/sample"
	"github.com/marcaudit/marcaudit/internal/job/answers"
	"github.com/marcaudit/marcaudit/internal/job/findings"
	"github.com/marcaudit/marcaudit/internal/terminal/listing"
	"github.com/marcaudit/marcaudit/internal/wiring"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func storedFindings(t *testing.T, configuration string) []sample.Fault {
	t.Helper()
	jobs := must(wiring.Open(t.Context(), must(config.Load(configuration)), wiring.Options{}))
	var found []sample.Fault
	err := jobs.Findings.List(t.Context(), findings.Filter{}, func(e listing.Entry) error {
		found = append(found, sample.Fault{Record: e.Record, Rule: e.Finding.Rule})
		return nil
	})
	if err := errors.Join(err, jobs.Close()); err != nil {
		t.Fatal(err)
	}
	return found
}

func sorted(faults []sample.Fault) []sample.Fault {
	return slices.SortedFunc(slices.Values(faults), func(a, b sample.Fault) int {
		return cmp.Or(strings.Compare(a.Record, b.Record), strings.Compare(a.Rule, b.Rule))
	})
}

func without(faults, others []sample.Fault) []sample.Fault {
	return slices.DeleteFunc(slices.Clone(faults), func(f sample.Fault) bool { return slices.Contains(others, f) })
}

func TestFindingsEqualThePlantedFaults(t *testing.T) {
	dir := t.TempDir()
	var warnings strings.Builder
	var months []sample.Month
	result := must(Run(t.Context(), Options{
		Dir: dir, Today: time.Now(), Log: slog.New(slog.NewTextHandler(&warnings, &slog.HandlerOptions{Level: slog.LevelWarn})),
		Played: func(month sample.Month) {
			months = append(months, month)
			found := storedFindings(t, filepath.Join(dir, config.DefaultFile))
			if !slices.Equal(sorted(found), sorted(month.Faults)) {
				t.Errorf("month %d: not found: %v; not planted: %v", len(months), without(month.Faults, found), without(found, month.Faults))
			}
		},
	}))
	if len(months) != 6 || warnings.Len() > 0 {
		t.Fatalf("%d months were played, with the warnings %q", len(months), warnings.String())
	}

	var summary struct {
		Records      int
		Institutions []struct{ New, Fixed int }
	}
	if err := json.Unmarshal(must(os.ReadFile(filepath.Join(dir, reportFolder, "summary.json"))), &summary); err != nil {
		t.Fatal(err)
	}
	if summary.Records != len(months[5].Records) || len(summary.Institutions) != 12 {
		t.Errorf("the summary has %d records and %d institutions", summary.Records, len(summary.Institutions))
	}
	if !slices.ContainsFunc(summary.Institutions, func(i struct{ New, Fixed int }) bool { return i.New > 0 && i.Fixed > 0 }) {
		t.Error("no library has both new and fixed findings to show")
	}
	jobs := must(wiring.Open(t.Context(), must(config.Load(result.Configuration)), wiring.Options{}))
	defer jobs.Close()
	if waiting := must(jobs.Answers.List(t.Context(), answers.Filter{Undecided: true})); len(waiting) != 4 {
		t.Errorf("%d answers wait, want 4", len(waiting))
	}
	if page := must(os.ReadFile(filepath.Join(result.Mail, "FEN002.mail.html"))); !strings.Contains(string(page), "“Right”: rejected") {
		t.Error("FEN002 is not told the outcome of its answer")
	}
	if previews := must(filepath.Glob(filepath.Join(result.Mail, "*.eml"))); len(previews) != 13 {
		t.Errorf("%d previews for 12 libraries and the team", len(previews))
	}
}

func TestOnlyOneDemoHasAFolderAtATime(t *testing.T) {
	dir := t.TempDir()
	release := must(claim(dir, []byte("first")))
	if _, err := claim(dir, []byte("second")); err == nil || !strings.Contains(err.Error(), "another demo is running") {
		t.Errorf("got %v", err)
	}
	release()
	must(claim(dir, []byte("third")))()
}

func TestTheServerAnswersWhatItCannotDoWithADiagnostic(t *testing.T) {
	s := must(startServer())
	defer s.close()
	for query, want := range map[string]string{"dc.title=x": "diagnostic/1/48", allRecords + "&startRecord=9": "diagnostic/1/61"} {
		response, err := http.Get(s.url + "?query=" + query)
		if err != nil {
			t.Fatal(err)
		}
		if body := string(must(io.ReadAll(response.Body))); !strings.Contains(body, want) {
			t.Errorf("%s gives %s", query, body)
		}
		response.Body.Close()
	}
}
