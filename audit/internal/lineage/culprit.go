package lineage

import (
	"cmp"
	"math/bits"

	"github.com/marcaudit/marcaudit/internal/dialect"
)

// isAgainstYears reports whether the years of a node and of its link's target contradict what the link says.
func (j *judge) isAgainstYears(role dialect.Role, n, target Node) bool {
	predecessor, successor := j.node(n), j.node(target)
	if dialect.Earlier.Has(role) {
		predecessor, successor = successor, predecessor
	}
	starts, ends := compareStarts(predecessor, successor), compareEnds(predecessor, successor)
	switch role {
	case dialect.UntypedEarlier, dialect.UntypedLater, dialect.LoneMerger:
		return false
	case dialect.AbsorbedBy, dialect.Absorbed:
		return ends > 0
	case dialect.AbsorbedInPartBy, dialect.AbsorbedInPart:
		// Either may start or end first, but the part cannot go to a serial that is no more.
		return successor.run.Ended != 0 && successor.run.Ended < predecessor.run.Began
	case dialect.ContinuedInPartBy, dialect.SupersededInPartBy, dialect.SeparatedFrom:
		// The rest goes on, and may outlive the part.
		return starts > 0
	case dialect.MergedWith:
		return outlasts(predecessor.run, successor.run) || outlasts(successor.run, predecessor.run)
	case dialect.MergedToForm:
		fitsPartner := bearsOut(dialect.MergedWith, predecessor.run, successor.run)
		if fitsPartner && !bearsOut(role, predecessor.run, successor.run) {
			return true
		}
	}
	return cmp.Or(starts, ends) > 0
}

// compareStarts returns 0 where the starts tell nothing. An online version often reaches further back than its title.
func compareStarts(a, b *node) int {
	first := a
	if b.run.Began < a.run.Began {
		first = b
	}
	reachesBack := a.carrier != b.carrier && first.carrier == dialect.Online
	if first.run.Began == 0 || reachesBack {
		return 0
	}
	return cmp.Compare(a.run.Began, b.run.Began)
}

// compareEnds returns 0 where the ends tell nothing. It goes by the coded status, since the links are in doubt.
func compareEnds(a, b *node) int {
	switch {
	case a.flags&codedCurrent != 0 && b.run.Ceased:
		return 1
	case b.flags&codedCurrent != 0 && a.run.Ceased:
		return -1
	case a.run.Ended == 0 || b.run.Ended == 0:
		return 0
	}
	return cmp.Compare(a.run.Ended, b.run.Ended)
}

// outlasts reports whether a serial surely appeared over a year after another had ended.
func outlasts(a, b dialect.Run) bool { return b.Ended != 0 && lastsUntil(a) > b.Ended+1 }

// isCulprit reports whether the years single out a node's link as wrong, against the link back from its target.
func (j *judge) isCulprit(n Node, link int, target Node, back int) bool {
	return j.isAgainstYears(j.edge(n, link).role, n, target) && !j.isAgainstYears(j.edge(target, back).role, target, n)
}

// correction returns the link with which a node would answer a link to it, if the years show that it should.
func (j *judge) correction(n, other Node) (wanted dialect.Role, found bool) {
	own, theirs := j.tie(n, other), j.tie(other, n)
	// Two serials that are linked in several ways, as after a return to a title, have no one order.
	hasOneRelation := bits.OnesCount32(uint32(own.all)) == 1 && bits.OnesCount32(uint32(theirs.all)) == 1
	if !hasOneRelation || !j.isCulprit(n, own.first, other, theirs.first) {
		return Undecided, false
	}
	role, told := j.meaning(other, j.edge(other, theirs.first))
	if !told {
		return Undecided, false
	}
	return j.pairsOf(n).usualAnswer(role, j.serial(n).roles), true
}
