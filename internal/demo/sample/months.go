package sample

import (
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/marc"
)

const (
	months = 6
	// A conversion of cards starts in this month, counted from 0, and this is the chance of a fault in its works.
	conversionStart        = 3
	conversionCarelessness = 0.6
	// serialCarelessness is added for serials, which are few and would otherwise show few of their faults.
	serialCarelessness = 0.35
	// withdrawalChance is the chance that a book leaves the catalogue in a month.
	withdrawalChance = 0.003
)

// Catalogue is the union catalogue of the demo.
type Catalogue struct {
	Libraries []Library
	// Months are its states, the oldest first.
	Months []Month
}

// Month is the catalogue on one day.
type Month struct {
	Date time.Time
	// Records are in the order of their numbers.
	Records []marc.Record
	Faults  []Fault
}

// Of returns the records of one source.
func (m Month) Of(source string) []marc.Record {
	return slices.DeleteFunc(slices.Clone(m.Records), func(r marc.Record) bool {
		isCzech := marc21.CataloguingLanguage(r) == vocabularies["cs"].language
		return isCzech != (source == CzechSource)
	})
}

// holding is a work as the catalogue has it at present.
type holding struct {
	records []marc.Record
	faults  []Fault
	// planter made the faults, and decides when they are mended.
	planter *generator
	// sound is the work without its fault.
	sound []draft
}

// New returns six monthly states, of which the last is today's.
// From month to month the libraries add records, withdraw a few, and mend faults.
func New(today time.Time) Catalogue {
	c := Catalogue{Libraries: members()}
	g := newGenerator(c.Libraries)
	var holdings []*holding
	for month := range months {
		date := monthsBefore(today, months-1-month)
		holdings = slices.DeleteFunc(holdings, func(h *holding) bool { return len(h.records) == 1 && g.chance(withdrawalChance) })
		for _, h := range holdings {
			if h.faults != nil && h.planter.chance(h.sound[0].library.diligence) {
				h.mend(h.planter.dayBefore(date, 27))
			}
		}
		holdings = append(holdings, g.accessions(c.Libraries, month, date)...)
		c.Months = append(c.Months, stateOf(holdings, date))
	}
	return c
}

// monthsBefore keeps to the 28th at the latest, so that no month is skipped.
func monthsBefore(today time.Time, n int) time.Time {
	if n == 0 {
		return today
	}
	return today.AddDate(0, -n, min(28-today.Day(), 0))
}

// dayBefore returns a moment between one day and so many days before the date.
func (g *generator) dayBefore(date time.Time, days int) time.Time {
	day := time.Date(date.Year(), date.Month(), date.Day()-1-g.random.IntN(days), 8, 0, 0, 0, time.UTC)
	return day.Add(time.Duration(g.random.IntN(9*3600)) * time.Second)
}

// accession is a work that a library is about to catalogue.
type accession struct {
	library      *Library
	carelessness float64
	date         time.Time
}

// accessions returns what the libraries add in a month, numbered by date.
func (g *generator) accessions(libraries []Library, month int, date time.Time) []*holding {
	var planned []accession
	plan := func(library *Library, works int, carelessness float64, days int) {
		for range works {
			planned = append(planned, accession{library, carelessness, g.dayBefore(date, days)})
		}
	}
	for i := range libraries {
		library := &libraries[i]
		if month == 0 {
			plan(library, library.backlog, library.carelessness, 12*365)
			continue
		}
		plan(library, library.monthly, library.carelessness*0.8, 27)
		if month >= conversionStart {
			plan(library, library.conversion, conversionCarelessness, 27)
		}
	}
	slices.SortStableFunc(planned, func(a, b accession) int { return a.date.Compare(b.date) })
	added := make([]*holding, len(planned))
	for i, a := range planned {
		added[i] = g.catalogue(a)
	}
	return added
}

func (g *generator) catalogue(a accession) *holding {
	w, h := g.newWork(a.library, a.date), &holding{}
	for _, d := range w.drafts {
		sound := *d
		sound.lines = slices.Clone(d.lines)
		h.sound = append(h.sound, sound)
	}
	if w.isSerial {
		a.carelessness += serialCarelessness
	}
	if g.chance(a.carelessness) {
		h.faults, h.planter = w.spoil(), g
	} else if w.book != nil && g.rest.chance(restShare*a.library.carelessness) {
		h.faults, h.planter = plant(g.rest, a.library, w.book, recordMistakes), g.rest
	}
	for _, d := range w.drafts {
		h.records = append(h.records, d.record(d.created))
	}
	return h
}

// mend takes the fault out, and dates only the records that change.
func (h *holding) mend(date time.Time) {
	for i, d := range h.sound {
		if d.record(d.created) != h.records[i] {
			h.records[i] = d.record(date)
		}
	}
	h.faults = nil
}

func stateOf(holdings []*holding, date time.Time) Month {
	m := Month{Date: date}
	for _, h := range holdings {
		m.Records = append(m.Records, h.records...)
		m.Faults = append(m.Faults, h.faults...)
	}
	return m
}
