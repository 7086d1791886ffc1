package lineage

import (
	"slices"

	"github.com/marcaudit/marcaudit/audit/internal/titles"
	"github.com/marcaudit/marcaudit/internal/dialect"
)

// checkAgreement compares what a node's links say with what their targets do.
func (j *judge) checkAgreement(n Node) {
	misordered := false
	for i, e := range j.links(n) {
		if e.role == dialect.ChangedBackTo && e.flags&setAside == 0 && j.returnsToNoTitle(n, i) {
			j.fault(ReturnTitle, n, i, j.trusted(e), noLink)
		}
		target := j.trusted(e)
		if target == 0 {
			continue
		}
		if e.flags&wrongISSN != 0 {
			j.fault(ISSNMismatch, n, i, target, noLink)
		}
		back := j.tie(target, n)
		isMutual := back.trusted != 0 && j.tie(n, target).first == i
		if isMutual && !j.answers(n, target) && !j.answers(target, n) {
			wanted, isWrong := j.correction(n, target)
			_, otherIsWrong := j.correction(target, n)
			// The result of a merger, typed before a partner, makes two wrong links and is one slip.
			isInWrongPlace := dialect.Merger.Has(e.role) && dialect.Merger.Has(wanted)
			isReported := isInWrongPlace && misordered
			if !otherIsWrong && !isReported {
				j.disagreement(TypeMismatch, n, i, target, back.first, wanted)
			}
			misordered = misordered || isInWrongPlace
			if isWrong {
				continue
			}
		}
		// A title or ISSN that only one side gives may be a namesake's.
		isSure := e.step == byControlNumber || back.trusted&dialect.Earlier != 0
		if dialect.Succession.Has(e.role) && isSure && j.startsFirst(target, n) {
			j.fault(Chronology, n, i, target, noLink)
		}
	}
	j.checkMerger(n)
}

// answers reports whether any link of a node to another is answered, if only by a link that is unresolved.
func (j *judge) answers(n, other Node) bool {
	wanted := j.pairsOf(n).answering(j.asMeant(n, j.tie(n, other).all))
	if wanted&j.asMeant(other, j.tie(other, n).all) != 0 {
		return true
	}
	m := j.mentionsOf(other, n)
	return wanted&(m.sure|m.elsewhere&j.unsettledRoles(other)) != 0
}

// asMeant allows for a record that lacks the result of its merger, whose last link of the merger then
// names a partner, and for one that names the result as a plain continuation.
func (j *judge) asMeant(n Node, roles dialect.Roles) dialect.Roles {
	if roles.Has(dialect.ContinuedBy) && j.node(n).flags&continuesAsMerger != 0 {
		roles |= 1 << dialect.MergedToForm
	}
	if roles.Has(dialect.MergedToForm) && (j.node(n).flags&lacksMergerResult != 0 || !j.complete) {
		return roles | 1<<dialect.MergedWith
	}
	return roles
}

// unsettledRoles returns the roles of a node's links that have no trusted target.
func (j *judge) unsettledRoles(n Node) (roles dialect.Roles) {
	if j.node(n).edges > manyLinks {
		return dialect.Earlier | dialect.Later
	}
	for _, e := range j.links(n) {
		if j.trusted(e) == 0 {
			roles |= 1 << e.role
		}
	}
	return roles
}

// startsFirst keeps to one carrier, since an online version often reaches further back.
func (j *judge) startsFirst(successor, predecessor Node) bool {
	s, p := j.node(successor), j.node(predecessor)
	return s.carrier == p.carrier && s.run.Began != 0 && s.run.Began < p.run.Began
}

// checkMerger reports the first partner that names another result than the node does.
func (j *judge) checkMerger(n Node) {
	result, ok := j.mergerResult(n)
	if !ok {
		return
	}
	for _, e := range j.links(n) {
		partner := j.trusted(e)
		if e.role != dialect.MergedWith || partner == 0 || !j.tie(partner, n).trusted.Has(dialect.MergedWith) {
			continue
		}
		if theirs, ok := j.mergerResult(partner); ok && j.nameDifferentSerials(n, result, partner, theirs) {
			j.fault(MergerDisagrees, n, result, partner, theirs)
			return
		}
	}
}

// mergerResult returns the link that names the result of a node's merger, if it has a sound one.
func (j *judge) mergerResult(n Node) (link int, ok bool) {
	from := j.node(n)
	for i := int(from.edges) - 1; i >= max(0, int(from.edges)-manyLinks); i-- {
		e := j.edge(n, i)
		if e.role != dialect.MergedToForm {
			continue
		}
		var back dialect.Roles
		if e.resolved() != 0 {
			back = j.tie(e.target, n).all
		}
		namesPartner := back&dialect.Merger != 0 && !back.Has(dialect.FormedByUnion)
		return i, e.flags&setAside == 0 && from.flags&lacksMergerResult == 0 && !namesPartner
	}
	return 0, false
}

func (j *judge) nameDifferentSerials(a Node, linkA int, b Node, linkB int) bool {
	targetA, targetB := j.trusted(j.edge(a, linkA)), j.trusted(j.edge(b, linkB))
	bothHeld := targetA != 0 && targetB != 0
	if bothHeld && targetA == targetB || !bothHeld && !j.complete {
		return false
	}
	first, second := j.serial(a).Links[linkA], j.serial(b).Links[linkB]
	sameISSN := first.issn() != 0 && first.issn() == second.issn()
	sameNumber := first.Number() != "" && first.Number() == second.Number()
	if sameISSN || sameNumber || j.namesAsResult(b, targetA) || j.namesAsResult(a, targetB) {
		return false
	}
	if bothHeld {
		return true
	}
	bothTitled := first.Title() != "" && second.Title() != ""
	return bothTitled && !titles.Alike(withoutQualifier(first.Title()), withoutQualifier(second.Title()))
}

// namesAsResult reports whether a node gives another, which may be 0, as the result of its merger.
func (j *judge) namesAsResult(n, result Node) bool {
	return result != 0 && j.mentionsOf(n, result).includes(dialect.MergedToForm)
}

func (m mention) includes(r dialect.Role) bool { return (m.sure | m.elsewhere).Has(r) }

// longestHistory bounds the search for an earlier title. No serial has had more.
const longestHistory = 64

// returnsToNoTitle reports whether all of a node's past is known, and none of it has the title that a link returns to.
func (j *judge) returnsToNoTitle(n Node, i int) bool {
	link := j.serial(n).Links[i]
	if !j.complete || link.Title() == "" {
		return false
	}
	history := []Node{n}
	for next := 0; next < len(history); next++ {
		at := history[next]
		if len(history) > longestHistory || j.node(at).edges > manyLinks || j.node(at).flags&lacksEarlier != 0 {
			return false
		}
		for _, e := range j.links(at) {
			if !dialect.Earlier.Has(e.role) {
				continue
			}
			predecessor := j.trusted(e)
			if predecessor == 0 {
				return false
			}
			if !slices.Contains(history, predecessor) {
				history = append(history, predecessor)
			}
		}
	}
	return len(history) > 1 && !slices.ContainsFunc(history[1:], func(past Node) bool { return link.fits(j.serial(past)) })
}
