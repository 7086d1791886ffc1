package lineage

import (
	"context"
	"math"

	"github.com/marcaudit/marcaudit/audit/internal/spool"
	"github.com/marcaudit/marcaudit/internal/dialect"
)

// Kind is what is wrong with a link.
type Kind uint8

// The kinds of fault.
const (
	Self Kind = iota
	TitleMismatch
	Cycle
	ISSNMismatch
	NotReciprocal
	TypeMismatch
	Chronology
	MergerDisagrees
	ReturnTitle
	InitialArticle
	NumbersDisagree
)

// Fault is a wrong or missing link in the record of a node.
type Fault struct {
	Kind Kind
	// Wanted is the link that the record should have, in a fault of the kind NotReciprocal, TypeMismatch
	// or Cycle. In the last two it may be [Undecided] or [NoLink].
	Wanted dialect.Role
	// Number is the place of the wrong one among a link's control numbers, in a fault of the kind NumbersDisagree.
	Number uint8
	// Other is the node at the other end, or 0.
	Node, Other Node
	// Link and OtherLink are places in the [Serial.Links] of the two, or negative.
	Link, OtherLink int32
}

// These stand in [Fault.Wanted] in place of a role.
const (
	// Undecided means that nothing tells which of the records is wrong.
	Undecided dialect.Role = math.MaxUint8 - iota
	// NoLink means that this link is the wrong one, and that no other tag or type would mend it.
	NoLink
)

// judge holds what the passes over a graph share.
type judge struct {
	*Graph
	load   func(spool.Place) (*Serial, error)
	report func(Fault)
	err    error
	// hubs caches the ties of each node that has too many links to search one by one.
	hubs map[Node]map[Node]tie
	// noted holds the missing links of each node that has a note on its links.
	noted map[Node][]Fault
}

// Judge resolves the links and reports their faults, once every serial is added and can be loaded.
func (g *Graph) Judge(ctx context.Context, load func(spool.Place) (*Serial, error), report func(Fault)) error {
	j := &judge{Graph: g, load: load, report: report, hubs: map[Node]map[Node]tie{}, noted: map[Node][]Fault{}}
	j.err = g.resolve(ctx)
	// Each pass rests on what those before it have set aside or found missing.
	j.eachLinking(ctx, j.checkTargets)
	cycles := newCycleSearch(j)
	j.eachLinking(ctx, cycles.checkPairs)
	j.eachLinking(ctx, cycles.from)
	j.eachLinking(ctx, j.checkReciprocity)
	j.eachLinking(ctx, j.reportNoted)
	j.eachLinking(ctx, j.checkAgreement)
	return j.err
}

func (j *judge) eachLinking(ctx context.Context, check func(Node)) {
	for n := Node(1); uint32(n) < j.nodes.Len() && j.err == nil; n++ {
		if j.node(n).edges == 0 {
			continue
		}
		j.err = ctx.Err()
		if j.err == nil {
			check(n)
		}
	}
}

// serial returns a node's record. After a failure it is an empty one, and the pass ends with that node.
func (j *judge) serial(n Node) *Serial {
	s, err := j.load(j.node(n).place)
	if err != nil {
		j.err = err
		return &Serial{Links: make([]Link, j.node(n).edges)}
	}
	return s
}

func (j *judge) fault(kind Kind, n Node, link int, other Node, otherLink int) {
	j.report(Fault{Kind: kind, Node: n, Link: int32(link), Other: other, OtherLink: int32(otherLink)})
}

// disagreement reports a link that does not agree with another, and what it should be.
func (j *judge) disagreement(kind Kind, n Node, link int, other Node, otherLink int, wanted dialect.Role) {
	j.report(Fault{Kind: kind, Node: n, Link: int32(link), Other: other, OtherLink: int32(otherLink), Wanted: wanted})
}

// trusted returns the target of a link that a finding may rest on, or 0. A match by ISSN or
// title holds only because no other record matches, which an incomplete catalogue cannot show.
func (j *judge) trusted(e *edge) Node {
	if e.flags&setAside != 0 || !j.complete && e.step != byControlNumber {
		return 0
	}
	return e.resolved()
}

// checkTargets compares each link that was resolved by a number with the record that has it.
func (j *judge) checkTargets(n Node) {
	for i, e := range j.links(n) {
		if e.flags&toSelf != 0 {
			j.fault(Self, n, i, 0, noLink)
		}
		if e.target == several && e.step == byControlNumber {
			j.checkNumbers(n, i, j.rivals[e])
		}
		if e.resolved() != 0 && e.step != byTitle {
			j.checkTarget(n, i, e)
		}
		if target := e.resolved(); target != 0 {
			j.node(target).flags |= isTarget
		}
		if target := j.trusted(e); target != 0 && j.serial(n).Links[i].SkippedArticle(j.serial(target)) != "" {
			j.fault(InitialArticle, n, i, target, noLink)
		}
	}
}

func (j *judge) checkTarget(n Node, i int, e *edge) {
	link, target := j.serial(n).Links[i], j.serial(e.target)
	issn := link.issn()
	// Such a number may be from some other numbering, and have met this record's by chance.
	isDoubtful := e.step == byControlNumber && e.flags&bareNumber != 0
	fits := link.fits(target)
	isConfirmed := fits
	if link.isLoose {
		isConfirmed = link.confirms(target)
	}
	switch {
	case isDoubtful && !isConfirmed:
		e.step, e.target = unresolved, 0
	case fits:
		if issn != 0 && len(target.ISSNs) > 0 && !target.knowsISSN(issn) {
			e.flags |= wrongISSN
		}
	default:
		if j.trusted(e) != 0 {
			j.fault(TitleMismatch, n, i, e.target, noLink)
		}
		e.flags |= setAside
	}
}

// tie is the links from one node to another.
type tie struct {
	// all has the roles of every link, and trusted those of the links that findings may rest on.
	all, trusted dialect.Roles
	// first is the first trusted link.
	first int
}

func (j *judge) add(t tie, link int, e *edge) tie {
	t.all |= 1 << e.role
	if j.trusted(e) != 0 {
		if t.trusted == 0 {
			t.first = link
		}
		t.trusted |= 1 << e.role
	}
	return t
}

// manyLinks is how many links of one record are searched one by one.
const manyLinks = 64

func (j *judge) tie(from, to Node) (t tie) {
	if j.node(from).edges <= manyLinks {
		for i, e := range j.links(from) {
			if e.target == to {
				t = j.add(t, i, e)
			}
		}
		return t
	}
	ties, known := j.hubs[from]
	if !known {
		ties = map[Node]tie{}
		for i, e := range j.links(from) {
			ties[e.target] = j.add(ties[e.target], i, e)
		}
		j.hubs[from] = ties
	}
	return ties[to]
}
