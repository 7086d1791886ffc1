package lineage

import (
	"math"

	"github.com/marcaudit/marcaudit/internal/dialect"
)

const endless = math.MaxInt16

// lastsUntil returns the last year in which the serial surely appeared.
func lastsUntil(r dialect.Run) int16 {
	if r.Current {
		return endless
	}
	return max(r.Began, r.Ended)
}

func includes(r dialect.Run, year int16) bool {
	return year != 0 && r.Began != 0 && r.Began <= year && year <= lastsUntil(r)
}

func withinAYear(a, b int16) bool { return a != 0 && b != 0 && a-b <= 1 && b-a <= 1 }

// bearsOut reports whether the years of a serial and of its link's target fit what the link says.
func bearsOut(role dialect.Role, own, target dialect.Run) bool {
	predecessor, successor := own, target
	if dialect.Earlier.Has(role) {
		predecessor, successor = target, own
	}
	switch role {
	case dialect.AbsorbedBy, dialect.AbsorbedInPartBy, dialect.Absorbed, dialect.AbsorbedInPart:
		return includes(successor, predecessor.Ended)
	case dialect.ContinuedInPartBy, dialect.SeparatedFrom:
		return includes(predecessor, successor.Began)
	case dialect.MergedWith:
		return withinAYear(own.Ended, target.Ended)
	}
	return withinAYear(predecessor.Ended, successor.Began)
}
