package sample

import (
	"fmt"
	"strconv"
	"time"
)

type serial struct {
	*draft
	title, issn string
}

// history is a serial with those that it came from and led to. Most have up to three: a, b and c.
type history struct {
	g       *generator
	library *Library
	created time.Time
	subject topic
	// titlesOnly is the practice of linking by title, without numbers.
	titlesOnly bool
	serials    []*serial
	// earlier and later are two that are linked, by a 785 and a 780. They are nil for a lone serial.
	earlier, later *serial
}

// stillPublished is the last year of a current serial.
const stillPublished = 9999

// patterns are the seven ways in which titles change, around a year, and two that are as common: a longer line, and no change.
var patterns = []func(h *history, year int){
	(*history).continued, (*history).split, (*history).merged, (*history).separated, (*history).absorbed,
	(*history).absorbedInPart, (*history).returned, (*history).continuedTwice, (*history).unchanged, (*history).unchanged,
}

func (g *generator) newHistory(library *Library, created time.Time) *history {
	h := &history{
		g: g, library: library, created: created, subject: pick(g.random, library.vocabulary().topics),
		titlesOnly: library.Language == "cs" && g.chance(0.6),
	}
	patterns[g.histories%len(patterns)](h, 1950+g.random.IntN(40))
	g.histories++
	return h
}

func (h *history) unchanged(year int) { h.newSerial(h.newTitle(), year, stillPublished) }

func (h *history) continued(year int) {
	kind := pick(h.g.random, []string{"0", "0", "2"})
	h.link(h.ending(year), kind, kind, h.starting(year+1))
}

func (h *history) continuedTwice(year int) {
	first, second := h.ending(year), h.newSerial(h.newTitle(), year+1, year+12)
	h.link(first, "0", "0", second)
	h.link(second, "0", "0", h.starting(year+13))
}

func (h *history) split(year int) {
	whole := h.ending(year)
	h.link(whole, "6", "1", h.starting(year+1))
	h.link(whole, "6", "1", h.starting(year+1))
}

func (h *history) merged(year int) {
	partners := []*serial{h.ending(year), h.ending(year)}
	result := h.starting(year + 1)
	for _, s := range partners {
		h.addMerger(s, result.title)
		h.link(s, "7", "4", result)
	}
}

// addMerger gives one of the first two serials its note, and its link to the other.
func (h *history) addMerger(s *serial, result string) {
	partner := h.serials[0]
	if s == partner {
		partner = h.serials[1]
	}
	s.add("580 ## $a", fmt.Sprintf(h.library.vocabulary().mergerNote, partner.title, result))
	s.add("785 07 ", h.naming(partner))
}

func (h *history) separated(year int) { h.link(h.starting(year-20), "1", "7", h.starting(year)) }

func (h *history) absorbed(year int) { h.link(h.ending(year), "4", "5", h.starting(year-30)) }

func (h *history) absorbedInPart(year int) {
	parted := h.ending(year)
	h.link(parted, "5", "6", h.starting(year-30))
	h.link(parted, "5", "6", h.starting(year-10))
}

func (h *history) returned(year int) {
	first, between := h.ending(year), h.newSerial(h.newTitle(), year+1, year+15)
	h.link(first, "0", "0", between)
	h.link(between, "8", "0", h.newSerial(first.title, year+16, stillPublished))
}

func (h *history) ending(year int) *serial {
	return h.newSerial(h.newTitle(), year-5-h.g.random.IntN(25), year)
}

func (h *history) starting(year int) *serial { return h.newSerial(h.newTitle(), year, stillPublished) }

// link gives the earlier serial a 785 and the later one a 780, with these second indicators.
func (h *history) link(earlier *serial, forward, back string, later *serial) {
	earlier.add("785 0", forward, " ", h.naming(later))
	later.add("780 0", back, " ", h.naming(earlier))
	if h.earlier == nil {
		h.earlier, h.later = earlier, later
	}
}

func (h *history) naming(s *serial) string {
	switch {
	case h.titlesOnly:
		return "$t" + s.title
	case s.issn == "":
		return "$t" + s.title + s.controlNumber()
	}
	return "$t" + s.title + "$x" + s.issn + s.controlNumber()
}

func (s *serial) controlNumber() string { return "$w(" + agency + ")" + s.id }

// newTitle returns a title that is not taken, unless the catalogue is so large that titles recur.
func (h *history) newTitle() string {
	v, title := h.library.vocabulary(), ""
	for tries := range 12 {
		title = h.subject.in(pick(h.g.random, v.serialTitles))
		if tries >= 6 {
			title = v.localised(h.g.random, title)
		}
		if !h.g.titles[title] {
			break
		}
	}
	h.g.titles[title] = true
	return title
}

func (h *history) newSerial(title string, began, ended int) *serial {
	g, v, library := h.g, h.library.vocabulary(), h.library
	// The parts of a history are often catalogued by different libraries.
	if len(h.serials) > 0 && g.chance(0.35) {
		library = pickSkewed(g.random, g.libraries[library.Language])
	}
	s := &serial{draft: g.newDraft(library, h.created, "s"), title: title}
	status, years := "c", strconv.Itoa(began)+"-"
	if ended != stillPublished {
		status, years = "d", years+strconv.Itoa(ended)
	}
	s.add("008 ", h.created.Format("060102"), status, strconv.Itoa(began), strconv.Itoa(ended), v.country, "ur p       0    0", v.language, " d")
	if ended >= 1960 {
		s.issn = g.newISSN()
		if s.issn != "" {
			s.add("022 ## $a", s.issn)
		}
	}
	s.add("245 00 $a", title, ".")
	s.add("264 #1 $a", v.town(g.random), " :$b", pick(g.random, v.publishers), ",$c", years)
	s.add("310 ## $a", pick(g.random, v.frequencies))
	s.add("362 1# $a", years)
	s.add("650 #7 $a", h.subject.name, "$2local")
	h.serials = append(h.serials, s)
	return s
}

func (h *history) work() work {
	w := work{isSerial: true, spoil: func() []Fault { return plant(h.g, h.library, h, historyMistakes) }}
	for _, s := range h.serials {
		w.drafts = append(w.drafts, s.draft)
	}
	return w
}
