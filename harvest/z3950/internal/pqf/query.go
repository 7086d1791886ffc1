// Package pqf turns Prefix Query Format, the usual notation for Z39.50 searches,
// into the Type-1 (RPN) query that goes on the wire.
package pqf

import (
	"slices"

	"github.com/marcaudit/marcaudit/harvest/z3950/internal/ber"
)

// Query is a parsed search.
type Query struct {
	attributeSet string
	// structure is the encoded RPNStructure.
	structure []byte
}

// Index is the attributes that name an index. It has no more than one of each type.
type Index []attribute

type attribute struct {
	// set is an OID, or "" for the query's own set.
	set  string
	kind int
	// name is the value where that is not a number.
	name   string
	number int
}

// Relation is a value of the Bib-1 relation attribute.
type Relation int

// The relations that bound a range.
const (
	Less           Relation = 1
	Equal          Relation = 3
	GreaterOrEqual Relation = 4
	Greater        Relation = 5
)

const (
	bib1         = "1.2.840.10003.3.1"
	useType      = 1
	relationType = 2
	generalTerm  = ber.Context + 45
)

// The alternatives of Operator.
const (
	and    = ber.Context + 0
	or     = ber.Context + 1
	andNot = ber.Context + 2
	prox   = ber.Context + 3
)

// And narrows the query to records whose index stands in the relation to term.
// The term goes into the tree as it is, so nothing in it can act as syntax.
func (q Query) And(index Index, relation Relation, term string) Query {
	return q.join(and, index, relation, term)
}

// AndNot leaves out the records whose index stands in the relation to term.
func (q Query) AndNot(index Index, relation Relation, term string) Query {
	return q.join(andNot, index, relation, term)
}

func (q Query) join(operator ber.Tag, index Index, relation Relation, term string) Query {
	index = index.with(attribute{kind: relationType, number: int(relation)})
	for i := range index {
		if index[i].set == "" && q.attributeSet != bib1 {
			index[i].set = bib1
		}
	}
	q.structure = operation(ber.String(operator, ""), q.structure, operand(index, ber.String(generalTerm, term)))
	return q
}

// Encode returns the type-1 alternative of Z39.50's Query.
func (q Query) Encode() []byte {
	return ber.Constructed(ber.Context+1, ber.OID(ber.TagOID, q.attributeSet), q.structure)
}

// with returns a copy in which a replaces any attribute of its type.
func (index Index) with(a attribute) Index {
	others := slices.DeleteFunc(slices.Clone(index), func(old attribute) bool { return old.kind == a.kind })
	return append(others, a)
}

func operation(operator, left, right []byte) []byte {
	return ber.Constructed(ber.Context+1, left, right, ber.Constructed(ber.Context+46, operator))
}

func operand(index Index, term []byte) []byte {
	elements := make([][]byte, len(index))
	for i, a := range index {
		elements[i] = a.encode()
	}
	return ber.Constructed(ber.Context+0, ber.Constructed(ber.Context+102, ber.Constructed(ber.Context+44, elements...), term))
}

func (a attribute) encode() []byte {
	var set []byte
	if a.set != "" {
		set = ber.OID(ber.Context+1, a.set)
	}
	value := ber.Int(ber.Context+121, a.number)
	if a.name != "" {
		value = ber.Constructed(ber.Context+224, ber.Constructed(ber.Context+1, ber.String(ber.Context+1, a.name)))
	}
	return ber.Constructed(ber.TagSequence, set, ber.Int(ber.Context+120, a.kind), value)
}
