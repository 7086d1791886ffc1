package lineage

import "github.com/marcaudit/marcaudit/internal/dialect"

// cycleSearch finds the strongly connected components of the succession links, by Tarjan's
// algorithm with a stack of its own, since a chain may be longer than any call stack.
type cycleSearch struct {
	*judge
	// low is 0 for a node not yet seen. It is then the earliest visit that the node leads back
	// to, and once its component is closed, the component's number with the bit closed.
	low    []uint32
	visits uint32
	open   []Node
	path   []visit
}

type visit struct {
	node Node
	// next is the link to follow next.
	number, next uint32
	hasPast      bool
}

const closed = 1 << 31

func newCycleSearch(j *judge) *cycleSearch {
	return &cycleSearch{judge: j, low: make([]uint32, j.nodes.Len())}
}

// successor returns where a link leads, or 0 for one that can be in no loop. A serial with a past
// may have returned to an earlier title, so a match by that title or its ISSN proves no loop.
func (c *cycleSearch) successor(e *edge, hasPast bool) Node {
	mayReturn := hasPast || e.role == dialect.ChangedBackTo
	if !dialect.Succession.Has(e.role) || mayReturn && e.step != byControlNumber {
		return 0
	}
	return c.trusted(e)
}

func (c *cycleSearch) hasPast(n Node) bool {
	for _, e := range c.links(n) {
		if dialect.Earlier.Has(e.role) {
			return true
		}
	}
	return false
}

func (c *cycleSearch) enter(n Node) {
	c.visits++
	c.low[n] = c.visits
	c.open = append(c.open, n)
	c.path = append(c.path, visit{node: n, number: c.visits, hasPast: c.hasPast(n)})
}

func (c *cycleSearch) from(start Node) {
	if c.low[start] != 0 {
		return
	}
	c.enter(start)
	for len(c.path) > 0 {
		v := &c.path[len(c.path)-1]
		if v.next == c.node(v.node).edges {
			if c.low[v.node] == v.number {
				c.closeComponent(*v)
			}
			c.path = c.path[:len(c.path)-1]
			continue
		}
		next := c.successor(c.edge(v.node, int(v.next)), v.hasPast)
		if next != 0 && c.low[next] == 0 {
			// The link is looked at again on the way back.
			c.enter(next)
			continue
		}
		if next != 0 {
			c.low[v.node] = min(c.low[v.node], c.low[next])
		}
		v.next++
	}
}

func (c *cycleSearch) closeComponent(root visit) {
	start := len(c.open) - 1
	for c.open[start] != root.node {
		start--
	}
	members, component := c.open[start:], closed|root.number
	c.open = c.open[:start]
	for _, n := range members {
		c.low[n] = component
	}
	if len(members) > 1 {
		c.reportLoop(members, component)
	}
}

// reportLoop charges the one link of a component that runs against the years, or else all of them.
func (c *cycleSearch) reportLoop(members []Node, component uint32) {
	var links, backwards []entry
	for _, n := range members {
		hasPast := c.hasPast(n)
		for i, e := range c.links(n) {
			next := c.successor(e, hasPast)
			if next == 0 || c.low[next] != component {
				continue
			}
			links = append(links, entry{node: n, link: i})
			if c.isAgainstYears(e.role, n, next) {
				backwards = append(backwards, entry{node: n, link: i})
			}
		}
	}
	charged, wanted := links, Undecided
	if len(backwards) == 1 {
		charged, wanted = backwards, NoLink
	}
	for _, l := range charged {
		next := c.Target(l.node, l.link)
		c.disagreement(Cycle, l.node, l.link, next, c.onward(next, component), wanted)
	}
	for _, l := range links {
		c.edge(l.node, l.link).flags |= setAside
	}
}

// onward returns the link by which a loop leaves a node.
func (c *cycleSearch) onward(n Node, component uint32) int {
	return c.firstLink(n, func(next Node) bool { return c.low[next] == component })
}

// firstLink returns the first link of a node whose successor passes a test. It is noLink in a record with too many to search.
func (c *cycleSearch) firstLink(n Node, test func(next Node) bool) int {
	if c.node(n).edges > manyLinks {
		return noLink
	}
	hasPast := c.hasPast(n)
	for i, e := range c.links(n) {
		if next := c.successor(e, hasPast); next != 0 && test(next) {
			return i
		}
	}
	return noLink
}

// checkPairs settles the loops of two records that the years decide, so that several in one history do not run together.
func (c *cycleSearch) checkPairs(n Node) {
	hasPast := c.hasPast(n)
	for i, e := range c.links(n) {
		other := c.successor(e, hasPast)
		if other == 0 {
			continue
		}
		back := c.firstLink(other, func(next Node) bool { return next == n })
		if back == noLink || !c.isCulprit(n, i, other, back) {
			continue
		}
		wanted := c.pairsOf(n).usualAnswer(c.edge(other, back).role, 0)
		if c.tie(n, other).all&dialect.Earlier != 0 {
			// The record has its link back already. This one may be a return to a title, given the old record's number.
			wanted = NoLink
		}
		c.disagreement(Cycle, n, i, other, back, wanted)
		e.flags |= setAside
		c.edge(other, back).flags |= setAside
	}
}
