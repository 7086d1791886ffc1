package report

import (
	"cmp"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/view"
	"github.com/marcaudit/marcaudit/internal/view/timeline"
)

// example is a finding whose every text is safe and short enough to show.
type example struct {
	ID, Record, Title, LocalNumber, URL, Message string
	// Source is empty where the report has only one.
	Source                    string
	New, Recent, Safe, Shared bool
	// Compared is the other field of the same record, where the finding compares two.
	Marked, Compared marked
	Steps            []step
	// Fixed holds the fields of all Steps, and FixLabel the label of the first. Users' templates read them.
	Fixed    []marked
	FixLabel string
	Related  *relatedRecord
	Timeline *timeline.Timeline
	// Objection is whom to tell that the record is right.
	Objection *contact
}

// step is one part of a correction. One that deletes the field has no Fields.
type step struct {
	Label  string
	Fields []marked
}

type relatedRecord struct {
	Record, Title, URL string
	Field              marked
}

func (w *Writer) examples(l *locale, findings []Finding) []example {
	var all []example
	for _, f := range findings {
		all = append(all, w.example(l, f))
	}
	return all
}

func (w *Writer) example(l *locale, f Finding) example {
	shown := view.Of(&f.Finding)
	e := example{
		ID: f.ID, Record: clip(f.Record, longestIdentifier), LocalNumber: clip(f.LocalNumber, longestIdentifier),
		Title: l.title(f.Title), URL: webLink(f.URL), Message: clip(f.Message.Text(l.Language()), longestMessage),
		New: f.New, Recent: f.Recent, Safe: f.Safe, Marked: newMarked(shown.Field), Fixed: allMarked(shown.Fixed()),
		Shared: f.Shared, Compared: newMarked(shown.Compared), Objection: w.contact.about(f),
	}
	if len(w.report.Sources) > 1 {
		e.Source = f.Source
	}
	for _, s := range shown.Steps {
		e.Steps = append(e.Steps, step{l.action(s.Action), allMarked(s.Fields)})
		e.FixLabel = cmp.Or(e.FixLabel, l.action(s.Action))
	}
	if r := f.Related; r != nil {
		e.Related = &relatedRecord{clip(r.Record, longestIdentifier), l.title(r.Title), webLink(f.RelatedURL), newMarked(shown.Related)}
	}
	return e
}

func (l *locale) title(title string) string { return view.Title(title, l.Printer) }

func (l *locale) action(a audit.Action) string { return l.label("report.finding." + string(a)) }
