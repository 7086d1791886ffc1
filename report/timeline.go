package report

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/message"
)

const (
	serialsPerTimeline = 7
	// timelineRow is the height of a serial in pixels. The style sheet has it too.
	timelineRow = 44
	precededBy  = "780"
)

// timeline draws a serial and its relatives as bars over the years, joined by their links.
type timeline struct {
	Height  int
	Serials []timelineSerial
	Links   []timelineLink
	// Faults says in words what the marked links show.
	Faults []string
}

type timelineSerial struct {
	Title, Record, Years string
	// Own is the record of the finding. One that is only named by a link has no Record.
	Own, Dated bool
	From, To   position
	Y          int
}

type timelineLink struct {
	X1, X2, MidX position
	Y1, Y2, MidY int
	Broken       bool
}

// concernsHistory leaves out the link rules that are about how one field is written.
func (w *Writer) concernsHistory(f Finding) bool {
	rule := w.rules[f.Rule]
	return rule.Family == audit.Link && (rule.Across || f.Rule == "link-merger-incomplete" || f.Rule == "link-split-incomplete")
}

// timeline returns nil where there is no second serial to draw.
func (l *locale) timeline(f Finding, history []audit.Serial) *timeline {
	serials := nearest(f, history)
	if len(serials) < 2 {
		return nil
	}
	years := estimateYears(serials)
	slices.SortStableFunc(serials, func(a, b audit.Serial) int {
		return cmp.Or(cmp.Compare(years[a.Key].from, years[b.Key].from), cmp.Compare(years[a.Key].to, years[b.Key].to))
	})
	first, last := years[serials[0].Key].from, math.MinInt
	for _, run := range years {
		last = max(last, run.to)
	}
	place := func(year int) position { return position(fraction(year-first, max(last-first, 1))) }
	t := &timeline{Height: len(serials) * timelineRow}
	for i, s := range serials {
		t.Serials = append(t.Serials, timelineSerial{
			Title: l.title(s.Title), Record: clip(s.ID, longestIdentifier), Years: yearsOf(s), Own: s.Key == f.Key, Dated: s.Began > 0,
			From: place(years[s.Key].from), To: place(years[s.Key].to), Y: i*timelineRow + timelineRow/2})
	}
	l.join(t, serials)
	return t
}

// nearest returns the finding's serial and its closest relatives, with the finding's own link marked.
// A title that the serial names and the catalogue lacks gets a stand-in with a negative key.
func nearest(f Finding, history []audit.Serial) []audit.Serial {
	own := slices.IndexFunc(history, func(s audit.Serial) bool { return s.Key == f.Key })
	if own < 0 {
		return nil
	}
	near := []audit.Serial{history[own]}
	near[0].Links = slices.Clone(near[0].Links)
	var notHeld []audit.Serial
	for i := range near[0].Links {
		link := &near[0].Links[i]
		if link.Tag == f.Tag && link.Occurrence == f.Occurrence && link.Broken == "" {
			link.Broken = f.Rule
		}
		if link.Target == 0 && link.Broken != "" {
			link.Target = int64(-1 - i)
			notHeld = append(notHeld, audit.Serial{Key: link.Target, Title: link.Title})
		}
	}
	candidates := slices.Concat(notHeld, history)
	for i := 0; i < len(near); i++ {
		// Broken links go first, so that a large family cannot crowd them out.
		for _, brokenOnly := range []bool{true, false} {
			for _, s := range candidates {
				if len(near) < serialsPerTimeline && indexOf(near, s.Key) < 0 &&
					(linksTo(near[i], s, brokenOnly) || linksTo(s, near[i], brokenOnly)) {
					near = append(near, s)
				}
			}
		}
	}
	return near
}

func indexOf(serials []audit.Serial, key int64) int {
	return slices.IndexFunc(serials, func(s audit.Serial) bool { return s.Key == key })
}

func linksTo(from, to audit.Serial, brokenOnly bool) bool {
	return slices.ContainsFunc(from.Links, func(link audit.SerialLink) bool {
		return link.Target == to.Key && (link.Broken != "" || !brokenOnly)
	})
}

type yearSpan struct{ from, to int }

// estimateYears gives every serial a place. One without years stands next to a relative that has them.
func estimateYears(serials []audit.Serial) map[int64]yearSpan {
	const guess = 3
	latest := 0
	for _, s := range serials {
		latest = max(latest, s.Began+guess, s.Ended)
	}
	years := map[int64]yearSpan{}
	for _, s := range serials {
		switch {
		case s.Began > 0 && s.Current:
			years[s.Key] = yearSpan{s.Began, latest + guess}
		case s.Began > 0:
			years[s.Key] = yearSpan{s.Began, max(s.Began, s.Ended)}
		case s.Ended > 0:
			years[s.Key] = yearSpan{s.Ended - guess, s.Ended}
		}
	}
	if len(years) == 0 {
		years[serials[0].Key] = yearSpan{0, guess}
	}
	for range serials {
		eachLink(serials, func(earlier, later int, _ audit.Serial, link audit.SerialLink) {
			before, knownBefore := years[serials[earlier].Key]
			after, knownAfter := years[serials[later].Key]
			switch {
			case knownBefore && !knownAfter && namesPartner(link):
				years[serials[later].Key] = yearSpan{before.to - guess, before.to}
			case knownBefore && !knownAfter:
				years[serials[later].Key] = yearSpan{before.to + 1, before.to + 1 + guess}
			case knownAfter && !knownBefore:
				years[serials[earlier].Key] = yearSpan{after.from - 1 - guess, after.from - 1}
			}
		})
	}
	return years
}

// eachLink visits the links between two of serials, with the indexes of the earlier and the later title.
func eachLink(serials []audit.Serial, visit func(earlier, later int, from audit.Serial, link audit.SerialLink)) {
	for i, s := range serials {
		for _, link := range s.Links {
			switch other := indexOf(serials, link.Target); {
			case other < 0 || other == i:
			case link.Tag == precededBy:
				visit(other, i, s, link)
			default:
				visit(i, other, s, link)
			}
		}
	}
}

// join draws one line for each pair of linked serials.
func (l *locale) join(t *timeline, serials []audit.Serial) {
	drawn := map[[2]int]int{}
	eachLink(serials, func(earlier, later int, from audit.Serial, link audit.SerialLink) {
		pair := [2]int{min(earlier, later), max(earlier, later)}
		if _, ok := drawn[pair]; !ok {
			a, b := t.Serials[earlier], t.Serials[later]
			start, end := linkEnds(a, b, link)
			drawn[pair] = len(t.Links)
			t.Links = append(t.Links, timelineLink{X1: start, X2: end, MidX: (start + end) / 2, Y1: a.Y, Y2: b.Y, MidY: midway(a.Y, b.Y)})
		}
		if link.Broken != "" {
			t.Links[drawn[pair]].Broken = true
			if len(t.Faults) < serialsPerTimeline {
				t.Faults = append(t.Faults, l.linkFault(from, serials[indexOf(serials, link.Target)], link))
			}
		}
	})
}

// namesPartner tells a link between two titles that merged from one to the result.
func namesPartner(link audit.SerialLink) bool {
	return link.Tag != precededBy && link.Type == "7" && !link.Result
}

// linkEnds returns where a link leaves the earlier serial and where it meets the later one.
func linkEnds(earlier, later timelineSerial, link audit.SerialLink) (start, end position) {
	switch {
	case namesPartner(link):
		return earlier.To, later.To
	case earlier.From < later.From && later.From < earlier.To:
		return later.From, later.From // It split off while the other went on.
	case later.From < earlier.To && earlier.To < later.To:
		return earlier.To, earlier.To // It was absorbed by one that was already running.
	}
	return earlier.To, later.From
}

// midway is between two rows, never on the bar of a third.
func midway(y1, y2 int) int { return (y1 + y2) / 2 / timelineRow * timelineRow }

func (l *locale) linkFault(from, to audit.Serial, link audit.SerialLink) string {
	id := "report.timeline.wrong"
	if link.Occurrence == 0 {
		id = "report.timeline.missing"
	}
	return l.Text(id, message.With("Tag", clip(link.Tag, 3)),
		message.With("From", l.title(from.Title)), message.With("To", l.title(to.Title)))
}

func yearsOf(s audit.Serial) string {
	if s.Began == 0 && s.Ended == 0 {
		return ""
	}
	year := func(y int) string {
		if y == 0 {
			return "?"
		}
		return strconv.Itoa(y)
	}
	if s.Current {
		return year(s.Began) + "–"
	}
	return year(s.Began) + "–" + year(s.Ended)
}
