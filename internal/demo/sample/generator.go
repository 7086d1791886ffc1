// Package sample invents a union catalogue: libraries, books and serials, with faults planted in known places.
// The same day always gives the same records. They are right by their source's profile but for those faults.
package sample

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"
)

// Fault is a finding that an audit must make.
type Fault struct{ Record, Rule string }

// generator holds what keeps numbers and headings unique across a catalogue.
type generator struct {
	random *rand.Rand
	// libraries holds the members by language.
	libraries      map[string][]*Library
	records, issns int
	isbns          map[*vocabulary]int
	series         map[*vocabulary][]*series
	// titles holds the serial titles and series headings that are taken.
	titles    map[string]bool
	histories int
	// planted counts faults by rule.
	planted map[string]int
	// rest plants and mends the faults in the rest of a record, which leaves the other faults as they would be without them.
	rest *generator
}

func newGenerator(libraries []Library) *generator {
	g := &generator{
		random: rand.New(rand.NewPCG(2709, 21)), libraries: map[string][]*Library{},
		isbns: map[*vocabulary]int{}, series: map[*vocabulary][]*series{},
		titles: map[string]bool{}, planted: map[string]int{},
		rest: &generator{random: rand.New(rand.NewPCG(2709, 8)), planted: map[string]int{}},
	}
	for i := range libraries {
		library := &libraries[i]
		g.libraries[library.Language] = append(g.libraries[library.Language], library)
	}
	return g
}

func (g *generator) chance(p float64) bool { return g.random.Float64() < p }

// work is the records that are made together: one book, or the serials of one history.
type work struct {
	drafts   []*draft
	isSerial bool
	// spoil plants one fault, and returns the findings that follow from it.
	spoil func() []Fault
	// book is nil for serials.
	book *book
}

// serialShare is the part of works that are serials. They come to about a tenth of the records.
const serialShare = 0.055

func (g *generator) newWork(library *Library, created time.Time) work {
	if g.chance(serialShare) {
		return g.newHistory(library, created).work()
	}
	return g.newBook(library, created).work()
}

// newDraft starts a record with the fields that books and serials share.
func (g *generator) newDraft(library *Library, created time.Time, level string) *draft {
	g.records++
	d := &draft{
		id: fmt.Sprintf("smp%08d", g.records), library: library, created: created,
		leader: "00000na" + level + " a2200000 i 4500", lines: make([]string, 0, 24),
	}
	v := library.vocabulary()
	d.add("040 ## $a", library.Code, "$b", v.language, "$erda$c", library.Code)
	d.add("336 ## $a", v.text, "$btxt$2rdacontent")
	d.add("337 ## $a", v.unmediated, "$bn$2rdamedia")
	d.add("338 ## $a", v.volume, "$bnc$2rdacarrier")
	d.add("590 ## $a", v.sampleNote)
	d.add("910 ## $a", library.Code, "$x", nth(g.records%10_000_000, 7))
	return d
}

// mistake is one way to break one rule in a T.
type mistake[T any] struct {
	rule string
	// make returns the records that the rule must fault. It returns none, and changes nothing, if the T does not lend itself.
	make func(T) []*draft
}

// plant makes one of the mistakes: mostly one that the library is given to, and otherwise
// the one that has been made least, so that a small catalogue shows them all.
func plant[T any](g *generator, library *Library, in T, mistakes []mistake[T]) []Fault {
	habit := ""
	if len(library.habits) > 0 && g.chance(0.75) {
		habit = pickSkewed(g.random, library.habits)
	}
	rank := func(m mistake[T]) int {
		if m.rule == habit {
			return -1
		}
		return g.planted[m.rule]
	}
	mistakes = slices.Clone(mistakes)
	slices.SortStableFunc(mistakes, func(a, b mistake[T]) int { return rank(a) - rank(b) })
	for _, m := range mistakes {
		var faults []Fault
		for _, d := range m.make(in) {
			faults = append(faults, Fault{d.id, m.rule})
		}
		if faults != nil {
			g.planted[m.rule]++
			return faults
		}
	}
	return nil
}

// blame returns the drafts if the mistake was made.
func blame(made bool, drafts ...*draft) []*draft {
	if !made {
		return nil
	}
	return drafts
}
