package audit

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/marcaudit/marcaudit/audit/internal/casefile"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/marc"
)

// fataler is what *testing.T, *testing.B and *rapid.T have in common.
type fataler interface {
	Helper()
	Fatalf(format string, args ...any)
}

// wholeAudit is all that an audit said, by record ID.
type wholeAudit struct {
	findings map[string][]Finding
	serials  []Serial
	links    Coverage
}

func auditWhole(t fataler, s Settings, complete bool, records []marc.Record) wholeAudit {
	t.Helper()
	s.Now = time.Date(2026, 6, 1, 0, 0, 0, 0, time.UTC)
	a, err := New(s)
	if err != nil {
		t.Fatalf("%v", err)
	}
	w := wholeAudit{findings: map[string][]Finding{}}
	summary, err := a.Run(context.Background(), Catalogue{
		Records: numberedInputs(records), Complete: complete,
		Found: func(r Result) error {
			for _, charge := range r.Findings {
				w.findings[r.ID] = append(w.findings[r.ID], charge.Finding)
			}
			return nil
		},
		Linked: func(s Serial) error { w.serials = append(w.serials, s); return nil },
	})
	if err != nil {
		t.Fatalf("%v", err)
	}
	w.links = summary.Links
	return w
}

func numberedInputs(records []marc.Record) func(func(Input, error) bool) {
	return func(yield func(Input, error) bool) {
		for i, r := range records {
			if !yield(Input{Key: int64(i + 1), ID: r.ControlNumber(), Record: r}, nil) {
				return
			}
		}
	}
}

// said returns "ID:RULE" once for each record and rule whose findings pass the test.
func (w wholeAudit) said(keep func(Finding) bool) (list []string) {
	for id, findings := range w.findings {
		for _, f := range findings {
			if keep(f) {
				list = append(list, id+":"+f.Rule)
			}
		}
	}
	slices.Sort(list)
	return slices.Compact(list)
}

var builtIn = Rules()

func comparesRecords(f Finding) bool {
	return slices.ContainsFunc(builtIn, func(r Rule) bool { return r.ID == f.Rule && r.Across })
}

func writtenRecords(t fataler, profile, text string) []marc.Record {
	t.Helper()
	records, err := casefile.Records(text, profile)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return records
}

// AllCases returns the cases in the folders of all families.
func AllCases(t testing.TB) []casefile.Case {
	t.Helper()
	cases, err := casefile.Load(os.DirFS(filepath.Join("internal", "rules")))
	if err != nil || len(cases) == 0 {
		t.Fatalf("%d cases: %v", len(cases), err)
	}
	return cases
}

// The records of a case are audited together, and must get just the findings that it lists.
// A case of several records need not list a notice that one of them would also get alone.
func TestCases(t *testing.T) {
	for _, c := range AllCases(t) {
		t.Run(c.Name, func(t *testing.T) {
			w := auditWhole(t, Settings{Profile: c.Profile, WholeRecord: c.WholeRecord}, true, c.Records)
			counts := func(f Finding) bool {
				isListed := slices.ContainsFunc(c.Want, func(want string) bool { return strings.HasSuffix(want, ":"+f.Rule) })
				return len(c.Records) == 1 || isListed || f.Severity != Notice || comparesRecords(f) || f.Related != nil
			}
			if got := w.said(counts); !slices.Equal(got, c.Want) {
				t.Errorf("%s: got %v, want %v", c.Path, got, c.Want)
			}
			for _, fix := range c.Fixes {
				if w.said(func(f Finding) bool { return f.Fix == norm.NFC.String(fix) }) == nil {
					t.Errorf("%s: nothing proposes %q among %+v", c.Path, fix, w.findings)
				}
			}
			for _, findings := range w.findings {
				for _, f := range findings {
					CheckWording(t, f)
				}
			}
			checkProposals(t, c.Profile, c.Records, w)
		})
	}
}

func TestEveryRuleHasACaseInItsFamilysFolder(t *testing.T) {
	fires := map[string]bool{}
	for _, c := range AllCases(t) {
		family, _, _ := strings.Cut(c.Path, "/")
		for _, want := range c.Want {
			_, id, _ := strings.Cut(want, ":")
			fires[family+"/"+id] = true
		}
	}
	for _, r := range builtIn {
		if !fires[string(r.Family)+"/"+r.ID] {
			t.Errorf("no case in internal/rules/%s gives %s", r.Family, r.ID)
		}
	}
}

// CheckWording fails where a finding cannot be shown in full in every language.
func CheckWording(t interface{ Errorf(string, ...any) }, f Finding) {
	for _, language := range message.Languages {
		if text := f.Message.Text(language); text == "" || strings.Contains(text, message.Missing) || strings.Contains(text, "<no value>") {
			t.Errorf("%s in %s: %q", f.Rule, language, text)
		}
	}
	inField := 0 <= f.Span.Start && f.Span.Start < f.Span.End && f.Span.End <= len([]rune(f.Field))
	if f.Field != "" && !inField {
		t.Errorf("%s: span %v is not in %q", f.Rule, f.Span, f.Field)
	}
}

// checkProposals makes each proposed edit, and demands that its finding goes and that the new field has none.
func checkProposals(t *testing.T, profile string, records []marc.Record, before wholeAudit) {
	t.Helper()
	for i, r := range records {
		for _, f := range before.findings[r.ControlNumber()] {
			if f.Related == nil || f.Fix == "" {
				continue
			}
			mended := slices.Clone(records)
			mended[i] = applyEdits(r, f.Edits)
			for _, after := range auditWhole(t, Settings{Profile: profile}, true, mended).findings[r.ControlNumber()] {
				if after.ID == f.ID || after.Field == f.Fix && after.Severity != Notice {
					t.Errorf("after %q, %s says %s", f.Fix, r.ControlNumber(), after.Rule)
				}
			}
		}
	}
}

func TestExamplesOfCatalogueRules(t *testing.T) {
	for _, r := range slices.DeleteFunc(Rules(), func(r Rule) bool { return !r.Across }) {
		t.Run(r.ID, func(t *testing.T) {
			profile := append(slices.Clone(r.Profiles), "marc21")[0]
			settings := Settings{Profile: profile, WholeRecord: r.WholeRecord}
			if got := auditWhole(t, settings, true, writtenRecords(t, profile, r.Right)); len(got.findings) > 0 {
				t.Errorf("the right example gets %+v", got.findings)
			}
			wrong := writtenRecords(t, profile, r.Wrong)
			w := auditWhole(t, settings, true, wrong)
			if len(w.findings) == 0 {
				t.Error("the wrong example gets no finding")
			}
			for id, findings := range w.findings {
				for _, f := range findings {
					if f.Rule != r.ID || (f.Fix != "") != (r.Fix != NoFix) || f.Safe {
						t.Errorf("%s gets %+v", id, f)
					}
					CheckWording(t, f)
					checkNamesOtherRecord(t, r, f)
				}
			}
			checkProposals(t, profile, wrong, w)
		})
	}
}

func checkNamesOtherRecord(t *testing.T, r Rule, f Finding) {
	t.Helper()
	if r.ID == "link-self" || r.ID == "link-return-title" {
		return
	}
	if f.Related == nil || !slices.Equal(f.Related.Institutions, []string{"AAA001"}) {
		t.Fatalf("the other record is %+v", f.Related)
	}
	for _, language := range message.Languages {
		if text := f.Message.Text(language); !strings.Contains(text, f.Related.Record+", AAA001") {
			t.Errorf("%s does not name the other record and its institution: %s", language, text)
		}
	}
}
