package lineage

import (
	"math"

	"github.com/marcaudit/marcaudit/marc"
)

// Run is the years in which a serial appeared. A year that the record does not tell is 0.
type Run struct {
	Began, Ended int16
	Current      bool
}

// readRun reads 008/06-14.
func readRun(r marc.Record) Run {
	dates, known := r.FixedAt(6, 14)
	if !known || len(dates) != len("d19501960") {
		return Run{}
	}
	switch began, ended := year(dates[1:5]), year(dates[5:]); dates[0] {
	case 'c':
		return Run{Began: began, Current: true}
	case 'd':
		return Run{Began: began, Ended: ended}
	case 'u':
		return Run{Began: began}
	}
	return Run{}
}

func year(digits string) (n int16) {
	for _, digit := range []byte(digits) {
		if digit-'0' > 9 {
			return 0
		}
		n = n*10 + int16(digit-'0')
	}
	if n == 9999 {
		return 0
	}
	return n
}

const endless = math.MaxInt16

// lastsUntil returns the last year in which the serial surely appeared.
func (r Run) lastsUntil() int16 {
	if r.Current {
		return endless
	}
	return max(r.Began, r.Ended)
}

func (r Run) includes(year int16) bool {
	return year != 0 && r.Began != 0 && r.Began <= year && year <= r.lastsUntil()
}

func withinAYear(a, b int16) bool { return a != 0 && b != 0 && a-b <= 1 && b-a <= 1 }

// bearsOut reports whether the years of a serial and of its link's target fit what the link says.
func bearsOut(role Role, own, target Run) bool {
	predecessor, successor := own, target
	if earlier.has(role) {
		predecessor, successor = target, own
	}
	switch role {
	case AbsorbedBy, AbsorbedInPartBy, Absorbed, AbsorbedInPart:
		return successor.includes(predecessor.Ended)
	case ContinuedInPartBy, SeparatedFrom:
		return predecessor.includes(successor.Began)
	case MergedWith:
		return withinAYear(own.Ended, target.Ended)
	}
	return withinAYear(predecessor.Ended, successor.Began)
}

// Carrier is the form of item, as far as it makes another serial.
type Carrier byte

const (
	otherCarrier Carrier = iota
	online
	microform
)

// CarrierOf reads the form of item from 008.
func CarrierOf(r marc.Record) Carrier {
	position := 23
	switch kind, _ := r.LeaderAt(6); kind {
	case 'e', 'f', 'g', 'k', 'o', 'r':
		position = 29
	}
	switch form, _ := r.FixedAt(position, position); form {
	case "o", "s":
		return online
	case "a", "b", "c":
		return microform
	}
	return otherCarrier
}
