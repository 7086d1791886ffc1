package desk

import (
	"net/url"
	"slices"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/job/answers"
	"github.com/marcaudit/marcaudit/internal/job/findings"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/text/fold"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
	"github.com/marcaudit/marcaudit/internal/view"
	"github.com/marcaudit/marcaudit/marc"
)

const longestMessage = 800

// card is a finding as the pages show it. The block "correction" of the reports reads it too.
type card struct {
	ID, Source, Record, Title, Problem, Message, Libraries string
	// Page is the address of its own page, if it has one.
	Page              string
	Severity          audit.Severity
	New, Safe, Shared bool
	Marked, Compared  view.Marked
	Steps             []step
	Related           *relatedRecord
	// ShowSource is set where there are several.
	ShowSource bool
}

type step struct {
	Label  string
	Fields []view.Marked
}

type relatedRecord struct {
	Record, Title, URL string
	Field              view.Marked
}

func (v *visit) card(f *audit.Finding, record, title string) card {
	shown, text := view.Of(f), f.Message.Text(v.language())
	c := card{ID: f.ID, Record: view.Clip(record, view.LongestIdentifier), Title: view.Title(title, v.printer),
		Problem: v.problem(f, text), Message: view.Clip(text, longestMessage), Severity: f.Severity, Safe: f.Safe, Shared: f.Shared,
		Marked: shown.Field.Shortened(), Compared: shown.Compared.Shortened()}
	for _, s := range shown.Steps {
		next := step{Label: v.printer.Text("report.finding." + string(s.Action))}
		for _, field := range s.Fields {
			next.Fields = append(next.Fields, field.Shortened())
		}
		c.Steps = append(c.Steps, next)
	}
	if r := f.Related; r != nil {
		c.Related = &relatedRecord{Record: view.Clip(r.Record, view.LongestIdentifier), Title: view.Title(r.Title, v.printer), Field: shown.Related.Shortened()}
	}
	return c
}

func (v *visit) storedCard(f store.Finding, source string) card {
	c := v.card(&f.Finding, f.Identifier, f.Title)
	c.Source, c.ShowSource, c.Page = source, len(v.Config.Sources) > 1, findingAddress(f.ID, source)
	return c
}

func (v *visit) hitCards(hits ...findings.Hit) (cards []card) {
	for _, h := range hits {
		c := v.storedCard(h.Finding, h.Source)
		c.New, c.Libraries = h.New, v.libraryNames(slices.Concat(h.Institutions, h.Waived))
		cards = append(cards, c)
	}
	return cards
}

func findingAddress(id, source string) string {
	return withParameter("/findings/"+url.PathEscape(id), "source", source)
}

// Key names the finding in a form.
func (c card) Key() string { return findingKey(c.ID, answers.Origin{Source: c.Source}) }

// line is a field in the display of a whole record.
type line struct {
	view.Marked
	Faulty bool
}

// recordLines shows a record with one field marked, and reports whether the record still has that field.
func recordLines(record marc.Record, marked view.Marked, occurrence int) (lines []line, found bool) {
	if record.Leader() == "" {
		return nil, false
	}
	fields := slices.AppendSeq([]marc.Field{marc.ControlField("LDR", record.Leader())}, record.Fields())
	seen, at := map[string]int{}, -1
	for i, f := range fields {
		seen[f.Tag()]++
		text := plaintext.Line(fold.NFC(f.String()))
		// The same field may be there twice, or have moved since the audit.
		if text == marked.String() && (at < 0 || seen[f.Tag()] == occurrence) {
			at = i
		}
		lines = append(lines, line{Marked: view.Marked{Before: text}})
	}
	if at >= 0 {
		lines[at] = line{marked, true}
	}
	return lines, at >= 0
}

// withMissing adds a marked line for a field that the record lacks, after the last one whose tag is no higher.
func withMissing(lines []line, tag, note string) []line {
	at := len(lines)
	// The first line is the leader.
	for at > 1 && lines[at-1].Before[:min(len(tag), len(lines[at-1].Before))] > tag {
		at--
	}
	return slices.Insert(lines, at, line{view.Marked{Fault: tag, After: " " + note}, true})
}
