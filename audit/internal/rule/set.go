package rule

import "math/bits"

// MaxEnabled is the most rules, local ones included, that can be on at once.
const MaxEnabled = 256

// Set holds rules by their positions in the list of those that are on.
type Set [MaxEnabled / 64]uint64

// Has reports whether a rule is in the set.
func (s *Set) Has(position int) bool { return s[position>>6]&(1<<(position&63)) != 0 }

// Add puts a rule in the set.
func (s *Set) Add(position int) { s[position>>6] |= 1 << (position & 63) }

// Intersection returns the rules that are in both sets.
func (s *Set) Intersection(other Set) Set {
	for i := range s {
		other[i] &= s[i]
	}
	return other
}

// Intersects reports whether any rule is in both sets.
func (s *Set) Intersects(other Set) bool { return s.Intersection(other) != Set{} }

// All yields the positions in order.
func (s *Set) All(yield func(position int) bool) {
	for i, word := range s {
		for ; word != 0; word &= word - 1 {
			if !yield(i<<6 | bits.TrailingZeros64(word)) {
				return
			}
		}
	}
}
