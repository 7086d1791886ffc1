package lineage

import (
	"bytes"
	"iter"
	"math"
	"slices"
	"sync"

	"github.com/marcaudit/marcaudit/audit/internal/spool"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/dialects"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
)

// Node is a serial's number in a [Graph], from 1. It depends on the order of arrival, so no result may.
type Node uint32

const several Node = math.MaxUint32

// Graph holds a few bytes for each serial and link. Their text stays in the spool.
type Graph struct {
	// pairs holds those of each format.
	pairs [dialect.UNIMARC + 1]*pairs
	// complete means that no record of the catalogue is missing.
	complete bool
	index    *spool.Index
	mu       sync.Mutex
	nodes    spool.List[node]
	edges    spool.List[edge]
	// rivals holds the candidates of each link whose control numbers find several records.
	rivals map[*edge][]Node
}

type node struct {
	key   int64
	place spool.Place
	// The node's edges are those from first on.
	first, edges uint32
	run          dialect.Run
	carrier      dialect.Carrier
	format       dialect.Format
	flags        nodeFlags
}

type nodeFlags uint8

const (
	isTarget nodeFlags = 1 << iota
	hasISSN
	lacksEarlier
	lacksMergerResult
	codedCurrent
	continuesAsMerger
	hasLooseLinks
)

// step is a way to resolve a link. They are tried in order.
type step uint8

const (
	byControlNumber step = iota
	byISSN
	byTitle
	unresolved
)

type edge struct {
	// target is what step found: one node, or several.
	target Node
	step   step
	role   dialect.Role
	flags  edgeFlags
}

type edgeFlags uint8

const (
	// bareNumber is a $w without its agency, which may be in any numbering.
	bareNumber edgeFlags = 1 << iota
	// toSelf is a $w that is the record's own.
	toSelf
	// wrongISSN is a $x that the target does not have.
	wrongISSN
	// setAside is a link with a fault that keeps every other rule from using it.
	setAside
)

// NewGraph returns an empty graph. Wider accepts the pairs of types that only some practices do.
func NewGraph(s *spool.Spool, wider, complete bool) *Graph {
	g := &Graph{complete: complete, index: s.NewIndex(), rivals: map[*edge][]Node{}}
	for _, d := range dialects.All {
		g.pairs[d.Conventions().Format] = newPairs(d, wider)
	}
	g.nodes.Append(node{})
	return g
}

func (g *Graph) node(n Node) *node { return g.nodes.At(uint32(n)) }

// links returns a node's edges, each with its place in [Serial.Links].
func (g *Graph) links(n Node) iter.Seq2[int, *edge] {
	return func(yield func(int, *edge) bool) {
		from := g.node(n)
		for i := range from.edges {
			if !yield(int(i), g.edges.At(from.first+i)) {
				return
			}
		}
	}
}

func (g *Graph) edge(n Node, link int) *edge { return g.edges.At(g.node(n).first + uint32(link)) }

// Place returns where the node's record was spooled.
func (g *Graph) Place(n Node) spool.Place { return g.node(n).place }

// Key returns the caller's number for the node's record.
func (g *Graph) Key(n Node) int64 { return g.node(n).key }

// Answer returns the usual answer to a link.
func (g *Graph) Answer(in dialect.Format, r dialect.Role) dialect.Role {
	return g.pairs[in].usualAnswer(r, 0)
}

func (g *Graph) pairsOf(n Node) *pairs { return g.pairs[g.node(n).format] }

// Target returns the node that a link resolves to, or 0.
func (g *Graph) Target(n Node, link int) Node { return g.edge(n, link).resolved() }

func (e *edge) resolved() Node {
	if e.target == several {
		return 0
	}
	return e.target
}

// Notable returns the nodes that have a link or an ISSN, or are a link's target.
func (g *Graph) Notable() iter.Seq[Node] {
	return func(yield func(Node) bool) {
		for n := Node(1); uint32(n) < g.nodes.Len(); n++ {
			if node := g.node(n); (node.edges > 0 || node.flags&(isTarget|hasISSN) != 0) && !yield(n) {
				return
			}
		}
	}
}

// Builder adds serials to a graph. It belongs to one goroutine.
type Builder struct {
	graph                        *Graph
	filer                        *spool.Filer
	key, filedKey, value, titles []byte
	// filed holds the first title keys of the serial in hand, since 222 and 245 often agree.
	filed [][]byte
	edges []edge
	// format is that of the serial in hand.
	format dialect.Format
}

// NewBuilder returns a builder for the graph.
func (g *Graph) NewBuilder() *Builder { return &Builder{graph: g, filer: g.index.NewFiler()} }

// Add files what a serial is known by and what its links ask for.
func (b *Builder) Add(s *Serial, key int64, at spool.Place) error {
	b.edges = b.edges[:0]
	for _, l := range s.Links {
		b.edges = append(b.edges, b.newEdge(s, l))
	}
	n := node{key: key, place: at, edges: uint32(len(s.Links)), run: s.Run, carrier: s.carrier, format: s.dialect.Conventions().Format}
	b.format = n.format
	if s.continuesAsMerger() {
		n.flags |= continuesAsMerger
	}
	if s.dialect.Conventions().LooseLinks {
		n.flags |= hasLooseLinks
	}
	if len(s.ISSNs) > 0 {
		n.flags |= hasISSN
	}
	if s.codedCurrent {
		n.flags |= codedCurrent
	}
	added := b.graph.add(n, b.edges)
	b.fileSerial(s, added)
	for i, l := range s.Links {
		if b.edges[i].flags&toSelf == 0 {
			b.fileLink(s, l, entry{node: added, link: i})
		}
	}
	return b.filer.Err()
}

func (g *Graph) add(n node, edges []edge) Node {
	g.mu.Lock()
	defer g.mu.Unlock()
	n.first = g.edges.Len()
	for _, e := range edges {
		g.edges.Append(e)
	}
	return Node(g.nodes.Append(n))
}

// setNumberKey makes b.key the key of a number, and reports whether there is one.
func (b *Builder) setNumberKey(n controlNumber) (ok bool) {
	b.key, ok = n.appendKey(b.key[:0])
	return ok
}

func (b *Builder) newEdge(s *Serial, l Link) edge {
	e := edge{step: unresolved, role: l.Role}
	for n := range s.linkedNumbers(l) {
		if b.setNumberKey(n) && s.hasNumber(b.key) {
			e.flags |= toSelf | setAside
		}
		if n.Bare {
			e.flags |= bareNumber
		}
	}
	return e
}

func (b *Builder) fileSerial(s *Serial, added Node) {
	b.value = entry{node: added, link: noLink}.appendTo(b.value[:0])
	for n := range s.numbers() {
		if b.setNumberKey(n) {
			b.fileOn(anyCarrier, b.key)
		}
	}
	for _, issn := range s.ISSNs {
		b.fileOn(s.carrier, appendISSNKey(b.key[:0], issn))
	}
	const remembered = 16
	b.titles, b.filed = b.titles[:0], b.filed[:0]
	for key := range s.titleKeys(&b.key) {
		if slices.ContainsFunc(b.filed, func(filed []byte) bool { return bytes.Equal(filed, key) }) {
			continue
		}
		if len(b.filed) < remembered {
			b.titles = append(b.titles, key...)
			b.filed = append(b.filed, b.titles[len(b.titles)-len(key):])
		}
		b.fileOn(s.carrier, key)
	}
}

// anyCarrier is the one under which control numbers are filed, since they find a record on any.
const anyCarrier = dialect.OtherCarrier

// fileOn files a key so that it meets only those of the same format and carrier.
func (b *Builder) fileOn(carrier dialect.Carrier, key []byte) {
	b.filedKey = append(append(b.filedKey[:0], key...), byte(carrier), byte(b.format))
	b.filer.File(b.filedKey, b.value)
}

func (b *Builder) fileLink(s *Serial, l Link, asker entry) {
	if len(l.issns()) > 1 {
		// It names several serials.
		return
	}
	issn := l.issn()
	if slices.Contains(s.ISSNs, issn) {
		// An ISSN that was kept through a change of title does not tell one record from another.
		issn = 0
	}
	asker.withISSN = issn != 0
	b.value = asker.appendTo(b.value[:0])
	sameNumbering := false
	for n := range s.linkedNumbers(l) {
		if b.setNumberKey(n) {
			b.fileOn(anyCarrier, b.key)
			sameNumbering = sameNumbering || !n.Bare && s.hasNumbering(n)
		}
	}
	if sameNumbering {
		// If the catalogue had the target, this number would find it.
		return
	}
	if issn != 0 {
		b.fileOn(s.carrier, appendISSNKey(b.key[:0], issn))
	}
	if l.isLoose && l.Number() != "" {
		// The number is most likely that of a record which the catalogue lacks.
		return
	}
	for _, code := range [...]rune{marc21.LinkTitle, marc21.LinkUniformTitle} {
		b.key = appendLinkedTitle(b.key[:0], l.compared.Subfield(code), l.Name())
		if len(b.key) > 0 {
			b.fileOn(s.carrier, b.key)
		}
	}
}
