package report

import (
	"cmp"
	"encoding/json"
	"io"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/audit"
)

// summary is summary.json. Scripts depend on its keys.
type summary struct {
	Period period `json:"period"`
	summaryFigures
	Median        *summaryMedian       `json:"median,omitempty"`
	Sources       []summarySource      `json:"sources"`
	UnlistedCodes map[string]int       `json:"unlisted_codes,omitempty"`
	Institutions  []summaryInstitution `json:"institutions"`
	Disputes      map[string]Disputes  `json:"disputes"`
}

type period struct {
	From time.Time `json:"from,omitzero"`
	To   time.Time `json:"to"`
}

type summaryMedian struct {
	ErrorRate   float64 `json:"error_rate"`
	WarningRate float64 `json:"warning_rate"`
}

type summaryFigures struct {
	Records      int                          `json:"records"`
	Checked      int                          `json:"checked"`
	WithErrors   int                          `json:"with_errors"`
	WithWarnings int                          `json:"with_warnings"`
	Open         int                          `json:"open"`
	New          int                          `json:"new"`
	Fixed        int                          `json:"fixed"`
	Closed       Closed                       `json:"closed"`
	RulesChanged bool                         `json:"rules_changed"`
	Recent       audit.Rates                  `json:"recent"`
	Families     map[audit.Family]audit.Rates `json:"families"`
	Across       audit.Rates                  `json:"across"`
	Rules        map[string]audit.RuleCount   `json:"rules"`
}

type summarySource struct {
	Name          string               `json:"name"`
	State         string               `json:"state"`
	Harvested     time.Time            `json:"harvested,omitzero"`
	Records       int                  `json:"records"`
	Gaps          int                  `json:"gaps"`
	Unreadable    int                  `json:"unreadable"`
	Duplicates    int                  `json:"duplicates"`
	NotChecked    map[audit.Reason]int `json:"not_checked"`
	Trimmed       int                  `json:"trimmed"`
	Links         audit.Coverage       `json:"links"`
	Profile       string               `json:"profile"`
	BetterProfile string               `json:"better_profile,omitempty"`
	Practice      []summaryPractice    `json:"practice"`
	Warnings      []string             `json:"warnings,omitempty"`
}

type summaryInstitution struct {
	Code        string `json:"code"`
	Name        string `json:"name,omitempty"`
	Page        string `json:"page"`
	SmallSample bool   `json:"small_sample"`
	Idle        bool   `json:"idle"`
	summaryFigures
}

func (w *Writer) writeSummary(out io.Writer) error {
	r := w.report
	s := summary{Period: period{r.Whole.Since, r.Time}, summaryFigures: summarise(r.Whole), UnlistedCodes: r.UnlistedCodes,
		Sources: []summarySource{}, Institutions: []summaryInstitution{}, Disputes: neverNull(r.Disputes)}
	if len(w.medians) > 0 {
		s.Median = &summaryMedian{w.medians[audit.Error], w.medians[audit.Warning]}
	}
	for _, source := range r.Sources {
		s.Sources = append(s.Sources, summarySource{source.Name, source.State, source.Harvested, source.Records,
			source.Gaps, source.Unreadable, source.Duplicates, neverNull(source.NotChecked), source.Trimmed, source.Links,
			source.Profile, source.BetterProfile, summarisePractices(source.Practices), source.Warnings})
	}
	for _, in := range r.Institutions {
		s.Institutions = append(s.Institutions, summaryInstitution{in.Code, in.Name, w.institutionPath(in.Code) + ".html",
			w.tierOf(in) == smallSample, in.Idle, summarise(in.Figures)})
	}
	slices.SortFunc(s.Institutions, func(a, b summaryInstitution) int { return cmp.Compare(a.Code, b.Code) })
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", " ")
	return encoder.Encode(s)
}

func summarise(f Figures) summaryFigures {
	t := f.Tally
	s := summaryFigures{Records: t.Records, Checked: t.Checked.Applicable,
		WithErrors: t.Checked.WithErrors, WithWarnings: t.Checked.WithWarnings, Open: f.Open,
		Recent: t.Recent, Families: neverNull(t.Families), Across: t.Across, Rules: neverNull(t.Rules)}
	if !f.Since.IsZero() {
		s.New, s.Fixed, s.Closed, s.RulesChanged = f.New, f.Fixed, f.Closed, f.RulesChanged
	}
	return s
}

func neverNull[K comparable, V any](m map[K]V) map[K]V {
	if m == nil {
		return map[K]V{}
	}
	return m
}
