// Package timeline lays out the history of a serial for the block "timeline" of the templates.
package timeline

import (
	"cmp"
	"math"
	"slices"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/view"
)

// timelineRow is the height of a serial in pixels. The style sheet has it too.
const timelineRow = 44

// Timeline draws a serial and its relatives as bars over the years, joined by their links.
type Timeline struct {
	Height  int
	Serials []timelineSerial
	Links   []timelineLink
	// Faults says in words what the marked links show.
	Faults []string
}

type timelineSerial struct {
	// Letter tells apart titles that are nearly the same. A title that is only named by a link has no Record.
	Letter, Title, Record, Years string
	// Own is the record of the finding. Dated means that the bar's ends are known.
	Own, Dated bool
	From, To   view.Position
	Y          int
}

type timelineLink struct {
	X1, X2, MarkX view.Position
	Y1, Y2, MarkY int
	Broken        bool
}

// Of draws the history of the record with this key and finding. It returns nil where there is no second serial to draw.
func Of(f *audit.Finding, key int64, history []audit.Serial, l *message.Printer) *Timeline {
	serials := nearestSerials(f, key, history)
	if len(serials) < 2 {
		return nil
	}
	years := estimateYears(serials)
	slices.SortStableFunc(serials, func(a, b audit.Serial) int {
		return cmp.Or(cmp.Compare(years[a.Key].from, years[b.Key].from), cmp.Compare(years[a.Key].to, years[b.Key].to))
	})
	first, last := years[serials[0].Key].from, math.Inf(-1)
	for _, run := range years {
		last = max(last, run.to)
	}
	place := func(year float64) view.Position { return view.Position((year - first) / (last - first)) }
	t := &Timeline{Height: len(serials) * timelineRow}
	for i, s := range serials {
		t.Serials = append(t.Serials, timelineSerial{
			Letter: string(rune('A' + i)), Title: view.Title(s.Title, l), Record: view.Clip(s.ID, view.LongestIdentifier), Years: view.Years(s),
			Own: s.Key == key, Dated: s.Began > 0 && (s.Ended > 0 || s.Current),
			From: place(years[s.Key].from), To: place(years[s.Key].to), Y: i*timelineRow + timelineRow/2})
	}
	t.join(serials, l)
	return t
}

// join draws one line for each pair of linked serials.
func (t *Timeline) join(serials []audit.Serial, l *message.Printer) {
	drawn := map[[2]int]int{}
	eachLink(serials, func(earlier, later int, link audit.SerialLink) {
		pair := [2]int{min(earlier, later), max(earlier, later)}
		if _, ok := drawn[pair]; !ok {
			drawn[pair] = len(t.Links)
			t.Links = append(t.Links, newTimelineLink(t.Serials[earlier], t.Serials[later], link))
		}
		if link.Broken == "" {
			return
		}
		t.Links[drawn[pair]].Broken = true
		from, to, id := t.Serials[earlier], t.Serials[later], "report.timeline.wrong"
		if view.NamesEarlier(link) {
			from, to = to, from
		}
		if link.Occurrence == 0 {
			id = "report.timeline.missing"
		}
		t.Faults = append(t.Faults, l.Text(id, message.With("Tag", view.Clip(link.Tag, 3)), message.With("Note", link.Note(l.Language())),
			message.With("From", from.Letter), message.With("To", to.Letter)))
	})
}

func newTimelineLink(earlier, later timelineSerial, link audit.SerialLink) timelineLink {
	start, end := earlier.To, later.From
	switch {
	case view.NamesPartner(link) && later.From < earlier.To:
		end = later.To
	case earlier.From < later.From && later.From < earlier.To:
		start = later.From // It began while the other went on.
	case later.From < earlier.To && earlier.To < later.To:
		end = earlier.To // It was absorbed by one that was already running.
	}
	// The mark stands between two rows, never on the bar of a third.
	y := (earlier.Y + later.Y) / 2 / timelineRow * timelineRow
	along := view.Position(y-earlier.Y) / view.Position(later.Y-earlier.Y)
	return timelineLink{X1: start, X2: end, MarkX: start + along*(end-start), Y1: earlier.Y, Y2: later.Y, MarkY: y}
}
