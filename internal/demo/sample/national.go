package sample

import (
	"fmt"
	"iter"
	"time"

	"github.com/marcaudit/marcaudit/marc"
)

const (
	nationalLibraries = 1000
	nationalYears     = 30
)

// National returns a catalogue of any size, for benchmarks. Its thousand libraries differ widely
// in size, and about a tenth of its records have a fault. It keeps no record in memory.
func National(records int, today time.Time) iter.Seq[marc.Record] {
	return func(yield func(marc.Record) bool) {
		// Drafting and packing take about as long as each other, so each gets a core.
		batches, stop := make(chan []*draft, 4), make(chan struct{})
		defer close(stop)
		go draftBatches(today, batches, stop)
		for left := records; left > 0; {
			batch := <-batches
			for _, d := range batch[:min(left, len(batch))] {
				left--
				if !yield(d.record(d.created)) {
					return
				}
			}
		}
	}
}

func draftBatches(today time.Time, batches chan<- []*draft, stop <-chan struct{}) {
	libraries := nationalMembers()
	g := newGenerator(libraries)
	for {
		var batch []*draft
		for len(batch) < 256 {
			library := &libraries[skewedIndex(g.random, len(libraries))]
			w := g.newWork(library, g.dayBefore(today, nationalYears*365))
			if g.chance(library.carelessness) {
				w.spoil()
			}
			batch = append(batch, w.drafts...)
		}
		select {
		case batches <- batch:
		case <-stop:
			return
		}
	}
}

func nationalMembers() []Library {
	languages := []string{"en", "cs", "en", "uk", "en", "cs", "en", "en", "cs", "en"}
	models := members()
	libraries := make([]Library, nationalLibraries)
	for i := range libraries {
		libraries[i] = Library{
			Code: fmt.Sprintf("LIB%04d", i+1), Language: languages[i%len(languages)],
			carelessness: 0.02 + 0.02*float64((i+5)*7%11), habits: models[i%len(models)].habits,
		}
	}
	return libraries
}
