package sample

import (
	"fmt"
	"strconv"
	"time"
)

type book struct {
	*draft
	g    *generator
	isbn string
	// series is nil for a book outside any.
	series *series
	number int
	// stranger is an unrelated book that was made with this one, or nil.
	stranger *book
}

type series struct {
	title, part, qualifier, issn string
	volumes                      int
	// sound counts the volumes without a fault, and varied tells whether one has its heading or ISSN in another form.
	sound  int
	varied bool
}

func (g *generator) newBook(library *Library, created time.Time) *book {
	v := library.vocabulary()
	year := created.Year()
	if g.chance(0.4) {
		// Fixed years keep the kind of ISBN, and so the faults, the same whenever the demo runs.
		year = min(year, 1978+g.random.IntN(35))
	}
	b := &book{draft: g.newDraft(library, created, "m"), g: g, isbn: g.newISBN(library, year)}
	b.add("008 ", created.Format("060102"), "s", strconv.Itoa(year), "    ", v.country, "a     b    001 0 ", v.language, " d")
	if b.isbn != "" {
		b.add("020 ## $a", b.isbn, "$q(", pick(g.random, v.bindings), ")")
		if library.ownPriceSubfield {
			b.extend("020", "$d"+strconv.Itoa(90+g.random.IntN(400))+" Kč")
		}
	}
	b.describe(v, year)
	if g.chance(0.55) {
		b.join(g.someSeries(v))
	}
	return b
}

func (b *book) describe(v *vocabulary, year int) {
	g, random := b.g, b.g.random
	subject, town := pick(random, v.topics), v.town(random)
	forename, surname := pick(random, v.forenames), pick(random, v.surnames)
	title := subject.in(pick(random, v.bookTitles))
	if g.chance(0.35) {
		title = v.localised(random, title)
	}
	if g.chance(0.6) {
		title += " :$b" + pick(random, v.subtitles)
	}
	b.add("080 ## $a", strconv.Itoa(100+random.IntN(900)), ".", strconv.Itoa(1+random.IntN(99)), "$2MRF")
	b.add("100 1# $a", surname, ", ", forename, ",$d", strconv.Itoa(year-28-random.IntN(40)), "-$e", v.authorRole, "$4aut")
	b.add("245 1", strconv.Itoa(nonfiling(title)), " $a", title, " /$c", forename, " ", surname, ".")
	b.add("264 #1 $a", town, " :$b", pick(random, v.publishers), ",$c", strconv.Itoa(year))
	b.add("300 ## $a", strconv.Itoa(48+random.IntN(500)), " ", v.pages, " :$b", v.illustrations, " ;$c", strconv.Itoa(18+random.IntN(12)), " cm")
	b.add("504 ## $a", pick(random, v.notes))
	b.add("650 #7 $a", subject.name, "$z", town, "$2local")
	b.add("650 #7 $a", pick(random, v.topics).name, "$2local")
	if b.library.isCzech() {
		b.add("655 #7 $amonografie$2local")
	}
	if g.chance(0.4) {
		b.add("700 1# $a", pick(random, v.surnames), ", ", pick(random, v.forenames), "$4edt")
	}
	b.add("856 42 $uhttps://covers.example/", b.id, ".jpg")
}

// someSeries returns a series in use, and now and then founds one.
func (g *generator) someSeries(v *vocabulary) *series {
	if known := g.series[v]; len(known) >= 6 && !g.chance(0.04) {
		return pickSkewed(g.random, known)
	}
	s := &series{title: pick(g.random, v.topics).in(pick(g.random, v.seriesTitles)), volumes: g.random.IntN(30)}
	if g.chance(0.25) {
		s.part = pick(g.random, v.subseries)
	}
	if g.chance(0.6) {
		s.issn = g.newISSN()
	}
	for tries := 0; g.titles[s.heading()]; tries++ {
		s.qualifier = " (" + v.town(g.random) + ")"
		if tries > 2 {
			s.qualifier = fmt.Sprintf(" (%s : %d)", v.town(g.random), 1900+g.random.IntN(120))
		}
	}
	g.titles[s.heading()] = true
	g.series[v] = append(g.series[v], s)
	return s
}

func (s *series) heading() string {
	if s.part == "" {
		return s.title + s.qualifier
	}
	return s.title + s.qualifier + ".$p" + s.part
}

func (s *series) statement() string {
	if s.part == "" {
		return s.title
	}
	return s.title + ". " + s.part
}

func (b *book) join(s *series) {
	s.volumes++
	s.sound++
	b.series, b.number = s, s.volumes
	issn := ""
	if s.issn != "" {
		issn = ",$x" + s.issn
	}
	b.add("490 1# $a", s.statement(), issn, " ;$v", b.numbering(b.number))
	b.add("830 #0 $a", s.heading(), issn, " ;$v", b.numbering(b.number))
}

func (b *book) numbering(number int) string {
	return b.library.vocabulary().caption + " " + strconv.Itoa(number)
}

func (b *book) work() work {
	w := work{drafts: []*draft{b.draft}, spoil: b.spoil, book: b}
	// A second book is at hand now and then, whose ISBN can be copied by mistake.
	if !b.library.isCzech() && b.g.chance(0.02) {
		b.stranger = b.g.newBook(b.g.foreignLibrary(b.library), b.created)
		w.drafts = append(w.drafts, b.stranger.draft)
	}
	return w
}

func (b *book) spoil() []Fault {
	if b.series != nil {
		b.series.sound--
	}
	return plant(b.g, b.library, b, bookMistakes)
}
