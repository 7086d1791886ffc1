package result

import (
	"iter"
	"net/url"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/report"
)

// timelineSerials is more than a timeline in a report can show.
const timelineSerials = 40

func (m *model) findings(code string, baseline int64) iter.Seq2[report.Finding, error] {
	codes := []string{code}
	if i := slices.IndexFunc(m.Institutions, func(i config.Institution) bool { return i.Code == code }); i >= 0 {
		codes = append(codes, m.Institutions[i].Aliases...)
	}
	return func(yield func(report.Finding, error) bool) {
		for charged, err := range m.view.ChargedTo(m.ctx, code, baseline, m.listedLast) {
			if !yield(m.finding(charged, codes), err) {
				return
			}
		}
	}
}

// finding adds what a cataloguer of the institution with these codes needs to get to the record.
func (m *model) finding(c store.Charged, codes []string) report.Finding {
	f := report.Finding{Finding: c.Finding.Finding, Key: c.RecordID, Record: c.Identifier, Title: c.Title,
		LocalNumber: marc21.LocalNumber(c.Record, codes), New: c.New, Recent: c.Recent, FirstSeen: m.Clock.Local(c.FirstSeen)}
	if i := slices.IndexFunc(m.last.Sources, func(s store.AuditedSource) bool { return s.ID == c.SourceID }); i >= 0 {
		f.Source = m.last.Sources[i].Name
	}
	if source := m.Sources.Named(f.Source); source != nil && source.RecordURL != "" {
		f.URL = RecordURL(source.RecordURL, c.Identifier, c.Record.ControlNumber())
		if c.Related != nil {
			f.RelatedURL = RecordURL(source.RecordURL, c.Related.Record, "")
		}
	}
	return f
}

// RecordURL fills {id} and {001}. It returns "" where the pattern needs a number that is not known.
func RecordURL(pattern, identifier, controlNumber string) string {
	if controlNumber == "" && strings.Contains(pattern, "{001}") {
		return ""
	}
	// This form is right in a path and in a query.
	escape := func(s string) string { return strings.ReplaceAll(url.QueryEscape(s), "+", "%20") }
	return strings.ReplaceAll(strings.ReplaceAll(pattern, "{id}", escape(identifier)), "{001}", escape(controlNumber))
}

func (m *model) history(f report.Finding) ([]audit.Serial, error) {
	serials, _, err := m.view.Family(m.ctx, f.Key, timelineSerials)
	return serials, err
}
