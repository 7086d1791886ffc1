package audit

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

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

func comparesRecords(f Finding) bool {
	return slices.ContainsFunc(builtInRules, func(r Rule) bool { return r.ID == f.Rule && r.Across })
}

func writtenRecords(t fataler, profile, text string) []marc.Record {
	t.Helper()
	records, err := casefile.Records(text, profile)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return records
}

func eachCatalogueCase(t *testing.T, test func(*testing.T, casefile.Case)) {
	t.Helper()
	for _, name := range []string{"catalogue.txt", "catalogue-edges.txt"} {
		text, err := os.ReadFile(filepath.Join("testdata", "cases", name))
		if err != nil {
			t.Fatal(err)
		}
		cases, err := casefile.Cases(string(text))
		if err != nil || len(cases) == 0 {
			t.Fatalf("%s has %d cases: %v", name, len(cases), err)
		}
		for _, c := range cases {
			t.Run(c.Name, func(t *testing.T) { test(t, c) })
		}
	}
}

func TestCatalogueCases(t *testing.T) {
	eachCatalogueCase(t, func(t *testing.T, c casefile.Case) {
		w := auditWhole(t, Settings{Profile: c.Profile}, true, c.Records)
		if got := w.said(func(f Finding) bool { return f.Severity != Notice || comparesRecords(f) || f.Related != nil }); !slices.Equal(got, c.Want) {
			t.Errorf("got %v, want %v", got, c.Want)
		}
		for _, fix := range c.Fixes {
			if w.said(func(f Finding) bool { return f.Fix == fix }) == nil {
				t.Errorf("nothing proposes %q among %+v", fix, w.findings)
			}
		}
		checkProposals(t, c.Profile, c.Records, w)
	})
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
			mended[i] = withEdit(r, f.Edits[0])
			for _, after := range auditWhole(t, Settings{Profile: profile}, true, mended).findings[r.ControlNumber()] {
				if after.ID == f.ID || after.Field == f.Fix && after.Severity != Notice {
					t.Errorf("after %q, %s says %s", f.Fix, r.ControlNumber(), after.Rule)
				}
			}
		}
	}
}

func withEdit(r marc.Record, edit Edit) marc.Record {
	if edit.Action != Add {
		return applyEdits(r, []Edit{edit})
	}
	return marc.NewRecord(r.Leader(), append(slices.Collect(r.Fields()), replacement(marc.Field{}, edit))...)
}

func TestExamplesOfCatalogueRules(t *testing.T) {
	for _, r := range slices.DeleteFunc(Rules(), func(r Rule) bool { return !r.Across }) {
		t.Run(r.ID, func(t *testing.T) {
			if got := auditWhole(t, Settings{}, true, writtenRecords(t, "", r.Right)); len(got.findings) > 0 {
				t.Errorf("the right example gets %+v", got.findings)
			}
			wrong := writtenRecords(t, "", r.Wrong)
			w := auditWhole(t, Settings{}, true, wrong)
			if len(w.findings) == 0 {
				t.Error("the wrong example gets no finding")
			}
			for id, findings := range w.findings {
				for _, f := range findings {
					if f.Rule != r.ID || (f.Fix != "") != (r.Fix != NoFix) || f.Safe {
						t.Errorf("%s gets %+v", id, f)
					}
					checkWording(t, r, f)
				}
			}
			checkProposals(t, "", wrong, w)
		})
	}
}

func checkWording(t *testing.T, r Rule, f Finding) {
	t.Helper()
	alone := r.ID == "link-self" || r.ID == "link-return-title"
	if !alone && (f.Related == nil || !slices.Equal(f.Related.Institutions, []string{"AAA001"})) {
		t.Fatalf("the other record is %+v", f.Related)
	}
	for _, language := range message.Languages {
		text := f.Message.Text(language)
		if all := r.Title(language) + r.Reason(language) + text; strings.Contains(all, message.Missing) || strings.Contains(all, "<no value>") {
			t.Errorf("%s: %s", language, all)
		}
		if !alone && !strings.Contains(text, f.Related.Record+", AAA001") {
			t.Errorf("%s does not name the other record and its institution: %s", language, text)
		}
	}
}
