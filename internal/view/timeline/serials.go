package timeline

import (
	"slices"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/view"
)

const serialsPerTimeline = 6

// nearestSerials returns the finding's serial and its closest relatives. Only the finding's own link
// is left marked as broken, since the others may be another library's to mend.
// A title that it names and the catalogue lacks gets a stand-in with a negative key.
func nearestSerials(f *audit.Finding, key int64, history []audit.Serial) []audit.Serial {
	own := indexOf(history, key)
	if own < 0 {
		return nil
	}
	near := []audit.Serial{unmarked(history[own])}
	for i, link := range history[own].Links {
		target := indexOf(history, link.Target)
		isRelated := f.Related == nil || target < 0 || history[target].ID == f.Related.Record
		if link.Tag != f.Tag || link.Occurrence != f.Occurrence || (link.Occurrence == 0 && !isRelated) {
			continue
		}
		other := audit.Serial{Key: -1, Title: link.Title}
		if target >= 0 {
			other = unmarked(history[target])
		}
		near[0].Links[i].Broken, near[0].Links[i].Target = f.Rule, other.Key
		if other.Key != key {
			near = append(near, other)
		}
		break
	}
	for i := 0; i < len(near); i++ {
		for _, s := range history {
			if len(near) < serialsPerTimeline && indexOf(near, s.Key) < 0 && (linksTo(near[i], s) || linksTo(s, near[i])) {
				near = append(near, unmarked(s))
			}
		}
	}
	return near
}

// unmarked returns a copy in which no link is broken.
func unmarked(s audit.Serial) audit.Serial {
	s.Links = slices.Clone(s.Links)
	for i := range s.Links {
		s.Links[i].Broken = ""
	}
	return s
}

func indexOf(serials []audit.Serial, key int64) int {
	return slices.IndexFunc(serials, func(s audit.Serial) bool { return s.Key == key })
}

func linksTo(from, to audit.Serial) bool {
	return slices.ContainsFunc(from.Links, func(link audit.SerialLink) bool { return link.Target == to.Key })
}

// eachLink visits the links between two of serials, with the indexes of the earlier and the later title.
func eachLink(serials []audit.Serial, visit func(earlier, later int, link audit.SerialLink)) {
	for i, s := range serials {
		for _, link := range s.Links {
			switch other := indexOf(serials, link.Target); {
			case other < 0 || other == i:
			case view.NamesEarlier(link):
				visit(other, i, link)
			default:
				visit(i, other, link)
			}
		}
	}
}

// yearSpan is never empty.
type yearSpan struct{ from, to float64 }

// guessedRun is how many years a serial is drawn with when its record does not tell.
const guessedRun = 3

// estimateYears gives every serial a place. One without years stands next to a relative that has them.
func estimateYears(serials []audit.Serial) map[int64]yearSpan {
	years := recordedYears(serials)
	if len(years) == 0 {
		years[serials[0].Key] = yearSpan{0, guessedRun}
	}
	for range serials {
		eachLink(serials, func(earlier, later int, link audit.SerialLink) {
			before, knownBefore := years[serials[earlier].Key]
			after, knownAfter := years[serials[later].Key]
			switch {
			case knownBefore && !knownAfter && view.NamesPartner(link):
				years[serials[later].Key] = yearSpan{before.to - guessedRun, before.to}
			case knownBefore && !knownAfter:
				years[serials[later].Key] = yearSpan{before.to + 1, before.to + 1 + guessedRun}
			case knownAfter && !knownBefore:
				years[serials[earlier].Key] = yearSpan{after.from - 1 - guessedRun, after.from - 1}
			}
		})
	}
	return years
}

func recordedYears(serials []audit.Serial) map[int64]yearSpan {
	latest := 0
	for _, s := range serials {
		latest = max(latest, s.Began+guessedRun, s.Ended)
	}
	years := map[int64]yearSpan{}
	for _, s := range serials {
		began, ended := float64(s.Began), float64(s.Ended)
		switch {
		case began > 0 && s.Current:
			years[s.Key] = yearSpan{began, float64(latest + guessedRun)}
		case began > 0 && ended > 0:
			years[s.Key] = yearSpan{began, max(began+0.5, ended)}
		case began > 0:
			years[s.Key] = yearSpan{began, began + guessedRun}
		case ended > 0:
			years[s.Key] = yearSpan{ended - guessedRun, ended}
		}
	}
	return years
}
