package lineage

import (
	"context"
	"math"
	"slices"

	"github.com/marcaudit/marcaudit/audit/internal/spool"
	"github.com/marcaudit/marcaudit/internal/dialect"
)

// entry is a serial that has a key, or a link that asks for it.
type entry struct {
	node     Node
	link     int
	withISSN bool
}

const noLink = -1

func (e entry) appendTo(value []byte) []byte {
	value = spool.AppendNumber(spool.AppendNumber(value, uint64(e.node)), uint64(e.link-noLink))
	if e.withISSN {
		value = append(value, 1)
	}
	return value
}

func readEntry(value spool.Decoder) entry {
	e := entry{node: Node(value.Number()), link: int(value.Number()) + noLink}
	e.withISSN = len(value) > 0
	return e
}

// resolve gives each edge the candidates of the first step that has any.
func (g *Graph) resolve(ctx context.Context) error {
	var holders []Node
	var askers []entry
	return g.index.Groups(ctx, func(key []byte, values [][]byte) error {
		holders, askers = holders[:0], askers[:0]
		for _, value := range values {
			if e := readEntry(value); e.link == noLink {
				holders = append(holders, e.node)
			} else {
				askers = append(askers, e)
			}
		}
		if len(askers) > 0 && len(holders) > 0 {
			g.match(stepOf(key), askers, holders)
		}
		return nil
	})
}

func stepOf(key []byte) step {
	switch key[0] {
	case numberKey:
		return byControlNumber
	case issnKey:
		return byISSN
	}
	return byTitle
}

// match reads the holders once for each kind of search, however many links ask.
func (g *Graph) match(by step, askers []entry, holders []Node) {
	var shortlists [directions][2]*shortlist
	for _, asker := range askers {
		e := g.edge(asker.node, asker.link)
		want, least, withoutISSN := anyYears, math.MinInt, 0
		if by == byTitle {
			want, least = yearsWanted(e.role, g.node(asker.node).run)
			if g.node(asker.node).flags&hasLooseLinks != 0 {
				want, least = startWanted(e.role, g.node(asker.node).run)
			}
			// A serial with the link's ISSN was found a step before, so any ISSN here conflicts.
			if asker.withISSN {
				withoutISSN = 1
			}
		}
		list := &shortlists[want][withoutISSN]
		if *list == nil {
			*list = g.shortlist(holders, want, withoutISSN == 1)
		}
		for _, c := range *list {
			if c.node != 0 && c.node != asker.node && c.score >= least {
				g.offer(e, by, c.node)
			}
		}
	}
}

func (g *Graph) offer(e *edge, by step, candidate Node) {
	switch {
	case by < e.step:
		e.step, e.target = by, candidate
	case by == e.step && e.target != candidate:
		if by == byControlNumber {
			g.addRival(e, candidate)
		}
		e.target = several
	}
}

func (g *Graph) addRival(e *edge, candidate Node) {
	if e.target != several {
		g.rivals[e] = []Node{e.target}
	}
	if rivals := g.rivals[e]; len(rivals) <= mostNumbers && !slices.Contains(rivals, candidate) {
		g.rivals[e] = append(rivals, candidate)
	}
}

// direction is how the years of a serial are scored as a link's target.
type direction uint8

const (
	anyYears direction = iota
	startsLate
	surelyStartsLate
	endsEarly
	startsEarly
	directions
)

// yearsWanted returns the least score of a target that does not overlap the link's own serial by over a year.
func yearsWanted(role dialect.Role, own dialect.Run) (direction, int) {
	switch {
	case role == dialect.ChangedBackTo && own.Ended == 0:
		return surelyStartsLate, math.MaxInt
	case role == dialect.ChangedBackTo:
		return surelyStartsLate, int(own.Ended) - 1
	case followedBy.Has(role):
		return startsLate, int(lastsUntil(own)) - 1
	case following.Has(role) && own.Began != 0:
		return endsEarly, -int(own.Began) - 1
	}
	return anyYears, math.MinInt
}

// startWanted is yearsWanted where it is enough that a successor does not start before its predecessor.
func startWanted(role dialect.Role, own dialect.Run) (direction, int) {
	switch {
	case role == dialect.ChangedBackTo:
		return yearsWanted(role, own)
	case followedBy.Has(role):
		return startsLate, int(own.Began)
	case following.Has(role) && own.Began != 0:
		return startsEarly, -int(own.Began)
	}
	return anyYears, math.MinInt
}

func (d direction) score(r dialect.Run) int {
	switch {
	case d == endsEarly:
		return -int(lastsUntil(r))
	case d == startsEarly:
		return -int(r.Began)
	case d == startsLate && r.Began == 0:
		return endless
	}
	return int(r.Began)
}

// shortlist is the serials with the best scores. Three tell none from one and from
// several, even where the asker itself is among them.
type shortlist [3]candidate

type candidate struct {
	node  Node
	score int
}

func (g *Graph) shortlist(holders []Node, want direction, withoutISSN bool) *shortlist {
	var list shortlist
	for _, n := range holders {
		holder := g.node(n)
		isListed := n == list[0].node || n == list[1].node || n == list[2].node
		if isListed || withoutISSN && holder.flags&hasISSN != 0 {
			continue
		}
		c := candidate{n, want.score(holder.run)}
		for i := 0; i < len(list) && c.node != 0; i++ {
			if list[i].node == 0 || c.score > list[i].score {
				list[i], c = c, list[i]
			}
		}
	}
	return &list
}

// Coverage counts links by how they were resolved.
type Coverage struct {
	ByNumber, ByTitle, Ambiguous, NotHeld int
}

// Coverage is known after [Graph.Judge].
func (g *Graph) Coverage() Coverage {
	var c Coverage
	for i := range g.edges.Len() {
		e := g.edges.At(i)
		switch {
		case e.target == several:
			c.Ambiguous++
		case e.step == byTitle:
			c.ByTitle++
		case e.step != unresolved || e.flags&toSelf != 0:
			c.ByNumber++
		default:
			c.NotHeld++
		}
	}
	return c
}
